#pragma once

#include "runnel/form.hpp"
#include "runnel/plugin.hpp"
#include "runnel/review.hpp"
#include "runnel/toolkit/point_function.hpp"

namespace runnel {

/// int (capacity du/dt - source) w + conductivity grad u . grad w = 0, for test functions w.
/// Not a plugin: the weak form that `poisson` and `heat` share.
class Diffusion : public CellForm<Diffusion>, public ErrorFlux, public Reviewer {
 public:
  static Parameters parameters(const std::string& field) {
    return {Parameter::function("source", "x y t fields", "The right-hand side.").by_default("0"),
            Parameter::function("conductivity", "x y t", "The coefficient of diffusion.")
                .by_default("1"),
            Parameter::text("field", "The name of its field.").by_default('"' + field + '"')};
  }

  Diffusion(const Setting& settings, Context& context, double capacity)
      : field_(use(context.add_field({settings["field"].text(), {settings["field"].text()}}))),
        capacity_(capacity),
        conductivity_(settings["conductivity"].function()),
        source_setting_(settings["source"]),
        context_(context),
        where_(settings["conductivity"].where()) {
    if (conductivity_.is_constant() && conductivity_({}) <= 0) {
      settings["conductivity"].fail("this is out of range: it must be above 0.");
    }
  }

  void connect(const Context& context) override {
    source_ = PointFunction(source_setting_, context);
    for (const auto& input : source_.inputs()) use(input.field);
  }

  void weak_form(const auto& at, auto& terms) const {
    terms.source(field_) = capacity_ * at.rate(field_) - source_(at);
    terms.flux(field_) = at(conductivity_) * at.gradient(field_);
  }

  int flux_size() const override { return context_.dimension(); }
  void flux(const PointState& point, std::span<double> flux) const override {
    for (int axis = 0; axis < size_of(flux); ++axis) flux[axis] = point.gradient(field_)[axis];
  }

  void review_start(const Solution& solution) const override {
    if (conductivity_.is_constant()) return;
    CellState cell;
    PointState point;
    bool is_negative = false;
    solution.ranks().together([&] {
      for (Index number = 0; number < solution.mesh().cells.size() && !is_negative; ++number) {
        if (!solution.covers(field_, number)) continue;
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
  Setting source_setting_;
  PointFunction source_;
  const Context& context_;
  std::string where_;
};

}  // namespace runnel
