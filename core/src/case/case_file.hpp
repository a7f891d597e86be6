#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "runnel/communicator.hpp"

namespace runnel {

/// A case as written, with the command line's changes.
struct CaseFile {
  std::string file;
  Json root;
  std::vector<std::string> warnings{};

  /// File, line and JSON path, to open a message about a value.
  std::string where(const Json& value, const std::string& path) const;
  /// A path that the case gives, as seen from the working folder.
  std::string resolve(const std::string& path) const;
};

/// Reads on the root rank and shares the text. Each change is PATH=VALUE. If `contents` is given,
/// it takes the place of the file's. Collective.
CaseFile read_case(const std::string& file, const std::vector<std::string>& changes,
                   const Communicator& ranks, const std::optional<std::string>& contents = {});

}  // namespace runnel
