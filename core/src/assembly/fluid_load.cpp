#include "runnel/toolkit/fluid_load.hpp"

#include <algorithm>
#include <optional>

#include "runnel/toolkit/quadrature.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

double s_at(const CurvedFace& curved, double along) {
  return ShapeFunctions(CellShape::segment, Space::quadratic, {along}).interpolate(curved.s.data());
}

double slope_at(const CurvedFace& curved, double along) {
  const auto slopes = ShapeFunctions(CellShape::segment, Space::quadratic, {along}).gradients;
  return slopes[0].x * curved.s[0] + slopes[1].x * curved.s[1] + slopes[2].x * curved.s[2];
}

/// The inverse of `s_at`, by Newton's method.
double along_at(const CurvedFace& curved, double s) {
  double along = 0.5;
  for (int iteration = 0; iteration < 6; ++iteration) {
    along += (s - s_at(curved, along)) / slope_at(curved, along);
  }
  return along;
}

}  // namespace

Parameter FluidLoad::parameter() {
  return Parameter::group(
             "fluid_load",
             {Parameter::text("from", "The name of the flow, among the elements."),
              Parameter::number("scale", "The fluid's scale of stress over the wall's.")
                  .by_default("1")},
             "Loads the wall with the fluid's traction.")
      .optional();
}

void FluidLoad::connect(const Setting& settings, const Context& context, const Curve& curve) {
  context_ = &context;
  curve_ = &curve;
  const Setting& load = settings["fluid_load"];
  if (!load.given()) return;
  fluid_ = dynamic_cast<const Fluid*>(&context.element(load["from"]));
  if (fluid_ == nullptr) load["from"].fail("this element is no fluid.");
  scale_ = load["scale"].number();
  where_ = load.where();
}

std::vector<const CurvedFace*> FluidLoad::faces() const {
  std::vector<const CurvedFace*> result;
  for (const CurvedFace& curved : context_->coarse_mesh().curved_faces) {
    if (curved.curve.get() == curve_) result.push_back(&curved);
  }
  std::ranges::sort(result, {}, &CurvedFace::face);
  return result;
}

double FluidLoad::side() const {
  // A cell lies to the left of its faces.
  const auto wetted = faces();
  return !wetted.empty() && wetted[0]->s[1] > wetted[0]->s[0] ? -1 : 1;
}

std::vector<FluidLoad::Piece> FluidLoad::pieces(const LocalMesh& mesh,
                                                std::span<const double> cuts) const {
  if (fluid_ == nullptr) return {};
  const auto wetted = faces();
  if (wetted.empty()) {
    throw Error(Status::bad_input,
                where_ +
                    ": no boundary of the mesh lies on this wall's curve. "
                    "Name the curve in the mesh, or tie it there with \"curves\".");
  }
  const Quadrature rule = gauss_rule(3);
  std::vector<Piece> result;
  for (const FacePart& part : mesh.face_parts) {
    const auto found = std::ranges::lower_bound(wetted, part.coarse, {}, &CurvedFace::face);
    if (found == wetted.end() || (*found)->face != part.coarse) continue;
    const auto [low, high] = std::minmax({s_at(**found, part.start), s_at(**found, part.end)});
    const double rounding = 1e-9 * (high - low);
    for (double from = low; from < high;) {
      const auto cut = std::ranges::upper_bound(cuts, from + rounding);
      const double to = cut != cuts.end() && *cut < high - rounding ? *cut : high;
      Piece& piece = result.emplace_back(Piece{part.face, {}});
      for (std::size_t q = 0; q < rule.size(); ++q) {
        const double s = std::lerp(from, to, rule[q].local.x);
        const double along = along_at(**found, s);
        const double share = part.end - part.start;
        piece.points[q] = {s, (along - part.start) / share, rule[q].weight * (to - from),
                           std::abs(slope_at(**found, along)) * share};
      }
      from = to;
    }
  }
  return result;
}

Vec FluidLoad::force(const Piece& piece, const Piece::Point& point, const CellState& cell,
                     std::optional<Vec> tangent) const {
  cell.sample_side(piece.face.side, point.along, sample_);
  // The normal's length turns a force per length into one per unit of s.
  const Vec normal =
      tangent ? Vec{-tangent->y, tangent->x} : sample_.measure / point.stretch * sample_.normal;
  return (dot(normal, sample_.normal) > 0 ? -scale_ : scale_) * fluid_->traction(sample_, normal);
}

}  // namespace runnel
