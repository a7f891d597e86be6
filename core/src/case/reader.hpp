#pragma once

#include <span>
#include <string>

#include "case/case_file.hpp"
#include "case/scope.hpp"
#include "registry/catalogue.hpp"
#include "runnel/field.hpp"
#include "runnel/setting.hpp"

namespace runnel {

/// Checks a case against the declared parameters, and turns it into settings.
class Reader {
 public:
  Reader(CaseFile input, Catalogue& catalogue, Scope::MakeFunction make_function);

  /// Checks the format version, the top-level keys and the named expressions. It comes before all
  /// reading.
  void check_outline();
  int dimension() const { return coordinates_ == "3d" ? 3 : 2; }
  bool is_axisymmetric() const { return coordinates_ == "axisymmetric"; }
  /// One entry of a top-level object of named components.
  Setting read_entry(const std::string& key, const std::string& name);

  /// One top-level key. `fields` gives meaning to `Parameter::per_field`.
  Setting read(const std::string& key, std::span<const Field> fields = {});
  /// Reads a component that is no part of the case.
  Setting read_component(const std::string& kind, const std::string& json);
  /// Reads a top-level key as if the case gave this.
  Setting read_as(const std::string& key, const std::string& json);
  /// The keys read so far, with their defaults.
  const Json& filled() const { return input_.root; }
  const Scope& scope() const { return scope_; }

 private:
  /// A value being read. Reading adds defaults to it.
  struct Place {
    Json& value;
    std::string path;

    Place member(Json& item) const;
    Place item(std::size_t index) const;
  };

  Setting bind(const Place& place, const Parameter& parameter, std::size_t repeats);
  Setting bind_repeat(const Place& place, const Parameter& parameter, std::size_t repeats);
  Setting bind_one(const Place& place, const Parameter& parameter);
  Setting bind_member(const Place& parent, const Parameter& parameter);
  Setting bind_field(const Place& parent, const Field& field, const std::string& variables);
  Setting bind_object(const Place& place, const Parameters& parameters);
  Setting bind_component(const Place& place, const std::string& kind);
  Setting bind_boundaries(const Place& place);
  void check_length(const Place& place, Parameter::Repeat repeat) const;
  std::string vector_advice(const Place& place, int length) const;
  void check_coordinates(const Place& place, const Catalogue::Entry& entry) const;
  Function function(const Place& place, const std::string& variables);
  double number(const Place& place, const Parameter& parameter);
  const std::string& text(const Place& place) const;
  void check_keys(const Place& place, const Parameters& parameters) const;
  Setting make(const Place& place, Setting::Value value, std::vector<Setting> items = {}) const;
  [[noreturn]] void fail(const Place& place, const std::string& message) const;

  CaseFile input_;
  Catalogue& catalogue_;
  Scope scope_;
  std::string coordinates_;
  std::span<const Field> fields_;
};

}  // namespace runnel
