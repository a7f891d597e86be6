#pragma once

#include <span>
#include <string>
#include <vector>

#include "expression/math_functions.hpp"

namespace runnel {

/// An expression's text and the names that it uses.
struct Source {
  std::string text;
  std::vector<std::string> variables;
  std::vector<const MathFunction*> functions;
};

/// An expression as instructions for a stack machine. muparser parses the text once, and the same
/// instructions run in real and in complex arithmetic, so the two cannot read it differently.
class Bytecode {
 public:
  struct Instruction {
    int code = 0;       ///< One of muparser's `ECmdCode`.
    int operand = 0;    ///< A variable's number, a count of arguments, or the length of a jump.
    double number = 0;  ///< A constant.
    const MathFunction* function = nullptr;
  };

  Bytecode() = default;
  /// Throws `std::invalid_argument`, with the reason, if the text is no expression.
  explicit Bytecode(const Source& source);

  /// Reads only the real parts of `variables`, which are ordered as `Source::variables`. Gives NaN
  /// if any step that matters has no real value, even inside a comparison.
  double run_real(std::span<const Complex> variables) const;
  /// Throws `std::invalid_argument` if the result depends on an operation that takes real numbers
  /// only and was given others.
  Complex run_complex(std::span<const Complex> variables) const;

 private:
  std::vector<Instruction> instructions_;
  mutable std::vector<double> real_stack_;
  mutable std::vector<Complex> complex_stack_;
};

}  // namespace runnel
