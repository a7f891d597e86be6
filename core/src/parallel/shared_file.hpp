#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "runnel/communicator.hpp"

namespace runnel {

/// Ranks write to a shared file only in whole blocks of this size.
inline constexpr std::size_t shared_file_block = 1 << 20;

/// Writes one file that holds the bytes of rank 0, then those of rank 1, and so on, and waits until
/// it is on the disk. `size` is the number of this rank's bytes, and each call of `next_bytes` must
/// return some more of them. Collective.
///
/// An NFS client writes back whole pages, so two machines that write to one page can undo each
/// other's bytes. Each block is therefore written by one rank, to which the others send their part.
void write_shared_file(const std::filesystem::path& path, std::size_t size,
                       const std::function<std::string()>& next_bytes, const Communicator& ranks);

}  // namespace runnel
