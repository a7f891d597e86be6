#include <algorithm>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/face_integral.hpp"

namespace {

using namespace runnel;

/// The momentum residual, tested with a function that is one on the boundary's nodes, is the
/// integral of the traction times that function. It converges faster than the traction itself.
class Force : public Monitor {
 public:
  Force(const Setting& settings, const Context& context)
      : on_(context.boundaries(settings["on"])),
        fluid_(context.fluid(settings)),
        about_(settings["about"].functions()),
        scale_(settings["scale"].number()) {}

  std::vector<std::string> quantities() const override { return {"x", "y", "torque"}; }

  std::vector<double> measure(const Solution& solution) override {
    if (mesh_version_ != solution.mesh().version) mark_nodes(solution);
    const auto positions = solution.positions();
    const Vec centre = evaluate(about_, {.time = solution.instant().time});
    std::vector<double> sums(3);
    const auto add = [&](Index node, Vec force) {
      if (marks_[node] == 0) return;
      sums[0] += scale_ * force.x;
      sums[1] += scale_ * force.y;
      sums[2] += scale_ * cross_z(positions[node] - centre, force);
    };
    const std::vector<double> reactions = solution.reactions(fluid_.velocity());
    for (Index node = 0; node < size_of(marks_); ++node)
      add(node, {-reactions[2 * node], -reactions[2 * node + 1]});
    // The end nodes' functions reach onto the next boundary, whose share is taken back.
    each_face_point(solution, neighbours_,
                    [&](Face face, double along, const PointState& point, double length) {
                      const auto nodes = solution.mesh().cells.face_nodes(face);
                      for (int end = 0; end < 2; ++end)
                        add(nodes[end], length * side_weights(along)[end] *
                                            fluid_.traction(point, point.normal));
                    });
    solution.ranks().sum(sums);
    return sums;
  }

 private:
  void mark_nodes(const Solution& solution) {
    const LocalMesh& mesh = solution.mesh();
    mesh_version_ = mesh.version;
    marks_.assign(mesh.origins.size(), 0);
    for (const Face face : on_.faces(mesh, solution.ranks())) {
      for (const Index node : mesh.cells.face_nodes(face)) marks_[node] = 1;
    }
    solution.sum_at_nodes(marks_, 1);
    neighbours_ = on_.other_faces(mesh);
    std::erase_if(neighbours_, [&](Face face) {
      return std::ranges::none_of(mesh.cells.face_nodes(face),
                                  [&](Index node) { return marks_[node] != 0; });
    });
  }

  BoundarySelection on_;
  const Fluid& fluid_;
  std::vector<Function> about_;
  double scale_;
  int mesh_version_ = none;
  std::vector<double> marks_;
  std::vector<Face> neighbours_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Force>(
      "force",
      "The force of the fluid on a boundary, per unit depth: x, y, torque. It comes from the "
      "residual, so the start state's row means little.",
      {Parameter::boundaries("on", "Where."),
       Parameter::function("about", "t", "The centre for the torque, which is anticlockwise.")
           .vector()
           .by_default("[0, 0]"),
       Parameter::number("scale",
                         "A factor, such as the one that gives coefficients of drag and lift.")
           .by_default("1")});
}
