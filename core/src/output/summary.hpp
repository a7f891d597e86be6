#pragma once

#include <string>

#include "model/sweep.hpp"
#include "review/boundary_table.hpp"

namespace runnel {

struct Outcome {
  std::string status;  ///< "done", "failed" or "stopped".
  std::string message{};
};

/// What each rank holds.
struct Partition {
  std::vector<Index> cells;
  std::vector<Index> rows;
};

/// The contents of `summary.json`.
Json make_summary(const Outcome& outcome, const RunResult& result, const Partition& partition,
                  const std::vector<BoundaryRow>& boundaries, Sweep& sweep, const Journal& journal,
                  const Findings& findings);

}  // namespace runnel
