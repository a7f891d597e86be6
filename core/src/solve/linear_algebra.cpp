#include "runnel/toolkit/linear_algebra.hpp"

#include <fmt/core.h>

#include "base/defaults.hpp"

namespace runnel {

Error singular_system() {
  return {
      Status::solve_failed,
      fmt::format(
          "the equations are singular, so they have no unique solution. Probably a boundary "
          "condition is missing: {} Otherwise the mesh may be too coarse (one cell across), or in "
          "separate pieces.",
          defaults::singular_advice)};
}

}  // namespace runnel
