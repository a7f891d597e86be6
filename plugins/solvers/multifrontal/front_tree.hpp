#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "partition.hpp"

namespace runnel::direct {

/// The assembly tree for the multifrontal factorisation of one rank's own problem; see `Partition`.
/// An unknown's "place" is its index in the elimination order. Children come before their parent.
/// The last front is the interface, and all other roots are its children.
struct FrontTree {
  struct Front {
    /// The place of its first pivot. The others follow, with the constraints last.
    Index first = 0;
    Index pivots = 0;
    Index children = 0;
    std::vector<Index> border{};  ///< The later places that its pivots are coupled to.
    std::size_t end_of_entries = 0;
  };
  /// An entry of the matrix, in its front's numbering: pivots, then border.
  struct Entry {
    Index source;  ///< In the system's values, or after those, in the received ones.
    std::uint16_t row;
    std::uint16_t column;
  };

  FrontTree(const LinearSystem& system, const Partition& partition);

  std::vector<Index> place_of_row;
  std::vector<std::uint8_t> is_constraint;  ///< By place.
  std::vector<Front> fronts;
  std::vector<Entry> entries;   ///< By front. Empty if a front is too large to number.
  std::size_t factor_size = 0;  ///< If no pivot is delayed.
};

}  // namespace runnel::direct
