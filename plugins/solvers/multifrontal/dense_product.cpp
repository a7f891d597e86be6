#include "dense_product.hpp"

#include <cstddef>

#include <algorithm>
#include <array>

namespace runnel::direct {

// NOLINTNEXTLINE(readability-identifier-naming): the name that BLAS gives it.
extern "C" void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
                       const double*, const int*, const double*, const int*, const double*, double*,
                       const int*);

namespace {

#ifdef __x86_64__
/// A tile of the result that stays in registers.
template <int Packs, int Columns>
void add_tile(const Pack* left, const double* right, ProductSize size, Pack* result) {
  std::array<std::array<Pack, Packs>, Columns> sums;
  const std::ptrdiff_t stride = size.packs;
  for (int j = 0; j < Columns; ++j) {
    for (int i = 0; i < Packs; ++i) sums[j][i] = result[j * stride + i];
  }
  for (int k = 0; k < size.inner; ++k, left += stride) {
    for (int j = 0; j < Columns; ++j) {
      for (int i = 0; i < Packs; ++i) sums[j][i] += right[j * size.inner + k] * left[i];
    }
  }
  for (int j = 0; j < Columns; ++j) {
    for (int i = 0; i < Packs; ++i) result[j * stride + i] = sums[j][i];
  }
}

template <int Columns>
void add_strip(const Pack* left, const double* right, ProductSize size, int packs, Pack* result) {
  int at = 0;
  for (; at + 4 <= packs; at += 4) add_tile<4, Columns>(left + at, right, size, result + at);
  for (; at + 2 <= packs; at += 2) add_tile<2, Columns>(left + at, right, size, result + at);
  if (at < packs) add_tile<1, Columns>(left + at, right, size, result + at);
}

[[gnu::target("avx512f,fma"), gnu::flatten]] void add_with_avx512(const Pack* left,
                                                                  const double* right,
                                                                  ProductSize size, Pack* result) {
  // The rows of the left factor that one pass reads fit in the second-level cache.
  constexpr int most_packs = 64;
  constexpr int width = 6;
  for (int first = 0; first < size.packs; first += most_packs) {
    const int packs = std::min(most_packs, size.packs - first);
    std::ptrdiff_t j = 0;
    for (; j + width <= size.columns; j += width)
      add_strip<width>(left + first, right + j * size.inner, size, packs,
                       result + j * size.packs + first);
    for (; j < size.columns; ++j)
      add_strip<1>(left + first, right + j * size.inner, size, packs,
                   result + j * size.packs + first);
  }
}
#endif

}  // namespace

/// Debian's OpenBLAS does not know recent processors, and leaves half of their width unused. It
/// also copies its operands, which costs as much as the product of a small front does.
void add_product(const Pack* left, const double* right, ProductSize size, Pack* result) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return add_with_avx512(left, right, size, result);
#endif
  const int height = size.packs * Pack::lanes;
  const double one = 1;
  dgemm_("N", "N", &height, &size.columns, &size.inner, &one, reinterpret_cast<const double*>(left),
         &height, right, &size.inner, &one, reinterpret_cast<double*>(result), &height);
}

}  // namespace runnel::direct
