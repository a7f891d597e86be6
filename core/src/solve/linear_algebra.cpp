#include "runnel/toolkit/linear_algebra.hpp"

namespace runnel {

Error singular_system() {
  return {Status::solve_failed,
          "the equations are singular, so they have no unique solution. Probably a boundary "
          "condition is missing: a steady case must fix each velocity component, and each scalar "
          "field, somewhere. Otherwise the mesh may be too coarse (one cell across), or in "
          "separate pieces."};
}

}  // namespace runnel
