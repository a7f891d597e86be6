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
  for (const Field& field : space.physics.fields) {
    if (field.space == Space::discontinuous_linear) continue;
    for (int component = 0; component < field.size(); ++component) {
      const auto value = [&](Index site) { return space.layout.at_site(site, field, component); };
      if (field.space == Space::linear) {
        for (const auto& [start, end, middle] : mesh.split_sides) {
          if (constraints.has_rule(value(middle))) continue;
          constraints.add(value(middle),
                          std::array<Link, 2>{{{value(start), 0.5}, {value(end), 0.5}}});
        }
        continue;
      }
      for (const HangingNode& hanging : mesh.local.hanging_nodes) {
        std::array<Link, 3> masters;
        for (int k = 0; k < 3; ++k) {
          masters[k] = {value(mesh.site_of_node[hanging.masters[k]]), hanging.weights[k]};
        }
        constraints.add(value(mesh.site_of_node[hanging.node]), masters);
      }
    }
  }
}

Constraints hanging_rules(const Discretisation& space) {
  Constraints constraints(space.layout.size());
  add_hanging_rules(space, constraints);
  return constraints;
}

}  // namespace runnel
