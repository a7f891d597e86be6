#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <vector>

#include "../outflow/sole_load.hpp"
#include "profiles.hpp"
#include "runnel/completion.hpp"
#include "runnel/form.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/plugin.hpp"
#include "runnel/scaled_profile.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/quadrature.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

/// The amplitude's equation. For a given flow rate, it is that rate. For a given pressure, it is
/// the momentum equation tested with the profile, to which this adds the pressure's load.
class Drive : public FaceForm<Drive> {
 public:
  Drive(BoundarySelection on, const Field& velocity, Index amplitude, Function value,
        bool is_pressure)
      : CompiledForm(std::move(on)),
        velocity_(use(velocity)),
        amplitude_(use_unknown(amplitude)),
        value_(std::move(value)),
        is_pressure_(is_pressure) {}

  void weak_form(const auto& at, auto& terms) const {
    if (is_pressure_) return terms.add_source(velocity_, value_({.time = at.time}) * at.normal);
    terms.source(amplitude_) = -dot(at.vector(velocity_), at.normal);
  }
  void own_equations(const auto& at, auto& terms) const {
    if (!is_pressure_) terms.source(amplitude_) = -value_({.time = at.time});
  }

 private:
  Field velocity_;
  FormUnknown amplitude_;
  Function value_;
  bool is_pressure_;
};

/// The velocity is the wall's, plus the profile times the flow rate. The amplitude is the whole
/// flow rate under a pressure; otherwise it is only the correction that a moving cap needs.
class Inflow : public FixedValues, public ScaledProfile, public Completion {
 public:
  Inflow(const Setting& settings, Context& context)
      : FixedValues(context.boundaries(settings["on"])),
        settings_(settings),
        context_(context),
        velocity_(context.fluid(settings).velocity()),
        is_driven_by_pressure_(settings["pressure"].given()) {
    if (settings["flow_rate"].given() == is_driven_by_pressure_)
      settings.fail(R"(give either "flow_rate" or "pressure".)");
    if (!is_driven_by_pressure_) flow_rate_ = settings["flow_rate"].function();
    if (settings["profile"].text() == "womersley") find_harmonics(fluid_beside(context, settings));
    amplitude_ = context.add_unknowns({"inflow.amplitude", 1, review_flow_rate()});
    context.add_helper(std::make_unique<Drive>(
        on(), velocity_, amplitude_,
        is_driven_by_pressure_ ? settings["pressure"].function() : flow_rate_,
        is_driven_by_pressure_));
    measure_cap();
  }

  void complete(Context& context) override {
    if (is_driven_by_pressure_)
      require_sole_load(context, *this, velocity_,
                        [](const BoundaryFace::Use& /*use*/, bool /*is_later*/) { return true; });
  }

  std::vector<Target> targets() const override { return all_components(velocity_); }
  double value(Index target, const BoundaryNode& node) const override {
    return (node.velocity - flow_rate_({.time = node.at.time}) / area_ * node.at.normal)[target];
  }

  void prepare(const LocalMesh& mesh) override {
    cap_.emplace(context_, *this, context_.boundaries_of(settings_["on"], velocity_), mesh);
    profiles_.emplace(*cap_, frequencies_);
    if (profiles_->plug.empty())
      settings_["on"].fail(
          "every node of this inlet is on a wall, or is fixed by a later condition, so no fluid "
          "can enter. Refine the mesh there, or leave these faces out of that condition.");
    steady_ = settings_["profile"].text() == "plug" ? profiles_->plug : profiles_->developed;
  }

  Parts parts(Index target, const BoundaryNode& node, Vec start) const override {
    const Index place = cap_->node_at(start);
    double speed = flow_rate_({.time = node.at.time}) * steady_[place];
    // Each harmonic changes the shape, and adds nothing to the flow rate.
    for (std::size_t k = 0; k < harmonics_.size(); ++k) {
      const double phase =
          static_cast<double>(k + 1) * fundamental_ * (node.at.time - context_.start_time());
      speed += (harmonics_[k] * std::polar(1.0, phase) *
                (profiles_->oscillating[k][place] - steady_[place]))
                   .real();
    }
    // A solid at the rim may warp the inlet a little. The flow keeps its direction then.
    const Vec normal = has_solid_ ? cap_->normals[place] : node.at.normal;
    return {(node.velocity - speed * normal)[target], -steady_[place] * normal[target]};
  }
  Index amplitude() const override { return amplitude_; }
  bool is_tested() const override { return is_driven_by_pressure_; }

 private:
  void find_harmonics(const Fluid& fluid) {
    const Setting& period = settings_["period"];
    if (is_driven_by_pressure_ || !period.given() || context_.is_steady())
      settings_["profile"].fail(
          R"(womersley needs an unsteady case, a "flow_rate" and its "period".)");
    if (!settings_["viscosity"].given() && !form_viscosity(fluid).law.is_constant())
      settings_["profile"].fail(
          R"(Womersley's profile is that of a Newtonian fluid. Give the "viscosity" to find it with.)");
    const auto* properties = dynamic_cast<const FluidProperties*>(&fluid);
    const double slowness =
        (properties != nullptr ? properties->inertia() : fluid.density()) /
        (settings_["viscosity"].given() ? settings_["viscosity"].number() : fluid.viscosity());
    fundamental_ = 2 * std::numbers::pi / period.number();
    harmonics_.resize(settings_["harmonics"].integer());
    constexpr int samples = 2048;
    const auto sample = [&](int i) {
      return flow_rate_({.time = context_.start_time() + period.number() * i / samples});
    };
    double largest = 0;
    for (int i = 0; i < samples; ++i) {
      const double rate = sample(i);
      largest = std::max(largest, std::abs(rate));
      for (int k = 0; k < size_of(harmonics_); ++k)
        harmonics_[k] +=
            rate * std::polar(2.0 / samples, -2 * std::numbers::pi * (k + 1) * i / samples);
    }
    if (std::abs(sample(samples) - sample(0)) > 1e-3 * largest ||
        std::abs(sample(samples + samples / 3) - sample(samples / 3)) > 1e-3 * largest)
      context_.warn(
          period.where() +
          ": the flow rate does not repeat with this period, so the profile is not Womersley's.");
    while (!harmonics_.empty() && std::abs(harmonics_.back()) <= 1e-12 * largest)
      harmonics_.pop_back();
    for (int k = 1; k <= size_of(harmonics_); ++k)
      frequencies_.push_back(k * fundamental_ * slowness);
  }

  /// Returns the largest size of the flow rate, and warns if it is mostly outward.
  double review_flow_rate() const {
    const std::vector<double> times = context_.sample_times();
    double largest_in = 0;
    double largest_out = 0;
    constexpr int samples = 1000;
    for (int i = 0; i <= samples; ++i) {
      const double rate =
          flow_rate_({.time = std::lerp(times.front(), times.back(), 1.0 * i / samples)});
      largest_in = std::max(largest_in, rate);
      largest_out = std::max(largest_out, -rate);
    }
    // After another inlet, it may well be meant as an outlet.
    if (largest_out > 2 * largest_in && context_.all<ScaledProfile>().empty())
      context_.warn(settings_["flow_rate"].where() +
                    ": this is mostly negative, so the flow points outward. SimVascular's files "
                    "count inflow as negative; for those, put a minus sign before the table.");
    return std::max(largest_in, largest_out);
  }

  void measure_cap() {
    Vec directed_area;
    for (const Face face : context_.coarse_faces(settings_["on"], context_.cells_of(velocity_))) {
      const FaceGeometry nodes(context_.coarse_mesh(), face);
      const QuadraturePoint* point = standard_rule(nodes.shape).data();
      for (const ShapeFunctions& functions : standard_functions(nodes.shape, Space::quadratic)) {
        const double around =
            context_.is_axisymmetric() ? 2 * std::numbers::pi * nodes.position(functions).y : 1;
        const Vec part = (point++)->weight * around * nodes.area_vector(functions);
        area_ += norm(part);
        directed_area += part;
      }
    }
    if (area_ == 0) settings_["on"].fail("this chooses no whole coarse face of the fluid.");
    if (norm(directed_area) < 0.7 * area_)
      context_.warn(settings_["on"].where() +
                    ": these faces point in very different directions. If they are several inlets, "
                    "give one inflow for each.");
  }

  Setting settings_;
  const Context& context_;
  Field velocity_;
  bool is_driven_by_pressure_;
  bool has_solid_ = !context_.all<SolidBody>().empty();
  Function flow_rate_;
  Index amplitude_ = none;
  double area_ = 0;
  double fundamental_ = 0;
  std::vector<std::complex<double>> harmonics_;  ///< Those of the flow rate.
  std::vector<double> frequencies_;
  std::optional<Cap> cap_;
  std::optional<Profiles> profiles_;
  std::vector<double> steady_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Inflow>(
      "inflow",
      "An inlet of any shape, with the velocity along its normal. The profile is zero where the "
      "inlet meets a wall with no slip, or a solid.",
      {Parameter::boundaries("on", "One inlet."),
       Parameter::function("flow_rate", "t", "Into the domain. It is met exactly, on any mesh.")
           .optional(),
       Parameter::function("pressure", "t",
                           "In place of flow_rate, which is then found by the solve.")
           .optional(),
       Parameter::choice("profile", {"developed", "plug", "womersley"},
                         "developed and womersley are the steady and the periodic flow of a "
                         "Newtonian fluid in a long pipe of the inlet's section, whose walls are "
                         "at rest. A side with any slip counts as a plane of symmetry.")
           .by_default(R"("developed")"),
       Parameter::number("period", "For womersley: that of the flow rate.").above(0).optional(),
       Parameter::integer("harmonics", "For womersley. Higher ones get the developed profile.")
           .at_least(1)
           .at_most(500)
           .by_default("20"),
       Parameter::number("viscosity", "For womersley, if the fluid's has a law.")
           .above(0)
           .optional()},
      Registry::anywhere);
}
