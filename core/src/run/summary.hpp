#pragma once

#include <string>

#include "review/boundary_table.hpp"
#include "run/study.hpp"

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
                  const std::vector<BoundaryRow>& boundaries, Study& study, const Journal& journal);

}  // namespace runnel
