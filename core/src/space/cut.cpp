#include "space/cut.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <span>
#include <utility>

#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

/// For each corner of the cut: the cells around it.
std::map<Index, std::vector<Index>> cells_around(const Topology& topology,
                                                 const std::set<Face>& faces,
                                                 const std::vector<bool>& region) {
  const Cells& cells = topology.mesh().cells;
  std::map<Index, std::vector<Index>> around;
  for (const Face face : faces) {
    const FaceNodes nodes = nodes_of(cells, face);
    for (int k = 0; k < corner_count(nodes.shape); ++k) around[topology.least_image(nodes[k])];
  }
  for (Index cell = 0; cell < cells.size(); ++cell) {
    for (const Index corner : cells[cell].first(corner_count(cells.shapes[cell]))) {
      const auto found = around.find(topology.least_image(corner));
      if (region[cell] && found != around.end()) found->second.push_back(cell);
    }
  }
  return around;
}

/// For each of the cells around a corner: the first of those cells that can be reached from it
/// without crossing the cut.
std::vector<Index> sectors_around_corner(std::span<const Index> cells, const Topology& topology,
                                         const std::set<Face>& faces) {
  DisjointSets sectors(size_of(cells));
  for (Index k = 0; k < size_of(cells); ++k) {
    for (int side = 0; side < side_count(topology.mesh().cells.shapes[cells[k]]); ++side) {
      const auto other =
          std::ranges::find(cells, topology.neighbours().across({cells[k], side}).cell);
      if (other != cells.end() && !faces.contains({cells[k], side}))
        sectors.join(k, static_cast<Index>(other - cells.begin()));
    }
  }
  std::vector<Index> firsts(cells.size());
  for (Index k = 0; k < size_of(cells); ++k) firsts[k] = cells[sectors.least(k)];
  return firsts;
}

}  // namespace

/// The cells along one side of the cut form a strip. Strips that meet get different layers.
std::optional<Face> Cut::find_layers(const Topology& topology, const std::vector<bool>& region) {
  DisjointSets strips(size_of(region));
  std::set<std::pair<Index, Index>> must_differ;
  for (const Face face : faces)
    must_differ.emplace(face.cell, topology.neighbours().across(face).cell);
  for (const auto& [corner, cells] : cells_around(topology, faces, region)) {
    const std::vector<Index> sectors = sectors_around_corner(cells, topology, faces);
    const std::set<Index> distinct(sectors.begin(), sectors.end());
    if (distinct.size() == 1) continue;  // The cut ends here.
    for (std::size_t k = 0; k < cells.size(); ++k) {
      strips.join(cells[k], sectors[k]);
      for (const Index other : distinct) {
        if (other != sectors[k]) must_differ.emplace(sectors[k], other);
      }
    }
  }
  std::map<Index, std::set<Index>> strips_to_differ_from;
  for (const auto& [one, other] : must_differ)
    strips_to_differ_from[strips.least(one)].insert(strips.least(other));
  std::vector<int> layer_of_strip(region.size());
  for (const auto& [strip, others] : strips_to_differ_from) {
    unsigned taken = 0;
    for (const Index other : others) taken |= other < strip ? 1U << layer_of_strip[other] : 0;
    layer_of_strip[strip] = std::min(std::countr_one(taken), most_layers - 1);
  }
  for (Index cell = 0; cell < size_of(region); ++cell)
    layer_of_cell.push_back(region[cell] ? layer_of_strip[strips.least(cell)] : none);
  for (const Face face : faces) {
    if (layer_of_cell[face.cell] == layer_of_cell[topology.neighbours().across(face).cell])
      return face;
  }
  return {};
}

std::vector<FieldSet> Cut::with_layers(std::vector<FieldSet> fields_of_cell) const {
  for (std::size_t cell = 0; cell < layer_of_cell.size(); ++cell) {
    FieldSet& set = fields_of_cell[cell];
    set &= (FieldSet{1} << first_bit) - 1;
    if (layer_of_cell[cell] != none) set |= FieldSet{1} << (first_bit + layer_of_cell[cell]);
  }
  return fields_of_cell;
}

}  // namespace runnel
