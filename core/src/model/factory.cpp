#include "model/factory.hpp"

#include <fmt/core.h>

#include "base/blame.hpp"
#include "case/support.hpp"

namespace runnel {

void require_region_support(Model& model, std::string_view kind, const Setting& settings) {
  const std::string& name = settings["type"].text();
  if (!model.physics.regions.is_partial ||
      supports_regions(model.catalogue.require(kind, name, settings.where())))
    return;
  settings.fail(fmt::format(
      R"(the type "{}" takes every field to be on every cell, but "region" keeps a field off some cells.)",
      name));
}

std::unique_ptr<Component> construct(Model& model, std::string_view kind, const Setting& settings) {
  const std::string& name = settings["type"].text();
  const ComponentType& type = *model.catalogue.require(kind, name, settings.where()).type;
  require_region_support(model, kind, settings);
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
