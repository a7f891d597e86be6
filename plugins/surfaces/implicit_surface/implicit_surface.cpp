#include <algorithm>
#include <vector>

#include "runnel/plugin.hpp"
#include "runnel/surface.hpp"
#include "runnel/toolkit/difference.hpp"

namespace {

using namespace runnel;

class ImplicitSurface : public Surface {
 public:
  ImplicitSurface(const Setting& settings, const Context& context)
      : zero_of_(settings["zero_of"]),
        displacement_(settings["displacement"].functions()),
        start_time_(context.start_time()) {
    const std::vector<Vec>& positions = context.coarse_mesh().positions;
    for (const Vec& position : positions)
      extent_ = std::max(extent_, norm(position - positions[0]));
  }

  /// Newton's method along the gradient.
  Vec project(Vec point) const override {
    const auto value = [&](Vec at) { return zero_of_.function()({at}); };
    const Vec given = point;
    for (int iteration = 0; iteration < 50; ++iteration) {
      Vec gradient;
      for (int axis = 0; axis < 3; ++axis) {
        gradient[axis] = central_difference(
            [&](double shift) {
              Vec moved = point;
              moved[axis] += shift;
              return value(moved);
            },
            1e-6 * extent_);
      }
      if (gradient == Vec{}) break;
      const Vec step = value(point) / dot(gradient, gradient) * gradient;
      point -= step;
      if (norm(step) <= 1e-12 * (extent_ + norm(point))) return point;
    }
    zero_of_.fail("no zero of this was found near the boundary's point " + to_text(given) +
                  ". It must change sign across the surface.");
  }

  Vec displacement(Vec start, const Instant& instant) const override {
    return evaluate(displacement_, {start, instant.time}) -
           evaluate(displacement_, {start, start_time_});
  }
  bool moves() const override { return std::ranges::any_of(displacement_, &Function::uses_time); }

 private:
  Setting zero_of_;
  std::vector<Function> displacement_;
  double start_time_;
  double extent_ = 0;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<ImplicitSurface>(
      "implicit_surface",
      "The surface on which an expression is zero, such as a cylinder or a sphere.",
      {Parameter::function("zero_of", "x y",
                           "It changes sign across the surface, as that stands at the start."),
       Parameter::function("displacement", "x y t",
                           "The motion of the point that starts at (x, y, z). Only its change "
                           "since the start time counts. The elastic node update follows it.")
           .vector()
           .optional()},
      {"3d"});
}
