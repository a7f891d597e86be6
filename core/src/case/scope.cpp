#include "case/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "expression/scanner.hpp"
#include "runnel/error.hpp"

namespace runnel {
namespace {

constexpr std::size_t max_definition_depth = 200;

[[noreturn]] void fail(const std::string& where, const std::string& message) {
  throw Error(Status::bad_input, where + ": " + message);
}

void require_name(const std::string& name, const std::string& where) {
  if (!is_name(name))
    fail(where, "a name is made of letters A to Z, digits and _, and starts with no digit.");
}

void require_only(const Formula& formula, const std::string& allowed, const std::string& where) {
  for (std::size_t i = 0; i < Formula::variable_names.size(); ++i) {
    const std::string_view name = Formula::variable_names[i];
    if (!formula.variables()[i]) continue;
    std::string partner(name);  // z is allowed wherever y is.
    std::ranges::replace(partner, 'z', 'y');
    if ((' ' + allowed + ' ').find(fmt::format(" {} ", partner)) != std::string::npos) continue;
    fail(where,
         fmt::format("this depends on {}, but {}.", name,
                     allowed.empty() ? "must be a constant" : "may depend only on: " + allowed));
  }
}

}  // namespace

Scope::Scope(const CaseFile& input, MakeFunction make_function)
    : make_function_(std::move(make_function)) {
  const Json* coordinates = input.root.find("coordinates");
  const bool has_z = coordinates != nullptr && coordinates->text == "3d";
  names_["pi"].formula = Formula::constant(std::numbers::pi);
  names_["I"].formula = Formula::constant({0, 1});
  for (std::size_t i = 0; i < Formula::variable_names.size() - (has_z ? 0 : 2); ++i) {
    names_[std::string(Formula::variable_names[i])].formula = Formula::variable(i);
  }
  declare(input, "parameters");
  declare(input, "definitions");
  if (!make_function_) return;
  declare_functions(input, "functions");
  declare_functions(input, "tables");
}

void Scope::declare_functions(const CaseFile& input, const std::string& section) {
  const Json* entries = input.root.find(section);
  if (entries == nullptr || !entries->is(Json::Kind::object)) return;
  for (const Json& entry : entries->items) {
    const std::string where = input.where(entry, section + '.' + entry.key);
    require_name(entry.key, where);
    if (!section_of_function_.emplace(entry.key, section).second)
      fail(where, R"("functions" has this name too. Choose another.)");
    functions_[entry.key];
  }
}

void Scope::compile_names() {
  for (const auto& [name, entry] : names_) look_up(name, entry.where);
  for (const auto& [name, function] : functions_) find_function(name, "");
}

/// The case's own functions come first, so that a new built-in name can never break a case.
const MathFunction* Scope::find_function(const std::string& name, const std::string& where) {
  if (const auto own = functions_.find(name); own != functions_.end()) {
    if (own->second) return own->second.get();
    if (std::ranges::count(being_built_, name + "()") > 0)
      fail(where, fmt::format("the function \"{}\" is used in its own settings.", name));
    being_built_.push_back(name + "()");
    const ExpressionFunction& made = make_function_(section_of_function_.at(name), name);
    being_built_.pop_back();
    own->second = std::make_shared<MathFunction>(
        MathFunction{own->first, made.argument_count(), nullptr, nullptr, &made});
    return own->second.get();
  }
  std::vector<std::string> names;
  for (const MathFunction& function : math_functions()) {
    if (function.name == name) return &function;
    names.emplace_back(function.name);
  }
  for (const auto& entry : functions_) names.push_back(entry.first);
  fail(where, fmt::format("unknown function \"{}\". {}", name, suggest(name, names)));
}

void Scope::declare(const CaseFile& input, const std::string& section) {
  const Json* entries = input.root.find(section);
  if (entries == nullptr || entries->is(Json::Kind::null)) return;
  if (!entries->is(Json::Kind::object)) {
    fail(input.where(*entries, section), "expected an object of names and values.");
  }
  for (const Json& entry : entries->items) {
    const std::string& name = entry.key;
    const std::string where = input.where(entry, fmt::format("{}.{}", section, name));
    require_name(name, where);
    if (!entry.is(Json::Kind::number) && !entry.is(Json::Kind::string)) {
      fail(where, "expected a number, or an expression in quotes.");
    }
    const auto [old, is_new] = names_.emplace(name, Name{&entry, where, section == "parameters"});
    if (!is_new) {
      fail(where, fmt::format("\"{}\" is already {}. Choose another name.", name,
                              old->second.value != nullptr ? "a parameter" : "built in"));
    }
  }
}

void Scope::refuse_name(const std::string& name, const std::string& where) const {
  std::vector<std::string> known;
  for (const auto& entry : names_) known.push_back(entry.first);
  const char* hint =
      name == "z" || name == "nz"
          ? R"( It exists with "coordinates": "3d". In an axisymmetric case, x runs along the axis.)"
          : "";
  fail(where, fmt::format("unknown name \"{}\". {}{}", name, suggest(name, known), hint));
}

Formula::Pointer Scope::look_up(const std::string& name, const std::string& where) {
  const auto found = names_.find(name);
  if (found == names_.end()) refuse_name(name, where);
  Name& entry = found->second;
  if (entry.formula) return entry.formula;

  auto first = std::ranges::find(being_built_, name);
  if (first != being_built_.end()) {
    std::string cycle;
    for (; first != being_built_.end(); ++first) cycle += *first + " -> ";
    fail(entry.where,
         fmt::format("these names depend on each other in a cycle: {}{}.", cycle, name));
  }
  if (being_built_.size() >= max_definition_depth) {
    fail(entry.where,
         fmt::format("names depend on names more than {} deep.", max_definition_depth));
  }
  being_built_.push_back(name);
  entry.formula = entry.value->is(Json::Kind::number) ? Formula::constant(entry.value->number)
                                                      : build(entry.value->text, entry.where);
  being_built_.pop_back();
  if (entry.is_parameter) require_only(*entry.formula, "", entry.where);
  return entry.formula;
}

Formula::Pointer Scope::build(const std::string& text, const std::string& where, bool may_be_open) {
  Source source =
      scan(text, where, [&](const std::string& name) { return find_function(name, where); });
  std::vector<Formula::Pointer> inputs;
  inputs.reserve(source.variables.size());
  for (const std::string& name : source.variables) {
    if (may_be_open && !names_.contains(name) && name != "z" && name != "nz") {
      inputs.emplace_back();
      continue;
    }
    inputs.push_back(look_up(name, where));
    names_[name].is_used = true;
  }
  auto formula = std::make_shared<Formula>(std::move(source), std::move(inputs), where);
  for (const auto& entry : names_) {
    if (formula->is_open()) formula->other_names.push_back(entry.first);
  }
  return formula;
}

Function Scope::compile(const std::string& text, const std::string& variables,
                        const std::string& where) {
  const Formula::Pointer formula = build(text, where, variables.ends_with("fields"));
  require_only(*formula, variables, where);
  return formula->variables().none() && !formula->is_open() ? Function(formula->evaluate({}))
                                                            : Function(formula);
}

std::vector<std::string> Scope::parameter_names() const {
  std::vector<std::string> result;
  for (const auto& [name, entry] : names_) {
    if (entry.is_parameter) result.push_back(name);
  }
  return result;
}

}  // namespace runnel
