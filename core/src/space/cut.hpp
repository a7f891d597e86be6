#pragma once

#include <optional>
#include <set>
#include <vector>

#include "mesh/refined_mesh.hpp"
#include "mesh/topology.hpp"

namespace runnel {

/// The coarse faces across which a linear field may jump. Each coarse cell is in a layer, and cells
/// on opposite sides of the cut are in different ones. A site has a value for each layer that
/// touches it. Away from the cut, constraints make those values equal.
struct Cut {
  static constexpr int most_layers = 7;
  /// The layers take the bits of a `FieldSet` from here on.
  static constexpr int first_bit = 56;

  /// Puts the cells on which the field exists into layers. Returns a face whose two sides could
  /// not be kept apart, if there is one.
  std::optional<Face> find_layers(const Topology& topology, const std::vector<bool>& region);
  /// Adds each coarse cell's layer to its set of fields.
  std::vector<FieldSet> with_layers(std::vector<FieldSet> fields_of_cell) const;
  /// A bit for each layer that touches a site.
  static unsigned layers_at(const Site& site) {
    return static_cast<unsigned>(site.fields >> first_bit) & ((1U << most_layers) - 1);
  }

  Index field = none;
  std::set<Face> faces;            ///< From both sides.
  std::vector<int> layer_of_cell;  ///< It is `none` where the field does not exist.
};

}  // namespace runnel
