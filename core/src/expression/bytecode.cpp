#include "expression/bytecode.hpp"

#include <muParser.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace runnel {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
/// Stands for unary minus, which muparser keeps as a function call.
constexpr int negate_code = mu::cmOPRT_INFIX;

bool is_undefined(Complex value) { return std::isnan(value.real()) || std::isnan(value.imag()); }
bool is_true(Complex value) { return value != 0.0 && !is_undefined(value); }
double truth(bool holds) { return holds ? 1 : 0; }

struct RealArithmetic {
  static double load(Complex value) { return value.real(); }

  static double call(const MathFunction& function, std::span<const double> arguments) {
    // Functions such as imag and pow could turn a NaN into a number.
    if (std::ranges::any_of(arguments, is_undefined)) return undefined;
    if (function.plugin != nullptr) return function.plugin->evaluate(arguments);
    return function.real(arguments.data(), static_cast<int>(arguments.size()));
  }

  static double combine(int code, double a, double b) {
    switch (code) {
      case mu::cmADD: return a + b;
      case mu::cmSUB: return a - b;
      case mu::cmMUL: return a * b;
      case mu::cmDIV: return a / b;
      default: break;
    }
    // One side of && or || may guard the other.
    if (code == mu::cmLAND && (a == 0 || b == 0)) return 0;
    if (code == mu::cmLOR && (is_true(a) || is_true(b))) return 1;
    if (std::isunordered(a, b)) return undefined;
    switch (code) {
      case mu::cmPOW: return b == 2 ? a * a : std::pow(a, b);
      case mu::cmLT: return truth(a < b);
      case mu::cmGT: return truth(a > b);
      case mu::cmLE: return truth(a <= b);
      case mu::cmGE: return truth(a >= b);
      case mu::cmEQ: return truth(a == b);
      case mu::cmNEQ: return truth(a != b);
      default: return truth(code == mu::cmLAND);
    }
  }
};

/// Takes the real result wherever there is one.
struct ComplexArithmetic {
  static Complex load(Complex value) { return value; }
  /// Adding zero drops the sign of a zero imaginary part, so that sqrt(-4) is 2i however -4 arose.
  static Complex above_cut(Complex value) { return {value.real(), value.imag() + 0.0}; }

  Complex call(const MathFunction& function, std::span<const Complex> arguments) {
    if (std::ranges::any_of(arguments, is_undefined)) return undefined;
    reals.clear();
    for (const Complex argument : arguments) {
      if (argument.imag() == 0) reals.push_back(argument.real());
    }
    if (reals.size() == arguments.size()) {
      const double result = RealArithmetic::call(function, reals);
      if (!std::isnan(result) || function.complex == nullptr) return result;
    }
    if (function.complex != nullptr)
      return function.complex(above_cut(arguments.front()), above_cut(arguments.back()));
    complaint = std::string(function.name) + " takes real numbers only";
    return undefined;
  }

  Complex combine(int code, Complex a, Complex b) {
    if (code == mu::cmLAND) return truth(is_true(a) && is_true(b));
    if (code == mu::cmLOR) return truth(is_true(a) || is_true(b));
    if (is_undefined(a) || is_undefined(b)) return undefined;
    if (a.imag() == 0 && b.imag() == 0) {
      const double result = RealArithmetic::combine(code, a.real(), b.real());
      if (!std::isnan(result) || code != mu::cmPOW) return result;
    }
    switch (code) {
      case mu::cmADD: return a + b;
      case mu::cmSUB: return a - b;
      case mu::cmMUL: return a * b;
      case mu::cmDIV: return a / b;
      case mu::cmPOW: return complex_power(above_cut(a), b);
      case mu::cmEQ: return truth(a == b);
      case mu::cmNEQ: return truth(a != b);
      default: complaint = "complex numbers have no order"; return undefined;
    }
  }

  std::vector<double> reals;
  std::string complaint;  ///< Why a value became undefined.
};

template <class Number, class Arithmetic>
Number run(std::span<const Bytecode::Instruction> instructions, std::span<const Complex> variables,
           Number* stack, Arithmetic& arithmetic) {
  Number* end = stack;
  for (auto at = instructions.begin(); at != instructions.end(); ++at) {
    switch (at->code) {
      case mu::cmVAL: *end++ = at->number; break;
      case mu::cmVAR: *end++ = Arithmetic::load(variables[at->operand]); break;
      case negate_code: end[-1] = -end[-1]; break;
      case mu::cmFUNC:
        end -= at->operand - 1;
        end[-1] = arithmetic.call(*at->function, {end - 1, end - 1 + at->operand});
        break;
      case mu::cmIF:
        if (is_undefined(end[-1])) {  // It stays as the result, and both branches are skipped.
          at += at->operand;
          at += at->operand;
        } else if (*--end == 0.0) {
          at += at->operand;
        }
        break;
      case mu::cmELSE: at += at->operand; break;
      case mu::cmENDIF: break;
      default: --end, end[-1] = arithmetic.combine(at->code, end[-1], end[0]);
    }
  }
  return *stack;
}

// muparser only parses. These stand for the functions, and are told apart by their user data.
double placeholder_1(void* /*function*/, double /*x*/) { return 0; }
double placeholder_2(void* /*function*/, double /*x*/, double /*y*/) { return 0; }
double placeholder_n(void* /*function*/, const double* /*x*/, int /*count*/) { return 0; }
double negate(double x) { return -x; }
double keep(double x) { return x; }

void parse(const Source& source, std::span<double> variables, mu::Parser& parser) {
  parser.EnableOptimizer(false);  // It would round the operands of && and || to whole numbers.
  parser.ClearFun();
  parser.ClearConst();
  parser.DefineInfixOprt("-", &negate);
  parser.DefineInfixOprt("+", &keep);
  for (const MathFunction* function : source.functions) {
    const std::string name(function->name);
    void* data = const_cast<MathFunction*>(function);
    if (function->arguments == 1) {
      parser.DefineFunUserData(name, &placeholder_1, data);
    } else if (function->arguments == 2) {
      parser.DefineFunUserData(name, &placeholder_2, data);
    } else {
      parser.DefineFunUserData(name, &placeholder_n, data);
    }
  }
  for (std::size_t i = 0; i < variables.size(); ++i)
    parser.DefineVar(source.variables[i], &variables[i]);
  parser.SetExpr(source.text);
  parser.Eval();  // The text is parsed at its first evaluation.
}

Bytecode::Instruction translate(const mu::SToken& token, const double* first_variable) {
  switch (token.Cmd) {
    case mu::cmVAL: return {.code = token.Cmd, .number = token.Val.data2};
    case mu::cmVAR: return {token.Cmd, static_cast<int>(token.Val.ptr - first_variable)};
    case mu::cmIF:
    case mu::cmELSE: return {token.Cmd, token.Oprt.offset};
    case mu::cmFUNC:
      if (const void* function = token.Fun.cb._pUserData)
        return {token.Cmd, std::abs(token.Fun.argc), 0, static_cast<const MathFunction*>(function)};
      // A sign. Plus does nothing, but keeps its place so that the jumps keep their lengths.
      return {token.Fun.cb.call_fun<1>(1.0) < 0 ? negate_code : mu::cmENDIF};
    default: return {token.Cmd};
  }
}

/// muparser lets a few malformed conditionals through, such as "(a ? b) : c". This follows the
/// depth of the stack, and returns whether the instructions leave exactly one value.
bool gives_one_value(std::span<const Bytecode::Instruction> instructions) {
  int depth = 0;
  for (std::size_t at = 0; at < instructions.size(); ++at) {
    const auto [code, operand, number, function] = instructions[at];
    if (code == mu::cmELSE) return false;
    if (code == mu::cmIF) {
      for (int branch = 0; branch < 2; ++branch) {
        const auto length = static_cast<std::size_t>(instructions[at].operand);
        if (length == 0 || length >= instructions.size() - at ||
            instructions[at + length].code != (branch == 0 ? mu::cmELSE : mu::cmENDIF) ||
            !gives_one_value(instructions.subspan(at + 1, length - 1)))
          return false;
        at += length;
      }
    } else if (code == mu::cmVAL || code == mu::cmVAR) {
      ++depth;
    } else if (code != negate_code && code != mu::cmENDIF) {
      depth -= code == mu::cmFUNC ? operand - 1 : 1;
    }
    if (depth < 1) return false;
  }
  return depth == 1;
}

}  // namespace

Bytecode::Bytecode(const Source& source) {
  std::vector<double> variables(source.variables.size());
  mu::Parser parser;
  try {
    parse(source, variables, parser);
  } catch (const mu::ParserError& error) {
    throw std::invalid_argument(error.GetMsg());
  }
  if (parser.GetNumResults() != 1)
    throw std::invalid_argument("A number takes a decimal point, not a comma");
  for (const mu::SToken* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token)
    instructions_.push_back(translate(*token, variables.data()));
  for (const auto& [code, count, number, function] : instructions_) {
    if (function != nullptr && function->arguments != MathFunction::any_count &&
        function->arguments != count)
      throw std::invalid_argument(std::string(function->name) + " takes " +
                                  std::to_string(function->arguments) + " arguments");
  }
  if (!gives_one_value(instructions_))
    throw std::invalid_argument("A conditional is written c ? a : b");
  real_stack_.resize(instructions_.size());
  complex_stack_.resize(instructions_.size());
}

double Bytecode::run_real(std::span<const Complex> variables) const {
  RealArithmetic arithmetic;
  return run<double>(instructions_, variables, real_stack_.data(), arithmetic);
}

Complex Bytecode::run_complex(std::span<const Complex> variables) const {
  ComplexArithmetic arithmetic;
  const Complex result = run<Complex>(instructions_, variables, complex_stack_.data(), arithmetic);
  if (is_undefined(result) && !arithmetic.complaint.empty())
    throw std::invalid_argument(arithmetic.complaint);
  return result;
}

}  // namespace runnel
