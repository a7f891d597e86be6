#include "base/statistics.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <unsupported/Eigen/FFT>

namespace runnel {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

struct Series {
  std::vector<double> times;
  std::vector<double> values;

  double duration() const { return times.back() - times.front(); }
};

Series select(std::span<const double> times, std::span<const double> values, const Window& window) {
  Series series;
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (row > 0 && times[row] < times[row - 1]) series = {};
    const double rounding = 1e-12 * std::abs(times[row]);
    if (std::isnan(values[row]) || times[row] + rounding < window.from ||
        times[row] - rounding > window.to)
      continue;
    series.times.push_back(times[row]);
    series.values.push_back(values[row]);
  }
  return series;
}

double mean(const Series& series) {
  const auto& [times, values] = series;
  if (series.duration() == 0)
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  double integral = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    integral += (times[i] - times[i - 1]) * (values[i] + values[i - 1]) / 2;
  return integral / series.duration();
}

/// The series resampled at equal steps, minus its mean, times a Hann window.
std::vector<double> tapered(const Series& series) {
  const std::size_t count = series.times.size();
  std::vector<double> samples(count);
  std::vector<double> taper(count);
  std::size_t after = 1;
  for (std::size_t i = 0; i < count; ++i) {
    const double fraction = static_cast<double>(i) / static_cast<double>(count - 1);
    const double time = series.times.front() + fraction * series.duration();
    while (after + 1 < count && series.times[after] < time) ++after;
    samples[i] = std::lerp(
        series.values[after - 1], series.values[after],
        (time - series.times[after - 1]) / (series.times[after] - series.times[after - 1]));
    taper[i] = std::pow(std::sin(std::numbers::pi * fraction), 2);
  }
  const double level = std::inner_product(samples.begin(), samples.end(), taper.begin(), 0.0) /
                       std::accumulate(taper.begin(), taper.end(), 0.0);
  for (std::size_t i = 0; i < count; ++i) samples[i] = taper[i] * (samples[i] - level);
  return samples;
}

/// The frequency of the spectrum's peak, interpolated between bins by a parabola.
double frequency(const Series& series, double range, double size) {
  if (series.times.size() < 8 || series.duration() == 0 || range <= 1e-10 * size) return undefined;
  std::vector<double> samples = tapered(series);
  const double step = series.duration() / static_cast<double>(samples.size() - 1);
  samples.resize(8 * std::bit_ceil(samples.size()));
  std::vector<std::complex<double>> spectrum;
  Eigen::FFT<double> transform;
  transform.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  transform.fwd(spectrum, samples);
  const auto top =
      std::max_element(spectrum.begin() + 1, spectrum.begin() + std::ssize(samples) / 2,
                       [](auto a, auto b) { return std::norm(a) < std::norm(b); });
  const double before = std::abs(top[-1]);
  const double after = std::abs(top[1]);
  const double line = static_cast<double>(top - spectrum.begin()) +
                      (after - before) / (2 * (2 * std::abs(*top) - before - after));
  const double result = line / (static_cast<double>(samples.size()) * step);
  // A trend with no oscillation has its peak at about one cycle per window.
  return result * series.duration() < 1.5 ? undefined : result;
}

}  // namespace

const std::vector<std::string>& statistic_names() {
  static const std::vector<std::string> names{"minimum",   "maximum",         "mean",
                                              "frequency", "time_of_minimum", "time_of_maximum"};
  return names;
}

std::vector<double> statistics(std::span<const double> times, std::span<const double> values,
                               const Window& window) {
  const Series series = select(times, values, window);
  std::vector<double> result(statistic_names().size(), undefined);
  if (series.times.empty()) return result;
  const auto [low, high] = std::ranges::minmax_element(series.values);
  return {*low,
          *high,
          mean(series),
          frequency(series, *high - *low, std::max(-*low, *high)),
          series.times[low - series.values.begin()],
          series.times[high - series.values.begin()]};
}

}  // namespace runnel
