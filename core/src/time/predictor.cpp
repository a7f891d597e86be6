#include "time/predictor.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "runnel/toolkit/pack.hpp"

namespace runnel {

namespace {

constexpr std::size_t slice = 512;

}  // namespace

void Predictor::record(const TimeLevel& solved) {
  constexpr std::size_t most_terms = 10;
  times_.insert(times_.begin(), solved.time);
  if (times_.size() > most_terms) times_.pop_back();
  differences_.resize(times_.size());
  differences_.back().resize(solved.values.size());
  // Each new difference takes the place of the old one, from which the next order's follows. The
  // values go in slices that stay in the cache through all orders.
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
  choose_terms();
}

void Predictor::choose_terms() {
  // A sample of the values is enough. Constraint fields are skipped: they follow the other fields,
  // but are noisier.
  const ValueLayout& layout = space_.layout;
  const std::size_t blocks = space_.physics.block_count();
  const Index stride = layout.owned() / 500 | 1;
  std::vector<double> sums(differences_.size() * blocks);
  for (Index value = 0; value < layout.owned(); value += stride) {
    for (std::size_t k = 0; k < differences_.size(); ++k) {
      sums[k * blocks + layout.blocks()[value]] += std::abs(differences_[k][value]);
    }
  }
  space_.ranks.sum(sums);
  std::vector<double> sizes(differences_.size());
  double product = 1;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    if (k > 0) product *= times_[0] - times_[k];
    for (std::size_t block = 0; block < blocks; ++block) {
      if (space_.physics.is_constraint(static_cast<int>(block)) || sums[block] == 0) continue;
      sizes[k] += product * sums[k * blocks + block] / sums[block];
    }
  }
  const std::size_t least = std::ranges::min_element(sizes) - sizes.begin();
  terms_ = least + 1 == sizes.size() ? sizes.size() : std::max<std::size_t>(least, 1);
}

void Predictor::predict(double time, std::span<double> values) const {
  if (terms_ == 0) return;
  vectorised([&] {
    for (std::size_t first = 0; first < values.size(); first += slice) {
      const std::size_t end = std::min(first + slice, values.size());
      std::copy_n(&differences_[0][first], end - first, &values[first]);
      double product = 1;
      for (std::size_t k = 1; k < terms_; ++k) {
        product *= time - times_[k - 1];
        const double* difference = differences_[k].data();
        for (std::size_t i = first; i < end; ++i) values[i] += product * difference[i];
      }
    }
  });
}

}  // namespace runnel
