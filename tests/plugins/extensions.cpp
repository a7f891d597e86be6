// One small use of each interface that the second revision added.

#include <algorithm>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runnel/expression_function.hpp"
#include "runnel/form.hpp"
#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/profile.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace {

using namespace runnel;

struct Blend : ExpressionFunction {
  explicit Blend(const Setting& settings) : factor(settings["factor"].number()) {}
  int argument_count() const override { return 3; }
  double evaluate(std::span<const double> x) const override { return factor * x[0] + x[1] * x[2]; }
  double factor;
};

/// A kind of component that the core does not know.
struct Law : Component {
  static constexpr std::string_view kind = "laws";
  explicit Law(const Setting& settings) : value(2 * settings["half"].number()) {}
  double value;
};

/// Advection and diffusion with SUPG, which is consistent only if the second derivatives are right.
struct Upwinded : CellForm<Upwinded> {
  Upwinded(const Setting& settings, Context& context)
      : field(use(context.add_field({"c", {"c"}}))),
        wind(settings["wind"].functions()),
        source(settings["source"].function()),
        law(settings["diffusivity"].is_object() ? context.create<Law>(settings["diffusivity"])
                                                : nullptr),
        diffusivity(law ? law->value : settings["diffusivity"].number()) {
    use_second_derivatives();
  }

  void weak_form(const auto& at, auto& terms) const {
    const auto carrier = at(wind) - at.mesh_velocity;
    const auto residual = at.nodal_rate(field) + dot(carrier, at.gradient(field)) - at(source);
    const auto time_scale = 1 / sqrt(dot(carrier, at.metric() * carrier) + 1 / at.cell_size());
    terms.source(field) = residual;
    terms.flux(field) = diffusivity * at.gradient(field) +
                        time_scale * (residual - diffusivity * at.laplacian(field)) * carrier;
  }

  Field field;
  std::vector<Function> wind;
  Function source;
  std::unique_ptr<Law> law;
  double diffusivity;
};

/// An outlet whose pressure P follows its flow rate Q: lag dP/dt + P = resistance Q.
struct Outlet : FaceForm<Outlet> {
  Outlet(const Setting& settings, Context& context)
      : CompiledForm(context.boundaries(settings["on"])),
        velocity(use(context.field("velocity", settings))),
        flow(use_unknown(context.add_unknowns({"Q", 1}))),
        pressure(use_unknown(context.add_unknowns({"P", 1}))),
        resistance(settings["resistance"].number()),
        lag(settings["lag"].number()) {}

  void weak_form(const auto& at, auto& terms) const {
    terms.add_source(velocity, at.value(pressure) * at.normal);
    terms.source(flow) = -dot(at.vector(velocity), at.normal);
  }
  void own_equations(const auto& at, auto& terms) const {
    terms.source(flow) = at.value(flow);
    terms.source(pressure) =
        lag * at.rate(pressure) + at.value(pressure) - resistance * at.value(flow);
  }

  Field velocity;
  FormUnknown flow, pressure;
  double resistance, lag;
};

/// Navier's friction, against the wall's own velocity.
struct Friction : FaceForm<Friction> {
  Friction(const Setting& settings, const Context& context)
      : CompiledForm(context.boundaries(settings["on"])),
        velocity(use(context.field("velocity", settings))) {}
  void weak_form(const auto& at, auto& terms) const {
    terms.add_source(velocity, 10 * (at.vector(velocity) - at.wall_velocity));
  }
  Field velocity;
};

/// The condition du/dn + du/dt - (d/ds)^2 u = value, along a boundary with the arc length s.
struct Film : FaceForm<Film> {
  Film(const Setting& settings, const Context& context)
      : CompiledForm(context.boundaries(settings["on"])),
        field(use(context.fields()[0])),
        value(settings["value"].function()) {}
  void weak_form(const auto& at, auto& terms) const {
    terms.source(field) = at.rate(field) - at(value);
    terms.flux(field) = at.gradient(field) - dot(at.gradient(field), at.normal) * at.normal;
  }
  Field field;
  Function value;
};

/// Adds the first field, which must be scalar, to a kept sum at every row.
struct Tally : Monitor, ProfileSource {
  Tally(const Setting& /*settings*/, Context& context)
      : field(context.fields()[0]), sum(context.add_kept_field({"sum", {"sum"}})) {}

  std::vector<std::string> quantities() const override { return {"integral"}; }
  std::vector<double> measure(const Solution& solution) override {
    CellState cell;
    for (Index number = 0; number < solution.mesh().cells.size(); ++number) {
      solution.load(number, cell);
      const std::span<double> kept = solution.kept_values(sum, number);
      std::ranges::transform(kept, cell.values, kept.begin(), std::plus());
    }
    double integral = 0;
    visit_cell_points(solution, field, [&](const IntegrationPoint& point) {
      const auto functions =
          standard_functions(solution.mesh().cells.shapes[point.cell], sum.space);
      integral += point.weight *
                  functions[point.number].interpolate(solution.kept_values(sum, point.cell).data());
    });
    return {solution.ranks().sum(integral)};
  }
  Trace profile(const Solution& solution) override {
    return {{"s", "time"}, {{0, solution.instant().time}, {1, 7}}};
  }

  Field field, sum;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  const Parameter on = Parameter::boundaries("on", ".");
  registry.add<Blend>("blend", "For tests.", {Parameter::number("factor", ".")});
  registry.add<Law>("twice", "For tests.", {Parameter::number("half", ".")}, Registry::anywhere);
  registry.add<Upwinded>("upwinded", "For tests.",
                         {Parameter::function("wind", "x y t", ".").vector(),
                          Parameter::function("source", "x y t", "."),
                          Parameter::number("diffusivity", ".").or_component("laws")},
                         Registry::anywhere);
  registry.add<Outlet>("outlet", "For tests.",
                       {on, Parameter::number("resistance", "."), Parameter::number("lag", ".")},
                       Registry::anywhere);
  registry.add<Friction>("friction", "For tests.", {on}, Registry::anywhere);
  registry.add<Film>("film", "For tests.", {on, Parameter::function("value", "x y t", ".")});
  registry.add<Tally>("tally", "For tests.");
}
