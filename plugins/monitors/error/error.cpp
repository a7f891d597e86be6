#include <algorithm>
#include <map>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/quadrature.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace {

using namespace runnel;

/// A field, its exact value, and their bases at a rule's points.
class Comparison {
 public:
  Comparison(Field field, const Setting& exact, int points, const CoarseMesh& mesh,
             std::vector<bool> region)
      : field_(std::move(field)), exact_(exact), region_(std::move(region)) {
    for (const CellShape shape : mesh.cells.shapes) {
      if (rules_.contains(shape)) continue;
      for (const auto& [local, weight] : gauss_rule(shape, points))
        rules_[shape].push_back({weight, ShapeFunctions(shape, Space::quadratic, local),
                                 ShapeFunctions(shape, field_.space, local)});
    }
  }

  const Field& field() const { return field_; }
  const Function* exact(int component) const {
    return exact_[component].given() ? &exact_[component].function() : nullptr;
  }

  /// The L2 norms of the error and of the exact field.
  std::array<double, 2> norms(const Solution& solution) const {
    // Where only the case's silence sets the level, compare up to a constant.
    double level = 0;
    if (solution.has_open_level(field_)) {
      const Integrals first = integrate(solution, 0);
      level = first[error] / first[area];
    }
    const Integrals sums = integrate(solution, level);
    return {std::sqrt(sums[squared_error]), std::sqrt(sums[squared_exact])};
  }

 private:
  enum Integral { area, error, squared_error, squared_exact, count };
  using Integrals = std::array<double, count>;
  struct Point {
    double weight;
    ShapeFunctions geometry;
    ShapeFunctions basis;
  };

  Integrals integrate(const Solution& solution, double level) const {
    Integrals sums{};
    CellState cell;
    solution.ranks().together([&] {
      for (Index number = 0; number < solution.mesh().cells.size(); ++number) {
        if (!solution.covers(field_, number) || !region_[solution.mesh().coarse_cells[number]])
          continue;
        solution.load(number, cell);
        for (const Point& point : rules_.at(cell.shape))
          add(solution.mesh(), cell, point, level, sums);
      }
    });
    solution.ranks().sum(sums);
    return sums;
  }

  void add(const LocalMesh& mesh, const CellState& cell, const Point& point, double level,
           Integrals& sums) const {
    const Arguments at{point.geometry.interpolate(cell.positions.data()), cell.time};
    const double weight = point.weight * CellMap(point.geometry, cell.positions).determinant() *
                          coordinate_weight(mesh, at.position);
    const double* values = &cell.values[cell.offset(field_)];
    sums[area] += weight;
    for (const Setting& component : exact_.items()) {
      if (component.given()) {
        const double exact = component.function()(at);
        const double difference = point.basis.interpolate(values) - exact - level;
        sums[error] += weight * difference;
        sums[squared_error] += weight * difference * difference;
        sums[squared_exact] += weight * exact * exact;
      }
      values += point.basis.size;
    }
  }

  Field field_;
  Setting exact_;
  std::vector<bool> region_;
  std::map<CellShape, std::vector<Point>> rules_;
};

class ErrorMonitor : public Monitor, public ExactSolution {
 public:
  ErrorMonitor(const Setting& settings, const Context& context) {
    for (const Field& field : context.fields()) {
      const Setting& exact = settings["exact"][field.name];
      if (exact.given())
        comparisons_.emplace_back(field, exact, settings["points"].integer(), context.coarse_mesh(),
                                  context.cells_in(settings["region"]));
    }
    if (comparisons_.empty()) settings["exact"].fail("give the exact value of at least one field.");
  }

  std::vector<std::string> quantities() const override {
    std::vector<std::string> names;
    for (const Comparison& comparison : comparisons_) {
      names.push_back(comparison.field().name + "_l2");
      if (!comparison.field().is_constraint) names.push_back(comparison.field().name + "_norm");
    }
    return names;
  }

  std::vector<double> measure(const Solution& solution) override {
    std::vector<double> numbers;
    for (const Comparison& comparison : comparisons_) {
      const auto [error, exact] = comparison.norms(solution);
      numbers.push_back(error);
      if (!comparison.field().is_constraint) numbers.push_back(exact);
    }
    return numbers;
  }

  const Function* exact(const Field& field, int component) const override {
    for (const Comparison& comparison : comparisons_) {
      if (comparison.field().id == field.id) return comparison.exact(component);
    }
    return nullptr;
  }

 private:
  std::vector<Comparison> comparisons_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<ErrorMonitor>(
      "error",
      "The distance from an exact solution. FIELD_l2 is the L2 norm of the error, and FIELD_norm "
      "that of the exact field. A pressure whose level is open is compared up to a constant.",
      {Parameter::group(
           "exact",
           {Parameter::per_field("x y t", "A field's exact value; null leaves a component out.")},
           "The exact solution."),
       Parameter::regions("region", "The cells to compare on. Absent: all.").optional(),
       Parameter::integer("points",
                          "Gauss points each way in a cell. With 3, the error reads too low.")
           .at_least(2)
           .at_most(12)
           .by_default("4")},
      Registry::anywhere);
}
