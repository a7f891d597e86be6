#pragma once

#include <array>
#include <type_traits>

namespace runnel::multigrid {

using FourFloats = float __attribute__((vector_size(16)));
using EightFloats = float __attribute__((vector_size(32)));

/// The components at one node, with arithmetic on all at once. `Size` is 4 or 8.
template <int Size>
struct Slots {
  using Vector = std::conditional_t<Size == 4, FourFloats, EightFloats>;

  float operator[](int slot) const { return all[slot]; }
  Slots& operator+=(const Slots& other) { return *this = {all + other.all}; }
  Slots& operator-=(const Slots& other) { return *this = {all - other.all}; }
  friend Slots operator*(float factor, const Slots& slots) { return {factor * slots.all}; }
  friend Slots operator*(const Slots& slots, float factor) { return factor * slots; }
  /// Slot by slot.
  friend Slots operator*(const Slots& one, const Slots& other) { return {one.all * other.all}; }

  alignas(sizeof(Vector)) Vector all{};
};

inline float sum_of(float number) { return number; }
inline float sum_of(const Slots<4>& slots) { return slots[0] + slots[1] + slots[2]; }

/// The entries of a matrix between two nodes.
template <int Size>
struct Block {
  float at(int row, int column) const { return columns[column][row]; }
  void add(int row, int column, float entry) { columns[column].all[row] += entry; }

  Block& operator+=(const Block& other) {
    for (int k = 0; k < Size; ++k) columns[k] += other.columns[k];
    return *this;
  }
  Block& operator-=(const Block& other) {
    for (int k = 0; k < Size; ++k) columns[k] -= other.columns[k];
    return *this;
  }
  friend Slots<Size> operator*(const Block& block, const Slots<Size>& slots) {
    Slots<Size> result = slots[0] * block.columns[0];
    for (int k = 1; k < Size; ++k) result += slots[k] * block.columns[k];
    return result;
  }
  friend Block operator*(const Block& one, const Block& other) {
    Block result;
    for (int k = 0; k < Size; ++k) result.columns[k] = one * other.columns[k];
    return result;
  }

  std::array<Slots<Size>, Size> columns{};
};

/// Whether elimination has left a pivot's sign as it was, and its size within reason.
inline bool is_stable(float pivot, float original) {
  return original == 0 || (pivot / original > 0 && pivot / original < 30);
}

template <int Size>
bool is_stable(const Block<Size>& pivot, const Block<Size>& original) {
  for (int k = 0; k < Size; ++k) {
    if (!is_stable(pivot.at(k, k), original.at(k, k))) return false;
  }
  return true;
}

/// The inverse of a pivot of an incomplete factorisation. One that has lost most of its size, or
/// its sign, would make the factors unstable, so `original` takes its place.
inline float invert_pivot(float pivot, float original) {
  if (original == 0) return 0;
  return 1 / (pivot / original > 0.05F ? pivot : original);
}

/// By Gauss and Jordan, slot after slot. A slot whose row is zero gets zeros.
template <int Size>
Block<Size> invert_pivot(Block<Size> pivot, const Block<Size>& original) {
  for (int k = 0; k < Size; ++k) {
    const float entry = pivot.at(k, k);
    const float inverse = original.at(k, k) != 0 ? invert_pivot(entry, original.at(k, k))
                          : entry != 0           ? 1 / entry
                                                 : 0;
    pivot.columns[k].all[k] = -1;
    pivot.columns[k] = -inverse * pivot.columns[k];
    for (int other = 0; other < Size; ++other) {
      if (other == k) continue;
      const float factor = pivot.at(k, other);
      pivot.columns[other].all[k] = 0;
      pivot.columns[other] += factor * pivot.columns[k];
    }
  }
  return pivot;
}

}  // namespace runnel::multigrid
