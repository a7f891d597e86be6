#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace {

using namespace runnel;

/// The momentum residual, tested with a function that is one on the boundary's nodes, is the
/// integral of the traction times that function. It converges faster than the traction itself.
class Force : public Monitor {
 public:
  Force(const Setting& settings, const Context& context)
      : context_(context),
        fluid_(context.fluid(settings)),
        fluids_(fluids_by_cell(context)),
        on_(context.boundaries_of(settings["on"], fluid_.velocity())),
        about_(settings["about"].functions()),
        scale_(settings["scale"].number()) {
    if (on_.tests.empty() && on_.coarse_faces.empty())
      settings["on"].fail(
          "no fluid touches these faces, and this monitor gives the force of a fluid.");
    if (context.is_axisymmetric() && (!about_[1].is_constant() || about_[1]({}) != 0))
      settings["about"].fail("in an axisymmetric case, the torque is about the axis.");
  }

  std::vector<std::string> quantities() const override {
    if (context_.is_axisymmetric()) return {"x", "torque"};
    if (context_.dimension() == 2) return {"x", "y", "torque"};
    return {"x", "y", "z", "torque_x", "torque_y", "torque_z"};
  }

  std::vector<double> measure(const Solution& solution) override {
    if (mesh_version_ != solution.mesh().version) mark_nodes(solution);
    const int size = fluid_.velocity().size();
    const std::vector<double> reactions = solution.reactions(fluid_.velocity());
    // The functions of the boundary's last nodes reach onto the next boundary, whose share is taken
    // back.
    const std::vector<Vec> beyond = tested_tractions(solution, neighbours_);
    // At a periodic seam, each side's share of the force goes back to its own place.
    const std::vector<Vec> at_seams = tested_tractions(solution, at_seams_);
    const Vec centre = evaluate(about_, {.time = solution.instant().time});
    Vec force;
    Vec torque;
    for (Index node = 0; node < size_of(marks_); ++node) {
      if (!marks_[node].is_chosen) continue;
      Vec part = beyond[node];
      for (int k = 0; k < size; ++k) part[k] -= reactions[size * node + k];
      force += part;
      torque += cross(solution.positions()[node] + marks_[node].to_place - centre, part) +
                cross(marks_[node].to_place, at_seams[node]);
    }
    std::vector<double> sums{force.x, force.y, force.z, torque.x, torque.y, torque.z};
    if (context_.dimension() == 2) sums = {force.x, force.y, torque.z};
    if (context_.is_axisymmetric()) sums = {force.x, torque.x};
    for (double& sum : sums) sum *= scale_;
    solution.ranks().sum(sums);
    return sums;
  }

 private:
  struct Mark {
    bool is_chosen = false;
    Vec to_place;  ///< To where the force on it and its periodic images is taken to act.
  };

  /// Per node: the integral, over these faces, of the traction times the node's function.
  std::vector<Vec> tested_tractions(const Solution& solution, std::span<const Face> faces) const {
    const LocalMesh& mesh = solution.mesh();
    std::vector<Vec> sums(mesh.origins.size());
    visit_face_points(solution, faces, [&](const IntegrationPoint& point) {
      const FaceNodes nodes = nodes_of(mesh.cells, {point.cell, point.side});
      const ShapeFunctions& functions =
          standard_functions(nodes.shape, Space::quadratic)[point.number];
      const Vec traction =
          point.weight * fluids_[mesh.coarse_cells[point.cell]]->traction(point, point.normal);
      for (int i = 0; i < nodes.size(); ++i) sums[nodes[i]] += functions.values[i] * traction;
    });
    for (const auto& [node, master, weight] : mesh.hanging_links)
      sums[master] += weight * sums[node];
    for (const auto& link : mesh.hanging_links) sums[link.node] = {};
    return sums;
  }

  void mark_nodes(const Solution& solution) {
    const LocalMesh& mesh = solution.mesh();
    mesh_version_ = mesh.version;
    at_seams_ = on_.faces(mesh, solution.ranks());
    constexpr int width =
        4;  // The number of faces at a node, and the sum of its positions on them.
    std::vector<double> sums(width * mesh.origins.size());
    for (const Face face : at_seams_) {
      for (const Index node : nodes_of(mesh.cells, face)) {
        sums[width * node] += 1;
        for (int axis = 0; axis < 3; ++axis)
          sums[width * node + 1 + axis] += mesh.start_positions[node][axis];
      }
    }
    solution.sum_at_images(sums, width);
    marks_.assign(mesh.origins.size(), {});
    for (Index node = 0; node < mesh.node_count(); ++node) {
      const double* sum = &sums[width * node];
      if (sum[0] > 0)
        marks_[node] = {true, Vec{sum[1], sum[2], sum[3]} / sum[0] - mesh.start_positions[node]};
    }

    std::vector<bool> hangs(marks_.size());
    for (const auto& link : mesh.hanging_links) hangs[link.node] = true;
    const auto keep = [&](std::vector<Face>& faces, const auto& matters) {
      std::erase_if(faces, [&](Face face) {
        return std::ranges::none_of(nodes_of(mesh.cells, face), matters);
      });
    };
    keep(at_seams_, [&](Index node) { return marks_[node].to_place != Vec{}; });
    neighbours_ = on_.other_faces(mesh);
    keep(neighbours_, [&](Index node) { return marks_[node].is_chosen || hangs[node]; });
  }

  const Context& context_;
  const Fluid& fluid_;
  std::vector<const Fluid*> fluids_;  ///< By coarse cell. They share one velocity.
  BoundarySelection on_;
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
      "The force of the fluid on a boundary. In the plane it is per unit depth: x, y, torque. In "
      "an axisymmetric case: x, and the torque about the axis. In 3D: x, y, z, torque_x, torque_y, "
      "torque_z. It comes from the residual, so the start state's row means little.",
      {Parameter::boundaries("on", "Where."),
       Parameter::function("about", "t", "The centre for the torque, which is anticlockwise.")
           .vector()
           .by_default("[0, 0]"),
       Parameter::number("scale",
                         "A factor, such as the one that gives coefficients of drag and lift.")
           .by_default("1")},
      Registry::anywhere);
}
