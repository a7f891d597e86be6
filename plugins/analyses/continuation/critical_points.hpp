#pragma once

#include <vector>

#include "branch.hpp"
#include "runnel/error.hpp"
#include "solution_set.hpp"

namespace runnel::analysis {

/// A number that is zero where the present steady state is of the branch's kind. It updates the
/// branch's mode. The set must be linearised there. Throws `Error` if the mode is lost. Collective.
double test_function(SolutionSet& set, Pencil& pencil, Branch& critical, int candidates = 1);

/// The eigenvector of a critical point.
ComplexVector mode_of(const Branch& critical, Index rows);

/// A step has passed a change of sign, and there is no critical point between its ends. It may have
/// jumped to another branch.
struct Unlocated : Error {
  Unlocated() : Error(Status::solve_failed, "a critical point could not be located.") {}
};

/// One end of a step along a branch.
struct StepEnd {
  Vector point, tangent;
  Vector jacobian{};
  std::vector<Mode> modes{};  ///< Empty unless stability is on.
};

/// Finds and locates the critical points that a step has passed, in their order. The set must be
/// linearised at the step's end, and is left anywhere. Throws `Error` if a shorter step is needed.
/// Collective.
std::vector<Branch> critical_points(SolutionSet& set, Pencil& pencil, const StepEnd& from,
                                    const StepEnd& to, const Communicator& ranks);

}  // namespace runnel::analysis
