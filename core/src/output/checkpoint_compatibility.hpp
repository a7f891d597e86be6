#pragma once

#include <vector>

#include "model/sweep.hpp"
#include "output/checkpoint.hpp"

namespace runnel {

/// See `Checkpoint::mesh_marks`.
std::vector<double> mesh_marks(const CoarseMesh& mesh);
/// For `Checkpoint::layout`.
std::string layout_of(const Model& model);

/// Refuses, with the differences, a case that does not pose the checkpoint's problem. How it is
/// stepped, solved, adapted and written may differ, and a sweep may have more values.
void require_same_problem(const Checkpoint& checkpoint, Sweep& sweep);
/// The same for what only the model of the checkpoint's sweep value can tell.
void require_same_model(const Checkpoint& checkpoint, const Model& model, const std::string& file);

}  // namespace runnel
