#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "case/math_functions.hpp"
#include "runnel/types.hpp"

namespace runnel {

/// An expression's text and the names that it uses.
struct Source {
  std::string text;
  std::vector<std::string> variables;
  std::vector<const MathFunction*> functions;
};

/// Evaluates an expression for values of `Source::variables`. Throws `std::invalid_argument`.
template <class Number>
class Parser : public Component {
 public:
  virtual Number evaluate(std::span<const Complex> values) = 0;
};

/// On muparser. It reads only the real parts.
std::unique_ptr<Parser<double>> make_real_parser(const Source& source);
/// On muparserx, which is some twenty times slower.
std::unique_ptr<Parser<Complex>> make_complex_parser(const Source& source);

}  // namespace runnel
