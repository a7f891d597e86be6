#include <muparserx/mpParser.h>

#include <limits>
#include <stdexcept>

#include "case/parsers.hpp"

namespace runnel {
namespace {

/// Adding zero drops the sign of a zero imaginary part, so that sqrt(-4) is 2i however -4 arose.
Complex number(const mup::IValue& value) { return {value.GetFloat(), value.GetImag() + 0.0}; }

class Callback : public mup::ICallback {
 public:
  explicit Callback(const MathFunction& function)
      : ICallback(mup::cmFUNC, std::string(function.name).c_str(), function.arguments),
        function_(&function) {}

  void Eval(mup::ptr_val_type& result, const mup::ptr_val_type* arguments, int count) override {
    if (function_->complex != nullptr) {
      *result = function_->complex(number(*arguments[0]), number(*arguments[count - 1]));
      return;
    }
    std::vector<double> reals;
    for (int i = 0; i < count; ++i) {
      if (arguments[i]->GetImag() != 0) {
        throw std::invalid_argument(std::string(function_->name) + " takes real numbers only");
      }
      reals.push_back(arguments[i]->GetFloat());
    }
    *result = function_->real(reals.data(), count);
  }
  const mup::char_type* GetDesc() const override { return ""; }
  mup::IToken* Clone() const override { return new Callback(*this); }

 private:
  const MathFunction* function_;
};

class ComplexParser : public Parser<Complex> {
 public:
  explicit ComplexParser(const Source& source)
      : values_(source.variables.size(), mup::Value(0.0)),
        parser_(mup::pckCOMMON | mup::pckCOMPLEX) {
    try {
      parser_.ClearFun();
      parser_.ClearConst();
      for (const MathFunction* function : source.functions) {
        parser_.DefineFun(mup::ptr_cal_type(new Callback(*function)));
      }
      for (std::size_t i = 0; i < values_.size(); ++i) {
        parser_.DefineVar(source.variables[i], mup::Variable(&values_[i]));
      }
      parser_.SetExpr(source.text);
    } catch (const mup::ParserError& error) {
      throw std::invalid_argument(error.GetMsg());
    }
  }

  Complex evaluate(std::span<const Complex> values) override {
    for (std::size_t i = 0; i < values.size(); ++i) values_[i] = values[i];
    try {
      return number(parser_.Eval());
    } catch (const mup::ParserError& error) {
      throw std::invalid_argument(error.GetMsg());
    }
  }

 private:
  std::vector<mup::Value> values_;
  mup::ParserX parser_;
};

}  // namespace

std::unique_ptr<Parser<Complex>> make_complex_parser(const Source& source) {
  return std::make_unique<ComplexParser>(source);
}

}  // namespace runnel
