#pragma once

#include <algorithm>
#include <span>

#include "runnel/boundary_condition.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/viscosity.hpp"

namespace runnel {

/// viscosity du/dn - p n = -pressure n + backflow density min(u.n, 0) u / 2. The stress holds
/// viscosity grad u^T as well, so that part is given back as a traction.
class OpenBoundary : public FaceLoad {
 public:
  OpenBoundary(const Setting& settings, const Context& context, Function pressure)
      : FaceLoad(context.boundaries(settings["on"]), context.fluid(settings).velocity()),
        context_(context),
        fluid_(fluid_beside(context, settings)),
        pressure_(std::move(pressure)),
        backflow_(settings["backflow"].number()) {}

  bool is_exclusive() const override { return true; }
  void load(const PointState& point, std::span<double> load) const override {
    const Vec normal = point.normal;
    const Vec velocity = point.vector(field());
    const auto [du, dv, dw] = vector_gradient(point, field(), context_.is_axisymmetric());
    const Vec traction =
        viscosity_at(fluid_, point) * (normal.x * du + normal.y * dv + normal.z * dw) -
        pressure_({point.position, point.time}) * normal +
        backflow_ * fluid_.density() / 2 *
            std::min(dot(velocity - point.mesh_velocity, normal), 0.0) * velocity;
    for (int axis = 0; axis < size_of(load); ++axis) load[axis] = traction[axis];
  }

 protected:
  const Context& context_;
  const Fluid& fluid_;
  Function pressure_;
  double backflow_;
};

}  // namespace runnel
