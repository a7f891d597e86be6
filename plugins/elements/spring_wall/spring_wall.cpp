#include "runnel/plugin.hpp"
#include "runnel/toolkit/curves.hpp"
#include "runnel/toolkit/fluid_load.hpp"

namespace {

using namespace runnel;

/// R(s) + a * shape(s), for one unknown a.
class OneModeCurve : public Curve {
 public:
  OneModeCurve(std::shared_ptr<const Curve> base, std::vector<Function> shape, Index unknown)
      : base_(std::move(base)), shape_(std::move(shape)), unknown_(unknown) {}

  Vec shape(double s) const { return evaluate(shape_, {.s = s}); }
  std::array<double, 2> range() const override { return base_->range(); }
  Vec position(double s, const Instant& instant) const override {
    return base_->position(s, instant) + instant.unknown(unknown_) * shape(s);
  }
  void add_sensitivities(double s, const Instant& /*instant*/,
                         std::vector<Sensitivity>& sensitivities) const override {
    sensitivities.push_back({unknown_, shape(s)});
  }

 private:
  std::shared_ptr<const Curve> base_;
  std::vector<Function> shape_;
  Index unknown_;
};

/// mass a'' + damping a' + stiffness a = force + the integral of the fluid's load . shape
class SpringWall : public Structure {
 public:
  SpringWall(const Setting& settings, Context& context)
      : settings_(settings), is_root_(context.ranks().is_root()) {
    const auto base = context.curve(settings["curve"]);
    const double middle = base->s_at(0.5);
    const double length = norm(tangent_of(*base, middle, {context.start_time()})) *
                          std::abs(base->s_at(1) - base->s_at(0));
    const double reach = norm(evaluate(settings["shape"].functions(), {.s = middle}));
    amplitude_ = context.add_unknowns(
        {settings.key() + ".amplitude", 1, 1e-3 * length / (reach > 0 ? reach : 1)});
    speed_ = context.add_unknowns({settings.key() + ".speed", 1, 0});
    curve_ = std::make_shared<OneModeCurve>(base, settings["shape"].functions(), amplitude_);
    context.replace_curve(settings["curve"], curve_);
  }

  void connect(const Context& context) override { fluid_.connect(settings_, context, *curve_); }

  std::vector<Term> terms(const LocalMesh& mesh) override {
    pieces_ = fluid_.pieces(mesh, {});
    std::vector<Term> result;
    for (const FluidLoad::Piece& piece : pieces_) result.push_back({{amplitude_}, piece.face.cell});
    if (is_root_) result.push_back({{amplitude_, speed_}});
    return result;
  }

  void add_residual(Index term, const TermState& state, std::span<double> residual) const override {
    if (term == size_of(pieces_)) {
      const auto constant = [&](const char* key) { return settings_[key].number(); };
      residual[0] += constant("mass") * state.rates[1] + constant("damping") * state.rates[0] +
                     constant("stiffness") * state.values[0] -
                     settings_["force"].function()({.time = state.time});
      residual[1] += state.values[1] - state.rates[0];
      return;
    }
    const FluidLoad::Piece& piece = pieces_[term];
    for (const FluidLoad::Piece::Point& point : piece.points) {
      residual[0] -=
          point.weight * dot(fluid_.force(piece, point, state.cell), curve_->shape(point.s));
    }
  }

 private:
  Setting settings_;
  bool is_root_;
  Index amplitude_, speed_;
  std::shared_ptr<OneModeCurve> curve_;
  FluidLoad fluid_;
  std::vector<FluidLoad::Piece> pieces_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<SpringWall>(
      "spring_wall",
      "Puts a curve on a spring. It moves by NAME.amplitude times a shape, where mass a'' + "
      "damping "
      "a' + stiffness a = force + the fluid's load on that shape.",
      {Parameter::curve("curve", "The curve at rest."),
       Parameter::function("shape", "s", "The displacement per unit amplitude.").vector(),
       Parameter::number("stiffness", "Of the spring.").above(0),
       Parameter::number("mass", "Of the wall.").at_least(0).by_default("0"),
       Parameter::number("damping", "Of a dashpot.").at_least(0).by_default("0"),
       Parameter::function("force", "t", "An external force.").by_default("0"),
       FluidLoad::parameter()});
}
