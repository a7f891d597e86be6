#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runnel/boundary_selection.hpp"
#include "runnel/cell_state.hpp"
#include "runnel/field.hpp"
#include "runnel/function.hpp"

namespace runnel {

/// A condition on some faces. Derive from one of the three classes below, or from `FaceForm`.
class BoundaryCondition : public Component {
 public:
  static constexpr std::string_view kind = "boundary_conditions";
};

/// A boundary node, as seen from one face.
struct BoundaryNode {
  Arguments at;  ///< Position, time and outward normal.
  /// The wall's velocity. It is the node's, unless the node slides along a wall at rest.
  Vec velocity;
};

/// A Dirichlet condition. Where two conditions fix the same value, the later one applies. Where one
/// condition gives a node a value from each of several faces, these are averaged.
class FixedValues : public BoundaryCondition {
 public:
  /// As a `Target::component`: the part of a vector field along the boundary's normal.
  static constexpr int normal_component = -1;

  struct Target {
    Field field;
    int component = 0;
  };

  /// A target for each of a field's components.
  static std::vector<Target> all_components(const Field& field) {
    std::vector<Target> result(field.size(), {field});
    for (int k = 0; k < field.size(); ++k) result[k].component = k;
    return result;
  }

  explicit FixedValues(BoundarySelection on) : on_(std::move(on)) {}
  const BoundarySelection& on() const { return on_; }

  /// The components that this condition fixes.
  virtual std::vector<Target> targets() const = 0;
  /// The value of `targets()[target]`.
  virtual double value(Index target, const BoundaryNode& node) const = 0;

 private:
  BoundarySelection on_;
};

/// Adds the integral of load . test function to the right-hand side of a field's equations.
class FaceLoad : public BoundaryCondition {
 public:
  FaceLoad(BoundarySelection on, Field field) : on_(std::move(on)), field_(std::move(field)) {}
  const BoundarySelection& on() const { return on_; }
  const Field& field() const { return field_; }

  /// Sets one number per component of the field. The core differentiates it.
  virtual void load(const PointState& point, std::span<double> load) const = 0;
  /// Return false if the load reads no field; that saves time.
  virtual bool reads_fields() const { return true; }
  /// Loads on the same face are added together. But among the exclusive loads on one face and
  /// field, only the last applies.
  virtual bool is_exclusive() const { return false; }

 private:
  BoundarySelection on_;
  Field field_;
};

/// A gauge condition: it sets the constant in a field that the equations determine only up to a
/// constant, such as the pressure. That constant is called the field's level.
class LevelCondition : public BoundaryCondition {
 public:
  virtual const Field& field() const = 0;
  virtual Vec point() const = 0;
  /// The value that the field must have at `point()`.
  virtual double value(double time) const = 0;
};

}  // namespace runnel
