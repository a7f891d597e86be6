#pragma once

#include <span>
#include <vector>

#include "runnel/linear_solver.hpp"

namespace runnel::direct {

/// Splits the unknowns into each rank's interior, coupled to no other rank's, and one interface,
/// which all ranks know. Of two coupled unknowns on different ranks, the one on the lower rank
/// belongs to the interface.
///
/// A rank's own problem has its rows, numbered as in the system, and then the whole interface;
/// rows that are on the interface are left empty in the first part.
class Partition {
 public:
  struct Entry {
    Index row;
    Index column;
  };

  /// Collective.
  Partition(const LinearSystem& system, const Communicator& ranks);

  Index rows() const { return system_.rows(); }
  Index interface_size() const { return size_of(interface_constraints_); }
  Index size() const { return rows() + interface_size(); }
  /// The number, in the own problem, of one of the system's columns; `none` for another's interior.
  Index number_of(Index column) const { return numbers_[column]; }
  bool is_constraint(Index number) const {
    return (number < rows() ? system_.is_constraint[number]
                            : interface_constraints_[number - rows()]) != 0;
  }

  /// The entries that other ranks hold in this rank's interior columns.
  const std::vector<Entry>& received() const { return received_; }
  /// Their present values. Collective.
  std::vector<double> receive_values() const;

 private:
  LinearSystem system_;
  const Communicator& ranks_;
  std::vector<Index> numbers_;
  std::vector<std::uint8_t> interface_constraints_;
  std::vector<std::vector<std::size_t>> sent_;  ///< By rank: places in the system's values.
  std::vector<Entry> received_;
};

}  // namespace runnel::direct
