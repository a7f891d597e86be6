#pragma once

#include <vector>

#include "runnel/field.hpp"

namespace runnel {

/// Optional interface of an `Element`: it declares the scalar fields to which a constant can be
/// added without changing its equations away from the boundary, such as the pressure of an
/// incompressible flow. If the boundary conditions do not determine that constant either, the core
/// makes the field's mean zero, or follows a `LevelCondition`.
///
/// For an element without this interface, the core takes these to be its scalar fields that have
/// `Field::is_constraint`.
class NullSpace {
 public:
  virtual ~NullSpace() = default;
  virtual std::vector<Field> constant_fields() const = 0;
};

}  // namespace runnel
