#include <algorithm>
#include <cmath>
#include <random>
#include <span>
#include <vector>

#include "mesh/leaves.hpp"
#include "runnel/run.hpp"
#include "runnel/toolkit/coarse_map.hpp"
#include "space/constraints.hpp"
#include "space/continuity_rules.hpp"
#include "testing.hpp"

using namespace runnel;

namespace {

/// The reference cell and its mirror image in side 0, each with its nodes renumbered by a symmetry.
CoarseMesh two_cells(const ReferenceCell& cell, const AffineMap& rotation,
                     const AffineMap& reflection) {
  CoarseMesh mesh;
  mesh.dimension = cell.dimension;
  const Vec normal = cell.sides[0].normal;
  for (const bool is_image : {false, true}) {
    std::vector<Index> nodes;
    for (const Vec local : cell.nodes) {
      Vec point = is_image ? reflection(local) : rotation(local);
      if (is_image) point -= 2 * dot(point, normal) * normal;
      if (std::ranges::count(mesh.positions, point) == 0) mesh.positions.push_back(point);
      nodes.push_back(
          static_cast<Index>(std::ranges::find(mesh.positions, point) - mesh.positions.begin()));
    }
    mesh.cells.add(cell.shape, nodes);
  }
  return mesh;
}

/// Gives the free values random numbers, and returns the largest jump at random points of the
/// shared side.
double largest_jump(const CoarseMesh& mesh, bool with_hanging_nodes, std::mt19937& engine,
                    const Communicator& ranks) {
  const ReferenceCell& cell = reference_cell(mesh.cells.shapes[0]);
  const CoarseMap map(mesh);
  Physics physics;
  physics.fields = {{"a", {"a"}, Space::quadratic, false, 0, 0},
                    {"b", {"b"}, Space::linear, false, 1, 1}};
  physics.regions.fields_of_cell.assign(2, Regions::every_field);
  physics.start_position = [&](const CellPoint& point) { return map(point, mesh.positions, {}); };
  const LeafPaths paths(cell.dimension);
  std::vector<Leaf> leaves = split_all(root_leaves(2, ranks), paths, ranks);
  if (with_hanging_nodes) {
    const std::vector<Leaf> finer =
        split_all(std::span(leaves).last(paths.child_count()), paths, ranks);
    leaves.resize(paths.child_count());
    leaves.insert(leaves.end(), finer.begin(), finer.end());
  }
  const Topology topology(mesh);
  const Discretisation space(physics, topology, leaves, 0, ranks);
  State state({space.make_level(0, 0)});
  std::uniform_real_distribution random;
  for (double& value : state.now().values) value = random(engine);
  hanging_rules(space).apply(state.now().values);

  double largest = 0;
  CellState loaded;
  PointState sample;
  for (int trial = 0; trial < 3; ++trial) {
    Vec on_side{random(engine), cell.dimension == 3 ? random(engine) : 0};
    if (cell.is_simplex && on_side.x + on_side.y > 1) on_side = Vec{1, 1} - on_side;
    std::vector<std::vector<double>> found;
    for (Index number = 0; number < space.cells().size(); ++number) {
      space.load(state, number, loaded);
      const auto local = locate_in_cell(cell.shape, loaded.positions, cell.sides[0].map(on_side));
      if (!local || cell.distance_outside(*local) > 1e-10) continue;
      loaded.sample(*local, sample);
      found.push_back(sample.values);
    }
    largest = found.size() == 2 ? std::max(largest, distance(found[0], found[1])) : HUGE_VAL;
  }
  return largest;
}

}  // namespace

TEST_CASE("every orientation of two cells that share a face gives continuous fields") {
  static const Runtime runtime;
  const ReferenceCell& cell =
      reference_cell(GENERATE(CellShape::triangle, CellShape::quadrilateral, CellShape::tetrahedron,
                              CellShape::hexahedron));
  std::mt19937 engine(5);
  for (const auto& first : cell.symmetries) {
    for (const auto& second : cell.symmetries) {
      if (first.is_reflection || !second.is_reflection) continue;
      CAPTURE(cell.plural, first.nodes, second.nodes);
      const CoarseMesh mesh = two_cells(cell, first.map, second.map);
      REQUIRE(largest_jump(mesh, false, engine, runtime.ranks()) < 1e-12);
      if (!cell.is_simplex) REQUIRE(largest_jump(mesh, true, engine, runtime.ranks()) < 1e-12);
    }
  }
}
