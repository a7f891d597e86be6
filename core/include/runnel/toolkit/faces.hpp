#pragma once

#include <span>
#include <vector>

#include "runnel/mesh.hpp"

namespace runnel {

/// The faces that have no neighbouring cell and no periodic image; sorted.
std::vector<Face> outer_faces(const CoarseMesh& mesh);

/// For each of `faces`, finds its periodic image among `candidates`: the face that coincides with
/// it after a translation by `shift`, and has the opposite orientation. If there is none, that
/// entry's cell is `none`.
std::vector<Face> find_images(const CoarseMesh& mesh, std::span<const Face> faces,
                              std::vector<Face> candidates, Vec shift);

}  // namespace runnel
