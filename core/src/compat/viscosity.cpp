#include "runnel/viscosity.hpp"

#include <cmath>

namespace runnel {

double viscosity_at(const Fluid& fluid, const PointState& point) {
  if (const auto* declared = dynamic_cast<const PointwiseViscosity*>(&fluid))
    return declared->viscosity_at(point);

  // In the plane, a tensor without its trace has two parts: half of xx - yy, and xy. Those of the
  // stress are the viscosity times those of twice the rate of strain, if the law has that form.
  const Vec du = point.gradient(fluid.velocity(), 0);
  const Vec dv = point.gradient(fluid.velocity(), 1);
  const Vec strain{du.x - dv.y, du.y + dv.x};
  const Vec on_x = fluid.traction(point, {1, 0});
  const Vec on_y = fluid.traction(point, {0, 1});
  const Vec stress{(on_x.x - on_y.y) / 2, on_x.y};
  const double rounding = 1e-12 * (norm(on_x) + norm(on_y));
  const auto fits = [&](double viscosity) {
    return norm(stress - viscosity * strain) + std::abs(on_x.y - on_y.x) <= rounding;
  };
  const double inferred = dot(stress, strain) / dot(strain, strain);
  return !fits(fluid.viscosity()) && fits(inferred) ? inferred : fluid.viscosity();
}

}  // namespace runnel
