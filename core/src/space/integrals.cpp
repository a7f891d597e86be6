#include "runnel/toolkit/integrals.hpp"

#include "runnel/reference_cell.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

void visit_points(const Solution& solution, Face place, CellState& cell, IntegrationPoint& point,
                  const VisitPoint& visit) {
  solution.load(place.cell, cell);
  point.cell = place.cell;
  point.side = place.side;
  const Quadrature& rule =
      standard_rule(place.side == none ? cell.shape : reference_cell(cell.shape).side_shape);
  for (point.number = 0; point.number < size_of(rule); ++point.number) {
    if (place.side == none) {
      cell.sample_standard(point.number, point);
    } else {
      cell.sample_face_standard(place.side, point.number, point);
    }
    point.weight = rule[point.number].weight * point.measure *
                   coordinate_weight(solution.mesh(), point.position);
    visit(point);
  }
}

}  // namespace

void visit_cell_points(const Solution& solution, const Field& field, const VisitPoint& visit) {
  CellState cell;
  IntegrationPoint point;
  for (Index number = 0; number < solution.mesh().cells.size(); ++number) {
    if (solution.covers(field, number)) visit_points(solution, {number, none}, cell, point, visit);
  }
}

void visit_region_points(const Solution& solution, const std::vector<bool>& region,
                         const VisitPoint& visit) {
  CellState cell;
  IntegrationPoint point;
  for (Index number = 0; number < solution.mesh().cells.size(); ++number) {
    if (region[solution.mesh().coarse_cells[number]])
      visit_points(solution, {number, none}, cell, point, visit);
  }
}

void visit_face_points(const Solution& solution, std::span<const Face> faces,
                       const VisitPoint& visit) {
  CellState cell;
  IntegrationPoint point;
  for (const Face face : faces) visit_points(solution, face, cell, point, visit);
}

}  // namespace runnel
