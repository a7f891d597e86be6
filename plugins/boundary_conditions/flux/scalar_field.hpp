#pragma once

#include <vector>

#include "runnel/context.hpp"

namespace runnel {

/// The field that the key "field" names, or the only scalar one.
inline Field scalar_field(const Setting& settings, const Context& context) {
  const Setting& name = settings["field"];
  std::vector<Field> candidates;
  for (const Field& field : context.fields()) {
    if (field.size() == 1 && !field.is_constraint) candidates.push_back(field);
  }
  if (!name.given() && candidates.size() != 1) {
    settings.fail(candidates.empty()
                      ? "this needs a scalar field, such as that of heat or poisson."
                      : "the case has several scalar fields. Name one with \"field\".");
  }
  Field field = name.given() ? context.field(name.text(), name) : candidates[0];
  if (field.size() != 1) name.fail("this is a vector field. For a force, use traction.");
  return field;
}

}  // namespace runnel
