#include "space/state.hpp"

#include <algorithm>

namespace runnel {

State::State(std::vector<TimeLevel> time_levels)
    : levels(std::move(time_levels)),
      rates(now().values.size()),
      mesh_velocities(now().positions.size()),
      past_rates_(rates) {}

void State::set_weights(std::span<const double> weights) {
  weights_.assign(weights.begin(), weights.end());
  std::ranges::fill(past_rates_, 0);
  for (std::size_t k = 1; k < weights.size(); ++k) {
    const double weight = weights[k];
    const std::vector<double>& past = levels[k].values;
    for (std::size_t i = 0; i < past.size(); ++i) past_rates_[i] += weight * past[i];
  }
}

void State::update_rates() {
  const std::vector<double>& values = now().values;
  const double weight = rate_weight();
  for (std::size_t i = 0; i < values.size(); ++i) rates[i] = weight * values[i] + past_rates_[i];
}

void State::update_mesh_velocities(std::span<const Index> nodes) {
  const std::vector<Vec>& positions = now().positions;
  for (const Index node : nodes) {
    // The weights sum to zero, so differences can be used. A node at rest then has exactly no
    // velocity.
    Vec velocity;
    for (std::size_t k = 1; k < weights_.size(); ++k)
      velocity += weights_[k] * (levels[k].positions[node] - positions[node]);
    mesh_velocities[node] = velocity;
  }
}

}  // namespace runnel
