#include <muParser.h>

#include <stdexcept>

#include "case/parsers.hpp"

namespace runnel {
namespace {

double call_one(void* function, double x) {
  return static_cast<MathFunction*>(function)->real(&x, 1);
}

double call_two(void* function, double x, double y) {
  const std::array<double, 2> arguments{x, y};
  return static_cast<MathFunction*>(function)->real(arguments.data(), 2);
}

class RealParser : public Parser<double> {
 public:
  explicit RealParser(const Source& source) : values_(source.variables.size()) {
    try {
      parser_.ClearFun();
      parser_.ClearConst();
      for (const MathFunction* function : source.functions) define(*function);
      for (std::size_t i = 0; i < values_.size(); ++i) {
        parser_.DefineVar(source.variables[i], &values_[i]);
      }
      parser_.SetExpr(source.text);
      parser_.Eval();  // The text is parsed at its first evaluation.
    } catch (const mu::ParserError& error) {
      throw std::invalid_argument(error.GetMsg());
    }
    if (parser_.GetNumResults() != 1) {
      throw std::invalid_argument("A number takes a decimal point, not a comma");
    }
  }

  double evaluate(std::span<const Complex> values) override {
    for (std::size_t i = 0; i < values.size(); ++i) values_[i] = values[i].real();
    return parser_.Eval();
  }

 private:
  void define(const MathFunction& function) {
    constexpr bool may_fold = false;  // A NaN must arise in each evaluation, to be noticed.
    const std::string name(function.name);
    void* data = const_cast<MathFunction*>(&function);
    if (function.arguments == 1) {
      parser_.DefineFunUserData(name, &call_one, data, may_fold);
    } else if (function.arguments == 2) {
      parser_.DefineFunUserData(name, &call_two, data, may_fold);
    } else {
      parser_.DefineFun(name, function.real, may_fold);
    }
  }

  std::vector<double> values_;
  mu::Parser parser_;
};

}  // namespace

std::unique_ptr<Parser<double>> make_real_parser(const Source& source) {
  return std::make_unique<RealParser>(source);
}

}  // namespace runnel
