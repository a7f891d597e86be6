#include "time/mesh_state.hpp"

#include <functional>
#include <stdexcept>
#include <utility>

namespace runnel {

MeshState::MeshState(Model& model, std::unique_ptr<const Discretisation> discretisation,
                     State start)
    : owned_space_(std::move(discretisation)),
      space(*owned_space_),
      state(std::move(start)),
      equations(space, state, model.journal),
      predictor(space),
      solver(equations, model.ranks, *model.linear_solver, model.solver_options, model.journal) {}

void MeshState::sum_at_nodes(std::span<double> numbers, int width) const {
  if (ranks().size() == 1) return;
  std::vector<Key> keys;
  for (const CellPoint& origin : mesh().origins) keys.push_back(space.topology.node_key(origin));
  combine_by_key<double>(ranks(), keys, numbers, width, std::plus());
}

void MeshState::sum_at_images(std::span<double> numbers, int width) const {
  const std::vector<Index>& sites = space.mesh.site_of_node;
  std::vector<double> sums(space.mesh.sites.size() * width);
  const auto sum_for = [&](std::size_t entry) -> double& {
    return sums[static_cast<std::size_t>(sites[entry / width]) * width + entry % width];
  };
  for (std::size_t entry = 0; entry < numbers.size(); ++entry) sum_for(entry) += numbers[entry];
  combine_by_key<double>(ranks(), space.mesh.site_keys, sums, width, std::plus());
  for (std::size_t entry = 0; entry < numbers.size(); ++entry) numbers[entry] = sum_for(entry);
}

std::span<double> MeshState::kept_values(const Field& field, Index cell) const {
  const auto kept = kept_fields();
  if (field.id < 0 || field.id >= size_of(kept) || kept[field.id].name != field.name)
    throw std::logic_error('"' + field.name + "\" is no kept field");
  return std::span(state.now().kept)
      .subspan(space.kept_place(field, cell),
               field.components.size() * function_count(space.cells().shapes[cell], field.space));
}

std::vector<double> MeshState::reactions(const Field& field) const {
  std::vector<double> by_value = equations.assembler.cell_residual(state);
  equations.rules.hanging().pass_to_masters(by_value);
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
