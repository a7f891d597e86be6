#include "runnel/toolkit/nodal_fields.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <span>

#include "runnel/toolkit/block_map.hpp"
#include "runnel/toolkit/pack.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// Renumbers the cells' nodes as points, and returns each point's node.
std::vector<Index> number_points(Cells& cells, Index nodes, bool separate) {
  std::vector<Index> node_of_point;
  node_of_point.reserve(separate ? cells.nodes.size() : nodes);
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

/// The local gradients of a space's functions at all of a cell's nodes, one node to a lane. They
/// are ordered by pack of nodes, then function, then local axis.
std::vector<Pack> packed_slopes(CellShape shape, Space space) {
  const auto at_nodes = functions_at_nodes(shape, space);
  std::vector<Pack> slopes;
  for (int first = 0; first < size_of(at_nodes); first += Pack::lanes) {
    for (int entry = 0; entry < at_nodes[0].size * at_nodes[0].dimension; ++entry) {
      Pack& pack = slopes.emplace_back(0);
      for (int lane = 0; lane < Pack::lanes; ++lane) {
        const ShapeFunctions& functions = at_nodes[std::min(first + lane, size_of(at_nodes) - 1)];
        pack.set(lane,
                 functions.gradients[entry / functions.dimension][entry % functions.dimension]);
      }
    }
  }
  return slopes;
}

/// Adds each node's gradients, and then a count, to its row of `sums`. `slopes` has those of the
/// cell's map, and then those of the field.
template <int Dim>
void add_gradients(const CellState& cell, const Field& field,
                   const std::array<std::vector<Pack>, 2>& slopes, std::span<const Index> nodes,
                   std::span<double> sums) {
  const int size = function_count(cell.shape, field.space);
  const int width = Dim * field.size() + 1;
  for (int first = 0; first < size_of(nodes); first += Pack::lanes) {
    const Pack* of_map = &slopes[0][first / Pack::lanes * nodes.size() * Dim];
    const Pack* of_field = &slopes[1][first / Pack::lanes * size * Dim];
    SquareMatrix<Pack, Dim> map{};
    for (std::size_t i = 1; i < nodes.size(); ++i) {
      const Vec offset = cell.positions[i] - cell.positions[0];
      for (int entry = 0; entry < Dim * Dim; ++entry)
        map[entry / Dim][entry % Dim] += offset[entry / Dim] * of_map[i * Dim + entry % Dim];
    }
    const auto cofactors = map_cofactors<Pack, Dim>(map);
    Pack determinant = 0;
    for (int k = 0; k < Dim; ++k) determinant += map[0][k] * cofactors[k][0];
    const auto add = [&](int column, const Pack& values) {
      for (int lane = 0; lane < Pack::lanes && first + lane < size_of(nodes); ++lane) {
        // At a corner that is pinched or flat, the determinant is zero.
        if (determinant[lane] != 0) sums[nodes[first + lane] * width + column] += values[lane];
      }
    };
    const double* coefficients = &cell.values[cell.offset(field)];
    for (int component = 0; component < field.size(); ++component, coefficients += size) {
      std::array<Pack, Dim> local{};
      for (int i = 0; i < size; ++i) {
        for (int k = 0; k < Dim; ++k) local[k] += coefficients[i] * of_field[i * Dim + k];
      }
      for (int axis = 0; axis < Dim; ++axis) {
        Pack gradient = 0;
        for (int k = 0; k < Dim; ++k) gradient += local[k] * cofactors[k][axis];
        add(component * Dim + axis, gradient / determinant);
      }
    }
    add(width - 1, 1);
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
  std::map<CellShape, std::array<std::vector<Pack>, 2>> slopes;
  std::vector<bool> is_covered(mesh.origins.size());
  CellState cell;
  for (Index number = 0; number < mesh.cells.size(); ++number) {
    if (!solution.covers(field, number)) continue;
    solution.load(number, cell);
    auto& own = slopes[cell.shape];
    if (own[0].empty())
      own = {packed_slopes(cell.shape, Space::quadratic), packed_slopes(cell.shape, field.space)};
    vectorised([&] {
      if (mesh.dimension == 2) return add_gradients<2>(cell, field, own, mesh.cells[number], sums);
      add_gradients<3>(cell, field, own, mesh.cells[number], sums);
    });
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
