#include "space/constraints.hpp"

namespace runnel {

void Constraints::add(Index value, std::span<const Link> masters) {
  rule_of_[value] = size_of(values_);
  values_.push_back(value);
  offsets_.push_back(0);
  masters_.add_row(masters);
}

std::vector<double> Constraints::offsets_of(std::span<const double> values) const {
  std::vector<double> result;
  for (Index rule = 0; rule < size_of(values_); ++rule) {
    double& offset = result.emplace_back(values[values_[rule]]);
    for (const auto& [master, weight] : masters_[rule]) offset -= weight * values[master];
  }
  return result;
}

void Constraints::apply(std::span<double> values) const {
  for (Index rule = 0; rule < size_of(values_); ++rule) {
    double sum = offsets_[rule];
    for (const auto& [master, weight] : masters_[rule]) sum += weight * values[master];
    values[values_[rule]] = sum;
  }
}

void Constraints::pass_to_masters(std::span<double> residual) const {
  for (Index rule = size_of(values_) - 1; rule >= 0; --rule) {
    double& own = residual[values_[rule]];
    if (masters_[rule].empty()) continue;
    for (const auto& [master, weight] : masters_[rule]) residual[master] += weight * own;
    own = 0;
  }
}

Table<Link> Constraints::expand(std::span<const Index> unknown_of,
                                const Table<Link>& offset_derivatives) const {
  Table<Link> table;
  const auto add = [&](const auto& self, Index value, double factor) -> void {
    if (unknown_of[value] != none) table.items.push_back({unknown_of[value], factor});
    if (!has_rule(value)) return;
    if (offset_derivatives.size() > 0) {
      for (const Link& link : offset_derivatives[value])
        table.items.push_back({link.index, factor * link.weight});
    }
    for (const Link& master : masters_[rule_of_[value]])
      self(self, master.index, factor * master.weight);
  };
  for (Index value = 0; value < size_of(rule_of_); ++value) {
    add(add, value, 1);
    table.end_row();
  }
  return table;
}

void add_hanging_rules(const Discretisation& space, Constraints& constraints) {
  const RefinedMesh& mesh = space.mesh;
  if (space.layout.absent() != none) constraints.add(space.layout.absent());
  std::vector<Link> masters;
  for (const Field& field : space.physics.fields) {
    for (int component = 0; component < field.size(); ++component) {
      const auto value = [&](Index site) { return space.layout.at_site(site, field, component); };
      const auto needs_rule = [&](Index site) {
        return value(site) != none && !constraints.has_rule(value(site));
      };
      for (Index part = 0; field.space == Space::linear && part < mesh.split_parts.size(); ++part) {
        const Index centre = mesh.split_parts[part][0];
        const auto corners = mesh.split_parts[part].subspan(1);
        if (!needs_rule(centre)) continue;
        masters.clear();
        for (const Index corner : corners)
          masters.push_back({value(corner), 1.0 / size_of(corners)});
        constraints.add(value(centre), masters);
      }
      if (field.space == Space::linear) continue;
      each_hanging_node(mesh.local, [&](Index node, auto links) {
        if (!needs_rule(mesh.site_of_node[node])) return;
        masters.clear();
        for (const auto& link : links)
          masters.push_back({value(mesh.site_of_node[link.master]), link.weight});
        constraints.add(value(mesh.site_of_node[node]), masters);
      });
    }
  }
}

Constraints hanging_rules(const Discretisation& space) {
  Constraints constraints(space.layout.size());
  add_hanging_rules(space, constraints);
  return constraints;
}

}  // namespace runnel
