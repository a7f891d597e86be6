#include "cell_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runnel/error.hpp"

namespace runnel::msh {

CellBuilder::CellBuilder(const Listing& listing, const Setting& file)
    : listing_(listing), file_(file) {
  mesh.dimension = listing.dimension;
  for (std::size_t i = 0; i < listing.node_tags.size(); ++i) {
    const double* at = &listing.coordinates[3 * i];
    positions_[listing.node_tags[i]] = {at[0], at[1], at[2]};
  }
}

Vec CellBuilder::position(std::size_t tag) const {
  const auto found = positions_.find(tag);
  if (found == positions_.end() || !std::isfinite(norm(found->second)))
    refuse(fmt::format("has no position for node {}.", tag));
  return found->second;
}

Index CellBuilder::known_corner(std::size_t tag) const {
  const auto found = corners_.find(tag);
  return found == corners_.end() ? none : found->second;
}

std::array<Index, 2> CellBuilder::cells_of(std::size_t element) const {
  const auto found = cells_by_element_.find(element);
  return found == cells_by_element_.end() ? std::array<Index, 2>{} : found->second;
}

void CellBuilder::add_element(std::size_t element, std::span<const std::size_t> corners,
                              const std::function<void()>& add_cells) {
  Listing::Tags sorted(corners.begin(), corners.end());
  std::ranges::sort(sorted);
  if (std::ranges::adjacent_find(sorted) != sorted.end())
    refuse("has a cell that lists a node twice, at " + to_text(position(corners[0])) + '.');
  const auto [entry, is_new] = cells_by_corners_.try_emplace(std::move(sorted));
  if (is_new) {
    const Index first = mesh.cells.size();
    add_cells();
    entry->second = {first, mesh.cells.size()};
  }
  cells_by_element_[element] = entry->second;
}

Index CellBuilder::add_node(Vec at) {
  mesh.positions.push_back(at);
  return size_of(mesh.positions) - 1;
}

Index CellBuilder::corner(std::size_t tag) {
  const Index known = known_corner(tag);
  return known != none ? known : corners_[tag] = add_node(position(tag));
}

void CellBuilder::refuse_type(const Listing::Block& block) const {
  refuse(fmt::format(R"(has unsupported cells, of the type "{}". Mesh it with order 1 or 2.)",
                     block.name));
}

}  // namespace runnel::msh
