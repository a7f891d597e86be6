#pragma once

#include <limits>
#include <string>
#include <vector>

namespace runnel {

/// Declares one key of a component. Validation, `describe` and the schema all read this.
///
///     Parameter::number("viscosity", "Dynamic viscosity.").above(0).by_default("1")
///     Parameter::function("force", "x y t", "Force per unit volume.").vector().optional()
struct Parameter {
  enum class Type {
    number,
    integer,
    flag,
    text,
    choice,
    path,
    function,
    curve,
    boundaries,
    component,
    group,
    per_field
  };
  /// One level of repetition: a list of `least` to `most` items, or an object of named items.
  struct Repeat {
    enum class As { list, vector, named, one_or_list } as = As::list;
    int least = 0;
    int most = std::numeric_limits<int>::max();
  };

  static Parameter number(const std::string& name, const std::string& help);
  static Parameter integer(const std::string& name, const std::string& help);
  static Parameter flag(const std::string& name, const std::string& help);
  static Parameter text(const std::string& name, const std::string& help);
  static Parameter choice(const std::string& name, std::vector<std::string> choices,
                          const std::string& help);
  /// A file or folder, relative to the case file.
  static Parameter path(const std::string& name, const std::string& help);
  /// An expression in `variables`, some of "x y t s nx ny". In 3D, z is allowed wherever y is, and
  /// nz wherever ny is. With "fields" among them, it may also name fields' components; see
  /// `PointFunction`.
  static Parameter function(const std::string& name, const std::string& variables,
                            const std::string& help);
  /// The name of a curve in `geometry`; see `Context::curve`.
  static Parameter curve(const std::string& name, const std::string& help);
  /// A selection of boundaries; see `Context::boundaries`.
  static Parameter boundaries(const std::string& name, const std::string& help);
  /// A selection of cells; see `Context::cells_in`.
  static Parameter regions(const std::string& name, const std::string& help);
  /// An object whose "type" names a plugin of this kind; see `Context::create`.
  static Parameter component(const std::string& name, const std::string& kind,
                             const std::string& help);
  static Parameter group(const std::string& name, std::vector<Parameter> members,
                         const std::string& help);
  /// One optional key per field of the case, each a list of an expression or null per component.
  static Parameter per_field(const std::string& variables, const std::string& help);

  /// The default, as JSON.
  Parameter by_default(const std::string& json) const;
  /// The default is the value of an earlier key.
  Parameter by_default_as(const std::string& other) const;
  Parameter optional() const;
  Parameter above(double bound) const;
  Parameter at_least(double bound) const;
  Parameter at_most(double bound) const;
  /// Makes the key a list of `least` to `most` items, each as declared so far.
  Parameter list(int least = 0, int most = std::numeric_limits<int>::max()) const;
  /// A list of at least one item. The case may also give a single item without the brackets.
  Parameter one_or_list() const;
  /// A list with one item per space dimension. In 3D, a default of two items repeats its last.
  Parameter vector() const;
  /// The same, but in an axisymmetric case there may be a third item, for the swirl.
  Parameter vector_with_swirl() const;
  /// Lets a component of this kind stand in place of a number or an expression; see
  /// `Setting::is_object`.
  Parameter or_component(const std::string& component_kind) const;
  /// Makes the key an object whose member names the user chooses. Each member is as declared so
  /// far.
  Parameter named() const;

  Type type = Type::number;
  std::string name{};
  std::string help{};
  std::string default_json{};
  std::string default_key{};
  bool required = true;
  double minimum = -std::numeric_limits<double>::infinity();
  double maximum = std::numeric_limits<double>::infinity();
  bool excludes_minimum = false;
  std::string variables{};
  std::string kind{};
  std::vector<std::string> choices{};
  std::vector<Parameter> members{};
  std::vector<Repeat> repeats{};  ///< Innermost first.
};

using Parameters = std::vector<Parameter>;

}  // namespace runnel
