#pragma once

#include <csignal>
#include <optional>
#include <string>
#include <vector>

/// Marks the command line of a rank that `run_on_ranks` has started.
inline constexpr const char* own_rank_flag = "--own-rank";

/// mpirun kills its ranks soon after SIGINT or SIGTERM, too soon for them to save. It passes these
/// two signals on unchanged, so they stand for SIGINT and SIGTERM on the way to a rank.
inline constexpr int relayed_interrupt = SIGUSR1;
inline constexpr int relayed_termination = SIGUSR2;

/// Runs the same command line on `count` ranks, and returns its exit status. `words` lacks the
/// program's name. It returns nothing, and starts nothing, if `count` is 1. It may throw `Error`.
std::optional<int> run_on_ranks(int count, const std::vector<std::string>& words);
