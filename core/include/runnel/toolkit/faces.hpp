#pragma once

#include <span>
#include <vector>

#include "runnel/mesh.hpp"

namespace runnel {

/// The faces with no cell beyond them, even periodically; sorted.
std::vector<Face> outer_faces(const CoarseMesh& mesh);

/// For each of `faces`, the one among `candidates` that is it moved by `shift`, and runs the other
/// way, as a periodic image does. Where there is none, its cell is `none`.
std::vector<Face> find_images(const CoarseMesh& mesh, std::span<const Face> faces,
                              std::vector<Face> candidates, Vec shift);

}  // namespace runnel
