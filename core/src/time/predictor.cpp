#include "time/predictor.hpp"

#include <algorithm>

namespace runnel {

void Predictor::record(const TimeLevel& solved) {
  constexpr std::size_t most_terms = 10;
  times_.insert(times_.begin(), solved.time);
  if (times_.size() > most_terms) times_.pop_back();
  differences_.resize(times_.size());
  // `spare_` holds the new difference of order k; the old one becomes the new one of order k + 1.
  spare_ = solved.values;
  for (std::size_t k = 0; k < differences_.size(); ++k) {
    std::swap(spare_, differences_[k]);
    if (k + 1 == differences_.size()) break;
    const double factor = 1 / (times_[0] - times_[k + 1]);
    const std::vector<double>& fresh = differences_[k];
    for (std::size_t i = 0; i < fresh.size(); ++i) spare_[i] = factor * (fresh[i] - spare_[i]);
  }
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
  std::ranges::copy(differences_[0], values.begin());
  double product = 1;
  for (std::size_t k = 1; k < terms_; ++k) {
    product *= time - times_[k - 1];
    const std::vector<double>& difference = differences_[k];
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += product * difference[i];
  }
}

}  // namespace runnel
