#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "runnel/cell_state.hpp"
#include "runnel/cells.hpp"
#include "runnel/field.hpp"
#include "runnel/toolkit/pack.hpp"

namespace runnel {

class Context;

/// A batch of `Pack::lanes` cells of the same shape, one in each SIMD lane.
struct CellBlock {
  CellShape shape = CellShape::quadrilateral;
  int dimension = 2;
  double time = 0;
  /// d(rate)/d(value), where a rate is the discrete time derivative of a value. It is zero in a
  /// steady solve.
  double rate_weight = 0;
  std::span<const Pack> positions;        ///< By axis, then node.
  std::span<const Pack> mesh_velocities;  ///< Likewise.
  std::span<const Pack> values;  ///< By `Element::fields`, then component, then basis function.
  std::span<const Pack> rates;   ///< The time derivatives at the moving nodes, ordered as `values`.
  /// Whether y is the radius. The element must then weight its integrals by 2 pi y.
  bool is_axisymmetric = false;
  int side = none;  ///< For an integral over faces: the side of these cells.
  std::span<const Pack>
      wall_velocities{};  ///< For faces: ordered as `positions`; see `BoundaryNode::velocity`.
};

/// Equations on the cells. Its constructor declares its fields with `Context::add_field`.
/// It sees neither constraints nor ranks, and the core differentiates it with respect to shape.
/// `CellForm`, in `form.hpp`, implements it from a pointwise weak form.
class Element : public Component {
 public:
  static constexpr std::string_view kind = "elements";

  /// Called once all elements exist, to look up the others' fields.
  virtual void connect(const Context& /*context*/) {}
  /// The fields that it reads and whose equations it adds to: its own, and any others.
  virtual std::vector<Field> fields() const = 0;
  /// Sets `residual`, ordered as `block.values`.
  virtual void residual(const CellBlock& block, std::span<Pack> residual) const = 0;
  /// Sets d(residual)/d(values), row by row, including the part through the rates.
  virtual void jacobian(const CellBlock& block, std::span<Pack> jacobian) const = 0;
};

/// Optional interface of an `Element`: the flux, such as a gradient or a stress, from which an
/// estimator such as `z2` estimates the error.
class ErrorFlux {
 public:
  virtual ~ErrorFlux() = default;
  virtual int flux_size() const = 0;
  /// Sets the `flux_size()` components of `flux`.
  virtual void flux(const PointState& point, std::span<double> flux) const = 0;
};

/// Optional interface of an `Element` that is a fluid.
class Fluid {
 public:
  virtual ~Fluid() = default;
  virtual const Field& velocity() const = 0;
  /// The coefficient of the convective term.
  virtual double density() const = 0;
  /// The dynamic viscosity, or a typical value if it varies; see `viscosity.hpp`.
  virtual double viscosity() const = 0;
  /// The stress times `normal`.
  virtual Vec traction(const PointState& point, Vec normal) const = 0;
};

/// Optional interface of an `Element` that computes its own derivatives with respect to the node
/// positions. Without it, the core uses finite differences, which is slower.
class ShapeDerivative {
 public:
  virtual ~ShapeDerivative() = default;
  /// Sets d(residual)/d(positions), row by row, including the part through the mesh velocities,
  /// which change by `block.rate_weight` times as much.
  virtual void shape_derivative(const CellBlock& block, std::span<Pack> derivative) const = 0;
};

}  // namespace runnel
