#pragma once

#include <stdexcept>
#include <utility>
#include <vector>

#include "runnel/field.hpp"
#include "runnel/function.hpp"
#include "runnel/toolkit/dual.hpp"
#include "runnel/toolkit/tensor.hpp"

namespace runnel {

/// An unknown off the mesh that a form uses; from `Form::use_unknown`.
struct FormUnknown {
  int number = none;  ///< Its place among the form's unknowns.
};

/// The geometry and the fields at a quadrature point, as a form reads them. `Number` is `Pack` for
/// a residual, and `Dual<1>` for a derivative. Only the core makes one.
template <class Number>
struct FormPoint {
  /// One component of a field, or an unknown off the mesh.
  struct Slot {
    Number value;
    Number nodal_rate;
    Vector3<Number> gradient;
    Tensor3<Number> hessian;
  };

  const Number& value(const Field& field, int component = 0) const {
    return slots[place(field) + component].value;
  }
  const Vector3<Number>& gradient(const Field& field, int component = 0) const {
    return slots[place(field) + component].gradient;
  }
  /// The time derivative that follows the mesh's nodes.
  const Number& nodal_rate(const Field& field, int component = 0) const {
    return slots[place(field) + component].nodal_rate;
  }
  /// The time derivative at a fixed point in space, however the mesh moves.
  Number rate(const Field& field, int component = 0) const {
    return nodal_rate(field, component) - dot(mesh_velocity, gradient(field, component));
  }
  /// This needs `Form::use_second_derivatives`.
  const Tensor3<Number>& hessian(const Field& field, int component = 0) const {
    if (!has_hessians) throw std::logic_error("the form must call use_second_derivatives");
    return slots[place(field) + component].hessian;
  }
  /// The scalar Laplacian of one component, including the axisymmetric term. This needs
  /// `Form::use_second_derivatives`.
  Number laplacian(const Field& field, int component = 0) const {
    return trace(hessian(field, component)) + inverse_radius * gradient(field, component)[1];
  }

  Vector3<Number> vector(const Field& field) const {
    return each<Number>(field.size(), [&](int k) { return value(field, k); });
  }
  Vector3<Number> vector_rate(const Field& field) const {
    return each<Number>(field.size(), [&](int k) { return rate(field, k); });
  }
  /// Entry [a][b] is the derivative of component a along axis b. In an axisymmetric case the third
  /// axis is azimuthal, and the hoop terms are included.
  Tensor3<Number> vector_gradient(const Field& field) const {
    Tensor3<Number> result =
        each<Vector3<Number>>(field.size(), [&](int k) { return gradient(field, k); });
    if (is_axisymmetric) {
      result[2][2] = inverse_radius * value(field, 1);
      if (field.size() == 3) result[1][2] = -inverse_radius * value(field, 2);
    }
    return result;
  }

  const Number& value(FormUnknown unknown) const {
    return slots[first_unknown + unknown.number].value;
  }
  const Number& rate(FormUnknown unknown) const {
    return slots[first_unknown + unknown.number].nodal_rate;
  }

  /// Evaluates an expression from the case at this point and time.
  Number operator()(const Function& function) const {
    if (function.is_constant()) return function({});
    Number result;
    evaluate(function, result);
    return result;
  }
  /// A vector of expressions. The components that it lacks are zero.
  Vector3<Number> operator()(const std::vector<Function>& functions) const {
    return each<Number>(size_of(functions), [&](int k) { return (*this)(functions[k]); });
  }

  /// The side of a square or cube that has the cell's size, as measured at this point.
  Number cell_size() const { return pow(cell_volume, 1.0 / dimension); }
  /// The sum of grad s grad s^T over the local coordinates s. For a unit vector e, e . metric e is
  /// one over the square of the cell's extent along e.
  Tensor3<Number> metric() const { return transpose(local_gradients) * local_gradients; }

  /// Where a field starts in `slots`.
  int place(const Field& field) const {
    if (field.id >= size_of(places) || places[field.id] == none)
      throw std::logic_error("the form must call use for each field that it reads");
    return places[field.id];
  }

  double time = 0;
  double rate_weight = 0;  ///< As in `CellBlock`.
  int dimension = 2;
  bool is_axisymmetric = false;
  Vector3<Number> position{};
  Vector3<Number> mesh_velocity{};
  Vector3<Number> normal{};  ///< On a face: the outward unit normal.
  /// On a face: the wall's own velocity. It differs from the mesh's where nodes slide along a wall
  /// at rest.
  Vector3<Number> wall_velocity{};
  Number inverse_radius{};  ///< In an axisymmetric case 1 / y, and otherwise zero.
  /// The area or volume that the cell would have if its Jacobian determinant were constant, with
  /// the value at this point.
  Number cell_volume{};
  Number measure{};                   ///< As in `PointState`.
  Tensor3<Number> local_gradients{};  ///< Row k is the gradient of local coordinate k.

  std::vector<Slot> slots;
  std::vector<int> places;  ///< By `Field::id`.
  int first_unknown = 0;
  bool has_hessians = false;
  /// Caches the values of expressions at this point, so that they are not evaluated again for each
  /// derivative.
  mutable std::vector<std::pair<const Function::Evaluator*, Pack>> known_values;

 private:
  template <class Part, class Get>
  static Vector3<Part> each(int count, const Get& get) {
    Vector3<Part> result{};
    for (int k = 0; k < count; ++k) result[k] = get(k);
    return result;
  }

  void evaluate(const Function& function, Number& result) const;
};

template <>
void FormPoint<Pack>::evaluate(const Function& function, Pack& result) const;
template <>
void FormPoint<Dual<1>>::evaluate(const Function& function, Dual<1>& result) const;

/// The integrands that a form sets. Each component's residual is the integral of source * w + flux
/// . grad w, for its test functions w. All terms start at zero. In an axisymmetric case, the core
/// applies the weight 2 pi y.
template <class Number>
struct FormTerms {
  struct Slot {
    Number source;
    Vector3<Number> flux;
  };

  Number& source(const Field& field, int component = 0) {
    return slots[at.place(field) + component].source;
  }
  Vector3<Number>& flux(const Field& field, int component = 0) {
    return slots[at.place(field) + component].flux;
  }
  /// The integrand of the equation of an unknown off the mesh.
  Number& source(FormUnknown unknown) { return slots[at.first_unknown + unknown.number].source; }

  /// Adds vector . w, for the test functions w of a vector field.
  void add_source(const Field& field, const Vector3<Number>& vector) {
    for (int k = 0; k < field.size(); ++k) source(field, k) += vector[k];
  }
  /// Adds tensor : grad w, with the hoop terms of `FormPoint::vector_gradient`.
  void add_flux(const Field& field, const Tensor3<Number>& tensor) {
    for (int k = 0; k < field.size(); ++k) flux(field, k) += tensor[k];
    if (!at.is_axisymmetric) return;
    source(field, 1) += at.inverse_radius * tensor[2][2];
    if (field.size() == 3) source(field, 2) -= at.inverse_radius * tensor[1][2];
  }

  const FormPoint<Number>& at;
  std::vector<Slot> slots{};
};

}  // namespace runnel
