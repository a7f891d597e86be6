#include "profiles.hpp"

#include <Eigen/SparseCholesky>

#include <algorithm>
#include <array>
#include <numbers>

#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Entries = std::vector<Eigen::Triplet<double>>;

Matrix matrix_of(const Entries& entries, Eigen::Index rows, Eigen::Index columns) {
  Matrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// Takes the values at the free nodes to those at all nodes.
Matrix spreading(const Cap& cap) {
  std::vector<bool> is_bound = cap.is_on_wall;
  for (const Cap::Link& link : cap.links) is_bound[link.node] = true;
  std::vector<Index> column(is_bound.size(), none);
  Entries entries;
  Index count = 0;
  for (Index node = 0; node < size_of(is_bound); ++node) {
    if (!is_bound[node]) entries.emplace_back(node, column[node] = count++, 1);
  }
  for (const auto& [node, master, weight] : cap.links) {
    if (column[master] != none) entries.emplace_back(node, column[master], weight);
  }
  return matrix_of(entries, size_of(is_bound), count);
}

/// The matrices of stiffness and of mass on the cap, which may be curved.
std::array<Matrix, 2> assemble(const Cap& cap) {
  std::array<Entries, 2> entries;
  for (const FaceGeometry& face : cap.faces) {
    PerFaceNode<Index> nodes{face.shape};
    std::ranges::transform(face, nodes.items.begin(), [&](Vec node) { return cap.node_at(node); });
    const QuadraturePoint* point = standard_rule(face.shape).data();
    for (const ShapeFunctions& functions : standard_functions(face.shape, Space::quadratic)) {
      std::array<Vec, 2> tangents{Vec{}, Vec{0, 0, functions.dimension == 1 ? 1.0 : 0.0}};
      for (int i = 0; i < functions.size; ++i) {
        for (int k = 0; k < functions.dimension; ++k)
          tangents[k] += functions.gradients[i][k] * face[i];
      }
      const double area = norm(cross(tangents[0], tangents[1]));
      const double weight =
          (point++)->weight * area *
          (cap.is_axisymmetric ? 2 * std::numbers::pi * face.position(functions).y : 1);
      // This is the gradient, turned through a right angle within the face.
      const auto turned = [&](int i) {
        return (functions.gradients[i].x * tangents[1] - functions.gradients[i].y * tangents[0]) /
               area;
      };
      for (int i = 0; i < functions.size; ++i) {
        for (int j = 0; j < functions.size; ++j) {
          entries[0].emplace_back(nodes[i], nodes[j], weight * dot(turned(i), turned(j)));
          entries[1].emplace_back(nodes[i], nodes[j],
                                  weight * functions.values[i] * functions.values[j]);
        }
      }
    }
  }
  const Index size = size_of(cap.nodes);
  return {matrix_of(entries[0], size, size), matrix_of(entries[1], size, size)};
}

/// Solves (K + i frequency M) x = load, in a real form that is symmetric and needs no pivoting.
Eigen::VectorXcd solve_oscillating(const Matrix& stiffness, const Matrix& mass, double frequency,
                                   const Eigen::VectorXd& load) {
  const auto size = static_cast<int>(load.size());
  Entries entries;
  for (int column = 0; column < size; ++column) {
    for (Matrix::InnerIterator at(stiffness, column); at; ++at) {
      entries.emplace_back(at.index(), column, at.value());
      entries.emplace_back(size + at.index(), size + column, -at.value());
    }
    for (Matrix::InnerIterator at(mass, column); at; ++at)
      entries.emplace_back(size + at.index(), column, -frequency * at.value());
  }
  Eigen::VectorXd both = Eigen::VectorXd::Zero(2 * load.size());
  both.head(size) = load;
  both = Eigen::SimplicialLDLT<Matrix>(matrix_of(entries, both.size(), both.size()))
             .solve(Eigen::VectorXd(both));
  return both.head(size) + std::complex<double>(0, 1) * both.tail(size);
}

}  // namespace

Profiles::Profiles(const Cap& cap, std::span<const double> frequencies) {
  const Matrix spread = spreading(cap);
  if (spread.cols() == 0) return;
  const auto [all_stiffness, all_mass] = assemble(cap);
  const Matrix gather = spread.transpose();
  const Matrix stiffness = gather * all_stiffness * spread;
  const Matrix mass = gather * all_mass * spread;
  const Eigen::VectorXd load = gather * (all_mass * Eigen::VectorXd::Ones(all_mass.rows()));
  const auto at_nodes = [&](const Eigen::VectorXd& values) {
    const Eigen::VectorXd all = spread * values;
    return std::vector<double>(all.begin(), all.end());
  };
  plug = at_nodes(Eigen::VectorXd::Ones(load.size()) / load.sum());
  // With no wall, every flow is a plug.
  const bool has_wall = std::ranges::count(cap.is_on_wall, true) > 0;
  const auto shape_at = [&](double frequency) {
    Eigen::VectorXcd values = has_wall ? solve_oscillating(stiffness, mass, frequency, load)
                                       : Eigen::VectorXcd::Ones(load.size());
    return Eigen::VectorXcd(values / (load.array() * values.array()).sum());
  };
  developed = at_nodes(shape_at(0).real());
  for (const double frequency : frequencies) {
    const Eigen::VectorXcd values = shape_at(frequency);
    std::ranges::transform(
        at_nodes(values.real()), at_nodes(values.imag()),
        std::back_inserter(oscillating.emplace_back()),
        [](double real, double imaginary) { return std::complex(real, imaginary); });
  }
}

}  // namespace runnel
