#include "runnel/toolkit/plot_data.hpp"

#include <algorithm>

#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/pack.hpp"

namespace runnel {
namespace {

const Basis& basis_at_node(CellShape shape, Space space, int node) {
  static const auto table = [] {
    std::array<std::array<std::vector<Basis>, 4>, 2> result;
    for (std::size_t i = 0; i < result.size(); ++i) {
      const auto each_shape = static_cast<CellShape>(i);
      for (std::size_t j = 0; j < result[i].size(); ++j) {
        for (int k = 0; k < node_count(each_shape); ++k) {
          result[i][j].emplace_back(each_shape, static_cast<Space>(j),
                                    local_coordinates(each_shape, k));
        }
      }
    }
    return result;
  }();
  return table[static_cast<std::size_t>(shape)][static_cast<std::size_t>(space)][node];
}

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

/// Adds each cell's values at its points, times the points' shares.
void add_values(const CellState& cell, const Field& field, std::span<const Index> points,
                std::span<const double> shares, std::vector<double>& values) {
  const int size = basis_size(cell.shape, field.space);
  const int nodal = nodal_basis_size(cell.shape, field.space);
  const Basis* bases = &basis_at_node(cell.shape, field.space, 0);
  const double* coefficients = &cell.values[cell.offset(field)];
  for (int component = 0; component < field.size(); ++component, coefficients += size) {
    for (int i = 0; i < size_of(points); ++i) {
      double& value = values[points[i] * field.components.size() + component];
      value = i < nodal ? coefficients[i]
                        : value + shares[points[i]] * bases[i].interpolate(coefficients);
    }
  }
}

/// Adds each node's curl, and a count, to `sums`.
void add_curl(const CellState& cell, const Field& field, std::span<const Index> nodes,
              std::vector<double>& sums) {
  // With a lane for each of x, y, u and v, one sum gives all their local gradients.
  using Four = double __attribute__((vector_size(4 * sizeof(double))));
  const Basis* geometry = &basis_at_node(cell.shape, Space::quadratic, 0);
  const Basis* bases = &basis_at_node(cell.shape, field.space, 0);
  const double* u = &cell.values[cell.offset(field)];
  const bool isoparametric = bases->size == geometry->size;
  std::array<Four, max_basis_size> coefficients{};
  for (int k = 0; isoparametric && k < bases->size; ++k) {
    coefficients[k] = Four{cell.positions[k].x, cell.positions[k].y, u[k], u[bases->size + k]};
  }
  for (int i = 0; i < size_of(nodes); ++i) {
    double curl = 0;
    if (isoparametric) {
      Four first{};
      Four second{};
      for (int k = 0; k < bases->size; ++k) {
        first += bases[i].gradients[k].x * coefficients[k];
        second += bases[i].gradients[k].y * coefficients[k];
      }
      curl = (first[3] * second[1] - second[3] * first[1] - second[2] * first[0] +
              first[2] * second[0]) /
             (first[0] * second[1] - first[1] * second[0]);
    } else {
      const Tangents map(geometry[i], cell.positions);
      curl = map.gradient(bases[i], u + bases->size).x - map.gradient(bases[i], u).y;
    }
    if (!std::isfinite(curl)) continue;  // A corner that is pinched or flat.
    sums[2 * static_cast<std::size_t>(nodes[i])] += curl;
    ++sums[2 * static_cast<std::size_t>(nodes[i]) + 1];
  }
}

}  // namespace

PlotData::PlotData(const Solution& solution, Jumps jumps) : cells(solution.mesh().cells) {
  const LocalMesh& mesh = solution.mesh();
  const auto fields = solution.fields();
  const std::vector<Index> nodes =
      number_points(cells, mesh.node_count(),
                    jumps == Jumps::kept &&
                        std::ranges::count(fields, Space::discontinuous_linear, &Field::space) > 0);
  std::vector<double> shares(nodes.size());
  for (const Index point : cells.nodes) ++shares[point];
  for (double& share : shares) share = 1 / share;
  const auto positions = solution.positions();
  points.reserve(nodes.size());
  for (const Index node : nodes) points.push_back(positions[node]);
  for (const Field& field : fields) {
    arrays.push_back(
        {field.name, field.size(), std::vector<double>(nodes.size() * field.components.size())});
  }
  const auto vector = std::ranges::find(fields, mesh.dimension, &Field::size);
  std::vector<double> curls(2 * mesh.origins.size());
  CellState cell;
  for (Index number = 0; number < cells.size(); ++number) {
    solution.load(number, cell);
    for (const Field& field : fields)
      add_values(cell, field, cells[number], shares, arrays[field.id].values);
    if (vector != fields.end())
      vectorised([&] { add_curl(cell, *vector, mesh.cells[number], curls); });
  }
  if (vector == fields.end()) return;
  solution.sum_at_nodes(curls, 2);
  std::vector<double>& vorticity = arrays.emplace_back(Array{"vorticity"}).values;
  for (const std::size_t node : nodes)
    vorticity.push_back(curls[2 * node] / std::max(curls[2 * node + 1], 1.0));
}

}  // namespace runnel
