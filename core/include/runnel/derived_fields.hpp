#pragma once

#include "runnel/solution.hpp"

namespace runnel {

/// Optional interface of any component whose kept fields follow from the present state alone, such
/// as a stress. They are computed only when somebody is about to read them.
class DerivedFields {
 public:
  virtual ~DerivedFields() = default;

  /// Sets the kept fields, by `Solution::kept_values`. Collective.
  virtual void derive(const Solution& solution) const = 0;
};

}  // namespace runnel
