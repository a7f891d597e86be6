#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>

namespace runnel {

/// Whether something that can tell MPI about the other ranks started this process.
inline bool has_process_manager() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"},
                             [](const char* name) { return std::getenv(name) != nullptr; });
}

/// Whether mpirun or srun started this process.
inline bool started_by_launcher() {
  return has_process_manager() || std::getenv("SLURM_STEP_ID") != nullptr;
}

}  // namespace runnel
