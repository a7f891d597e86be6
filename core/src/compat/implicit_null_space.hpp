#pragma once

#include <vector>

#include "runnel/element.hpp"
#include "runnel/null_space.hpp"

namespace runnel {

/// What an element declares with `NullSpace`. The first release had only `Field::is_constraint`.
inline std::vector<Field> declared_constant_fields(const Element& element) {
  if (const auto* declared = dynamic_cast<const NullSpace*>(&element))
    return declared->constant_fields();
  std::vector<Field> fields = element.fields();
  std::erase_if(fields,
                [](const Field& field) { return !field.is_constraint || field.size() > 1; });
  return fields;
}

}  // namespace runnel
