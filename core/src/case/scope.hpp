#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "case/case_file.hpp"
#include "expression/formula.hpp"

namespace runnel {

/// The case's `parameters`, `definitions` and `functions`, and the compiler of expressions that use
/// them.
class Scope {
 public:
  /// Makes the entry of `functions` or `tables` that has this name. It must outlive the
  /// expressions.
  using MakeFunction =
      std::function<const ExpressionFunction&(const std::string& key, const std::string& name)>;

  /// A name is compiled when it is first used.
  explicit Scope(const CaseFile& input, MakeFunction make_function = {});

  /// Compiles every name, so that a mistake in an unused one is reported too.
  void compile_names();
  /// `variables` lists those allowed, such as "x y t".
  Function compile(const std::string& text, const std::string& variables, const std::string& where);
  std::vector<std::string> parameter_names() const;
  /// That of a parameter, after `compile_names`.
  double value_of(const std::string& name) const { return names_.at(name).formula->evaluate({}); }
  /// Whether an expression so far has named it.
  bool is_used(const std::string& name) const { return names_.at(name).is_used; }

 private:
  struct Name {
    const Json* value = nullptr;  ///< Null if it is built in.
    std::string where{};
    bool is_parameter = false;
    Formula::Pointer formula{};
    bool is_used = false;
  };

  void declare(const CaseFile& input, const std::string& section);
  Formula::Pointer look_up(const std::string& name, const std::string& where);
  /// With `may_be_open`, a name that the case does not define is taken to be a component of a
  /// field.
  Formula::Pointer build(const std::string& text, const std::string& where,
                         bool may_be_open = false);
  void declare_functions(const CaseFile& input, const std::string& section);
  [[noreturn]] void refuse_name(const std::string& name, const std::string& where) const;

  const MathFunction* find_function(const std::string& name, const std::string& where);

  MakeFunction make_function_;
  std::map<std::string, std::shared_ptr<const MathFunction>>
      functions_;  ///< Null until it is made.
  std::map<std::string, std::string> section_of_function_;
  std::map<std::string, Name> names_;
  std::vector<std::string> being_built_;
};

}  // namespace runnel
