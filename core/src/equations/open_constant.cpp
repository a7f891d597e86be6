#include "equations/open_constant.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace runnel {
namespace {

/// Measures how the residual responds to a change of some values.
class Response {
 public:
  Response(std::span<const Index> values, const Discretisation& space, const ValueRules& rules,
           const State& state, Assembler& assembler)
      : values_(values),
        space_(space),
        constraints_(rules.all()),
        state_(state),
        changed_(state),
        assembler_(assembler) {
    assembler.residual(state, base_);
    // On curved triangles, slip lets a little through at the corners. That does not set the
    // constant.
    if (space.mesh.local.dimension == 3) ignored_ = rules.boundary_values().slipping_values();
  }

  /// Per block: the largest entry of the unchanged residual.
  std::vector<double> base() const { return largest(base_, true); }

  /// Per block: the largest change of the residual. A uniform change is judged by the free
  /// equations alone, and a rough one by all.
  std::vector<double> to(double size, bool is_rough) {
    for (const Index value : values_)
      changed_.now().values[value] =
          state_.now().values[value] + size * (is_rough ? std::sin(value) : 1);
    changed_.update_rates();
    std::vector<double> change;
    assembler_.residual(changed_, change);
    std::ranges::transform(change, base_, change.begin(), std::minus());
    return largest(std::move(change), is_rough);
  }

 private:
  std::vector<double> largest(std::vector<double> by_value, bool with_fixed) const {
    constraints_.pass_to_masters(by_value);
    space_.layout.halo().add_to_owners(by_value);
    for (std::size_t k = 0; k < ignored_.size() && !with_fixed; ++k) by_value[ignored_[k]] = 0;
    std::vector<double> result(space_.physics.block_count());
    for (Index value = 0; value < space_.layout.owned(); ++value) {
      if (!with_fixed && constraints_.has_rule(value)) continue;
      double& record = result[space_.layout.blocks()[value]];
      record = std::isnan(by_value[value]) ? HUGE_VAL : std::max(record, std::abs(by_value[value]));
    }
    space_.ranks.max(result);
    return result;
  }

  std::span<const Index> values_;
  const Discretisation& space_;
  const Constraints& constraints_;
  const State& state_;
  State changed_;
  Assembler& assembler_;
  std::vector<double> base_;
  std::vector<Index> ignored_;
};

bool constraints_allow_constant(std::span<const Index> values, const Discretisation& space,
                                const Constraints& constraints) {
  std::vector<double> without(space.layout.size());
  std::vector<double> with(without);
  for (const Index value : values) with[value] = 1;
  constraints.apply(without);
  constraints.apply(with);
  return !space.ranks.any(
      std::ranges::any_of(values, [&](Index value) { return with[value] - without[value] < 0.5; }));
}

}  // namespace

bool is_constant_open(std::span<const Index> values, const Discretisation& space,
                      const ValueRules& rules, const State& state, Assembler& assembler) {
  if (!constraints_allow_constant(values, space, rules.all())) return false;

  // The change must stand out from the rounding of the other terms, whatever the units.
  Response response(values, space, rules, state, assembler);
  const std::vector<double> base = response.base();
  double size = 1;
  for (const Index value : values) size = std::max(size, std::abs(state.now().values[value]));
  size = space.ranks.max(size);
  std::vector<double> rough = response.to(size, true);
  double growth = 1;
  for (std::size_t block = 0; block < base.size(); ++block) {
    if (rough[block] > 0) growth = std::max(growth, base[block] / rough[block]);
  }
  if (std::ranges::max(rough) == 0) growth = 1e15;
  if (growth > 1) rough = response.to(size *= growth, true);

  // The bound is generous, since a mesh far from the origin has coarse rounding.
  return std::ranges::equal(response.to(size, false), rough, [](double uniform, double varied) {
    return std::isfinite(uniform) && uniform <= 1e-6 * varied;
  });
}

}  // namespace runnel
