#pragma once

namespace runnel {

/// Optional interface of a `Monitor` that can end an unsteady run before its last time.
class StopRule {
 public:
  virtual ~StopRule() = default;
  /// Whether the state that it last measured is to be the last. All ranks must agree.
  virtual bool is_met() const = 0;
};

}  // namespace runnel
