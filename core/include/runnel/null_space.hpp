#pragma once

#include <vector>

#include "runnel/field.hpp"

namespace runnel {

/// Optional interface of an `Element`: it declares the scalar fields to which a constant can be
/// added without changing its equations away from the boundary, such as the pressure of an
/// incompressible flow. If the boundary conditions do not determine that constant either, the core
/// makes the field's mean zero, or follows a `LevelCondition`.
///
/// An element without this interface declares its scalar constraint fields.
class NullSpace {
 public:
  virtual ~NullSpace() = default;
  virtual std::vector<Field> constant_fields() const = 0;
};

}  // namespace runnel
