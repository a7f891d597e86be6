#pragma once

#include <span>
#include <vector>

#include "runnel/form.hpp"

namespace runnel {

/// A `FaceLoad` as a form. A load takes only plain numbers, so its derivatives are differences.
class LoadForm : public Form {
 public:
  /// `fields` are all the case's.
  LoadForm(const FaceLoad& load, std::span<const Field> fields);

  /// Takes the size of each field, by `Field::id`. They set the steps of the differences.
  void set_magnitudes(std::span<const double> magnitudes);

  void evaluate(const FormPoint<Pack>& at, FormTerms<Pack>& terms) const override;
  void evaluate(const FormPoint<Dual<1>>& at, FormTerms<Dual<1>>& terms) const override;

 private:
  template <class Number>
  const std::vector<double>& load_at(const FormPoint<Number>& at, int lane, double shift) const;
  double step_for(const FormPoint<Dual<1>>& at, int lane) const;

  const FaceLoad& load_;
  std::vector<double> magnitudes_;  ///< By component of all fields.
  mutable PointState point_;
  mutable std::vector<double> result_;
};

}  // namespace runnel
