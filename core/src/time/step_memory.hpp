#pragma once

#include <vector>

namespace runnel {

/// What the choice of time steps remembers, and a checkpoint must keep.
struct StepMemory {
  long steps = 0;
  double dt = 0;  ///< The next step.
  /// The time of the start, or of the latest restart, and the number of steps taken by then.
  double origin = 0;
  long steps_at_origin = 0;
  std::vector<double> peaks{};  ///< Per block: its largest size so far.
  /// Per block: its size in the first trial step in which it was not zero.
  std::vector<double> trial_magnitudes{};
  double wall_dt =
      0;  ///< The spacing of the positions that give a wall's velocity, for equal steps.
};

}  // namespace runnel
