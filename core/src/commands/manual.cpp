#include "runnel/manual.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>
#include <tuple>
#include <utility>

#include "case/case_format.hpp"
#include "case/support.hpp"
#include "registry/catalogue.hpp"

namespace runnel {
namespace {

std::string type_name(const Parameter& parameter) {
  using Type = Parameter::Type;
  switch (parameter.type) {
    case Type::number: return "number";
    case Type::integer: return "integer";
    case Type::flag: return "true or false";
    case Type::text: return "text";
    case Type::path: return "path";
    case Type::function: return "expression in " + parameter.variables;
    case Type::per_field: return "expression in " + parameter.variables + ", per component";
    case Type::curve: return "curve name";
    case Type::boundaries: return parameter.kind.empty() ? "boundaries" : parameter.kind;
    case Type::component: return "one of the " + parameter.kind;
    case Type::group: return "object";
    case Type::choice: break;
  }
  std::string choices;
  for (const std::string& choice : parameter.choices)
    choices += (choices.empty() ? "" : " or ") + choice;
  return choices;
}

/// Such as "list of 3: number > 0".
std::string value_text(const Parameter& parameter) {
  std::string text = type_name(parameter);
  if (std::isfinite(parameter.minimum)) {
    text += fmt::format(" {} {}", parameter.excludes_minimum ? ">" : ">=", parameter.minimum);
  }
  if (std::isfinite(parameter.maximum)) text += fmt::format(" <= {}", parameter.maximum);
  if (!parameter.kind.empty() && parameter.type != Parameter::Type::component &&
      parameter.type != Parameter::Type::boundaries)
    text += ", or one of the " + parameter.kind;
  for (const Parameter::Repeat& repeat : parameter.repeats) {
    std::string outer =
        repeat.least == repeat.most ? fmt::format("list of {}", repeat.least) : "list";
    if (repeat.as == Parameter::Repeat::As::named) outer = "named";
    if (repeat.as == Parameter::Repeat::As::vector) outer = "vector";
    if (repeat.as == Parameter::Repeat::As::one_or_list) outer = "one or a list";
    text = fmt::format("{}: {}", outer, text);
  }
  return text;
}

std::string default_text(const Parameter& parameter) {
  if (!parameter.default_key.empty()) return "as " + parameter.default_key;
  if (!parameter.default_json.empty()) return parameter.default_json;
  return parameter.required ? "required" : "optional";
}

/// Calls `visit(path, parameter)` for each parameter and each of its members.
template <class Visit>
void each_parameter(const Parameters& parameters, const std::string& prefix, const Visit& visit) {
  for (const Parameter& parameter : parameters) {
    visit(prefix + parameter.name, parameter);
    each_parameter(parameter.members, prefix + parameter.name + '.', visit);
  }
}

std::string wrapped(const std::string& text, std::size_t indent) {
  constexpr std::size_t width = 96;
  std::istringstream words(text);
  std::string result;
  std::string line;
  for (std::string word; words >> word;) {
    if (!line.empty() && indent + line.size() + word.size() >= width) {
      result += std::string(indent, ' ') + std::exchange(line, {}) + '\n';
    }
    line += (line.empty() ? "" : " ") + word;
  }
  return result + std::string(indent, ' ') + line + '\n';
}

std::string describe_parameters(const Parameters& parameters) {
  std::string text;
  each_parameter(parameters, "", [&](const std::string& path, const Parameter& parameter) {
    const bool has_default = !parameter.default_key.empty() || !parameter.default_json.empty();
    text += fmt::format("  {}  ({}; {}{})\n{}", path, value_text(parameter),
                        has_default ? "default " : "", default_text(parameter),
                        wrapped(parameter.help, 6));
  });
  return text;
}

std::string markdown_table(const Parameters& parameters) {
  std::string table =
      parameters.empty() ? "" : "\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n";
  each_parameter(parameters, "", [&](const std::string& path, const Parameter& parameter) {
    const char* quote = parameter.default_json.empty() ? "" : "`";
    table += fmt::format("| `{}` | {} | {}{}{} | {} |\n", path, value_text(parameter), quote,
                         default_text(parameter), quote, parameter.help);
  });
  return table;
}

/// The type's help, and then the cases in which it can be used.
std::string help_of(const Catalogue::Entry& entry) {
  std::string list;
  for (const std::string& name : supported_coordinates(entry))
    list += (list.empty() ? "" : ", ") + name;
  return fmt::format("{} Coordinates: {}.", entry.type->help, list);
}

std::vector<Catalogue::Entry> sorted_entries(Catalogue& catalogue) {
  std::vector<Catalogue::Entry> entries = catalogue.all();
  std::ranges::sort(entries, {}, [](const Catalogue::Entry& entry) {
    return std::tie(entry.type->kind, entry.type->name);
  });
  return entries;
}

}  // namespace

std::string version() { return RUNNEL_VERSION; }

std::string reference_page(const PluginSearch& search) {
  std::string page =
      "# Reference\n\nMade by `runnel describe --markdown` from the declarations in the code. "
      "[Cases](cases.md) explains the rules.\n\n## Top-level keys\n" +
      markdown_table(case_parameters());
  Catalogue catalogue(search.folders);
  std::string kind;
  for (const Catalogue::Entry& entry : sorted_entries(catalogue)) {
    const ComponentType& type = *entry.type;
    if (std::exchange(kind, type.kind) != type.kind) {
      page += fmt::format("\n## {}\n", kind);
      const Parameters common = common_parameters(kind);
      if (!common.empty()) page += "\nEach of these also takes:\n" + markdown_table(common);
    }
    page += fmt::format("\n### {}\n\n{}{}", type.name, wrapped(help_of(entry), 0),
                        markdown_table(type.parameters));
  }
  return page;
}

std::string list_plugins(const PluginSearch& search) {
  Catalogue catalogue(search.folders);
  std::string text;
  std::string kind;
  for (const auto& [type, library, bundled] : sorted_entries(catalogue)) {
    if (std::exchange(kind, type->kind) != type->kind) text += kind + '\n';
    text += fmt::format("  {:22}{}{}\n", type->name, type->help.substr(0, type->help.find(". ")),
                        bundled ? "" : "  [" + library->file + ']');
    if (text.ends_with(".\n")) text.erase(text.size() - 2, 1);
  }
  for (const std::string& notice : catalogue.notices()) text += "Note: " + notice + '\n';
  return text;
}

std::string describe(const PluginSearch& search, const std::string& type) {
  if (type.empty())
    return "The top-level keys of a case\n\n" + describe_parameters(case_parameters());
  Catalogue catalogue(search.folders);
  std::string text;
  std::vector<std::string> names;
  for (const Catalogue::Entry& entry : sorted_entries(catalogue)) {
    const ComponentType& found = *entry.type;
    names.push_back(found.name);
    if (found.name != type) continue;
    text += fmt::format("{} ({})\n{}\n{}{}", type, found.kind, wrapped(help_of(entry), 2),
                        describe_parameters(found.parameters),
                        describe_parameters(common_parameters(found.kind)));
  }
  if (text.empty()) {
    throw Error(Status::bad_input,
                fmt::format("unknown type \"{}\". {}", type, suggest(type, names)));
  }
  return text;
}

}  // namespace runnel
