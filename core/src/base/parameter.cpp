#include "runnel/parameter.hpp"

#include <utility>

namespace runnel {
namespace {

template <class Change>
Parameter changed(Parameter parameter, Change change) {
  change(parameter);
  return parameter;
}

Parameter repeated(Parameter parameter, Parameter::Repeat repeat) {
  parameter.repeats.push_back(repeat);
  return parameter;
}

}  // namespace

Parameter Parameter::number(const std::string& name, const std::string& help) {
  return {Type::number, name, help};
}
Parameter Parameter::integer(const std::string& name, const std::string& help) {
  return {Type::integer, name, help};
}
Parameter Parameter::flag(const std::string& name, const std::string& help) {
  return {Type::flag, name, help};
}
Parameter Parameter::text(const std::string& name, const std::string& help) {
  return {Type::text, name, help};
}
Parameter Parameter::choice(const std::string& name, std::vector<std::string> choices,
                            const std::string& help) {
  return {.type = Type::choice, .name = name, .help = help, .choices = std::move(choices)};
}
Parameter Parameter::path(const std::string& name, const std::string& help) {
  return {Type::path, name, help};
}
Parameter Parameter::function(const std::string& name, const std::string& variables,
                              const std::string& help) {
  return {.type = Type::function, .name = name, .help = help, .variables = variables};
}
Parameter Parameter::curve(const std::string& name, const std::string& help) {
  return {Type::curve, name, help};
}
Parameter Parameter::boundaries(const std::string& name, const std::string& help) {
  return {Type::boundaries, name, help};
}
Parameter Parameter::regions(const std::string& name, const std::string& help) {
  Parameter result = boundaries(name, help);
  result.kind = "regions";
  return result;
}

Parameter Parameter::component(const std::string& name, const std::string& kind,
                               const std::string& help) {
  return {.type = Type::component, .name = name, .help = help, .kind = kind};
}
Parameter Parameter::group(const std::string& name, std::vector<Parameter> members,
                           const std::string& help) {
  return {.type = Type::group, .name = name, .help = help, .members = std::move(members)};
}
Parameter Parameter::per_field(const std::string& variables, const std::string& help) {
  return {.type = Type::per_field,
          .name = "FIELD",
          .help = help,
          .required = false,
          .variables = variables};
}

Parameter Parameter::by_default(const std::string& json) const {
  return changed(optional(), [&](Parameter& copy) { copy.default_json = json; });
}
Parameter Parameter::by_default_as(const std::string& other) const {
  return changed(optional(), [&](Parameter& copy) { copy.default_key = other; });
}
Parameter Parameter::optional() const {
  return changed(*this, [](Parameter& copy) { copy.required = false; });
}
Parameter Parameter::above(double bound) const {
  return changed(at_least(bound), [](Parameter& copy) { copy.excludes_minimum = true; });
}
Parameter Parameter::at_least(double bound) const {
  return changed(*this, [&](Parameter& copy) { copy.minimum = bound; });
}
Parameter Parameter::at_most(double bound) const {
  return changed(*this, [&](Parameter& copy) { copy.maximum = bound; });
}
Parameter Parameter::list(int least, int most) const {
  return repeated(*this, {Repeat::As::list, least, most});
}
Parameter Parameter::one_or_list() const { return repeated(*this, {Repeat::As::one_or_list, 1}); }
Parameter Parameter::vector() const {
  // The reader adapts these lengths to the case's coordinates.
  return repeated(*this, {Repeat::As::vector, 2, 2});
}

Parameter Parameter::vector_with_swirl() const {
  return repeated(*this, {Repeat::As::vector, 2, 3});
}

Parameter Parameter::or_component(const std::string& component_kind) const {
  return changed(*this, [&](Parameter& copy) { copy.kind = component_kind; });
}
Parameter Parameter::named() const { return repeated(*this, {Repeat::As::named}); }

}  // namespace runnel
