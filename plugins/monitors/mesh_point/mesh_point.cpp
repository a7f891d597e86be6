#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace {

using namespace runnel;

class MeshPoint : public Monitor {
 public:
  MeshPoint(const Setting& settings, const Context& context)
      : at_(settings["at"]), dimension_(context.dimension()) {}

  std::vector<std::string> quantities() const override {
    if (dimension_ == 2) return {"x", "y", "dx", "dy"};
    return {"x", "y", "z", "dx", "dy", "dz"};
  }

  std::vector<double> measure(const Solution& solution) override {
    const LocalMesh& mesh = solution.mesh();
    if (std::exchange(mesh_version_, mesh.version) != mesh.version) find(mesh, solution.ranks());
    Vec moved;
    if (found_.cell != none) {
      const ShapeFunctions functions(mesh.cells.shapes[found_.cell], Space::quadratic,
                                     found_.local);
      for (int i = 0; i < functions.size; ++i) {
        const Index node = mesh.cells[found_.cell][i];
        moved += functions.values[i] * (solution.positions()[node] - mesh.start_positions[node]);
      }
    }
    std::vector<double> result(2 * static_cast<std::size_t>(dimension_));
    for (int axis = 0; axis < dimension_; ++axis) {
      result[dimension_ + axis] = solution.ranks().sum(moved[axis]);
      result[axis] = at_.point()[axis] + result[dimension_ + axis];
    }
    return result;
  }

 private:
  /// Only one rank keeps the point. It may lie just outside a cell whose side is curved.
  void find(const LocalMesh& mesh, const Communicator& ranks) {
    double least = HUGE_VAL;
    std::vector<Vec> nodes;
    for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
      nodes.clear();
      for (const Index node : mesh.cells[cell]) nodes.push_back(mesh.start_positions[node]);
      const auto local = locate_in_cell(mesh.cells.shapes[cell], nodes, at_.point());
      const double distance =
          local ? reference_cell(mesh.cells.shapes[cell]).distance_outside(*local) : HUGE_VAL;
      if (!local || distance >= least) continue;
      least = distance;
      found_ = {cell, *local};
    }
    const double best = ranks.min(least);
    if (best > 0.05) at_.fail("this point is outside the mesh as it is at the start.");
    if (ranks.min(least == best ? ranks.rank() : ranks.size()) != ranks.rank()) found_ = {};
  }

  Setting at_;
  int dimension_;
  int mesh_version_ = none;
  CellPoint found_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<MeshPoint>("mesh_point",
                          "Follows a point of the mesh, such as one of a solid or a free surface. "
                          "x, y and z are where it is now, and dx, dy and dz how far it has moved.",
                          {Parameter::number("at", "The point, in the undeformed mesh.").vector()},
                          Registry::anywhere);
}
