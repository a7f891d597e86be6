#include "runnel/toolkit/nodal_fields.hpp"

#include <algorithm>
#include <span>

#include "runnel/toolkit/pack.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// Renumbers the cells' nodes as points, and returns each point's node.
std::vector<Index> number_points(Cells& cells, Index nodes, bool separate) {
  std::vector<Index> node_of_point;
  std::vector<Index> point_of_node(nodes, none);
  for (Index& entry : cells.nodes) {
    if (separate || point_of_node[entry] == none) {
      point_of_node[entry] = size_of(node_of_point);
      node_of_point.push_back(entry);
    }
    entry = point_of_node[entry];
  }
  return node_of_point;
}

/// Averages a field at the points, over the cells that are added.
class Average {
 public:
  Average(const Field& field, std::size_t points)
      : field_(field), sums_(points * field.components.size()), counts_(points) {}

  void add(CellShape shape, std::span<const Index> points, const double* coefficients) {
    if (field_.is_internal() || std::isnan(coefficients[0])) return;
    const auto functions = functions_at_nodes(shape, field_.space);
    const int nodal = nodal_function_count(shape, field_.space);
    const std::size_t width = field_.components.size();
    for (std::size_t component = 0; component < width;
         ++component, coefficients += functions[0].size) {
      for (int i = 0; i < size_of(points); ++i)
        sums_[points[i] * width + component] +=
            i < nodal ? coefficients[i] : functions[i].interpolate(coefficients);
    }
    for (const Index point : points) ++counts_[point];
  }

  bool is_shown() const { return !field_.is_internal(); }

  NodalFields::Array finish() {
    double* sum = sums_.data();
    for (const double count : counts_) {
      for (int component = 0; component < field_.size(); ++component) *sum++ /= count;
    }
    return {field_.name, field_.components, std::move(sums_)};
  }

 private:
  const Field& field_;
  std::vector<double> sums_, counts_;
};

/// Adds each node's gradients, and then a count, to its row of `sums`.
void add_gradients(const CellState& cell, const Field& field, std::span<const Index> nodes,
                   std::span<double> sums) {
  const auto geometry = functions_at_nodes(cell.shape, Space::quadratic);
  const auto functions = functions_at_nodes(cell.shape, field.space);
  const double* coefficients = &cell.values[cell.offset(field)];
  const int dimension = dimension_of(cell.shape);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const CellMap map(geometry[i], cell.positions);
    if (map.determinant() == 0) continue;  // The corner is pinched or flat.
    double* sum = &sums[nodes[i] * (dimension * field.components.size() + 1)];
    for (int component = 0; component < field.size(); ++component) {
      const Vec gradient = map.gradient(functions[i], coefficients + component * functions[i].size);
      for (int axis = 0; axis < dimension; ++axis) *sum++ += gradient[axis];
    }
    ++*sum;
  }
}

}  // namespace

NodalFields::NodalFields(const Solution& solution, Jumps jumps) : cells(solution.mesh().cells) {
  const auto fields = solution.fields();
  const bool has_jumps =
      std::ranges::any_of(fields, [&](const Field& field) { return solution.has_jumps(field); });
  nodes = number_points(cells, solution.mesh().node_count(), has_jumps && jumps == Jumps::kept);
  const auto positions = solution.positions();
  points.reserve(nodes.size());
  for (const Index node : nodes) points.push_back(positions[node]);

  std::vector<Average> averages;
  for (const auto& list : {fields, solution.kept_fields()}) {
    for (const Field& field : list) averages.emplace_back(field, nodes.size());
  }
  CellState cell;
  for (Index number = 0; number < cells.size(); ++number) {
    solution.load(number, cell);
    for (const Field& field : fields) {
      if (solution.covers(field, number))
        averages[field.id].add(cell.shape, cells[number], &cell.values[cell.offset(field)]);
    }
    for (const Field& field : solution.kept_fields())
      averages[fields.size() + field.id].add(cell.shape, cells[number],
                                             solution.kept_values(field, number).data());
  }
  for (Average& average : averages) {
    if (average.is_shown()) arrays.push_back(average.finish());
  }
}

std::vector<Vec> nodal_gradients(const Solution& solution, const Field& field) {
  const LocalMesh& mesh = solution.mesh();
  const int width = mesh.dimension * field.size() + 1;
  std::vector<double> sums(mesh.origins.size() * width);
  std::vector<bool> is_covered(mesh.origins.size());
  CellState cell;
  for (Index number = 0; number < mesh.cells.size(); ++number) {
    if (!solution.covers(field, number)) continue;
    solution.load(number, cell);
    vectorised([&] { add_gradients(cell, field, mesh.cells[number], sums); });
    for (const Index node : mesh.cells[number]) is_covered[node] = true;
  }
  solution.sum_at_nodes(sums, width);
  std::vector<Vec> gradients(mesh.origins.size() * field.size());
  auto gradient = gradients.begin();
  for (std::size_t node = 0; node < is_covered.size(); ++node) {
    const double* sum = &sums[node * width];
    const double factor = 1 / (is_covered[node] ? std::max(sum[width - 1], 1.0) : sum[width - 1]);
    for (int component = 0; component < field.size(); ++component, ++gradient) {
      for (int axis = 0; axis < mesh.dimension; ++axis) (*gradient)[axis] = factor * *sum++;
    }
  }
  return gradients;
}

}  // namespace runnel
