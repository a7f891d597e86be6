#pragma once

#include <span>
#include <string_view>

#include "runnel/types.hpp"

namespace runnel {

/// A function that expressions can call, by the name that the case gives it under `functions`.
/// It is made before all other components, when an expression first needs it.
class ExpressionFunction : public Component {
 public:
  static constexpr std::string_view kind = "functions";

  /// It must be at least one.
  virtual int argument_count() const = 0;
  /// The same arguments must always give the same value. NaN means that there is none.
  virtual double evaluate(std::span<const double> arguments) const = 0;
};

}  // namespace runnel
