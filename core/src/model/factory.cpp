#include "model/factory.hpp"

#include <fmt/core.h>

#include "base/blame.hpp"

namespace runnel {

std::unique_ptr<Component> construct(Model& model, std::string_view kind, const Setting& settings) {
  const std::string& name = settings["type"].text();
  const ComponentType& type = model.catalogue.require(kind, name, settings.where());
  model.being_made = &settings;
  auto component = blaming(fmt::format("{} ({})", settings.where(), name), Status::bad_input,
                           [&] { return type.create(settings, *model.context); });
  model.components.list(*component, kind, name);
  return component;
}

const Setting& read_unnamed(Model& model, std::string_view kind, const std::string& json) {
  return model.settings.try_emplace(json, model.reader.read_component(std::string(kind), json))
      .first->second;
}

}  // namespace runnel
