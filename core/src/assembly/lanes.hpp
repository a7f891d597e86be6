#pragma once

#include "runnel/toolkit/dual.hpp"
#include "runnel/toolkit/tensor.hpp"
#include "runnel/types.hpp"

namespace runnel {

// One lane of a form's numbers, as plain numbers. A dual number is moved by `shift` times its
// slope.

inline double in_lane(const Pack& number, int lane, double /*shift*/ = 0) { return number[lane]; }
inline double in_lane(const Dual<1>& number, int lane, double shift = 0) {
  return number.value[lane] + shift * number.slopes[0][lane];
}

template <class Number>
Vec in_lane(const Vector3<Number>& vector, int lane, double shift = 0) {
  return {in_lane(vector[0], lane, shift), in_lane(vector[1], lane, shift),
          in_lane(vector[2], lane, shift)};
}

inline Vec slope_in_lane(const Vector3<Dual<1>>& vector, int lane) {
  return {vector[0].slopes[0][lane], vector[1].slopes[0][lane], vector[2].slopes[0][lane]};
}

}  // namespace runnel
