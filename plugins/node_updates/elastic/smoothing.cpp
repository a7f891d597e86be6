#include "smoothing.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <vector>

#include "runnel/form.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/deformation.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// The first Piola stress is F - cof F + p(J) cof F, times the stiffness. It has a value even in a
/// cell that is inside out, so Newton's method can recover from such a trial.
class Smoothing : public CellForm<Smoothing> {
 public:
  Smoothing(const Field& displacement, double stiffness, double poisson_ratio, double radius)
      : displacement_(use(displacement)),
        stiffness_(stiffness),
        bulk_(1 / (1 - 2 * poisson_ratio)),
        radius_(radius) {}

  template <class Number>
  void weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
    // An axisymmetric mesh is smoothed as a plane one: without hoop terms, or the weight of the
    // radius.
    Tensor3<Number> gradient{};
    for (int k = 0; k < at.dimension; ++k) gradient[k] = at.gradient(displacement_, k);
    const Deformation<Number> shape(gradient);
    const Tensor3<Number>& moved = shape.displacement_gradient;
    const Tensor3<Number> shear =
        moved + transpose(moved) - diagonal(trace(moved)) - cofactor(moved);
    const Number growth = volume_change(moved);
    const Number barrier = Number(0.5) / ((growth + 1) * (growth + 1) + 0.02);
    const Tensor3<Number> stress =
        shape.inverse_volume_ratio * (shear * transpose(shape.gradient)) +
        diagonal(growth * (bulk_ + barrier));
    const Number weight =
        stiffness_ * (at.is_axisymmetric ? radius_ * at.inverse_radius : Number(1));
    for (int k = 0; k < at.dimension; ++k) terms.flux(displacement_, k) = weight * stress[k];
  }

 private:
  Field displacement_;
  double stiffness_, bulk_, radius_;
};

double size_of_cell(const CoarseMesh& mesh, Index cell) {
  const ReferenceCell& reference = reference_cell(mesh.cells.shapes[cell]);
  std::vector<Vec> nodes;
  for (const Index node : mesh.cells[cell]) nodes.push_back(mesh.positions[node]);
  return reference.volume *
         std::abs(
             CellMap({reference.shape, Space::quadratic, reference.centre}, nodes).determinant());
}

}  // namespace

/// The cells are grouped by the size of their coarse cells, so adapting does not change a
/// stiffness.
void add_smoothing(Context& context, double stiffening, double poisson_ratio) {
  const CoarseMesh& mesh = context.coarse_mesh();
  const std::vector<bool> is_solid = solid_cells(context);
  std::map<Index, double> sizes;
  double smallest = HUGE_VAL;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    if (!is_solid[cell]) smallest = std::min(smallest, sizes[cell] = size_of_cell(mesh, cell));
  }
  std::map<long, std::vector<bool>> groups;
  for (const auto& [cell, size] : sizes) {
    // The offset keeps sizes that are in a simple ratio away from the border between two groups.
    const auto halvings = static_cast<long>(stiffening * std::log2(size / smallest) + 0.47);
    groups.try_emplace(halvings, is_solid.size()).first->second[cell] = true;
  }
  const double radius = std::ranges::max(mesh.positions, {}, &Vec::y).y;
  for (auto& [halvings, cells] : groups) {
    const double stiffness = std::ldexp(mesh_stiffness(context), -static_cast<int>(halvings));
    context.add_helper(
        std::make_unique<Smoothing>(context.displacement(), stiffness, poisson_ratio, radius),
        std::move(cells));
  }
}

}  // namespace runnel
