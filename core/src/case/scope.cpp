#include "case/scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "runnel/error.hpp"

namespace runnel {
namespace {

constexpr std::size_t max_expression_length = 10000;
constexpr int max_expression_depth = 100;
constexpr std::size_t max_definition_depth = 200;
constexpr std::size_t max_name_length = 99;

[[noreturn]] void fail(const std::string& where, const std::string& message) {
  throw Error(Status::bad_input, where + ": " + message);
}

[[noreturn]] void fail_to_read(const std::string& text, const std::string& where,
                               const char* advice) {
  fail(where, fmt::format("cannot read the expression \"{}\". {}", text, advice));
}

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool starts_name(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || letter == '_';
}
bool continues_name(char letter) { return starts_name(letter) || is_digit(letter); }

std::size_t end_of_number(const std::string& text, std::size_t at) {
  while (is_digit(text[at]) || text[at] == '.') ++at;
  if (text[at] != 'e' && text[at] != 'E') return at;
  std::size_t exponent = at + (text[at + 1] == '+' || text[at + 1] == '-' ? 2 : 1);
  if (!is_digit(text[exponent])) return at;
  while (is_digit(text[exponent])) ++exponent;
  return exponent;
}

const MathFunction* find_function(const std::string& name, const std::string& where) {
  std::vector<std::string> names;
  for (const MathFunction& function : math_functions()) {
    if (function.name == name) return &function;
    names.emplace_back(function.name);
  }
  fail(where, fmt::format("unknown function \"{}\". {}", name, suggest(name, names)));
}

/// Refuses what the parser would take in a sense that the user does not mean.
void check_operator(const std::string& text, std::size_t at, const std::string& where) {
  const char letter = text[at];
  const char before = at > 0 ? text[at - 1] : ' ';
  const auto refuse = [&](const char* advice) { fail_to_read(text, where, advice); };
  if (letter == '=' && text[at + 1] != '=' &&
      std::string_view("<>=!").find(before) == std::string::npos) {
    refuse("To compare, write ==.");
  }
  if (letter == '*' && before == '*') refuse("For a power, write ^.");
  if (std::string_view("+-*/^<>=!&|?:(), \t\r\n").find(letter) == std::string::npos) {
    refuse(
        "Besides names and numbers, it may hold only + - * / ^ < > == != && || ? : ( ) and "
        "commas.");
  }
}

/// The parser would read 0 < x < 1 as (0 < x) < 1.
void refuse_chained_comparisons(const std::string& text, const std::string& where) {
  std::vector<bool> compared{false};  // By depth of brackets: whether since the last break.
  for (const char letter : text) {
    if (letter == '(') compared.push_back(false);
    if (letter == ')' && compared.size() > 1) compared.pop_back();
    if (std::string_view("&|?:,").find(letter) != std::string::npos) compared.back() = false;
    if (letter != '<' && letter != '>') continue;
    if (compared.back()) fail_to_read(text, where, "For a < b < c, write a < b && b < c.");
    compared.back() = true;
  }
}

template <class Item>
void add_once(std::vector<Item>& items, const Item& item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(item);
}

/// Finds the names in an expression; the parser does the rest.
Source scan(const std::string& text, const std::string& where) {
  if (text.size() > max_expression_length) {
    fail(where,
         fmt::format("an expression may be at most {} characters. Split it into definitions.",
                     max_expression_length));
  }
  Source source{text, {}, {}};
  std::ranges::replace_if(
      source.text, [](char letter) { return letter > 0 && letter < ' '; }, ' ');
  int depth = 0;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at + 1;
    if (is_digit(text[at]) || text[at] == '.') {
      end = end_of_number(text, at);
    } else if (starts_name(text[at])) {
      while (continues_name(text[end])) ++end;
      const std::string name = text.substr(at, end - at);
      const std::size_t next = source.text.find_first_not_of(' ', end);
      if (next != std::string::npos && text[next] == '(') {
        add_once(source.functions, find_function(name, where));
        std::swap(source.text[end], source.text[next]);  // muparser allows no space there.
      } else {
        add_once(source.variables, name);
      }
    } else {
      check_operator(text, at, where);
      depth += text[at] == '(' ? 1 : (text[at] == ')' ? -1 : 0);
    }
    if (depth > max_expression_depth) {
      fail(where, fmt::format("brackets are nested more than {} deep.", max_expression_depth));
    }
    at = end;
  }
  refuse_chained_comparisons(text, where);
  return source;
}

void require_only(const Formula& formula, const std::string& allowed, const std::string& where) {
  for (std::size_t i = 0; i < Formula::variable_names.size(); ++i) {
    const std::string_view name = Formula::variable_names[i];
    if (!formula.variables()[i]) continue;
    if ((' ' + allowed + ' ').find(fmt::format(" {} ", name)) != std::string::npos) continue;
    fail(where,
         fmt::format("this depends on {}, but {}.", name,
                     allowed.empty() ? "must be a constant" : "may depend only on: " + allowed));
  }
}

}  // namespace

Scope::Scope(const CaseFile& input) {
  names_["pi"].formula = Formula::constant(std::numbers::pi);
  names_["I"].formula = Formula::constant({0, 1});
  for (std::size_t i = 0; i < Formula::variable_names.size(); ++i) {
    names_[std::string(Formula::variable_names[i])].formula = Formula::variable(i);
  }
  declare(input, "parameters");
  declare(input, "definitions");
  for (const auto& [name, entry] : names_) look_up(name, entry.where);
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
    if (!starts_name(name[0]) || !std::ranges::all_of(name, continues_name) ||
        name.size() > max_name_length) {
      fail(where, "a name is made of letters A to Z, digits and _, and starts with no digit.");
    }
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

Formula::Pointer Scope::look_up(const std::string& name, const std::string& where) {
  const auto found = names_.find(name);
  if (found == names_.end()) {
    std::vector<std::string> known;
    for (const auto& entry : names_) known.push_back(entry.first);
    fail(where, fmt::format("unknown name \"{}\". {}", name, suggest(name, known)));
  }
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

Formula::Pointer Scope::build(const std::string& text, const std::string& where) {
  Source source = scan(text, where);
  std::vector<Formula::Pointer> inputs;
  inputs.reserve(source.variables.size());
  for (const std::string& name : source.variables) {
    inputs.push_back(look_up(name, where));
    names_[name].is_used = true;
  }
  return std::make_shared<Formula>(std::move(source), std::move(inputs), where);
}

Function Scope::compile(const std::string& text, const std::string& variables,
                        const std::string& where) {
  const Formula::Pointer formula = build(text, where);
  require_only(*formula, variables, where);
  return formula->variables().none() ? Function(formula->evaluate({})) : Function(formula);
}

std::vector<std::string> Scope::parameter_names() const {
  std::vector<std::string> result;
  for (const auto& [name, entry] : names_) {
    if (entry.is_parameter) result.push_back(name);
  }
  return result;
}

}  // namespace runnel
