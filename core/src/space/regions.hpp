#pragma once

#include <algorithm>
#include <vector>

#include "mesh/refined_mesh.hpp"
#include "runnel/field.hpp"

namespace runnel {

inline bool contains(FieldSet set, const Field& field) {
  return (set >> std::min(field.id, 63) & 1U) != 0;
}

/// The coarse cells on which each element acts, and on which each field exists.
struct Regions {
  static constexpr FieldSet every_field = ~FieldSet{0};

  bool covers(const Field& field, Index coarse_cell) const {
    return contains(fields_of_cell[coarse_cell], field);
  }
  std::vector<bool> cells_of(const Field& field) const {
    std::vector<bool> cells(fields_of_cell.size());
    for (Index cell = 0; cell < size_of(cells); ++cell) cells[cell] = covers(field, cell);
    return cells;
  }

  std::vector<std::vector<bool>> cells_of_element;
  std::vector<FieldSet> fields_of_cell;
  bool is_partial = false;  ///< Whether some field is absent from some cell.
};

}  // namespace runnel
