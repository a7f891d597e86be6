#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "critical_points.hpp"

namespace runnel::analysis {

/// Takes pseudo-arc-length steps along branches. Every call is collective.
class Stepper {
 public:
  Stepper(SolutionSet& set, Pencil& pencil, std::vector<Range> ranges)
      : set_(set), pencil_(pencil), ranges_(std::move(ranges)) {}

  /// The branch after one more step of its length, with the length for the next. The set is left
  /// linearised there. If it has landed on the end of a range, it has ended. Throws `Error` if the
  /// step is too long.
  Branch advance(const Branch& branch);
  /// The direction of the branch that crosses at a branch point. Its length is about the change of
  /// the fields along that branch, over the parameter's range. The set is left anywhere.
  Vector side_heading(const Branch& critical);

 private:
  /// If the line from `start` to `end` leaves a range: that parameter, and the point where it does.
  std::optional<std::pair<int, Vector>> exit_of(const Vector& start, const Vector& end) const;
  void correct(Branch& next, const Vector& guess, const Vector& normal);

  SolutionSet& set_;
  Pencil& pencil_;
  std::vector<Range> ranges_;
};

}  // namespace runnel::analysis
