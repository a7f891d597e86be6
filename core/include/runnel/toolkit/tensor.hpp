#pragma once

#include <array>

namespace runnel {

/// A vector of any kind of number. In the plane its third component is zero, or the swirl.
template <class Number>
struct Vector3 {
  Number& operator[](int axis) { return parts[axis]; }
  const Number& operator[](int axis) const { return parts[axis]; }

  friend Vector3 operator+(const Vector3& a, const Vector3& b) {
    return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
  }
  friend Vector3 operator-(const Vector3& a, const Vector3& b) {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  }
  friend Vector3 operator-(const Vector3& a) { return {-a[0], -a[1], -a[2]}; }
  Vector3& operator+=(const Vector3& b) { return *this = *this + b; }
  Vector3& operator-=(const Vector3& b) { return *this = *this - b; }

  std::array<Number, 3> parts;
};

/// A matrix, by rows. `Vector3<Number>{}` and `Tensor3<Number>{}` are zero.
template <class Number>
using Tensor3 = Vector3<Vector3<Number>>;

template <class Factor, class Number>
requires(!requires(Factor factor) { factor.parts; }) Vector3<Number>
operator*(const Factor& factor, const Vector3<Number>& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}

template <class Number>
Number dot(const Vector3<Number>& a, const Vector3<Number>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

template <class Number>
Vector3<Number> cross(const Vector3<Number>& a, const Vector3<Number>& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

template <class Number>
Vector3<Number> operator*(const Tensor3<Number>& a, const Vector3<Number>& b) {
  return {dot(a[0], b), dot(a[1], b), dot(a[2], b)};
}

template <class Number>
Tensor3<Number> transpose(const Tensor3<Number>& a) {
  const auto column = [&](int k) { return Vector3<Number>{a[0][k], a[1][k], a[2][k]}; };
  return {column(0), column(1), column(2)};
}

template <class Number>
Tensor3<Number> operator*(const Tensor3<Number>& a, const Tensor3<Number>& b) {
  const Tensor3<Number> columns = transpose(b);
  return {columns * a[0], columns * a[1], columns * a[2]};
}

template <class Number>
Number trace(const Tensor3<Number>& a) {
  return a[0][0] + a[1][1] + a[2][2];
}

/// The sum of the products of matching entries, a : b.
template <class Number>
Number contract(const Tensor3<Number>& a, const Tensor3<Number>& b) {
  return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}

/// The matrix a b^T.
template <class Number>
Tensor3<Number> outer(const Vector3<Number>& a, const Vector3<Number>& b) {
  return {a[0] * b, a[1] * b, a[2] * b};
}

/// The determinant times the transpose of the inverse.
template <class Number>
Tensor3<Number> cofactor(const Tensor3<Number>& a) {
  return {cross(a[1], a[2]), cross(a[2], a[0]), cross(a[0], a[1])};
}

/// det(I + a) - 1, without the cancellation that a small `a` would suffer.
template <class Number>
Number volume_change(const Tensor3<Number>& a) {
  const Tensor3<Number> minors = cofactor(a);
  return trace(a) + trace(minors) + dot(a[0], minors[0]);
}

/// A number times the identity.
template <class Number>
Tensor3<Number> diagonal(const Number& value) {
  Tensor3<Number> result{};
  for (int k = 0; k < 3; ++k) result[k][k] = value;
  return result;
}

}  // namespace runnel
