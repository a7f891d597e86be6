#pragma once

#include <vector>

#include "runnel/mesh.hpp"

namespace runnel {

/// The faces with no cell beyond them, even periodically; sorted.
std::vector<Face> outer_faces(const CoarseMesh& mesh);

/// Whether `image` is `face` moved by `shift`, and runs the other way, as a periodic image does.
bool is_image(const CoarseMesh& mesh, Face face, Face image, Vec shift);

}  // namespace runnel
