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
      if (!marks_[node].is_chosen) return;
      sums[0] += scale_ * force.x;
      sums[1] += scale_ * force.y;
      sums[2] += scale_ * cross_z(positions[node] + marks_[node].to_place - centre, force);
    };
    const std::vector<double> reactions = solution.reactions(fluid_.velocity());
    for (Index node = 0; node < size_of(marks_); ++node)
      add(node, {-reactions[2 * node], -reactions[2 * node + 1]});
    const auto each_end = [&](std::span<const Face> faces, const auto& use) {
      each_face_point(
          solution, faces, [&](Face face, double along, const PointState& point, double length) {
            const auto nodes = solution.mesh().cells.face_nodes(face);
            for (int end = 0; end < 2; ++end)
              use(nodes[end],
                  length * side_weights(along)[end] * fluid_.traction(point, point.normal));
          });
    };
    // The end nodes' functions reach onto the next boundary, whose share is taken back.
    each_end(neighbours_, add);
    // At a periodic seam, each side's share of the force goes back to its own place.
    each_end(at_seams_, [&](Index node, Vec traction) {
      sums[2] += scale_ * cross_z(marks_[node].to_place, traction);
    });
    solution.ranks().sum(sums);
    return sums;
  }

 private:
  struct Mark {
    bool is_chosen = false;
    Vec to_place;  ///< To where the force on it and its periodic images is taken to act.
  };

  void mark_nodes(const Solution& solution) {
    const LocalMesh& mesh = solution.mesh();
    mesh_version_ = mesh.version;
    at_seams_ = on_.faces(mesh, solution.ranks());
    std::vector<double> sums(3 * mesh.origins.size());  // Of faces, and their node's x and y.
    for (const Face face : at_seams_) {
      for (const Index node : mesh.cells.face_nodes(face)) {
        sums[3 * node] += 1;
        for (int axis = 0; axis < 2; ++axis)
          sums[3 * node + 1 + axis] += mesh.start_positions[node][axis];
      }
    }
    solution.sum_at_images(sums, 3);
    marks_.assign(mesh.origins.size(), {});
    for (Index node = 0; node < mesh.node_count(); ++node) {
      if (const double count = sums[3 * node]; count > 0)
        marks_[node] = {
            true, Vec{sums[3 * node + 1], sums[3 * node + 2]} / count - mesh.start_positions[node]};
    }
    const auto keep = [&](std::vector<Face>& faces, const auto& has_it) {
      std::erase_if(faces, [&](Face face) {
        return std::ranges::none_of(mesh.cells.face_nodes(face), has_it);
      });
    };
    keep(at_seams_, [&](Index node) { return marks_[node].to_place != Vec{}; });
    neighbours_ = on_.other_faces(mesh);
    keep(neighbours_, [&](Index node) { return marks_[node].is_chosen; });
  }

  BoundarySelection on_;
  const Fluid& fluid_;
  std::vector<Function> about_;
  double scale_;
  int mesh_version_ = none;
  std::vector<Mark> marks_;
  std::vector<Face> neighbours_, at_seams_;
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
