#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "runnel/error.hpp"

namespace runnel {
namespace {

/// Ignoring letter case. An edit costs 2, and a swap of neighbours, the likeliest slip, 1.
int edit_distance(std::string_view a, std::string_view b) {
  const auto same = [](char first, char second) {
    return std::tolower(static_cast<unsigned char>(first)) ==
           std::tolower(static_cast<unsigned char>(second));
  };
  std::vector<std::vector<int>> cost(a.size() + 1, std::vector<int>(b.size() + 1));
  for (Index i = 0; i <= size_of(a); ++i) {
    for (Index j = 0; j <= size_of(b); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = 2 * (i + j);
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j] + 2, cost[i][j - 1] + 2,
                             cost[i - 1][j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 2)});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::string suggest(std::string_view wrong, const std::vector<std::string>& names) {
  if (names.empty()) return "There are none to choose from.";
  constexpr std::size_t longest_compared = 64;
  wrong = wrong.substr(0, longest_compared);
  std::string list;
  const std::string* nearest = nullptr;
  int least = 2 * std::max(1, (size_of(wrong) + 1) / 3) + 1;
  for (const std::string& name : names) {
    list += (list.empty() ? "" : ", ") + name;
    const int distance = edit_distance(wrong, std::string_view(name).substr(0, longest_compared));
    const bool abbreviated = wrong.size() > 2 && name.starts_with(wrong);
    if (distance < least || (abbreviated && nearest == nullptr)) {
      least = std::min(least, distance);
      nearest = &name;
    }
  }
  if (nearest == nullptr) return fmt::format("Choose from: {}.", list);
  return fmt::format("Did you mean \"{}\"? Choose from: {}.", *nearest, list);
}

std::string to_text(double number) { return fmt::format("{:.6g}", number + 0.0); }

std::string to_text(Vec point) {
  return fmt::format("({}, {}{})", to_text(point.x), to_text(point.y),
                     point.z == 0 ? "" : ", " + to_text(point.z));
}

}  // namespace runnel
