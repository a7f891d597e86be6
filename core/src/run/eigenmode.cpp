#include "run/eigenmode.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace runnel {

void set_rate_weight(MeshState& mesh_state, double weight) {
  State& state = mesh_state.state;
  std::vector<double> weights{weight};
  state.levels.resize(1);
  if (weight != 0) {
    state.levels.push_back(TimeLevel(state.now()));
    weights.push_back(-weight);
  }
  state.set_weights(weights);
  mesh_state.equations.refresh();
}

Eigenmode::Eigenmode(MeshState& mesh_state, std::complex<double> eigenvalue,
                     std::span<const std::complex<double>> vector)
    : space_(mesh_state.space), steady_(mesh_state.state.now()) {
  const auto expand = [&](double weight) {
    set_rate_weight(mesh_state, weight);
    std::array<std::vector<double>, 2> parts;
    for (const std::complex<double> entry : vector) {
      parts[0].push_back(entry.real());
      parts[1].push_back(entry.imag());
    }
    for (std::vector<double>& part : parts) part = mesh_state.equations.expand_change(part);
    std::vector<std::complex<double>> result(parts[0].size());
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = {parts[0][i], parts[1][i]};
    return result;
  };
  // The velocity of a wall is linear in the rate.
  const double weight = std::abs(eigenvalue);
  const std::vector<std::complex<double>> moving = expand(weight);
  changes_ = expand(0);
  for (std::size_t i = 0; i < changes_.size() && weight > 0; ++i)
    changes_[i] += eigenvalue / weight * (moving[i] - changes_[i]);
  normalise(weight);
}

std::complex<double> Eigenmode::peak(const std::function<bool(Index)>& is_chosen) const {
  const auto size = [](std::complex<double> entry) { return std::norm(entry); };
  std::complex<double> own;
  for (Index i = 0; i < size_of(changes_); ++i) {
    if (is_chosen(i) && size(changes_[i]) > size(own)) own = changes_[i];
  }
  return std::ranges::max(joined(space_.ranks.share(std::vector{own})), {}, size);
}

void Eigenmode::normalise(double rate) {
  const Index values = space_.layout.size();
  const auto peak_of = [&](int block) {
    return peak([&](Index i) { return i < values && space_.layout.blocks()[i] == block; });
  };
  const CoarseMesh& mesh = space_.topology.mesh();
  double width = HUGE_VAL;
  for (int axis = 0; axis < mesh.dimension && !mesh.positions.empty(); ++axis) {
    const auto [low, high] =
        std::ranges::minmax(mesh.positions, {}, [&](Vec node) { return node[axis]; });
    width = std::min(width, high[axis] - low[axis]);
  }
  std::complex<double> unit = peak_of(0);
  const std::complex<double> motion = peak([&](Index i) { return i >= values; });
  // A motion is only rounding if it is far too small to go with the first field, which is usually a
  // velocity.
  rate = std::max(rate, space_.magnitudes(steady_.values)[0] / width);
  if (std::abs(motion) > 0 && std::abs(motion) * rate >= 1e-9 * std::abs(unit)) {
    unit = motion;
    shown_size_ = 0.05 * width;
  } else {
    // A field that the mode leaves alone, as a flow that only carries heat, has mere rounding.
    for (int block = 1; block < size_of(space_.physics.fields); ++block) {
      if (!space_.physics.is_constraint(block) && std::abs(unit) < 1e-9 * std::abs(peak_of(block)))
        unit = peak_of(block);
    }
    if (mesh.positions.empty()) shown_size_ = space_.physics.groups[0].typical;
  }
  for (std::complex<double>& change : changes_) change /= unit;
}

std::vector<TimeLevel> Eigenmode::levels() const {
  std::vector<TimeLevel> result(3, steady_);
  for (std::size_t i = 0; i < steady_.values.size(); ++i) {
    result[1].values[i] = changes_[i].real();
    result[2].values[i] = changes_[i].imag();
  }
  return result;
}

TimeLevel Eigenmode::picture(double phase) const {
  const std::complex<double> factor = std::polar(shown_size_, phase);
  const ValueLayout& layout = space_.layout;
  const int dimension = space_.mesh.local.dimension;
  TimeLevel level = steady_;
  std::fill_n(level.values.begin(), layout.first_off_mesh(), 0);
  std::fill(level.values.begin() + layout.first_off_mesh() + layout.off_mesh_count(),
            level.values.end(), 0);
  for (Index i = 0; i < size_of(changes_); ++i) {
    const Index coordinate = i - layout.size();
    (coordinate < 0 ? level.values[i]
                    : level.positions[coordinate / dimension][coordinate % dimension]) +=
        (factor * changes_[i]).real();
  }
  return level;
}

}  // namespace runnel
