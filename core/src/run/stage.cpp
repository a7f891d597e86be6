#include "run/stage.hpp"

#include <functional>
#include <utility>

namespace runnel {

Stage::Stage(Model& model, std::vector<Leaf> leaves, Journal& journal)
    : space(model.physics, *model.topology, std::move(leaves), model.start_time(), model.ranks()),
      equations(space, state, *this, journal),
      predictor(space),
      model_(model),
      journal_(journal) {
  space.mesh.local.version = static_cast<int>(++journal.counts.meshes);
}

void Stage::prepare(std::span<const double> weights) {
  equations.pose(weights);
  equations.number_unknowns();
  solver = std::make_unique<NonlinearSolver>(equations, *model_.linear_solver,
                                             model_.solver_options, journal_);
}

void Stage::sum_at_nodes(std::span<double> numbers, int width) const {
  if (ranks().size() == 1) return;
  std::vector<Key> keys;
  for (const CellPoint& origin : mesh().origins) keys.push_back(space.topology.node_key(origin));
  combine_by_key<double>(ranks(), keys, numbers, width, std::plus());
}

std::vector<double> Stage::reactions(const Field& field) const {
  std::vector<double> by_value = equations.element_residual();
  std::vector<double> result;
  for (const Index site : space.mesh.site_of_node) {
    for (int component = 0; component < field.size(); ++component) {
      // Of a site's periodic images, the first takes all.
      const Index value = space.layout.at_site(site, field, component);
      result.push_back(value == none ? 0 : std::exchange(by_value[value], 0));
    }
  }
  return result;
}

}  // namespace runnel
