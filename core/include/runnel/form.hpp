#pragma once

#include <memory>
#include <span>
#include <vector>

#include "runnel/boundary_condition.hpp"
#include "runnel/element.hpp"
#include "runnel/form_point.hpp"

namespace runnel {

/// A weak form that is given point by point. The core integrates it on any cell shape and in any
/// coordinates, and differentiates it automatically, with respect to the shape too. Derive from
/// `CellForm` or `FaceForm`, below.
class Form {
 public:
  enum class Integral { residual, jacobian, shape_derivative };

  Form();
  Form(const Form&) = delete;
  Form& operator=(const Form&) = delete;
  virtual ~Form();

  virtual void evaluate(const FormPoint<Pack>& at, FormTerms<Pack>& terms) const = 0;
  virtual void evaluate(const FormPoint<Dual<1>>& at, FormTerms<Dual<1>>& terms) const = 0;
  /// Sets the terms that are not integrals in the equations of the unknowns from `use_unknown`. In
  /// `at`, only those unknowns and the time are set.
  virtual void evaluate_own(const FormPoint<Dual<1>>& /*at*/, FormTerms<Dual<1>>& /*terms*/) const {
  }

  const std::vector<Field>& used_fields() const;
  /// The indices, in `Instant::unknowns`, of the unknowns passed to `use_unknown`.
  const std::vector<Index>& used_unknowns() const;
  /// Sets `result` as `Element` and `ShapeDerivative` describe. In the block and in the result, the
  /// unknowns off the mesh follow the fields.
  void integrate(Integral integral, const CellBlock& block, std::span<Pack> result) const;

 protected:
  /// Lets the form read a field and add to its equations. Returns the field.
  Field use(const Field& field);
  /// The same for an unknown from `Context::add_unknowns`.
  FormUnknown use_unknown(Index unknown);
  /// Lets the form call `FormPoint::hessian` and `FormPoint::laplacian`.
  void use_second_derivatives();

 private:
  struct Data;
  std::unique_ptr<Data> data_;
};

/// A form on the cells.
class FormElement : public Element, public Form {
 public:
  std::vector<Field> fields() const override { return used_fields(); }
  void residual(const CellBlock& block, std::span<Pack> result) const override {
    integrate(Integral::residual, block, result);
  }
  void jacobian(const CellBlock& block, std::span<Pack> result) const override {
    integrate(Integral::jacobian, block, result);
  }
};

/// A form on chosen faces. It acts where the first field that it uses exists, and counts as a
/// condition on that field.
class FaceElement : public BoundaryCondition, public Form {
 public:
  explicit FaceElement(BoundarySelection on) : on_(std::move(on)) {}
  const BoundarySelection& on() const { return on_; }

 private:
  BoundarySelection on_;
};

/// Instantiates the function templates of `Derived` for each number type. `Derived` must define
/// `weak_form`, and may define `own_equations`; see `Form::evaluate_own`.
///
///     void weak_form(const auto& at, auto& terms) const;
///     void own_equations(const auto& at, auto& terms) const;
template <class Derived, class Base>
class CompiledForm : public Base {
 public:
  using Base::Base;

  void evaluate(const FormPoint<Pack>& at, FormTerms<Pack>& terms) const final {
    vectorised([&] { derived().weak_form(at, terms); });
  }
  void evaluate(const FormPoint<Dual<1>>& at, FormTerms<Dual<1>>& terms) const final {
    vectorised([&] { derived().weak_form(at, terms); });
  }
  void evaluate_own(const FormPoint<Dual<1>>& at, FormTerms<Dual<1>>& terms) const final {
    if constexpr (requires { derived().own_equations(at, terms); })
      derived().own_equations(at, terms);
  }

 private:
  const Derived& derived() const { return static_cast<const Derived&>(*this); }
};

template <class Derived>
using CellForm = CompiledForm<Derived, FormElement>;

template <class Derived>
using FaceForm = CompiledForm<Derived, FaceElement>;

}  // namespace runnel
