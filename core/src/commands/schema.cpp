#include <cmath>
#include <limits>
#include <map>

#include "base/json.hpp"
#include "case/case_format.hpp"
#include "registry/catalogue.hpp"
#include "runnel/manual.hpp"

namespace runnel {
namespace {

using Type = Parameter::Type;

Json json(const std::string& text) { return parse_json(text, "schema"); }

Json choice_of(const std::vector<std::string>& choices) {
  Json schema = Json::object();
  Json& list = schema.set("enum", Json::array());
  for (const std::string& choice : choices) list.items.push_back(Json::of(choice));
  return schema;
}

Json object_schema(const Parameters& parameters);

Json single_schema(const Parameter& parameter) {
  switch (parameter.type) {
    case Type::flag: return json(R"({"type": "boolean"})");
    case Type::text:
    case Type::path:
    case Type::curve: return json(R"({"type": "string"})");
    case Type::choice: return choice_of(parameter.choices);
    case Type::boundaries:
      return json(
          R"({"anyOf": [{"$ref": "#/definitions/boundary"}, {"type": "array", "items": {"$ref": "#/definitions/boundary"}}]})");
    case Type::component:
      if (parameter.name == "tables") return json(R"({"type": "object"})");
      return json(R"({"allOf": [{"$ref": "#/definitions/)" + parameter.kind + R"("}]})");
    case Type::group: return object_schema(parameter.members);
    case Type::per_field:
      return json(
          R"({"type": ["number", "string", "array", "null"], "items": {"type": ["number", "string", "null"]}})");
    case Type::number:
    case Type::integer:
    case Type::function: break;
  }
  // A string is an expression.
  Json schema = json(parameter.type == Type::integer ? R"({"type": ["integer", "string"]})"
                                                     : R"({"type": ["number", "string"]})");
  if (std::isfinite(parameter.minimum))
    schema.set(parameter.excludes_minimum ? "exclusiveMinimum" : "minimum",
               Json::of(parameter.minimum));
  if (std::isfinite(parameter.maximum)) schema.set("maximum", Json::of(parameter.maximum));
  return schema;
}

Json schema_of(const Parameter& parameter) {
  Json schema = single_schema(parameter);
  if (!parameter.kind.empty() && parameter.type != Type::component &&
      parameter.type != Type::boundaries) {
    Json choices = json(R"({"anyOf": [{"$ref": "#/definitions/)" + parameter.kind + R"("}]})");
    choices.find("anyOf")->items.push_back(std::move(schema));
    schema = std::move(choices);
  }
  for (const Parameter::Repeat& repeat : parameter.repeats) {
    const bool named = repeat.as == Parameter::Repeat::As::named;
    Json outer = json(named ? R"({"type": "object"})" : R"({"type": "array"})");
    outer.set(named ? "additionalProperties" : "items", schema);
    if (repeat.least > 0) outer.set("minItems", Json::of(1.0 * repeat.least));
    if (repeat.most < std::numeric_limits<int>::max())
      outer.set("maxItems",
                Json::of(repeat.as == Parameter::Repeat::As::vector ? 3.0 : repeat.most));
    if (repeat.as == Parameter::Repeat::As::one_or_list) {
      Json either = Json::object();
      either.set("anyOf", Json::array({schema, outer}));
      outer = std::move(either);
    }
    schema = std::move(outer);
  }
  if (!parameter.required) {  // The reader takes null as the key's absence.
    Json choices = json(R"({"anyOf": [{"type": "null"}]})");
    choices.find("anyOf")->items.push_back(std::move(schema));
    schema = std::move(choices);
  }
  schema.set("description", Json::of(parameter.help));
  if (!parameter.default_json.empty()) schema.set("default", json(parameter.default_json));
  return schema;
}

Json object_schema(const Parameters& parameters) {
  Json schema = json(
      R"({"type": "object", "properties": {}, "required": [], "additionalProperties": false})");
  for (const Parameter& parameter : parameters) {
    if (parameter.type == Type::per_field) {
      schema.set("additionalProperties", schema_of(parameter));
      continue;
    }
    schema.find("properties")->set(parameter.name, schema_of(parameter));
    if (parameter.required) schema.find("required")->items.push_back(Json::of(parameter.name));
  }
  return schema;
}

/// The "type" chooses the other keys.
Json kind_schema(const std::vector<const ComponentType*>& types) {
  Json schema = json(R"({"type": "object", "required": ["type"], "properties": {}})");
  Json branches = Json::array();
  std::vector<std::string> names;
  for (const ComponentType* type : types) {
    Json& branch =
        branches.items.emplace_back(json(R"({"if": {"required": ["type"], "properties": {}}})"));
    branch.find("if")->find("properties")->set("type", choice_of({names.emplace_back(type->name)}));
    branch.set("then", object_schema(all_parameters(*type)));
  }
  schema.find("properties")->set("type", choice_of(names));
  if (!types.empty()) schema.set("allOf", std::move(branches));
  return schema;
}

void note_kinds(const Parameters& parameters,
                std::map<std::string, std::vector<const ComponentType*>>& kinds) {
  for (const Parameter& parameter : parameters) {
    if (!parameter.kind.empty() && parameter.type != Type::boundaries) kinds[parameter.kind];
    note_kinds(parameter.members, kinds);
  }
}

}  // namespace

std::string case_schema(const PluginSearch& search) {
  Catalogue catalogue(search.folders);
  std::map<std::string, std::vector<const ComponentType*>> kinds;
  note_kinds(case_parameters(), kinds);
  for (const Catalogue::Entry& entry : catalogue.all()) {
    kinds[entry.type->kind].push_back(entry.type);
    note_kinds(entry.type->parameters, kinds);
  }
  Json schema =
      json(R"({"$schema": "http://json-schema.org/draft-07/schema#", "title": "A Runnel case"})");
  for (Json& member : object_schema(case_parameters()).items)
    schema.items.push_back(std::move(member));
  Json& definitions =
      schema.set("definitions", json(R"({"boundary": {"type": ["string", "integer", "object"],
      "required": ["where"], "properties": {"where": {"type": ["number", "string"]}}, "additionalProperties": false}})"));
  for (const auto& [kind, types] : kinds) definitions.set(kind, kind_schema(types));
  return print_json(schema) + '\n';
}

}  // namespace runnel
