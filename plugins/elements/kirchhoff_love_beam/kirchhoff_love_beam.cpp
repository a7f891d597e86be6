#include "hermite_curve.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/fluid_load.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace {

using namespace runnel;

Vec left_normal(Vec tangent) { return Vec{-tangent.y, tangent.x} / norm(tangent); }

/// A geometrically nonlinear beam. With ' = d/ds, a subscript 0 for the undeformed shape, A =
/// |R0'|, N the unit normal, h the thickness and f the load per deformed length:
///
///   strain  gamma = (R'.R' / A^2 - 1) / 2        bending  kappa = (N0.R0'' - N.R'') / A^2
///   int [(prestress + gamma) R'.dR' / A^2 + h^2/12 kappa dkappa + inertia R_tt.dR] A ds
///     = int |R'| f.dR / h ds
///
/// Stresses are in units of the effective Young's modulus. In an axisymmetric case it is a shell:
/// the integrals have the weight of the radius, and there is strain and bending around the axis.
class Beam : public Structure {
 public:
  Beam(const Setting& settings, Context& context)
      : settings_(settings),
        thickness_(settings["thickness"].number()),
        prestress_(settings["prestress"].number()),
        inertia_(settings["inertia"].number()),
        poisson_ratio_(settings["poisson_ratio"].given() ? settings["poisson_ratio"].number() : 0),
        is_shell_(context.is_axisymmetric()),
        pressure_(settings["external_pressure"].function()),
        is_root_(context.ranks().is_root()),
        curve_(std::make_shared<HermiteCurve>(settings, context)) {
    if (settings["poisson_ratio"].given() != is_shell_)
      settings["poisson_ratio"].fail(is_shell_ ? "this key is missing; a tube's wall needs it."
                                               : "this is only for axisymmetric cases.");
    context.replace_curve(settings["curve"], curve_);
    if (inertia_ > 0)
      first_velocity_ =
          context.add_unknowns({settings.key() + ".velocity", curve_->unknown_count(), 0});
    if (const Setting& control = settings["control"]; control.given()) {
      const double s = control["s"].number();
      if (s <= curve_->cuts().front() || s >= curve_->cuts().back())
        control["s"].fail("this must lie between the beam's ends.");
      const double slenderness = thickness_ / curve_->length();
      const double typical =
          1e-3 * slenderness * (std::abs(prestress_) + slenderness * slenderness);
      control_ = context.add_unknowns({settings.key() + ".pressure", 1, typical, true});
    }
  }

  void connect(const Context& context) override { fluid_.connect(settings_, context, *curve_); }

  /// The fluid's load on each wetted piece; then, on the root rank, the beam's cells and the
  /// control.
  std::vector<Term> terms(const LocalMesh& mesh) override {
    side_ = fluid_.side();
    pieces_ = fluid_.pieces(mesh, curve_->cuts());
    std::vector<Term> result;
    for (const FluidLoad::Piece& piece : pieces_) {
      result.push_back({curve_->unknowns_of(curve_->cell_at(piece.points[1].s)), piece.face.cell});
    }
    for (Index cell = 0; is_root_ && cell < curve_->cell_count(); ++cell) {
      std::vector<Index>& unknowns = result.emplace_back(Term{curve_->unknowns_of(cell)}).unknowns;
      for (const Index displacement :
           inertia_ > 0 ? curve_->unknowns_of(cell) : std::vector<Index>()) {
        unknowns.push_back(first_velocity_ + displacement - curve_->first_unknown());
      }
      if (control_ != none) unknowns.push_back(control_);
    }
    if (is_root_ && control_ != none) {
      result
          .emplace_back(
              Term{curve_->unknowns_of(curve_->cell_at(settings_["control"]["s"].number()))})
          .unknowns.push_back(control_);
    }
    return result;
  }

  void add_residual(Index term, const TermState& state, std::span<double> residual) const override {
    const Index cell = term - size_of(pieces_);
    if (cell < 0) return add_fluid_load(pieces_[term], state, residual);
    if (cell == curve_->cell_count()) return add_control(state, residual);
    static const Quadrature rule = gauss_rule(3);
    const auto cuts = curve_->cuts();
    for (const auto& [local, weight] : rule) {
      add_beam(curve_->shapes(cell, std::lerp(cuts[cell], cuts[cell + 1], local.x)),
               weight * (cuts[cell + 1] - cuts[cell]), state, residual);
    }
  }

 private:
  void add_beam(const HermiteCurve::Shapes& at, double weight, const TermState& state,
                std::span<double> residual) const {
    const Jet moved = at.displacement(state.values);
    const Vec tangent = at.rest.first + moved.first;
    const Vec second = at.rest.second + moved.second;
    const double metric = dot(at.rest.first, at.rest.first);
    const Vec normal = left_normal(tangent);
    const double strain = dot(at.rest.first + moved.first / 2, moved.first) / metric;
    const double bending =
        (dot(left_normal(at.rest.first), at.rest.second) - dot(normal, second)) / metric;
    // In the plane, the radius is taken as 1 and the hoop terms vanish.
    const double radius = is_shell_ ? at.rest.value.y : 1;
    const double widening = is_shell_ ? moved.value.y / radius : 0;
    const double hoop_strain = widening * (1 + widening / 2);
    const double hoop_bending =
        is_shell_ ? ((1 + widening) * normal.y - left_normal(at.rest.first).y) / radius : 0;
    const double moment = thickness_ * thickness_ / 12 * (bending + poisson_ratio_ * hoop_bending);
    const double pressure = pressure_({at.rest.value + moved.value, state.time, at.s}) +
                            (control_ != none ? state.values.back() : 0);
    const Vec acceleration =
        inertia_ > 0 ? at.displacement(state.rates.subspan(at.count)).value : Vec{};

    // The coefficients of the variations dR, dR' and dR'' in the weak form.
    const double area = std::sqrt(metric);
    Jet force{inertia_ * area * acceleration +
                  side_ * pressure * (1 + widening) * norm(tangent) / thickness_ * normal,
              ((prestress_ + strain + poisson_ratio_ * hoop_strain) * tangent +
               moment * dot(tangent, second) / dot(tangent, tangent) * normal) /
                  area,
              -moment / area * normal};
    if (is_shell_) {
      const double hoop_moment =
          thickness_ * thickness_ / 12 * (hoop_bending + poisson_ratio_ * bending);
      force.value.y += area / radius *
                       ((hoop_strain + poisson_ratio_ * strain) * (1 + widening) +
                        hoop_moment * normal.y / radius);
      force.first -=
          area * hoop_moment * (1 + widening) / radius * tangent.y / dot(tangent, tangent) * normal;
    }
    for (int i = 0; i < at.count; ++i) {
      const Jet& test = at.functions[i];
      residual[i] += weight * radius *
                     (dot(force.value, test.value) + dot(force.first, test.first) +
                      dot(force.second, test.second));
      if (inertia_ > 0)
        residual[at.count + i] += weight * (state.values[at.count + i] - state.rates[i]);
    }
  }

  void add_fluid_load(const FluidLoad::Piece& piece, const TermState& state,
                      std::span<double> residual) const {
    const Index cell = curve_->cell_at(piece.points[1].s);
    for (const FluidLoad::Piece::Point& point : piece.points) {
      const HermiteCurve::Shapes at = curve_->shapes(cell, point.s);
      const Jet moved = at.displacement(state.values);
      const Vec force = (is_shell_ ? at.rest.value.y + moved.value.y : 1) *
                        fluid_.force(piece, point, state.cell, at.rest.first + moved.first);
      for (int i = 0; i < at.count; ++i)
        residual[i] -= point.weight / thickness_ * dot(force, at.functions[i].value);
    }
  }

  void add_control(const TermState& state, std::span<double> residual) const {
    const Setting& control = settings_["control"];
    const double s = control["s"].number();
    const HermiteCurve::Shapes at = curve_->shapes(curve_->cell_at(s), s);
    const int axis = control["coordinate"].text() == "x" ? 0 : 1;
    const double wanted =
        control["value"].function()({.time = state.time}) - curve_->position(s, {})[axis];
    // Scaled as the pressure's own entries are.
    const double scale = curve_->length() / curve_->cell_count() / thickness_;
    residual.back() += scale * (at.displacement(state.values).value[axis] - wanted);
  }

  Setting settings_;
  double thickness_, prestress_, inertia_, poisson_ratio_;
  bool is_shell_;
  Function pressure_;
  bool is_root_;
  std::shared_ptr<HermiteCurve> curve_;
  FluidLoad fluid_;
  std::vector<FluidLoad::Piece> pieces_;
  double side_ = 1;
  Index first_velocity_ = none;
  Index control_ = none;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Beam>(
      "kirchhoff_love_beam",
      "Makes a curve an elastic wall, of cubic Hermite cells. Stresses and pressures are in units "
      "of its effective Young's modulus. It also runs alone, with no mesh. In an axisymmetric case "
      "it is the wall of a thin tube.",
      {Parameter::curve("curve", "Its undeformed shape, taken at the start time."),
       Parameter::integer("cells", "They need not match the fluid's.").at_least(1).at_most(100000),
       Parameter::number("thickness", "In the units of length.").above(0),
       Parameter::number("prestress", "The axial stress when undeformed.").by_default("0"),
       Parameter::number("poisson_ratio",
                         "For a tube. The effective modulus is Young's over 1 - poisson_ratio^2.")
           .at_least(0)
           .at_most(0.5)
           .optional(),
       Parameter::choice("ends", {"pinned", "clamped"},
                         "Both stay put; clamped ones also keep their direction.")
           .by_default(R"("pinned")"),
       Parameter::number("inertia",
                         "The coefficient of the acceleration: its density over its modulus.")
           .at_least(0)
           .by_default("0"),
       Parameter::function(
           "external_pressure", "x y t s",
           "On the side away from the fluid; with no fluid, on the left as s grows.")
           .by_default("0"),
       FluidLoad::parameter(),
       Parameter::group("control",
                        {Parameter::number("s", "A point of the wall."),
                         Parameter::choice("coordinate", {"x", "y"}, "The coordinate to fix.")
                             .by_default(R"("y")"),
                         Parameter::function("value", "t", "Its value.")},
                        "Displacement control: solves for a further external pressure, the unknown "
                        "NAME.pressure, that holds the point there.")
           .optional()},
      {"plane axisymmetric"});
}
