#include "case/support.hpp"

#include <algorithm>
#include <string_view>

namespace runnel {
namespace {

bool is_among(std::string_view kind, std::initializer_list<std::string_view> kinds) {
  return std::ranges::count(kinds, kind) > 0;
}
bool is_blind(std::string_view kind) {
  return is_among(kind, {"time_steppers", "solvers", "preconditioners", "functions"});
}
bool is_geometric(std::string_view kind) {
  return is_among(kind, {"meshes", "geometry", "surfaces", "node_updates", "forests"});
}

}  // namespace

std::vector<std::string> supported_coordinates(const Catalogue::Entry& entry) {
  const std::string& kind = entry.type->kind;
  const std::string declared = ' ' + std::string(entry.support().coordinates) + ' ';
  const auto declares = [&](const std::string& name) {
    return declared.find(' ' + name + ' ') != std::string::npos;
  };
  std::vector<std::string> result;
  for (const std::string name : {"plane", "axisymmetric", "3d"}) {
    if (declares(name) || is_blind(kind) ||
        (name == "axisymmetric" && is_geometric(kind) && declares("plane")))
      result.push_back(name);
  }
  return result;
}

bool supports_regions(const Catalogue::Entry& entry) {
  return entry.support().regions || is_blind(entry.type->kind) || is_geometric(entry.type->kind);
}

}  // namespace runnel
