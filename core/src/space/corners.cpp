#include "space/corners.hpp"

#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "runnel/reference_cell.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {

ChosenValues::ChosenValues(const Discretisation& space, const std::vector<bool>& is_chosen)
    : of_value(is_chosen.size(), none) {
  std::vector<double> numbers(is_chosen.size(), none);
  for (Index value = 0; value < space.layout.owned(); ++value) {
    if (is_chosen[value])
      numbers[value] = static_cast<double>(node_id(space.ranks.rank(), owned++));
  }
  space.layout.halo().fill_ghosts(numbers);
  for (Index value = 0; value < size_of(numbers); ++value) {
    if (numbers[value] == none) continue;
    of_value[value] = size_of(ids);
    ids.push_back(static_cast<NodeId>(numbers[value]));
  }
}

namespace {

/// A site goes by its first value.
class CornerSites {
 public:
  explicit CornerSites(const Discretisation& space)
      : space_(space), split_part_(space.mesh.sites.size(), none) {
    const Table<Index>& parts = space.mesh.split_parts;
    std::vector<double> hangs(space.layout.size());
    for (Index part = 0; part < parts.size(); ++part) {
      split_part_[parts[part][0]] = part;
      if (const Index value = first_value(parts[part][0]); value != none) hangs[value] = 1;
    }
    space.layout.halo().max(hangs);
    std::vector<bool> is_chosen(hangs.size());
    for (Index site = 0; site < size_of(space.mesh.sites); ++site) {
      if (const Index value = first_value(site); value != none)
        is_chosen[value] = space.mesh.sites[site].is_corner && hangs[value] == 0;
    }
    numbers.emplace(space, is_chosen);
  }

  Index number_of(Index site) const {
    return first_value(site) == none ? none : numbers->of_value[first_value(site)];
  }

  /// Adds a site's share to the row that is being built.
  void add(Index site, double weight, SparseRows<float>& rows) const {
    const Index corner = number_of(site);
    if (corner == none && split_part_[site] != none) {
      const auto masters = space_.mesh.split_parts[split_part_[site]].subspan(1);
      for (const Index master : masters) add(master, weight / size_of(masters), rows);
    }
    if (corner == none) return;
    const auto place =
        std::find(rows.columns.begin() + rows.starts.back(), rows.columns.end(), corner) -
        rows.columns.begin();
    if (place == std::ssize(rows.columns)) {
      rows.columns.push_back(corner);
      rows.values.push_back(0);
    }
    rows.values[place] += static_cast<float>(weight);
  }

  std::optional<ChosenValues> numbers;

 private:
  Index first_value(Index site) const {
    for (const Field& field : space_.physics.fields) {
      if (const Index value = space_.layout.at_site(site, field, 0); value != none) return value;
    }
    return none;
  }

  const Discretisation& space_;
  std::vector<Index> split_part_;  ///< Per site: the row of `split_parts` that it is the centre of.
};

}  // namespace

CornerInterpolation interpolate_from_corners(const Discretisation& space, const TimeLevel& level,
                                             const Unknowns& unknowns) {
  const CornerSites corners(space);
  CornerInterpolation result{
      corners.numbers->owned, corners.numbers->ids, std::vector<Vec>(corners.numbers->owned), {}};
  for (Index node = 0; node < space.mesh.local.node_count(); ++node) {
    const Index corner = corners.number_of(space.mesh.site_of_node[node]);
    if (corner != none && corner < result.owned) result.positions[corner] = level.positions[node];
  }
  struct Place {
    Index cell = none;
    const ShapeFunctions* linear = nullptr;
  };
  std::vector<Place> places(unknowns.owned);
  std::map<std::pair<CellShape, Space>, std::vector<ShapeFunctions>> tables;
  for (Index cell = 0; cell < space.cells().size(); ++cell) {
    const CellShape shape = space.cells().shapes[cell];
    for (const Field& field : space.physics.fields) {
      std::vector<ShapeFunctions>& table = tables[{shape, field.space}];
      while (size_of(table) < function_count(shape, field.space))
        table.emplace_back(shape, Space::linear,
                           function_point(shape, field.space, size_of(table)));
      const auto values = space.layout.of_cell(cell, field);
      for (std::size_t k = 0; k < values.size(); ++k) {
        const Index row = unknowns.of_value[values[k]];
        if (row != none && row < unknowns.owned && places[row].cell == none)
          places[row] = {cell, &table[k % table.size()]};
      }
    }
  }
  for (const auto& [cell, linear] : places) {
    for (int k = 0; cell != none && k < linear->size; ++k) {
      if (std::abs(linear->values[k]) > 1e-9)
        corners.add(space.mesh.site_of_node[space.cells()[cell][k]], linear->values[k],
                    result.weights);
    }
    result.weights.starts.push_back(size_of(result.weights.columns));
  }
  return result;
}

}  // namespace runnel
