#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace runnel {

/// A JSON value that remembers its line, and the order of its keys.
struct Json {
  enum class Kind { null, boolean, number, string, array, object };
  static constexpr int from_command_line = 0;

  Kind kind = Kind::null;
  bool flag = false;
  double number = 0;
  std::string text{};
  std::vector<Json> items{};
  std::string key{};  ///< Its name, as a member of an object.
  int line = from_command_line;

  static Json of(bool value) { return {.kind = Kind::boolean, .flag = value}; }
  static Json of(double value) { return {.kind = Kind::number, .number = value}; }
  static Json of(std::string value) { return {.kind = Kind::string, .text = std::move(value)}; }
  static Json of(const char* value) { return of(std::string(value)); }
  static Json array(std::vector<Json> items = {}) {
    return {.kind = Kind::array, .items = std::move(items)};
  }
  static Json object() { return {.kind = Kind::object}; }

  bool is(Kind wanted) const { return kind == wanted; }
  const Json* find(std::string_view name) const;
  Json* find(std::string_view name);
  /// Adds or replaces a member, and returns it.
  Json& set(const std::string& name, Json value);
  void set_line(int value);
};

/// Parses UTF-8 JSON with comments and trailing commas. Errors name `file` and the line.
Json parse_json(std::string_view text, const std::string& file);
/// Indented. Numbers round-trip; those that JSON cannot hold become null.
std::string print_json(const Json& value);

}  // namespace runnel
