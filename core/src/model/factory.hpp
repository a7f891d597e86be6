#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "model/model.hpp"

namespace runnel {

/// Makes the component that the settings describe, and lists it in the model's store. The caller
/// owns it.
std::unique_ptr<Component> construct(Model& model, std::string_view kind, const Setting& settings);

/// Refuses the component if some field is absent from some cells, and its type does not allow for
/// that.
void require_region_support(Model& model, std::string_view kind, const Setting& settings);

/// Reads the settings of a component that the case does not name.
const Setting& read_unnamed(Model& model, std::string_view kind, const std::string& json);

/// Makes a component that the model's store owns.
template <class Interface>
std::shared_ptr<Interface> make(Model& model, const Setting& settings) {
  const std::shared_ptr<Component> component = construct(model, Interface::kind, settings);
  model.components.own(component);
  return std::static_pointer_cast<Interface>(component);
}

/// The same, with the component's name and its place in the case.
template <class Interface>
Placed<Interface> make_placed(Model& model, const Setting& entry) {
  return {make<Interface>(model, entry).get(), entry.key(),
          entry.where() + " (" + entry["type"].text() + ')'};
}

/// The same for each entry of a list, or of an object of named entries.
template <class Interface>
std::vector<Placed<Interface>> make_each(Model& model, const Setting& list) {
  std::vector<Placed<Interface>> result;
  for (const Setting& entry : list.items()) result.push_back(make_placed<Interface>(model, entry));
  return result;
}

}  // namespace runnel
