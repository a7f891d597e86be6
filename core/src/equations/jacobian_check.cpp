#include "equations/jacobian_check.hpp"

#include <algorithm>
#include <random>

#include "runnel/toolkit/difference.hpp"
#include "runnel/toolkit/linear_algebra.hpp"

namespace runnel {
namespace {

/// The error of a difference falls with its step until rounding takes over. An error in the
/// Jacobian does not, so the least over these steps tells the two apart.
constexpr std::array difference_steps{1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8};

/// The residual's derivative along a direction, by central differences of fourth order.
std::vector<double> differences(Equations& equations, const std::vector<double>& at,
                                std::span<const double> direction, double step,
                                std::span<double> noise) {
  const auto residual_after = [&](double shift) {
    std::vector<double> moved(at.size());
    for (std::size_t i = 0; i < at.size(); ++i) moved[i] = at[i] + shift * direction[i];
    equations.set(moved);
    std::vector<double> residual(at.size());
    equations.residual(residual);
    for (std::size_t i = 0; i < at.size(); ++i) noise[i] = 1e-9 * std::abs(residual[i]) / step;
    return residual;
  };
  std::vector<double> result = central_difference(residual_after, step);
  const std::vector<double> coarse = central_difference(residual_after, 2 * step);
  for (std::size_t i = 0; i < at.size(); ++i) result[i] += (result[i] - coarse[i]) / 3;
  return result;
}

}  // namespace

std::vector<BlockError> compare_jacobian(Equations& equations) {
  const Discretisation& space = equations.space();
  const std::size_t count = space.physics.block_count();
  const Index rows = equations.unknowns().owned;
  std::mt19937 engine(space.ranks.rank());
  std::uniform_real_distribution<double> random(-1, 1);
  std::vector<double> sizes = equations.magnitudes();
  std::ranges::replace(sizes, 0.0, 1.0);
  if (space.has_displacement()) {
    // A random displacement must leave every cell whole.
    double shortest = HUGE_VAL;
    for (Index cell = 0; cell < space.cells().size(); ++cell)
      shortest = std::min(shortest, 1e5 * coordinate_step(space, cell));
    const double size = sizes[space.physics.displacement] = 0.1 * space.ranks.min(shortest);
    for (std::size_t block = space.physics.fields.size(); block < count; ++block)
      sizes[block] = std::min(sizes[block], size);
  }

  std::vector<double> at(rows);
  equations.get(at);
  for (Index i = 0; i < rows; ++i) {
    at[i] += 0.1 * sizes[space.layout.blocks()[equations.unknowns().values[i]]] * random(engine);
  }
  equations.set(at);
  const JacobianView jacobian = equations.jacobian();
  const LinearSystem& system = jacobian.system;
  const auto blocks = jacobian.column_blocks;

  std::vector<double> errors(count * count *
                             difference_steps.size());  // By pair of blocks, then step.
  std::vector<double> scales(count * count);
  std::vector<double> noises(count * count);
  std::vector<double> direction(rows);
  std::vector<double> noise(rows);
  for (std::size_t trial = 0; trial < 3 * count; ++trial) {
    const std::size_t varied = trial % count;
    for (Index i = 0; i < rows; ++i)
      direction[i] = blocks[i] == varied ? sizes[varied] * random(engine) : 0;

    std::vector<double> product(rows);
    multiply(system, direction, product);
    for (std::size_t k = 0; k < difference_steps.size(); ++k) {
      const auto expected = differences(equations, at, direction, difference_steps[k], noise);
      for (Index row = 0; row < rows; ++row) {
        const std::size_t pair = blocks[row] * count + varied;
        const double error = std::abs(product[row] - expected[row]);
        double& largest = errors[pair * difference_steps.size() + k];
        largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
        // The rounding of the shorter steps must not excuse an error.
        if (k > 0) continue;
        scales[pair] = std::max({scales[pair], std::abs(product[row]), std::abs(expected[row])});
        noises[pair] = std::max(noises[pair], noise[row]);
      }
    }
  }
  for (auto* numbers : {&errors, &scales, &noises}) space.ranks.max(*numbers);

  std::vector<BlockError> result;
  for (std::size_t pair = 0; pair < scales.size(); ++pair) {
    const auto by_step =
        std::span(errors).subspan(pair * difference_steps.size(), difference_steps.size());
    if (scales[pair] <= 1e-5 * noises[pair] && std::isfinite(by_step[0])) continue;
    const auto least = std::ranges::min_element(by_step);
    result.push_back({space.physics.block_name(static_cast<int>(pair / count)),
                      space.physics.block_name(static_cast<int>(pair % count)),
                      *least / std::max(scales[pair], noises[pair]),
                      difference_steps[least - by_step.begin()]});
  }
  return result;
}

}  // namespace runnel
