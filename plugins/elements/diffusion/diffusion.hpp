#pragma once

#include "runnel/plugin.hpp"
#include "runnel/review.hpp"
#include "runnel/toolkit/weak_form.hpp"

namespace runnel {

/// int (capacity du/dt - source) w + conductivity grad u . grad w = 0, for test functions w.
/// Not a plugin: the weak form that `poisson` and `heat` share.
class Diffusion : public WeakFormElement<Diffusion, 1>, public ErrorFlux, public Reviewer {
 public:
  static Parameters parameters(const std::string& field) {
    return {Parameter::function("source", "x y t", "The right-hand side.").by_default("0"),
            Parameter::function("conductivity", "x y t", "The coefficient of diffusion.")
                .by_default("1"),
            Parameter::text("field", "The name of its field.").by_default('"' + field + '"')};
  }

  Diffusion(const Setting& settings, Context& context, double capacity)
      : field_(context.add_field({settings["field"].text(), {settings["field"].text()}})),
        capacity_(capacity),
        conductivity_(settings["conductivity"].function()),
        source_(settings["source"].function()),
        context_(context),
        where_(settings["conductivity"].where()) {
    if (conductivity_.is_constant() && conductivity_({}) <= 0) {
      settings["conductivity"].fail("this is out of range: it must be above 0.");
    }
    use(field_);
  }

  void weak_form(const auto& at, auto& terms) const {
    const Pack conductivity = at(conductivity_);
    terms.source[0] = capacity_ * at.rate[0] - at(source_);
    terms.flux[0] = {conductivity * at.gradient[0][0], conductivity * at.gradient[0][1]};
  }

  int flux_size() const override { return 2; }
  void flux(const PointState& point, std::span<double> flux) const override {
    flux[0] = point.gradient(field_).x;
    flux[1] = point.gradient(field_).y;
  }

  void review_start(const Solution& solution) const override {
    if (conductivity_.is_constant()) return;
    CellState cell;
    PointState point;
    bool is_negative = false;
    solution.ranks().together([&] {
      for (Index number = 0; number < solution.mesh().cells.size() && !is_negative; ++number) {
        solution.load(number, cell);
        cell.sample_standard(0, point);
        is_negative = conductivity_({point.position, point.time}) < 0;
      }
    });
    if (solution.ranks().any(is_negative))
      context_.warn(
          where_ +
          ": this is negative in part of the domain, where the equation is then ill-posed.");
  }

 private:
  Field field_;
  double capacity_;
  Function conductivity_;
  Function source_;
  const Context& context_;
  std::string where_;
};

}  // namespace runnel
