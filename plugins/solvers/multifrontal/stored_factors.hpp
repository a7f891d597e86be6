#pragma once

#include <span>
#include <vector>

#include "dense_front.hpp"

namespace runnel::direct {

/// The swept fronts, in single precision and in the order that a solve reads them. A solve is then
/// one dense product for each front on the way up, and one on the way down.
class StoredFactors {
 public:
  void restart(std::size_t expected_size);
  /// `order` lists the front's unknowns, the `swept` ones first; `places` has each one's place.
  void add(DenseFront& front, std::span<const Index> order, Index swept,
           std::span<const Index> places);

  std::size_t size() const { return fronts_.size(); }
  /// Through the fronts from `first` to `end`.
  void forward(std::size_t first, std::size_t end, std::span<float> vector);
  void backward(std::span<float> vector);

 private:
  struct Front {
    Index swept;
    Index size;
    std::size_t places, forward, backward;  ///< Where its parts start.
  };

  std::vector<Front> fronts_;
  std::vector<Index> places_;
  std::vector<float> forward_;   ///< [P^-1; -C P^-1]
  std::vector<float> backward_;  ///< P^-1 B
  std::vector<float> in_, out_;
};

}  // namespace runnel::direct
