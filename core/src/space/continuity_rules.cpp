#include "space/continuity_rules.hpp"

#include <array>
#include <vector>

#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {
namespace {

/// `value` gives the value of one component, or of one layer, at a site.
template <class ValueAt>
void add_linear_rules(const RefinedMesh& mesh, const ValueAt& value, Constraints& constraints) {
  std::vector<Link> masters;
  for (Index part = 0; part < mesh.split_parts.size(); ++part) {
    const Index centre = value(mesh.split_parts[part][0]);
    const auto corners = mesh.split_parts[part].subspan(1);
    if (centre == none || constraints.has_rule(centre)) continue;
    masters.clear();
    for (const Index corner : corners) masters.push_back({value(corner), 1.0 / size_of(corners)});
    constraints.add(centre, masters);
  }
}

template <class ValueAt>
void add_quadratic_rules(const RefinedMesh& mesh, const ValueAt& value, Constraints& constraints) {
  std::vector<Link> masters;
  each_hanging_node(mesh.local, [&](Index node, auto links) {
    const Index own = value(mesh.site_of_node[node]);
    if (own == none || constraints.has_rule(own)) return;
    masters.clear();
    for (const auto& link : links)
      masters.push_back({value(mesh.site_of_node[link.master]), link.weight});
    constraints.add(own, masters);
  });
}

void add_cut_rules(const Discretisation& space, const Field& field, Constraints& constraints) {
  const RefinedMesh& mesh = space.mesh;
  // On the cut, the layers' values are independent. At a hanging site, each layer follows its own
  // masters.
  std::vector<double> stays_apart(space.layout.size());
  const auto mark = [&](Index site) {
    if (const Index value = space.layout.at_site(site, field, 0); value != none)
      stays_apart[value] = 1;
  };
  for (const FacePart& part : mesh.local.face_parts) {
    if (!space.physics.cut.faces.contains(part.coarse)) continue;
    for (const Index node : nodes_of(space.cells(), part.face)) mark(mesh.site_of_node[node]);
  }
  for (Index part = 0; part < mesh.split_parts.size(); ++part) mark(mesh.split_parts[part][0]);
  space.layout.halo().max(stays_apart);
  for (Index site = 0; site < size_of(mesh.sites); ++site) {
    const Index first = space.layout.at_site(site, field, 0);
    for (int layer = 1; layer < Cut::most_layers && first != none; ++layer) {
      const Index value = space.layout.in_layer(site, layer);
      if (value > first && stays_apart[first] == 0 && !constraints.has_rule(value))
        constraints.add(value, std::array{Link{first, 1}});
    }
  }
  for (int layer = 0; layer < Cut::most_layers; ++layer)
    add_linear_rules(
        mesh, [&](Index site) { return space.layout.in_layer(site, layer); }, constraints);
}

}  // namespace

void add_hanging_rules(const Discretisation& space, Constraints& constraints) {
  if (space.layout.absent() != none) constraints.add(space.layout.absent());
  for (const Field& field : space.physics.fields) {
    for (int component = 0; component < field.size(); ++component) {
      const auto value = [&](Index site) { return space.layout.at_site(site, field, component); };
      if (field.id == space.physics.cut.field) {
        add_cut_rules(space, field, constraints);
      } else if (field.space == Space::linear) {
        add_linear_rules(space.mesh, value, constraints);
      } else {
        add_quadratic_rules(space.mesh, value, constraints);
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
