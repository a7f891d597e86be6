#include "runnel/toolkit/locator.hpp"

#include <algorithm>
#include <optional>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// Tolerances in local coordinates. The first allows for rounding, and the second for the gap
/// between a true curve and the cell's side.
constexpr double on_border = 1e-9;
constexpr double just_outside = 2e-3;

std::optional<Vec> locate(const Solution& solution, Index cell, Vec point) {
  const Cells& cells = solution.mesh().cells;
  const auto positions = solution.positions();
  const auto nodes = cells[cell];
  std::array<Vec, ShapeFunctions::max_size> places;
  for (std::size_t i = 0; i < nodes.size(); ++i) places[i] = positions[nodes[i]];
  return locate_in_cell(cells.shapes[cell], std::span(places).first(nodes.size()), point);
}

}  // namespace

bool Locator::still_valid(const Solution& solution) {
  if (mesh_version_ != solution.mesh().version) return false;
  bool moved_off = false;
  for (CellPoint& hit : hits_) {
    const auto local = locate(solution, hit.cell, point_);
    const CellShape shape = solution.mesh().cells.shapes[hit.cell];
    if (local &&
        (*local == hit.local || reference_cell(shape).distance_outside(*local) < -on_border)) {
      hit.local = *local;
    } else {
      moved_off = true;
    }
  }
  return solution.ranks().any(!hits_.empty()) && !solution.ranks().any(moved_off);
}

void Locator::search(const Solution& solution) {
  mesh_version_ = solution.mesh().version;
  hits_.clear();
  const Cells& cells = solution.mesh().cells;
  const auto outside = [&](const CellPoint& hit) {
    return reference_cell(cells.shapes[hit.cell]).distance_outside(hit.local);
  };
  double nearest = just_outside;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (const auto local = locate(solution, cell, point_)) {
      nearest = std::min(nearest, outside(hits_.emplace_back(CellPoint{cell, *local})));
    }
  }
  const double limit = std::max(solution.ranks().min(nearest), 0.0) + on_border;
  std::erase_if(hits_, [&](const CellPoint& hit) { return outside(hit) > limit; });
}

std::vector<double> Locator::values(const Solution& solution) {
  if (!still_valid(solution)) search(solution);
  const Field& last = solution.fields().back();
  std::vector<double> sums(last.first_component + last.size());
  std::vector<double> counts(sums.size());
  for (const CellPoint& hit : hits_) {
    solution.load(hit.cell, cell_);
    cell_.sample(hit.local, sample_);
    for (const Field& field : solution.fields()) {
      for (int k = 0; k < field.size() && solution.covers(field, hit.cell); ++k) {
        sums[field.first_component + k] += sample_.value(field, k);
        ++counts[field.first_component + k];
      }
    }
  }
  solution.ranks().sum(counts);
  if (std::ranges::max(counts) == 0) return {};
  solution.ranks().sum(sums);
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] /= counts[i];
  return sums;
}

}  // namespace runnel
