#pragma once

#include <zlib.h>

#include <cstdint>
#include <cstring>
#include <string>

namespace runnel::testing {

/// Makes the checksums of a changed checkpoint right again, so that the change reaches the code
/// behind them. `docs/checkpoints.md` gives the layout.
inline void reseal(std::string& bytes) {
  const auto number_at = [&](std::size_t at) {
    std::uint64_t number = 0;
    std::memcpy(&number, &bytes[at], sizeof number);
    return number;
  };
  const auto seal = [&](std::size_t start, std::size_t size, std::uint32_t seed) {
    const auto sum = static_cast<std::uint32_t>(
        crc32_z(seed, reinterpret_cast<const Bytef*>(&bytes[start]), size - 4));
    std::memcpy(&bytes[start + size - 4], &sum, 4);
  };
  constexpr std::size_t preamble = 24;
  if (bytes.size() < preamble) return;
  seal(0, preamble, 0);
  const std::uint64_t header = number_at(12);
  if (header < 12 || header > bytes.size() - preamble) return;
  seal(preamble, header, 0);
  const std::uint64_t records = number_at(preamble + header - 12);
  const std::size_t size = records == 0 ? 0 : (bytes.size() - preamble - header) / records;
  for (std::uint32_t k = 0; size >= 4 && k < records; ++k)
    seal(preamble + header + k * size, size, k);
}

}  // namespace runnel::testing
