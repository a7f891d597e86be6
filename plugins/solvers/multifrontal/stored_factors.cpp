#include "stored_factors.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace runnel::direct {
namespace {

constexpr Index lanes = 16;
using Floats = float __attribute__((vector_size(lanes * sizeof(float))));
/// A matrix is stored in strips of this many rows, each by columns, so that a product reads it once
/// from end to end.
constexpr Index strip_rows = 4 * lanes;

/// Flushes subnormal numbers to zero. A solution decays to such numbers far from its source, and
/// some processors are very slow on them.
class FlushTinyNumbers {
#ifdef __x86_64__
 public:
  FlushTinyNumbers() { _mm_setcsr(before_ | flush_results | flush_inputs); }
  FlushTinyNumbers(const FlushTinyNumbers&) = delete;
  FlushTinyNumbers& operator=(const FlushTinyNumbers&) = delete;
  ~FlushTinyNumbers() { _mm_setcsr(before_); }

 private:
  static constexpr unsigned flush_results = 0x8000, flush_inputs = 0x40;
  unsigned before_ = _mm_getcsr();
#endif
};

/// Loads run past a column's end into the next; those lanes of the result are never read.
/// `Direction` is 1 or -1: the way in which the whole pass goes through memory.
template <int Direction, int Vectors>
void multiply_strip(const float* matrix, Index rows, Index columns, const float* in, float* out) {
  // Independent sums hide the latency of adding.
  constexpr int ways = Vectors == 1 ? 4 : 2;
  std::array<std::array<Floats, Vectors>, ways> sums{};
  const auto add_column = [&](std::array<Floats, Vectors>& sum, Index count) {
    const Index column = Direction > 0 ? count : columns - 1 - count;
    const float* entries = matrix + static_cast<std::ptrdiff_t>(column) * rows;
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) {
      Floats loaded;
      std::memcpy(&loaded, entries + v * lanes, sizeof loaded);
      __builtin_prefetch(entries + v * lanes + Direction * 1024);
      sum[v] += in[column] * loaded;
    }
  };
  Index column = 0;
  for (; column + ways <= columns; column += ways) {
#pragma GCC unroll 4
    for (int way = 0; way < ways; ++way) add_column(sums[way], column + way);
  }
  for (; column < columns; ++column) add_column(sums[0], column);
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) {
#pragma GCC unroll 4
    for (int way = 1; way < ways; ++way) sums[0][v] += sums[way][v];
    std::memcpy(out + v * lanes, &sums[0][v], sizeof(Floats));
  }
}

template <int Direction>
void multiply(const float* matrix, Index rows, Index columns, const float* in, float* out) {
  const Index strips = (rows + strip_rows - 1) / strip_rows;
  for (Index count = 0; count < strips; ++count) {
    const Index first = strip_rows * (Direction > 0 ? count : strips - 1 - count);
    const Index height = std::min(strip_rows, rows - first);
    const float* strip = matrix + static_cast<std::ptrdiff_t>(first) * columns;
    switch ((height + lanes - 1) / lanes) {
      case 1: multiply_strip<Direction, 1>(strip, height, columns, in, out + first); break;
      case 2: multiply_strip<Direction, 2>(strip, height, columns, in, out + first); break;
      case 3: multiply_strip<Direction, 3>(strip, height, columns, in, out + first); break;
      default: multiply_strip<Direction, 4>(strip, height, columns, in, out + first);
    }
  }
}

/// Appends the matrix, and keeps room after it for the loads that run past.
std::size_t store(DenseFront& front, std::span<const Index> rows, std::span<const Index> columns,
                  std::vector<float>& storage) {
  const std::size_t start = storage.size() - lanes;
  storage.resize(storage.size() + rows.size() * columns.size());
  float* out = &storage[start];
  for (; !rows.empty(); rows = rows.subspan(std::min(strip_rows, size_of(rows)))) {
    for (const Index column : columns) {
      const double* entries = front.column(column);
      for (const Index row : rows.first(std::min(strip_rows, size_of(rows))))
        *out++ = static_cast<float>(entries[row]);
    }
  }
  return start;
}

}  // namespace

void StoredFactors::restart(std::size_t expected_size) {
  fronts_.clear();
  places_.clear();
  // Room that is not used is never touched, and costs nothing.
  forward_.reserve(expected_size);
  backward_.reserve(expected_size * 2 / 3);
  forward_.assign(lanes, 0);
  backward_.assign(lanes, 0);
}

void StoredFactors::add(DenseFront& front, std::span<const Index> order, Index swept,
                        std::span<const Index> places) {
  if (swept == 0) return;
  fronts_.push_back({swept, size_of(order), places_.size(),
                     store(front, order, order.first(swept), forward_),
                     store(front, order.first(swept), order.subspan(swept), backward_)});
  for (const Index unknown : order) places_.push_back(places[unknown]);
  in_.resize(std::max(in_.size(), order.size()));
  out_.resize(in_.size() + lanes);
}

void StoredFactors::forward(std::size_t first, std::size_t end, std::span<float> vector) {
  [[maybe_unused]] const FlushTinyNumbers flush;
  vectorised([&] {
    float* in = in_.data();
    float* out = out_.data();
    for (const Front& front : std::span(fronts_).subspan(first, end - first)) {
      const Index* places = &places_[front.places];
      for (Index i = 0; i < front.swept; ++i) in[i] = vector[places[i]];
      multiply<1>(&forward_[front.forward], front.size, front.swept, in, out);
      for (Index i = 0; i < front.swept; ++i) vector[places[i]] = out[i];
      for (Index i = front.swept; i < front.size; ++i) vector[places[i]] += out[i];
    }
  });
}

void StoredFactors::backward(std::span<float> vector) {
  [[maybe_unused]] const FlushTinyNumbers flush;
  vectorised([&] {
    float* in = in_.data();
    float* out = out_.data();
    for (const Front* front = fronts_.data() + fronts_.size(); front != fronts_.data();) {
      --front;
      const Index* places = &places_[front->places];
      const Index border = front->size - front->swept;
      for (Index i = 0; i < front->size; i += lanes) __builtin_prefetch(places + i - 512);
      for (Index i = 0; i < border; ++i) in[i] = vector[places[front->swept + i]];
      multiply<-1>(&backward_[front->backward], front->swept, border, in, out);
      for (Index i = 0; i < front->swept; ++i) vector[places[i]] -= out[i];
    }
  });
}

}  // namespace runnel::direct
