#include "time/predictor.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "runnel/toolkit/linear_algebra.hpp"

namespace runnel {
namespace {

using Vectors = std::vector<std::vector<double>>;

constexpr std::size_t most_terms = 14;

/// Adds a solution to a history, whose oldest row makes room for it.
void push(std::span<const double> values, Vectors& history) {
  if (history.size() < most_terms) history.emplace_back();
  std::rotate(history.begin(), history.end() - 1, history.end());
  history[0].assign(values.begin(), values.end());
  if (history.size() > 1)
    std::ranges::transform(values, history[1], history[1].begin(), std::minus());
}

/// The combination of the other columns that is nearest to the last, by Gram and Schmidt's method.
/// Each coefficient costs as much as a distance of `penalty` times itself. Collective.
std::vector<double> least_squares(Vectors columns, double penalty, const Communicator& ranks) {
  const std::size_t count = columns.size() - 1;
  for (std::size_t k = 0; k <= count; ++k) {
    for (std::size_t row = 0; row < count && ranks.is_root(); ++row)
      columns[k].push_back(row == k ? penalty : 0);
  }
  Vectors overlaps(count, std::vector<double>(count + 1));
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t j = k; j <= count; ++j) overlaps[k][j] = local_dot(columns[k], columns[j]);
    ranks.sum(overlaps[k]);
    for (std::size_t j = k + 1; j <= count; ++j)
      subtract_multiple(overlaps[k][j] /= overlaps[k][k], columns[k], columns[j]);
  }
  std::vector<double> result(count);
  for (std::size_t k = count; k-- > 0;) {
    result[k] = overlaps[k][count];
    for (std::size_t j = k + 1; j < count; ++j) result[k] -= overlaps[k][j] * result[j];
  }
  return result;
}

}  // namespace

Predictor::Predictor(const Discretisation& space) : space_(space) {
  const ValueLayout& layout = space.layout;
  for (Index value = 0; value < layout.owned(); value += layout.owned() / 400 | 1) {
    // Constraint fields follow the others, but are noisier.
    if (!space.physics.is_constraint(layout.blocks()[value])) sampled_.push_back(value);
  }
}

void Predictor::record(const TimeLevel& solved) {
  std::vector<double> sample;
  sample.reserve(sampled_.size());
  for (const Index value : sampled_) sample.push_back(solved.values[value]);
  const std::vector<double> scales = scales_of(sample);
  if (is_out_of_reach(solved.time)) {
    times_.clear();
    history_.clear();
    sampled_history_.clear();
    fitted_.clear();
    is_fit_better_ = false;
  }
  if (times_.size() > 1) fit(solved.time, sample, scales);
  times_.insert(times_.begin(), solved.time);
  if (times_.size() > most_terms) times_.pop_back();
  push(solved.values, history_);
  push(sample, sampled_history_);
  truncate(scales);
}

/// A step that is much longer than the last, as at a restart after a jump in the data, would
/// magnify the noise so much that Newton's method might find a spurious solution.
bool Predictor::is_out_of_reach(double time) const {
  return times_.size() > 1 && time - times_[0] > 5 * (times_[0] - times_[1]);
}

std::vector<double> Predictor::scales_of(std::span<const double> sample) const {
  const auto blocks = space_.layout.blocks();
  std::vector<double> sizes(space_.physics.block_count());
  for (std::size_t i = 0; i < sample.size(); ++i)
    sizes[blocks[sampled_[i]]] = std::max(sizes[blocks[sampled_[i]]], std::abs(sample[i]));
  space_.ranks.max(sizes);
  std::vector<double> scales;
  scales.reserve(sample.size());
  for (const Index value : sampled_)
    scales.push_back(sizes[blocks[value]] > 0 ? 1 / sizes[blocks[value]] : 0);
  return scales;
}

Vectors Predictor::terms_at(double time, Vectors history) const {
  // This is the table of divided differences, in place. Each order is multiplied by its factor of
  // Newton's product at once, which keeps the numbers in range in any units.
  for (std::size_t order = 1; order < history.size(); ++order) {
    for (std::size_t k = order; k < history.size(); ++k) {
      const double factor = (time - times_[order - 1]) / (times_[k - order] - times_[k]);
      for (double& entry : history[k]) entry *= factor;
    }
    for (std::size_t k = history.size() - 1; k > order; --k)
      std::ranges::transform(history[k - 1], history[k], history[k].begin(), std::minus());
  }
  return history;
}

Vectors Predictor::scaled_terms_at(double time, std::span<const double> scales) const {
  Vectors terms = terms_at(time, sampled_history_);
  for (std::vector<double>& term : terms)
    std::ranges::transform(term, scales, term.begin(), std::multiplies());
  return terms;
}

void Predictor::fit(double time, std::span<const double> sample, std::span<const double> scales) {
  Vectors terms = scaled_terms_at(time, scales);
  const auto error_with = [&](const std::vector<double>& weights) {
    std::vector<double> error(sample.size());
    std::ranges::transform(sample, scales, error.begin(), std::multiplies());
    for (std::size_t k = 0; k < weights.size(); ++k) subtract_multiple(weights[k], terms[k], error);
    return error;
  };
  const auto square_of = [](const std::vector<double>& error) { return local_dot(error, error); };
  std::array squares{square_of(error_with(truncated_)), square_of(error_with(fitted_))};
  space_.ranks.sum(squares);
  // At a jump in the data both do equally badly, and the weights that are fitted to it are wild.
  is_fit_better_ = squares[1] < 0.5 * squares[0];
  // The penalty keeps the weights near 1 where the sample says little about them.
  const double penalty = std::max(0.01 * std::sqrt(std::ranges::min(squares)), 1e-15);
  terms.push_back(error_with(std::vector<double>(terms.size(), 1)));
  fitted_ = least_squares(std::move(terms), penalty, space_.ranks);
  for (double& weight : fitted_) ++weight;
}

void Predictor::truncate(std::span<const double> scales) {
  const double step = times_.size() > 1 ? times_[0] - times_[1] : 0;
  std::vector<double> sizes;
  for (const std::vector<double>& term : scaled_terms_at(times_[0] + step, scales))
    sizes.push_back(local_dot(term, term));
  space_.ranks.sum(sizes);
  const std::size_t least = std::ranges::min_element(sizes) - sizes.begin();
  truncated_.assign(least + 1 == sizes.size() ? sizes.size() : std::max<std::size_t>(least, 1), 1);
}

void Predictor::predict(double time, std::span<double> values) const {
  const std::vector<double>& weights = is_fit_better_ ? fitted_ : truncated_;
  if (weights.empty() || is_out_of_reach(time)) return;
  // The terms of an identity matrix tell how much each takes of each row of the history.
  Vectors identity(weights.size(), std::vector<double>(weights.size()));
  for (std::size_t k = 0; k < weights.size(); ++k) identity[k][k] = 1;
  const Vectors terms = terms_at(time, std::move(identity));
  std::vector<double> shares(weights.size());
  for (std::size_t k = 0; k < weights.size(); ++k) subtract_multiple(-weights[k], terms[k], shares);
  // A slice of the values stays in the cache through all rows.
  constexpr std::size_t slice = 2048;
  for (std::size_t first = 0; first < values.size(); first += slice) {
    const std::span part = values.subspan(first, std::min(slice, values.size() - first));
    std::ranges::fill(part, 0);
    for (std::size_t k = shares.size(); k-- > 0;)
      subtract_multiple(-shares[k], std::span(history_[k]).subspan(first), part);
  }
}

}  // namespace runnel
