#pragma once

#include <array>
#include <numbers>
#include <vector>

#include "reference/derivative_table.hpp"
#include "runnel/form.hpp"
#include "runnel/toolkit/block_map.hpp"

namespace runnel {

/// Evaluates a form at one point, from local quantities to local quantities. The map from the
/// reference cell is part of this function, and is computed in the same numbers as the form. So
/// with dual numbers, the derivative with respect to the shape comes as that with respect to a
/// field does.
template <class Number, int Dim>
struct FormMap {
  static constexpr int first_order = part_count(Dim, false);
  static constexpr int all_parts = part_count(Dim, true);

  /// One function's value and local derivatives, as in `derivative_table`, and its time derivative.
  struct Input {
    std::array<Number, all_parts> parts;
    Number rate;
  };
  /// What multiplies a test function, and each part of its local gradient.
  using Output = std::array<Number, first_order>;

  /// Finds the point's geometry from `coordinates`. `side` is null inside a cell.
  void map_geometry(const ReferenceCell& cell, const ReferenceCell::Side* side,
                    double rule_weight) {
    SquareMatrix<Number, Dim> slopes;
    for (int a = 0; a < Dim; ++a) {
      at.position[a] = coordinates[a].parts[0];
      at.mesh_velocity[a] = coordinates[a].rate;
      for (int k = 0; k < Dim; ++k) slopes[a][k] = coordinates[a].parts[1 + k];
    }
    const auto cofactors = map_cofactors<Number, Dim>(slopes);
    const Number determinant = sum([&](int k) { return slopes[0][k] * cofactors[k][0]; });
    const Number inverse = Number(1) / determinant;
    for (int k = 0; k < Dim; ++k) {
      for (int a = 0; a < Dim; ++a) at.local_gradients[k][a] = inverse * cofactors[k][a];
    }
    at.cell_volume = cell.volume * determinant;
    at.measure = determinant;
    if (side != nullptr) {
      for (int a = 0; a < Dim; ++a)
        at.normal[a] = sum([&](int k) { return side->normal[k] * cofactors[k][a]; });
      at.measure = sqrt(sum([&](int a) { return at.normal[a] * at.normal[a]; }));
      at.normal = Number(1) / at.measure * at.normal;
    }
    weight = rule_weight * at.measure;
    if (Dim == 2 && at.is_axisymmetric) {
      at.inverse_radius = Number(1) / at.position[1];
      weight = 2 * std::numbers::pi * at.position[1] * weight;
    }
  }

  /// Finds `outputs` from `inputs`, with the geometry as it was last mapped.
  void evaluate(const Form& form) {
    for (std::size_t slot = 0; slot < inputs.size(); ++slot) {
      auto& mapped = at.slots[slot];
      const Input& input = inputs[slot];
      mapped.value = input.parts[0];
      mapped.nodal_rate = input.rate;
      for (int a = 0; a < Dim; ++a)
        mapped.gradient[a] =
            sum([&](int k) { return input.parts[1 + k] * at.local_gradients[k][a]; });
      terms.slots[slot] = {};
    }
    if (at.has_hessians) map_hessians();
    form.evaluate(at, terms);
    for (std::size_t slot = 0; slot < inputs.size(); ++slot) {
      const auto& term = terms.slots[slot];
      outputs[slot][0] = weight * term.source;
      for (int k = 0; k < Dim; ++k)
        outputs[slot][1 + k] =
            weight * sum([&](int a) { return term.flux[a] * at.local_gradients[k][a]; });
    }
  }

  std::array<Input, Dim> coordinates{};
  std::vector<Input> inputs;  ///< By slot.
  std::vector<Output> outputs;
  FormPoint<Number> at;
  FormTerms<Number> terms{at};
  Number weight{};

 private:
  template <class Term>
  static Number sum(const Term& term) {
    Number result = term(0) + term(1);
    if constexpr (Dim == 3) result += term(2);
    return result;
  }

  /// By the chain rule: the local second derivatives, less those that the cell's curvature causes.
  /// It is seldom needed, so it is kept out of the kernels.
  [[gnu::noinline]] void map_hessians() {
    for (std::size_t slot = 0; slot < inputs.size(); ++slot) {
      Tensor3<Number> local{};
      int part = first_order;
      for (int k = 0; k < Dim; ++k) {
        for (int l = 0; l <= k; ++l, ++part) {
          local[k][l] = local[l][k] =
              inputs[slot].parts[part] -
              sum([&](int a) { return at.slots[slot].gradient[a] * coordinates[a].parts[part]; });
        }
      }
      Tensor3<Number>& hessian = at.slots[slot].hessian = {};
      for (int entry = 0; entry < Dim * Dim * Dim; ++entry) {
        const int a = entry % Dim;
        const int b = entry / Dim % Dim;
        const int k = entry / (Dim * Dim);
        hessian[a][b] += at.local_gradients[k][a] *
                         sum([&](int l) { return local[k][l] * at.local_gradients[l][b]; });
      }
    }
  }
};

}  // namespace runnel
