#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "algebra.hpp"

namespace runnel::analysis {

/// Some numbers, as functions of the change of one parameter. It gives nothing where the case is
/// invalid. The last number stands for the whole state: it is one plus the state's relative change.
using Response = std::function<std::optional<Vector>(double change)>;

struct Derivative {
  double value = 0;
  /// An estimate. It is zero for a derivative that is zero within rounding, and infinite if the
  /// differences do not converge.
  double relative_error = 0;
  bool is_lost = false;  ///< Whether neither it nor the state's stands out from rounding.
};

/// The derivatives of a response at zero, by differences of fourth order. From `first_step`, it
/// tries shorter and longer steps until both rounding and truncation are small. The result is empty
/// if the case is invalid at every step.
std::vector<Derivative> differentiate(const Response& response, const Vector& at_zero,
                                      double first_step);

}  // namespace runnel::analysis
