#pragma once

#include <array>
#include <bitset>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "expression/bytecode.hpp"
#include "runnel/function.hpp"

namespace runnel {

/// A compiled expression, whose names are other formulas. Real arithmetic is used wherever the
/// inputs are real and it gives a number; complex arithmetic otherwise.
class Formula : public Function::Evaluator {
 public:
  /// The last two exist only in three dimensions.
  static constexpr std::array<std::string_view, 8> variable_names{"x",  "y",  "t", "s",
                                                                  "nx", "ny", "z", "nz"};
  using Variables = std::bitset<variable_names.size()>;
  using Point = std::array<double, variable_names.size()>;
  using Pointer = std::shared_ptr<const Formula>;

  static Pointer constant(Complex value);
  static Pointer variable(std::size_t which);
  /// `inputs` stand for `source.variables`. A null one is open: its value is given at each call.
  /// `where` opens error messages.
  Formula(Source source, std::vector<Pointer> inputs, std::string where);
  Formula() = default;

  Variables variables() const { return variables_; }
  double evaluate(const Arguments& arguments) const override;
  bool uses_time() const override;

  bool is_open() const { return is_open_; }
  /// The names of the open inputs, in order.
  std::vector<std::string> open_names() const;
  /// `evaluate` takes every open input to be 1.
  double evaluate_with(const Arguments& arguments, std::span<const double> open_values) const;

  /// For a formula with open inputs: the names that the case defines, to suggest in place of a
  /// misspelt one.
  std::vector<std::string> other_names;

 private:
  struct Remembered {
    Point point{};
    Complex value;
    bool valid = false;
  };

  Complex value(const Point& point) const;
  Complex compute(const Point& point) const;

  [[noreturn]] void fail(const std::string& problem, const Point& point) const;

  Source source_;
  std::vector<Pointer> inputs_;
  std::string where_;
  Variables variables_;
  int variable_ = none;
  bool is_open_ = false;
  mutable std::span<const double> open_values_;
  Complex constant_;
  Bytecode code_;
  mutable std::vector<Complex> input_values_;
  mutable Remembered last_;
};

}  // namespace runnel
