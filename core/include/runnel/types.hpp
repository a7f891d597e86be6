#pragma once

#include <cmath>
#include <cstddef>
#include <string>

namespace runnel {

/// Numbers a node, cell or value held by one rank.
using Index = int;
/// Numbers something across all ranks.
using GlobalIndex = long long;
/// The index that means "no such item".
inline constexpr Index none = -1;

template <class Container>
constexpr Index size_of(const Container& container) {
  return static_cast<Index>(container.size());
}

/// A point or vector. Components beyond the mesh's dimension are zero.
struct Vec {
  double x = 0;
  double y = 0;
  double z = 0;

  constexpr double& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  constexpr double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }

  friend constexpr Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend constexpr Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend constexpr Vec operator*(double k, Vec a) { return {k * a.x, k * a.y, k * a.z}; }
  friend constexpr Vec operator/(Vec a, double k) { return {a.x / k, a.y / k, a.z / k}; }
  friend constexpr bool operator==(Vec a, Vec b) = default;
  constexpr Vec& operator+=(Vec b) { return *this = *this + b; }
  constexpr Vec& operator-=(Vec b) { return *this = *this - b; }
};

constexpr double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
/// The z component of the cross product.
constexpr double cross_z(Vec a, Vec b) { return a.x * b.y - a.y * b.x; }
inline double norm(Vec a) { return std::sqrt(dot(a, a)); }

/// The base of everything that a plugin can provide.
class Component {
 public:
  Component() = default;
  Component(const Component&) = delete;
  Component& operator=(const Component&) = delete;
  virtual ~Component() = default;
};

/// Optional interface of any component that remembers something from step to step. The root rank's
/// bytes go into each checkpoint, and come back to every rank when the run is resumed. A writer's
/// state is also passed from one value of a sweep to the next.
class Stateful {
 public:
  virtual ~Stateful() = default;
  virtual std::string save() const = 0;
  virtual void restore(const std::string& bytes) = 0;
};

}  // namespace runnel
