#include "space/value_layout.hpp"

#include <algorithm>
#include <bit>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

bool has_value(const Site& site, const Field& field) {
  return contains(site.fields, field) && field.space != Space::discontinuous_linear &&
         (field.space != Space::linear || site.is_corner);
}

}  // namespace

ValueLayout::ValueLayout(const RefinedMesh& mesh, const Physics& physics, const Communicator& ranks)
    : mesh_(mesh), physics_(physics), first_at_site_(mesh.sites.size(), none) {
  number_owned(ranks);
  halo_ = Halo(ranks, owned_, number_ghosts(ranks));
  list_cell_values();
}

bool ValueLayout::is_on(Index cell, const Field& field) const {
  return physics_.regions.covers(field, mesh_.local.coarse_cells[cell]);
}

int ValueLayout::count_at(Index site, const Field& field) const {
  if (!has_value(mesh_.sites[site], field)) return 0;
  return field.id == physics_.cut.field ? std::popcount(Cut::layers_at(mesh_.sites[site]))
                                        : field.size();
}

void ValueLayout::number_site(Index site) {
  first_at_site_[site] = size();
  for (const Field& field : physics_.fields)
    blocks_.insert(blocks_.end(), count_at(site, field), static_cast<std::uint8_t>(field.id));
}

void ValueLayout::number_off_mesh() {
  first_off_mesh_ = size();
  auto block = static_cast<std::uint8_t>(physics_.fields.size());
  for (const UnknownGroup& group : physics_.groups)
    blocks_.insert(blocks_.end(), group.count, block++);
  off_mesh_count_ = size() - first_off_mesh_;
}

void ValueLayout::number_owned(const Communicator& ranks) {
  if (ranks.is_root()) number_off_mesh();
  const Cells& cells = mesh_.local.cells;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    for (const Index node : cells[cell]) {
      const Index site = mesh_.site_of_node[node];
      if (mesh_.sites[site].owner == ranks.rank() && first_at_site_[site] == none)
        number_site(site);
    }
    first_private_.push_back(size());
    const CellShape shape = cells.shapes[cell];
    for (const Field& field : physics_.fields) {
      if (!is_on(cell, field)) continue;
      const Index count = field.size() * (function_count(shape, field.space) -
                                          nodal_function_count(shape, field.space));
      blocks_.insert(blocks_.end(), count, static_cast<std::uint8_t>(field.id));
    }
  }
  if (physics_.regions.is_partial) {
    absent_ = size();
    blocks_.push_back(0);
  }
  owned_ = size();
}

std::vector<GlobalIndex> ValueLayout::number_ghosts(const Communicator& ranks) {
  const GlobalIndex first_owned = ranks.total_before(owned_);
  std::vector<GlobalIndex> site_ids;
  for (const Index first : first_at_site_)
    site_ids.push_back(first == none ? none : first_owned + first);
  combine_by_key<GlobalIndex>(ranks, mesh_.site_keys, site_ids, 1,
                              [](GlobalIndex a, GlobalIndex b) { return std::max(a, b); });
  std::vector<GlobalIndex> ghosts;
  const auto name_new_values = [&](GlobalIndex id) {
    while (owned_ + size_of(ghosts) < size()) ghosts.push_back(id++);
  };
  if (!ranks.is_root()) number_off_mesh();
  name_new_values(0);
  for (Index site = 0; site < size_of(site_ids); ++site) {
    if (first_at_site_[site] != none) continue;
    number_site(site);
    name_new_values(site_ids[site]);
  }
  return ghosts;
}

void ValueLayout::list_cell_values() {
  const Cells& cells = mesh_.local.cells;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const CellShape shape = cells.shapes[cell];
    Index next_private = first_private_[cell];
    for (const Field& field : physics_.fields) {
      if (!is_on(cell, field)) {
        const int count = field.size() * function_count(shape, field.space);
        cells_.items.insert(cells_.items.end(), count, absent_);
        continue;
      }
      if (field.id == physics_.cut.field) {
        const int layer = physics_.cut.layer_of_cell[mesh_.local.coarse_cells[cell]];
        for (const Index corner : cells[cell].first(corner_count(shape)))
          cells_.items.push_back(in_layer(mesh_.site_of_node[corner], layer));
        continue;
      }
      for (int component = 0; component < field.size(); ++component) {
        for (int i = 0; i < function_count(shape, field.space); ++i) {
          cells_.items.push_back(i < nodal_function_count(shape, field.space)
                                     ? at_site(mesh_.site_of_node[cells[cell][i]], field, component)
                                     : next_private++);
        }
      }
    }
    cells_.end_row();
  }
}

std::span<const Index> ValueLayout::of_cell(Index cell, const Field& field) const {
  const auto count = [&](const Field& some) {
    return some.size() * function_count(mesh_.local.cells.shapes[cell], some.space);
  };
  Index offset = 0;
  for (Index earlier = 0; earlier < field.id; ++earlier) offset += count(physics_.fields[earlier]);
  return cells_[cell].subspan(offset, count(field));
}

std::vector<int> ValueLayout::components() const {
  int extra = 0;
  for (const Field& field : physics_.fields) extra += field.size() - 1;
  std::vector<int> result;
  result.reserve(blocks_.size());
  for (const int block : blocks_) result.push_back(block + extra);
  // Some values at a site may be in none of this rank's cells.
  for (Index site = 0; site < size_of(first_at_site_); ++site) {
    for (const Field& field : physics_.fields) {
      for (int k = 0; k < count_at(site, field); ++k)
        result[at_site(site, field, k)] = field.first_component + std::min(k, field.size() - 1);
    }
  }
  for (Index cell = 0; cell < cells_.size(); ++cell) {
    for (const Field& field : physics_.fields) {
      const auto values = of_cell(cell, field);
      for (Index i = 0; i < size_of(values); ++i)
        result[values[i]] = field.first_component + i * field.size() / size_of(values);
    }
  }
  return result;
}

void ValueLayout::share_from_cells(std::span<double> values) const {
  // A node's owner may have no cell with a field that covers only a region, or with one side of a
  // cut.
  if (physics_.regions.is_partial || physics_.cut.field != none) {
    std::vector<double> owner_has_it(size());
    for (const Index value : cells_.items) owner_has_it[value] = 1;
    halo_.fill_ghosts(owner_has_it);
    std::vector<double> offered(size());
    std::vector<double> offers(size());
    for (const Index value : cells_.items) {
      if (owner_has_it[value] != 0) continue;
      offered[value] = values[value];
      offers[value] = 1;
    }
    halo_.add_to_owners(offered);
    halo_.add_to_owners(offers);
    for (Index value = 0; value < owned_; ++value) {
      if (offers[value] > 0) values[value] = offered[value] / offers[value];
    }
  }
  halo_.fill_ghosts(values);
}

Index ValueLayout::at_site(Index site, const Field& field, int component) const {
  if (!has_value(mesh_.sites[site], field)) return none;
  Index value = first_at_site_[site] + component;
  for (const Field& earlier : std::span(physics_.fields).first(field.id))
    value += count_at(site, earlier);
  return value;
}

Index ValueLayout::in_layer(Index site, int layer) const {
  const unsigned layers = Cut::layers_at(mesh_.sites[site]);
  const Index first = at_site(site, physics_.fields[physics_.cut.field], 0);
  if (first == none || (layers >> layer & 1U) == 0) return none;
  return first + std::popcount(layers & ((1U << layer) - 1));
}

}  // namespace runnel
