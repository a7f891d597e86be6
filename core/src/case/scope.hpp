#pragma once

#include <map>
#include <string>
#include <vector>

#include "case/case_file.hpp"
#include "expression/formula.hpp"

namespace runnel {

/// The case's `parameters` and `definitions`, and the compiler of expressions that use them.
class Scope {
 public:
  /// Compiles every name, so that an unused mistake is reported too.
  explicit Scope(const CaseFile& input);

  /// `variables` lists those allowed, such as "x y t".
  Function compile(const std::string& text, const std::string& variables, const std::string& where);
  std::vector<std::string> parameter_names() const;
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
  Formula::Pointer build(const std::string& text, const std::string& where);

  std::map<std::string, Name> names_;
  std::vector<std::string> being_built_;
};

}  // namespace runnel
