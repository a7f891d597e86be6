#include "time/predictor.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "runnel/toolkit/linear_algebra.hpp"
#include "runnel/toolkit/pack.hpp"

namespace runnel {
namespace {

using Vectors = std::vector<std::vector<double>>;

/// The values go in slices of this many, which stay in the cache through all orders.
constexpr std::size_t slice = 2048;

void subtract(double factor, std::span<const double> source, std::span<double> target) {
  for (std::size_t i = 0; i < target.size(); ++i) target[i] -= factor * source[i];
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
      subtract(overlaps[k][j] /= overlaps[k][k], columns[k], columns[j]);
  }
  std::vector<double> result(count);
  for (std::size_t k = count; k-- > 0;) {
    result[k] = overlaps[k][count];
    for (std::size_t j = k + 1; j < count; ++j) result[k] -= overlaps[k][j] * result[j];
  }
  return result;
}

}  // namespace

void Predictor::record(const TimeLevel& solved) {
  const Sample sample = take_sample(solved);
  if (times_.size() > 1) fit(solved, sample);
  update_differences(solved);
  truncate(sample);
}

Predictor::Sample Predictor::take_sample(const TimeLevel& solved) const {
  const ValueLayout& layout = space_.layout;
  Sample sample;
  std::vector<double> sizes(space_.physics.block_count());
  for (Index value = 0; value < layout.owned(); value += layout.owned() / 400 | 1) {
    // Constraint fields follow the others, but are noisier.
    if (space_.physics.is_constraint(layout.blocks()[value])) continue;
    sample.values.push_back(value);
    double& size = sizes[layout.blocks()[value]];
    size = std::max(size, std::abs(solved.values[value]));
  }
  space_.ranks.max(sizes);
  for (const Index value : sample.values) {
    const double size = sizes[layout.blocks()[value]];
    sample.scales.push_back(size > 0 ? 1 / size : 0);
  }
  return sample;
}

Vectors Predictor::terms_at(double time, const Sample& sample) const {
  Vectors terms(times_.size(), sample.scales);
  double product = 1;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    for (std::size_t i = 0; i < sample.values.size(); ++i)
      terms[k][i] *= product * differences_[k][sample.values[i]];
    product *= time - times_[k];
  }
  return terms;
}

void Predictor::fit(const TimeLevel& solved, const Sample& sample) {
  Vectors terms = terms_at(solved.time, sample);
  const auto error_with = [&](const std::vector<double>& weights) {
    std::vector<double> error = sample.scales;
    for (std::size_t i = 0; i < error.size(); ++i) error[i] *= solved.values[sample.values[i]];
    for (std::size_t k = 0; k < weights.size(); ++k) subtract(weights[k], terms[k], error);
    return error;
  };
  std::array<double, 2> squares{};
  for (const bool is_fit : {false, true}) {
    const std::vector<double> error = error_with(is_fit ? fitted_ : truncated_);
    squares.at(is_fit ? 1 : 0) = local_dot(error, error);
  }
  space_.ranks.sum(squares);
  is_fit_better_ = squares[1] < squares[0];
  // The penalty keeps the weights near 1 where the sample says little about them.
  const double penalty = std::max(0.01 * std::sqrt(std::ranges::min(squares)), 1e-15);
  terms.push_back(error_with(std::vector<double>(terms.size(), 1)));
  fitted_ = least_squares(std::move(terms), penalty, space_.ranks);
  for (double& weight : fitted_) ++weight;
}

void Predictor::update_differences(const TimeLevel& solved) {
  constexpr std::size_t most_terms = 14;
  times_.insert(times_.begin(), solved.time);
  if (times_.size() > most_terms) times_.pop_back();
  differences_.resize(times_.size());
  differences_.back().resize(solved.values.size());
  // Each new difference takes the place of the old one, from which the next order's follows.
  vectorised([&] {
    std::array<double, slice> fresh;
    for (std::size_t first = 0; first < solved.values.size(); first += slice) {
      const std::size_t count = std::min(slice, solved.values.size() - first);
      std::copy_n(&solved.values[first], count, fresh.begin());
      for (std::size_t k = 0; k < differences_.size(); ++k) {
        const double factor = k + 1 < times_.size() ? 1 / (times_[0] - times_[k + 1]) : 0;
        double* stored = &differences_[k][first];
        for (std::size_t i = 0; i < count; ++i) {
          const double old = std::exchange(stored[i], fresh[i]);
          fresh[i] = factor * (fresh[i] - old);
        }
      }
    }
  });
}

void Predictor::truncate(const Sample& sample) {
  const double step = times_.size() > 1 ? times_[0] - times_[1] : 0;
  std::vector<double> sizes;
  for (const std::vector<double>& term : terms_at(times_[0] + step, sample))
    sizes.push_back(local_dot(term, term));
  space_.ranks.sum(sizes);
  const std::size_t least = std::ranges::min_element(sizes) - sizes.begin();
  truncated_.assign(least + 1 == sizes.size() ? sizes.size() : std::max<std::size_t>(least, 1), 1);
}

void Predictor::predict(double time, std::span<double> values) const {
  const std::vector<double>& weights = is_fit_better_ ? fitted_ : truncated_;
  if (weights.empty()) return;
  vectorised([&] {
    for (std::size_t first = 0; first < values.size(); first += slice) {
      const std::span part = values.subspan(first, std::min(slice, values.size() - first));
      std::ranges::fill(part, 0);
      double product = 1;
      for (std::size_t k = 0; k < weights.size(); ++k) {
        subtract(-weights[k] * product, std::span(differences_[k]).subspan(first), part);
        product *= time - times_[k];
      }
    }
  });
}

}  // namespace runnel
