// Prints the microseconds that a hexahedron's residual takes, and this machine's limits on one
// core: GFlop/s of multiplying and adding, and GB/s of reading memory.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <vector>

#include "kernel.hpp"
#include "runnel/reference_cell.hpp"

namespace {

using namespace runnel;

/// Results go here, so that the compiler keeps the work.
volatile double sink = 0;

template <class Work>
double best_seconds(const Work& work) {
  double best = HUGE_VAL;
  for (int pass = 0; pass < 10; ++pass) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

double residual_microseconds() {
  constexpr int calls = 2000;
  std::vector<Pack> positions;
  std::vector<Pack> values;
  for (int i = 0; i < 89; ++i) {
    positions.emplace_back(reference_cell(CellShape::hexahedron).nodes[i % 27][i / 27 % 3]);
    values.emplace_back(std::sin(i));
  }
  const CellBlock block{CellShape::hexahedron, 2, 0, 100, positions, values, values, values};
  const flow::Coefficients fluid{50, 50};
  std::vector<Pack> result(values.size());
  const double seconds = best_seconds([&] {
    for (int call = 0; call < calls; ++call) flow::residual(fluid, block, result);
  });
  return 1e6 * seconds / (calls * Pack::lanes);
}

double peak_gigaflops() {
  constexpr int rounds = 1'000'000;
  constexpr int chains = 10;
  const double seconds = best_seconds([&] {
    vectorised([&] {
      std::array<Pack, chains> sums;
      for (Pack& sum : sums) sum = Pack(+sink);
      for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 10
        for (Pack& sum : sums) sum = 0.5 * sum + Pack(1);
      }
      for (const Pack& sum : sums) sink = sum[0];
    });
  });
  return 2e-9 * rounds * chains * Pack::lanes / seconds;
}

double gigabytes_a_second() {
  const std::vector<Pack> data(8'000'000, Pack(1));
  const double seconds = best_seconds([&] {
    vectorised([&] {
      Pack sum = 0;
      for (const Pack& entry : data) sum += entry;
      sink = sum[0];
    });
  });
  return 1e-9 * static_cast<double>(data.size() * sizeof(Pack)) / seconds;
}

}  // namespace

int main() {
  std::printf("%g %g %g\n", residual_microseconds(), peak_gigaflops(), gigabytes_a_second());
}
