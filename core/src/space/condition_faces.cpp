#include "space/condition_faces.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "mesh/selection.hpp"
#include "runnel/error.hpp"

namespace runnel {

std::vector<Face> condition_faces(const BoundarySelection& on, const Field& field,
                                  const Discretisation& space) {
  const LocalMesh& mesh = space.mesh.local;
  std::vector<Face> faces;
  if (space.physics.regions.is_partial) {
    faces = chosen_faces(
        restricted(on, space.topology.mesh(), space.physics.regions.cells_of(field)), mesh);
    if (!space.ranks.any(!faces.empty())) {
      throw Error(Status::bad_input,
                  fmt::format("{}: this chooses no face of the region in which \"{}\" exists.",
                              on.where, field.name));
    }
  } else {
    faces = on.faces(mesh, space.ranks);
  }
  std::erase_if(faces, [&](Face face) {
    return std::ranges::all_of(nodes_of(mesh.cells, face), [&](Index node) {
      return std::ranges::binary_search(space.axis_nodes, node);
    });
  });
  return faces;
}

}  // namespace runnel
