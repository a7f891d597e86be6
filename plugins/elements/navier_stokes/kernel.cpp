#include "kernel.hpp"

#include <algorithm>
#include <array>

#include "lattice.hpp"
#include "runnel/toolkit/block_map.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel::flow {
namespace {

/// The dimension, and the counts of nodes and of velocity functions, are known when compiling, so
/// that the loops over them unroll.
template <int Dim, int Nodes, int Size>
class Kernel {
 public:
  Kernel(const Coefficients& fluid, const CellBlock& block)
      : fluid_(fluid),
        block_(block),
        rule_(standard_rule(block.shape)),
        geometry_(standard_functions(block.shape, Space::quadratic)),
        velocity_(standard_functions(block.shape, fluid.velocity_space)),
        pressure_(standard_functions(block.shape, fluid.pressure_space)),
        pressures_(pressure_[0].size) {}

  void residual(std::span<Pack> result) const {
    if constexpr (Nodes == Lattice<Dim>::size) {
      residual_by_axes(result);
    } else {
      residual_by_points(result);
    }
  }

  void jacobian(std::span<Pack> result) const {
    const std::ptrdiff_t width = first_pressure + pressures_;
    // What each point gives is found first, so that each entry is summed in a register.
    std::array<JacobianPoint, ShapeFunctions::max_size> points;
    std::array<Vector, Size * ShapeFunctions::max_size> slopes;
    const std::size_t count = rule_.size();
    for (std::size_t q = 0; q < count; ++q) {
      const Point at(*this, q);
      points[q].area = rule_[q].weight * at.map.determinant;
      points[q].carrier = at.carrier;
      points[q].gradient = at.gradient;
      for (int i = 0; i < Size; ++i)
        slopes[i * count + q] = at.map.gradient(velocity_[q].gradients[i]);
    }
    for (int j = 0; j < Size; ++j) {
      set_velocity_columns(std::span(points).first(count), slopes.data(), j, width, result.data());
      for (int k = 0; k < pressures_; ++k) {
        Vector sums{};
        for (std::size_t q = 0; q < count; ++q) {
          const Pack weight = pressure_[q].values[k] * points[q].area;
          for (int a = 0; a < Dim; ++a) sums[a] -= weight * slopes[j * count + q][a];
        }
        for (int a = 0; a < Dim; ++a)
          result[(a * Size + j) * width + first_pressure + k] =
              result[(first_pressure + k) * width + a * Size + j] = sums[a];
      }
    }
    for (int k = 0; k < pressures_; ++k)
      std::fill_n(&result[(first_pressure + k) * width + first_pressure], pressures_, 0);
  }

 private:
  using Map = BlockMap<Dim>;
  using Vector = typename Map::Vector;
  static constexpr int first_pressure = Dim * Size;

  struct Point {
    Point(const Kernel& kernel, std::size_t q)
        : map(kernel.geometry_[q], Nodes, kernel.block_.positions.data()) {
      const CellBlock& block = kernel.block_;
#pragma GCC unroll 3
      for (int a = 0; a < Dim; ++a) {
        const Pack* values = &block.values[a * Size];
        gradient[a] = map.gradient(Map::local_gradient(kernel.velocity_[q], Size, values));
        carrier[a] = kernel.fluid_.density * Map::interpolate(kernel.velocity_[q], Size, values) -
                     kernel.fluid_.inertia * Map::interpolate(kernel.geometry_[q], Nodes,
                                                              &block.mesh_velocities[a * Nodes]);
      }
    }

    Point(const SquareMatrix<Pack, Dim>& slopes, const SquareMatrix<Pack, Dim>& local_gradient,
          const Vector& given_carrier)
        : map(slopes), carrier(given_carrier) {
#pragma GCC unroll 3
      for (int a = 0; a < Dim; ++a) gradient[a] = map.gradient(local_gradient[a]);
    }

    Map map;
    std::array<Vector, Dim> gradient;  ///< Of each velocity component.
    Vector carrier;                    ///< density u - inertia dx/dt
  };

  struct JacobianPoint {
    Pack area;
    Vector carrier;
    SquareMatrix<Pack, Dim> gradient;
    // These are for the trial function at hand.
    SquareMatrix<Pack, Dim> convective;
    Vector viscous;
  };

  /// Adds one point's share of the continuity equation. Each momentum equation is the integral of
  /// source * w + stress . grad w, and `use(component, source, stress)` takes those.
  /// `rate_of(component)` is du/dt.
  template <class RateOf, class Use>
  void add_terms(std::size_t q, const Point& at, const RateOf& rate_of, std::span<Pack> result,
                 const Use& use) const {
    const Pack pressure =
        Map::interpolate(pressure_[q], pressures_, &block_.values[first_pressure]);
    const Vector force = body_force(q);
    Pack divergence = 0;
#pragma GCC unroll 3
    for (int a = 0; a < Dim; ++a) {
      Pack source = fluid_.inertia * rate_of(a) - force[a];
      Vector stress;
      for (int b = 0; b < Dim; ++b) {
        source += at.carrier[b] * at.gradient[a][b];
        stress[b] = fluid_.viscosity * (at.gradient[a][b] + at.gradient[b][a]);
      }
      stress[a] -= pressure;
      divergence += at.gradient[a][a];
      use(a, source, stress);
    }
    const Pack outflow = rule_[q].weight * at.map.determinant * divergence;
    for (int k = 0; k < pressures_; ++k)
      result[first_pressure + k] -= pressure_[q].values[k] * outflow;
  }

  void residual_by_points(std::span<Pack> result) const {
    for (Pack& entry : result) entry = 0;
    for (std::size_t q = 0; q < rule_.size(); ++q) {
      const Point at(*this, q);
      add_terms(
          q, at,
          [&](int a) { return Map::interpolate(velocity_[q], Size, &block_.rates[a * Size]); },
          result,
          [&](int a, const Pack& source, const Vector& stress) {
            at.map.add_tested(velocity_[q], Size, rule_[q].weight, source, stress,
                              &result[a * Size]);
          });
    }
  }

  void residual_by_axes(std::span<Pack> result) const {
    static const Lattice<Dim> lattice(block_.shape);
    // The rates and the velocity's gradients make way for the sources and the fluxes.
    std::array<typename Lattice<Dim>::Values, Dim> carriers;
    std::array<typename Lattice<Dim>::Values, Dim> rates;
    std::array<typename Lattice<Dim>::Gradients, Dim> slopes;
    std::array<typename Lattice<Dim>::Gradients, Dim> gradients;
    for (int a = 0; a < Dim; ++a) {
      lattice.interpolate(&block_.positions[a * Nodes], rates[a]);
      lattice.differentiate(rates[a], slopes[a]);
      lattice.interpolate(&block_.values[a * Size], carriers[a]);
      lattice.differentiate(carriers[a], gradients[a]);
      lattice.interpolate(&block_.mesh_velocities[a * Nodes], rates[a]);
      for (int k = 0; k < Size; ++k)
        carriers[a][k] = fluid_.density * carriers[a][k] - fluid_.inertia * rates[a][k];
      lattice.interpolate(&block_.rates[a * Size], rates[a]);
    }
    for (Pack& entry : result.subspan(first_pressure)) entry = 0;
    for (int k = 0; k < Size; ++k) {
      SquareMatrix<Pack, Dim> slope;
      SquareMatrix<Pack, Dim> gradient;
      Vector carrier;
#pragma GCC unroll 9
      for (int pair = 0; pair < Dim * Dim; ++pair) {
        slope[pair / Dim][pair % Dim] = slopes[pair / Dim][pair % Dim][k];
        gradient[pair / Dim][pair % Dim] = gradients[pair / Dim][pair % Dim][k];
        carrier[pair / Dim] = carriers[pair / Dim][k];
      }
      const Point at(slope, gradient, carrier);
      const int q = lattice.point_at[k];
      add_terms(
          q, at, [&](int a) { return rates[a][k]; }, result,
          [&](int a, const Pack& source, const Vector& stress) {
            rates[a][k] = rule_[q].weight * at.map.determinant * source;
            const Vector flux = at.map.local_flux(rule_[q].weight, stress);
            for (int b = 0; b < Dim; ++b) gradients[a][b][k] = flux[b];
          });
    }
    for (int a = 0; a < Dim; ++a) lattice.test(rates[a], gradients[a], &result[a * Size]);
  }

  Vector body_force(std::size_t q) const {
    Vector force{};
    if (fluid_.body_force.empty()) return force;
    Vector position;
    for (int a = 0; a < Dim; ++a)
      position[a] = Map::interpolate(geometry_[q], Nodes, &block_.positions[a * Nodes]);
    for (int a = 0; a < Dim; ++a)
      evaluate_lanes(fluid_.body_force[a], position, block_.time, force[a]);
    return force;
  }

  /// The momentum equations' derivatives with respect to every component at function j.
  /// `slopes` is by function, and then by point.
  void set_velocity_columns(std::span<JacobianPoint> points, const Vector* slopes, int j,
                            std::ptrdiff_t width, Pack* result) const {
    const std::size_t count = points.size();
    for (std::size_t q = 0; q < count; ++q) {
      JacobianPoint& at = points[q];
      const Vector& slope = slopes[j * count + q];
      Pack carried = fluid_.inertia * block_.rate_weight * velocity_[q].values[j];
      for (int a = 0; a < Dim; ++a) carried += at.carrier[a] * slope[a];
      const Pack mass = fluid_.density * velocity_[q].values[j] * at.area;
      for (int a = 0; a < Dim; ++a) {
        for (int b = 0; b < Dim; ++b) at.convective[a][b] = mass * at.gradient[a][b];
        at.convective[a][a] += at.area * carried;
        at.viscous[a] = fluid_.viscosity * at.area * slope[a];
      }
    }
    for (int i = 0; i < Size; ++i) {
      SquareMatrix<Pack, Dim> convective{};
      SquareMatrix<Pack, Dim> viscous{};
      for (std::size_t q = 0; q < count; ++q) {
        const Pack test = velocity_[q].values[i];
        const Vector& slope = slopes[i * count + q];
#pragma GCC unroll 9
        for (int k = 0; k < Dim * Dim; ++k) {
          convective[k / Dim][k % Dim] += test * points[q].convective[k / Dim][k % Dim];
          viscous[k / Dim][k % Dim] += points[q].viscous[k / Dim] * slope[k % Dim];
        }
      }
      Pack laplacian = 0;
      for (int a = 0; a < Dim; ++a) laplacian += viscous[a][a];
      for (int a = 0; a < Dim; ++a) convective[a][a] += laplacian;
#pragma GCC unroll 9
      for (int k = 0; k < Dim * Dim; ++k)
        result[(k / Dim * Size + i) * width + k % Dim * Size + j] =
            convective[k / Dim][k % Dim] + viscous[k / Dim][k % Dim];
    }
  }

  const Coefficients& fluid_;
  const CellBlock& block_;
  const Quadrature& rule_;
  std::span<const ShapeFunctions> geometry_, velocity_, pressure_;
  int pressures_;
};

template <class Use>
void with_kernel(const Coefficients& fluid, const CellBlock& block, const Use& use) {
  const auto run = [&](const auto& kernel) { vectorised([&] { use(kernel); }); };
  if (block.shape == CellShape::quadrilateral) return run(Kernel<2, 9, 9>(fluid, block));
  if (block.shape == CellShape::hexahedron) return run(Kernel<3, 27, 27>(fluid, block));
  if (block.shape == CellShape::tetrahedron) return run(Kernel<3, 10, 10>(fluid, block));
  if (fluid.velocity_space == Space::quadratic_bubble) return run(Kernel<2, 6, 7>(fluid, block));
  run(Kernel<2, 6, 6>(fluid, block));
}

}  // namespace

void residual(const Coefficients& fluid, const CellBlock& block, std::span<Pack> result) {
  with_kernel(fluid, block, [&](const auto& kernel) { kernel.residual(result); });
}

void jacobian(const Coefficients& fluid, const CellBlock& block, std::span<Pack> result) {
  with_kernel(fluid, block, [&](const auto& kernel) { kernel.jacobian(result); });
}

}  // namespace runnel::flow
