#pragma once

namespace runnel {

/// Optional interface of a `Monitor` that can end an unsteady run before its last time.
class StopRule {
 public:
  virtual ~StopRule() = default;
  /// Whether the run should end at the state that was last measured. All ranks must return the
  /// same.
  virtual bool is_met() const = 0;
};

}  // namespace runnel
