#pragma once

#include <string>
#include <vector>

/// Marks the command line of a rank that `start_ranks` has started.
inline constexpr const char* own_rank_flag = "--own-rank";

/// Replaces this process by mpirun, which runs the same command line on `count` ranks. `words`
/// lacks the program's name. It returns only if `count` is 1, and may throw `Error`.
void start_ranks(int count, const std::vector<std::string>& words);
