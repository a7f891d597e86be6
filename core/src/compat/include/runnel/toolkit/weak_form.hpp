#pragma once

#include <array>
#include <stdexcept>
#include <utility>
#include <vector>

#include "runnel/element.hpp"
#include "runnel/toolkit/dual.hpp"
#include "runnel/toolkit/pack_map.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {

/// What a weak form knows at a quadrature point. Arrays are by component, through all its fields.
template <class Number, int Components>
struct WeakPoint {
  PackVec position;
  double time;
  std::array<Number, Components> value;
  std::array<Number, Components> rate;  ///< d/dt at a fixed point in space, however the mesh moves.
  std::array<std::array<Number, 2>, Components> gradient;

  /// An expression from the case, here and now.
  Pack operator()(const Function& function) const { return evaluate(function, position, time); }
};

/// What it gives back: each component's residual is the integral of source * w + flux . grad w,
/// for its test functions w. Both start at zero.
template <class Number, int Components>
struct WeakTerms {
  std::array<Number, Components> source{};
  std::array<std::array<Number, 2>, Components> flux{};
};

/// An element from a pointwise weak form, with its Jacobian by automatic differentiation.
/// `Derived` calls `use` for each of its fields, `Components` components in all, and has
///
///     void weak_form(const auto& at, auto& terms) const;
template <class Derived, int Components>
class WeakFormElement : public Element {
 public:
  std::vector<Field> fields() const override {
    if (size_of(spaces_) != Components) {
      throw std::logic_error(
          "a WeakFormElement's fields must have as many components as it declares");
    }
    return fields_;
  }

  void residual(const CellBlock& block, std::span<Pack> result) const override {
    const Tables tables(block.shape, spaces_);
    vectorised([&] {
      for (Pack& entry : result) entry = 0;
      for (std::size_t q = 0; q < tables.rule.size(); ++q) {
        const PackMap map(tables.geometry[q], tables.geometry[q].size, block.positions.data());
        WeakTerms<Pack, Components> terms;
        derived().weak_form(sample(block, tables, q, map, mesh_velocity(block, tables, q)), terms);
        for (int a = 0; a < Components; ++a) {
          const Basis& basis = tables.bases[a][q];
          map.add_tested(basis, basis.size, tables.rule[q].weight, terms.source[a], terms.flux[a],
                         &result[tables.first[a]]);
        }
      }
    });
  }

  void jacobian(const CellBlock& block, std::span<Pack> result) const override {
    const Tables tables(block.shape, spaces_);
    vectorised([&] {
      for (Pack& entry : result) entry = 0;
      for (std::size_t q = 0; q < tables.rule.size(); ++q)
        add_jacobian(block, tables, q, result.data());
    });
  }

 protected:
  /// Appends a field's components to the weak form's.
  void use(const Field& field) {
    fields_.push_back(field);
    spaces_.insert(spaces_.end(), field.components.size(), field.space);
  }

 private:
  /// Derivatives are taken with respect to each component's value and its gradient's two parts.
  static constexpr int inputs = 3;
  using Number = Dual<inputs * Components>;
  using Slopes = std::array<PackVec, max_basis_size>;

  struct Tables {
    Tables(CellShape shape, const std::vector<Space>& spaces)
        : rule(standard_rule(shape)), geometry(standard_bases(shape, Space::quadratic)) {
      for (int a = 0; a < Components; ++a) {
        bases[a] = standard_bases(shape, spaces[a]);
        first[a + 1] = first[a] + bases[a][0].size;
      }
    }
    const Quadrature& rule;
    std::span<const Basis> geometry;
    std::array<std::span<const Basis>, Components> bases;
    std::array<int, Components + 1> first{};
  };

  const Derived& derived() const { return static_cast<const Derived&>(*this); }

  static PackVec mesh_velocity(const CellBlock& block, const Tables& tables, std::size_t q) {
    return interpolate_vector(tables.geometry[q], tables.geometry[q].size,
                              block.mesh_velocities.data());
  }

  static WeakPoint<Pack, Components> sample(const CellBlock& block, const Tables& tables,
                                            std::size_t q, const PackMap& map,
                                            const PackVec& moving) {
    WeakPoint<Pack, Components> at;
    at.position =
        interpolate_vector(tables.geometry[q], tables.geometry[q].size, block.positions.data());
    at.time = block.time;
    for (int a = 0; a < Components; ++a) {
      const Basis& basis = tables.bases[a][q];
      at.value[a] = interpolate(basis, basis.size, &block.values[tables.first[a]]);
      at.gradient[a] = map.gradient(basis, basis.size, &block.values[tables.first[a]]);
      at.rate[a] = interpolate(basis, basis.size, &block.rates[tables.first[a]]) -
                   moving[0] * at.gradient[a][0] - moving[1] * at.gradient[a][1];
    }
    return at;
  }

  static WeakPoint<Number, Components> seeded(const WeakPoint<Pack, Components>& plain,
                                              double rate_weight, const PackVec& moving) {
    WeakPoint<Number, Components> at;
    at.position = plain.position;
    at.time = plain.time;
    for (int a = 0; a < Components; ++a) {
      at.value[a] = plain.value[a];
      at.rate[a] = plain.rate[a];
      at.value[a].slopes[inputs * a] = 1;
      at.rate[a].slopes[inputs * a] = rate_weight;
      for (int axis = 0; axis < 2; ++axis) {
        at.gradient[a][axis] = plain.gradient[a][axis];
        at.gradient[a][axis].slopes[inputs * a + 1 + axis] = 1;
        at.rate[a].slopes[inputs * a + 1 + axis] = -moving[axis];
      }
    }
    return at;
  }

  void add_jacobian(const CellBlock& block, const Tables& tables, std::size_t q,
                    Pack* result) const {
    const PackMap map(tables.geometry[q], tables.geometry[q].size, block.positions.data());
    const PackVec moving = mesh_velocity(block, tables, q);
    WeakTerms<Number, Components> terms;
    derived().weak_form(seeded(sample(block, tables, q, map, moving), block.rate_weight, moving),
                        terms);

    std::array<Slopes, Components> slopes;
    for (int a = 0; a < Components; ++a) {
      const Basis& basis = tables.bases[a][q];
      for (int i = 0; i < basis.size; ++i)
        slopes[a][i] = map.gradient(basis.gradients[i].x, basis.gradients[i].y);
    }
    const Pack area = tables.rule[q].weight * map.determinant;
    const int width = tables.first[Components];
    for (int a = 0; a < Components; ++a) {
      const Basis& test = tables.bases[a][q];
      for (int b = 0; b < Components; ++b) {
        const Basis& trial = tables.bases[b][q];
        for (int j = 0; j < trial.size; ++j) {
          const auto change = [&](const Number& term) {
            const Pack* by = &term.slopes[inputs * b];
            return area *
                   (by[0] * trial.values[j] + by[1] * slopes[b][j][0] + by[2] * slopes[b][j][1]);
          };
          const Pack source = change(terms.source[a]);
          const PackVec flux{change(terms.flux[a][0]), change(terms.flux[a][1])};
          Pack* entry = result + tables.first[a] * width + tables.first[b] + j;
          for (int i = 0; i < test.size; ++i, entry += width) {
            *entry = *entry + test.values[i] * source + slopes[a][i][0] * flux[0] +
                     slopes[a][i][1] * flux[1];
          }
        }
      }
    }
  }

  std::vector<Field> fields_;
  std::vector<Space> spaces_;  ///< Per component.
};

}  // namespace runnel
