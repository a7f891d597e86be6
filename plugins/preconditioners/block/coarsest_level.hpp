#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "factors.hpp"
#include "nodes.hpp"

namespace runnel::multigrid {

/// LU factors of a small system. Every rank has them whole, so a solve needs only one exchange.
class CoarsestLevel {
 public:
  struct Entry {
    Index row, column;
    float value;
  };

  /// `entries` are this rank's, and number the unknowns of all ranks, of which there are `size`. An
  /// unknown with no entries comes out as zero. Collective.
  CoarsestLevel(const std::vector<Entry>& entries, Index size, const Communicator& ranks);

  /// On entry, each rank has its share of the right side. Collective.
  void solve(std::vector<double>& vector);

 private:
  const Communicator& ranks_;
  Communicator alone_;
  std::vector<Index> unknowns_;  ///< Those that have entries.
  std::vector<std::size_t> starts_;
  std::vector<Index> columns_;
  std::vector<double> values_, scales_;
  std::vector<GlobalIndex> ids_;
  std::vector<std::uint8_t> is_constraint_;
  std::unique_ptr<direct::Factors> factors_;
};

}  // namespace runnel::multigrid
