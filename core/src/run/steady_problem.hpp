#pragma once

#include <memory>

#include "run/course.hpp"

namespace runnel {

/// The `Problem` through which an analysis drives a run's present value of the sweep. Collective.
std::unique_ptr<Problem> make_problem(Course& course, Recorder& recorder);

}  // namespace runnel
