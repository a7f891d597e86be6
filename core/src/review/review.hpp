#pragma once

// Looks for likely mistakes in a case. Every function is collective, and only warns.

#include <span>

#include "model/model.hpp"
#include "runnel/toolkit/boundary_faces.hpp"

namespace runnel {

/// Runs the checks below, and then the case's `Reviewer` components, which may refuse the case.
void review_start(const Model& model, const Solution& solution, Journal& journal);

/// Finds conditions that contradict each other, on one face or through its periodic image.
void review_overridden_conditions(const Model& model, const Solution& solution,
                                  std::span<const BoundaryFace> faces);

/// Finds cells that touch or overlap without sharing their nodes.
void review_seams(const Model& model, std::span<const BoundaryFace> faces);

}  // namespace runnel
