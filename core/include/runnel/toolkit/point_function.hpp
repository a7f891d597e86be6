#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "runnel/context.hpp"
#include "runnel/form_point.hpp"

namespace runnel {

/// A function of place, time, some fields and one more number, for use in forms. The function
/// itself takes plain numbers, and is differentiated by central differences.
class PointFunction {
 public:
  /// It gets the extra number, and then the values of the inputs.
  using Plain = std::function<double(const Arguments&, std::span<const double>)>;
  struct Input {
    Field field;
    int component = 0;
  };

  explicit PointFunction(double constant = 0) : closed_(constant) {}
  explicit PointFunction(Plain plain, std::vector<Input> inputs = {});
  /// For an expression that may name the fields' components, and the extra number by `extra_name`.
  /// All fields must exist by now. Refuses the case if it has any other unknown name.
  PointFunction(const Setting& expression, const Context& context,
                const std::string& extra_name = "");

  /// A form must `use` the fields of these.
  const std::vector<Input>& inputs() const { return inputs_; }
  bool is_constant() const { return !plain_ && closed_.is_constant(); }

  double operator()(const PointState& point, double extra = 0) const;
  template <class Number>
  Number operator()(const FormPoint<Number>& at, const Number& extra = 0) const {
    if (!plain_) return at(closed_);
    Number result = 0;
    evaluate(at, extra, result);
    return result;
  }

 private:
  void evaluate(const FormPoint<Pack>& at, const Pack& extra, Pack& result) const;
  void evaluate(const FormPoint<Dual<1>>& at, const Dual<1>& extra, Dual<1>& result) const;
  template <class Number>
  double value_in(int lane, const FormPoint<Number>& at, const Number& extra, double shift) const;

  Function closed_;  ///< Used if `plain_` is empty.
  Plain plain_;
  std::vector<Input> inputs_;
  mutable std::vector<double> values_;
  mutable std::vector<double> sizes_;  ///< The largest magnitude of each input so far.
};

}  // namespace runnel
