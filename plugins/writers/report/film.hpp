#pragma once

#include <string>
#include <vector>

#include "picture.hpp"
#include "runnel/writer.hpp"

namespace runnel::report {

/// The frames of the page, as JSON. When they pass the budget, every second one is dropped; the
/// newest always stays.
class Film {
 public:
  void add(const Picture& picture, double label, const Frame& frame);
  std::string json() const;

  std::string save() const;
  void restore(const std::string& bytes);

 private:
  /// A frame's parts. Cells or positions that are empty are those of the frame before.
  enum Part { cells, positions, rest, part_count };

  void drop(std::size_t frame);
  std::size_t bytes() const;

  std::vector<std::vector<std::string>> frames_;
  std::uint64_t offered_ = 0;
  std::uint64_t stride_ = 1;
};

}  // namespace runnel::report
