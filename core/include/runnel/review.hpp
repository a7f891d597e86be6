#pragma once

#include <string>

#include "runnel/solution.hpp"

namespace runnel {

/// Optional interface of any component that can recognise a user's mistakes. It reports them with
/// `Context::warn`, and throws `Error` on all ranks only for input that cannot be right. Every call
/// is collective.
class Reviewer {
 public:
  virtual ~Reviewer() = default;
  /// Called once the first step is set up, before anything is solved or written.
  virtual void review_start(const Solution& /*solution*/) const {}
  /// Called after each step, and after each steady solve.
  virtual void review_step(const Solution& /*solution*/) const {}
  /// After a time step did not converge: returns the likely cause and its remedy, or an empty
  /// string if this component knows of none.
  virtual std::string explain_failure(const Solution& /*solution*/) const { return {}; }
};

}  // namespace runnel
