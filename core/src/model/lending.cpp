#include "model/lending.hpp"

#include <algorithm>
#include <type_traits>

namespace runnel {
namespace {

/// An expression that is not constant may hide a parameter, so it never counts as the same.
bool have_same_value(const Setting& one, const Setting& other) {
  const auto same = [&](const auto& value) {
    using Value = std::decay_t<decltype(value)>;
    const Value* second = std::get_if<Value>(&other.value());
    if (second == nullptr) return false;
    if constexpr (std::is_same_v<Value, Function>) {
      return value.is_constant() && second->is_constant() && value({}) == (*second)({});
    } else if constexpr (std::is_empty_v<Value>) {
      return true;
    } else {
      return value == *second;
    }
  };
  return std::visit(same, one.value()) &&
         std::ranges::equal(one.items(), other.items(), have_same_value);
}

}  // namespace

bool can_serve_again(Model& model, std::string_view kind, const Setting& settings,
                     const Setting& earlier) {
  const Catalogue::Entry entry =
      model.catalogue.require(kind, settings["type"].text(), settings.where());
  const auto is_bundled = [&](const Parameter& key) {
    const Setting& part = settings[key.name];
    return !part.is_object() || can_serve_again(model, key.kind, part, earlier[key.name]);
  };
  return entry.bundled && std::ranges::all_of(entry.type->parameters, [&](const Parameter& key) {
           return key.type != Parameter::Type::curve &&
                  have_same_value(settings[key.name], earlier[key.name]) && is_bundled(key);
         });
}

}  // namespace runnel
