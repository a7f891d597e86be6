#include "kernel.hpp"

#include <algorithm>

#include "runnel/toolkit/pack_map.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel::flow {
namespace {

/// The counts of nodes and of velocity functions are compile-time constants, so that the loops
/// over them unroll.
template <int Nodes, int Size>
class Kernel {
 public:
  Kernel(const Coefficients& fluid, const CellBlock& block)
      : fluid_(fluid),
        block_(block),
        rule_(standard_rule(block.shape)),
        geometry_(standard_bases(block.shape, Space::quadratic)),
        velocity_(standard_bases(block.shape, fluid.velocity_space)),
        pressure_(standard_bases(block.shape, fluid.pressure_space)),
        pressures_(pressure_[0].size) {}

  void residual(std::span<Pack> result) const {
    for (Pack& entry : result) entry = 0;
    for (std::size_t q = 0; q < rule_.size(); ++q) {
      const Point at(*this, q);
      const PackVec rate = interpolate_vector(velocity_[q], Size, block_.rates.data());
      const Pack pressure = interpolate(pressure_[q], pressures_, &block_.values[first_pressure]);
      const Pack shear = fluid_.viscosity * (at.gradient[0][1] + at.gradient[1][0]);
      const PackVec force = body_force(q);
#pragma GCC unroll 2
      for (int a = 0; a < 2; ++a) {
        const Pack source = fluid_.inertia * rate[a] + at.carrier[0] * at.gradient[a][0] +
                            at.carrier[1] * at.gradient[a][1] - force[a];
        const Pack normal = 2 * fluid_.viscosity * at.gradient[a][a] - pressure;
        at.map.add_tested(velocity_[q], Size, rule_[q].weight, source,
                          a == 0 ? PackVec{normal, shear} : PackVec{shear, normal},
                          &result[a * Size]);
      }
      const Pack outflow =
          rule_[q].weight * at.map.determinant * (at.gradient[0][0] + at.gradient[1][1]);
      for (int k = 0; k < pressures_; ++k)
        result[first_pressure + k] -= pressure_[q].values[k] * outflow;
    }
  }

  void jacobian(std::span<Pack> result) const {
    for (Pack& entry : result) entry = 0;
    const std::ptrdiff_t width = first_pressure + pressures_;
    for (std::size_t q = 0; q < rule_.size(); ++q) {
      const Point at(*this, q);
      const Pack area = rule_[q].weight * at.map.determinant;
      std::array<PackVec, Size> slopes;
      for (int i = 0; i < Size; ++i) {
        slopes[i] = at.map.gradient(velocity_[q].gradients[i].x, velocity_[q].gradients[i].y);
      }
      for (int j = 0; j < Size; ++j) {
        add_velocity_columns(at, area, velocity_[q], slopes, j, width, result.data());
        for (int a = 0; a < 2; ++a) {
          const Pack divergence = area * slopes[j][a];
          for (int k = 0; k < pressures_; ++k) {
            Pack& entry = result[(a * Size + j) * width + first_pressure + k];
            entry -= pressure_[q].values[k] * divergence;
            result[(first_pressure + k) * width + a * Size + j] = entry;
          }
        }
      }
    }
  }

 private:
  static constexpr int first_pressure = 2 * Size;

  struct Point {
    Point(const Kernel& kernel, std::size_t q)
        : map(kernel.geometry_[q], Nodes, kernel.block_.positions.data()) {
      const CellBlock& block = kernel.block_;
#pragma GCC unroll 2
      for (int a = 0; a < 2; ++a) {
        const Pack* values = &block.values[a * Size];
        gradient[a] = map.gradient(kernel.velocity_[q], Size, values);
        carrier[a] = kernel.fluid_.density * interpolate(kernel.velocity_[q], Size, values) -
                     kernel.fluid_.inertia *
                         interpolate(kernel.geometry_[q], Nodes, &block.mesh_velocities[a * Nodes]);
      }
    }

    PackMap map;
    std::array<PackVec, 2> gradient;  ///< Of each velocity component.
    PackVec carrier;                  ///< density u - inertia dx/dt
  };

  PackVec body_force(std::size_t q) const {
    if (fluid_.body_force.empty()) return {0, 0};
    const PackVec position = interpolate_vector(geometry_[q], Nodes, block_.positions.data());
    return {evaluate(fluid_.body_force[0], position, block_.time),
            evaluate(fluid_.body_force[1], position, block_.time)};
  }

  /// The momentum equations' derivatives with respect to both components at function j.
  void add_velocity_columns(const Point& at, const Pack& area, const Basis& basis,
                            const std::array<PackVec, Size>& slopes, int j, std::ptrdiff_t width,
                            Pack* result) const {
    const Pack carried = area * (fluid_.inertia * block_.rate_weight * basis.values[j] +
                                 at.carrier[0] * slopes[j][0] + at.carrier[1] * slopes[j][1]);
    const Pack mass = fluid_.density * basis.values[j] * area;
    const Pack uu = carried + mass * at.gradient[0][0];
    const Pack uv = mass * at.gradient[0][1];
    const Pack vu = mass * at.gradient[1][0];
    const Pack vv = carried + mass * at.gradient[1][1];
    const Pack viscous_x = fluid_.viscosity * area * slopes[j][0];
    const Pack viscous_y = fluid_.viscosity * area * slopes[j][1];
    for (int i = 0; i < Size; ++i) {
      const double test = basis.values[i];
      const Pack xx = slopes[i][0] * viscous_x;
      const Pack yy = slopes[i][1] * viscous_y;
      Pack* u_row = result + i * width + j;
      Pack* v_row = u_row + Size * width;
      u_row[0] += test * uu + 2 * xx + yy;
      u_row[Size] += test * uv + slopes[i][1] * viscous_x;
      v_row[0] += test * vu + slopes[i][0] * viscous_y;
      v_row[Size] += test * vv + xx + 2 * yy;
    }
  }

  const Coefficients& fluid_;
  const CellBlock& block_;
  const Quadrature& rule_;
  std::span<const Basis> geometry_, velocity_, pressure_;
  int pressures_;
};

template <class Use>
void with_kernel(const Coefficients& fluid, const CellBlock& block, const Use& use) {
  const auto run = [&](const auto& kernel) { vectorised([&] { use(kernel); }); };
  if (block.shape == CellShape::quadrilateral) {
    run(Kernel<9, 9>(fluid, block));
  } else if (fluid.velocity_space == Space::quadratic_bubble) {
    run(Kernel<6, 7>(fluid, block));
  } else {
    run(Kernel<6, 6>(fluid, block));
  }
}

}  // namespace

void residual(const Coefficients& fluid, const CellBlock& block, std::span<Pack> result) {
  with_kernel(fluid, block, [&](const auto& kernel) { kernel.residual(result); });
}

void jacobian(const Coefficients& fluid, const CellBlock& block, std::span<Pack> result) {
  with_kernel(fluid, block, [&](const auto& kernel) { kernel.jacobian(result); });
}

}  // namespace runnel::flow
