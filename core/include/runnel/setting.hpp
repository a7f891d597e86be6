#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "runnel/function.hpp"
#include "runnel/types.hpp"

namespace runnel {

/// A value from the case file, checked against its `Parameter`, with defaults filled in.
class Setting {
 public:
  struct Absent {};
  struct Compound {};
  using Value = std::variant<Absent, Compound, bool, double, std::string, Function>;

  Setting(std::string key, std::string where, Value value = {}, std::vector<Setting> items = {});

  /// False for an optional key that was left out, and for null.
  bool given() const { return !std::holds_alternative<Absent>(value_); }
  /// Whether the case gave a component where a `Parameter::or_component` allows one.
  bool is_object() const { return find("type") != nullptr; }
  const std::string& key() const { return key_; }
  /// File, line and JSON path.
  const std::string& where() const { return where_; }
  const Value& value() const { return value_; }

  /// These accessors throw `std::bad_variant_access` if the value is absent or has another type.
  double number() const { return std::get<double>(value_); }
  int integer() const { return static_cast<int>(number()); }
  bool flag() const { return std::get<bool>(value_); }
  const std::string& text() const { return std::get<std::string>(value_); }
  const Function& function() const { return std::get<Function>(value_); }
  /// A list of up to three numbers, as a point. Missing components are zero.
  Vec point() const;
  std::vector<double> numbers() const;
  /// A list of expressions. A null item gives the constant zero.
  std::vector<Function> functions() const;

  /// The entries of a list or object.
  const std::vector<Setting>& items() const { return items_; }
  const Setting& operator[](Index item) const { return items_.at(item); }
  /// Throws `Error` if no such key is declared.
  const Setting& operator[](std::string_view key) const;
  /// Null if no such key is declared.
  const Setting* find(std::string_view key) const;

  /// Refuses the case: throws an `Error` with `Status::bad_input`, whose message starts with
  /// `where()`.
  [[noreturn]] void fail(const std::string& message) const;

 private:
  std::string key_;
  std::string where_;
  Value value_;
  std::vector<Setting> items_;
};

}  // namespace runnel
