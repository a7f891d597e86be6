#include <muparserx/mpParser.h>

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

/// muparserx keeps truth values apart from numbers. These operators give and take 0 and 1, as
/// muparser's do; only the one put before each "?" gives a truth value.
class Logic : public mup::IOprtBin {
 public:
  using Test = bool (*)(Complex, Complex);
  Logic(const char* name, int precedence, Test test)
      : IOprtBin(name, precedence, mup::oaLEFT), test_(test) {}

  void Eval(mup::ptr_val_type& result, const mup::ptr_val_type* arguments, int /*count*/) override {
    const bool holds = test_(number(*arguments[0]), number(*arguments[1]));
    if (GetIdent() == "~") {
      *result = holds;
    } else {
      *result = holds ? 1.0 : 0.0;
    }
  }
  const mup::char_type* GetDesc() const override { return ""; }
  mup::IToken* Clone() const override { return new Logic(*this); }

 private:
  Test test_;
};

double real_only(Complex value) {
  if (value.imag() != 0) throw std::invalid_argument("complex numbers have no order");
  return value.real();
}

void define_logic(mup::ParserX& parser) {
  parser.DefineOprtChars("+-*^/?<>=~!$@");
  const auto define = [&](const char* name, int precedence, Logic::Test test) {
    parser.RemoveOprt(name);
    parser.DefineOprt(mup::TokenPtr<mup::IOprtBin>(new Logic(name, precedence, test)));
  };
  define("<", mup::prRELATIONAL2, [](Complex a, Complex b) { return real_only(a) < real_only(b); });
  define(">", mup::prRELATIONAL2, [](Complex a, Complex b) { return real_only(a) > real_only(b); });
  define("<=", mup::prRELATIONAL2,
         [](Complex a, Complex b) { return real_only(a) <= real_only(b); });
  define(">=", mup::prRELATIONAL2,
         [](Complex a, Complex b) { return real_only(a) >= real_only(b); });
  define("==", mup::prRELATIONAL2, [](Complex a, Complex b) { return a == b; });
  define("!=", mup::prRELATIONAL2, [](Complex a, Complex b) { return a != b; });
  define("@@", mup::prLOGIC_AND, [](Complex a, Complex b) { return a != 0.0 && b != 0.0; });
  define("$$", mup::prLOGIC_OR, [](Complex a, Complex b) { return a != 0.0 || b != 0.0; });
  define("~", mup::prLOGIC_OR, [](Complex a, Complex b) { return a != b; });
}

std::string with_own_logic(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    if (letter == '?') result += " ~ 0 ";
    result += letter == '&' ? '@' : (letter == '|' ? '$' : letter);
  }
  return result;
}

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
      define_logic(parser_);
      parser_.SetExpr(with_own_logic(source.text));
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
