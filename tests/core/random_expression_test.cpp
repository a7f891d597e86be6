// Builds random expressions together with their values, in C++'s own arithmetic.

#include <cmath>
#include <random>

#include "case/scope.hpp"
#include "testing.hpp"

namespace {

/// How tightly the outermost operator binds.
enum Binding { conditional, either, both, comparison, sum, product, sign, power, atom };

struct Expression {
  std::string text;
  double value;
  Binding binding = atom;
};

class Generator {
 public:
  explicit Generator(unsigned seed) : engine_(seed) {}

  Expression make(int depth) {
    if (depth == 0) return leaf();
    const Expression a = make(depth - 1);
    const Expression b = make(pick(depth));
    const Expression result = combine(a, b, depth);
    // Rounding would decide the comparisons of very large or very small values.
    const double size = std::abs(result.value);
    return size == 0 || (size > 1e-3 && size < 1e3) ? result : a;
  }

 private:
  int pick(int count) { return static_cast<int>(engine_() % count); }

  /// Some names start as the words of other languages do.
  Expression leaf() {
    const std::vector<Expression> leaves{{"0", 0},          {"0.5", 0.5},   {"2", 2},
                                         {"3.", 3},         {".25e1", 2.5}, {"1E-1", 0.1},
                                         {"x", 0.5},        {"y", -4},      {"true_amp", 1.5},
                                         {"falsey", -0.25}, {"e1", 7},      {"i", 0.75}};
    return leaves[pick(runnel::size_of(leaves))];
  }

  static std::string bound(const Expression& part, int least) {
    return part.binding >= least ? part.text : '(' + part.text + ')';
  }

  Expression combine(const Expression& a, const Expression& b, int depth) {
    const double x = a.value;
    const double y = b.value;
    const auto infix = [&](const char* symbol, Binding binding, double value) {
      const bool associates = binding != comparison;
      return Expression{
          bound(a, associates ? binding : binding + 1) + symbol + bound(b, binding + 1), value,
          binding};
    };
    const auto truth = [](bool holds) { return holds ? 1.0 : 0.0; };
    switch (pick(18)) {
      case 0: return infix(" + ", sum, x + y);
      case 1: return infix(" - ", sum, x - y);
      case 2: return infix("*", product, x * y);
      case 3: return infix("/", product, x / y);
      case 4: return infix(" < ", comparison, truth(x < y));
      case 5: return infix(">=", comparison, truth(x >= y));
      case 6: return infix(" == ", comparison, truth(x == y));
      case 7: return infix("!=", comparison, truth(x != y));
      case 8: return infix(" && ", both, truth(x != 0 && y != 0));
      case 9: return infix("||", either, truth(x != 0 || y != 0));
      case 10: return {'-' + bound(a, power), -x, sign};
      case 11: return {'+' + bound(a, power), x, sign};
      case 12: return {bound(a, atom) + '^' + bound(b, power), std::pow(x, y), power};
      case 13: return {"sin(" + a.text + ')', std::sin(x)};
      case 14: return {"sqrt (" + a.text + ')', std::sqrt(x)};
      case 15: return {"max(" + a.text + ", " + b.text + ')', std::max(x, y)};
      case 16: return {"floor(" + a.text + ')', std::floor(x)};
      default: break;
    }
    const Expression c = make(pick(depth));
    return {bound(a, either) + " ? " + b.text + " : " + c.text, x != 0 ? y : c.value, conditional};
  }

  std::mt19937 engine_;
};

}  // namespace

TEST_CASE("random expressions have their value in real and in complex arithmetic") {
  const runnel::CaseFile input{
      "case.json", runnel::parse_json(
                       R"({"parameters": {"true_amp": 1.5, "falsey": -0.25, "e1": 7, "i": 0.75}})",
                       "case.json")};
  runnel::Scope scope(input);
  Generator generator(2026);
  for (int trial = 0; trial < 3000; ++trial) {
    const Expression expected = generator.make(1 + trial % 6);
    for (const std::string& text : {expected.text, "imag(I*(" + expected.text + "))"}) {
      CAPTURE(text);
      REQUIRE(std::abs(scope.compile(text, "x y", "here")({{0.5, -4}}) - expected.value) <=
              1e-12 * std::abs(expected.value));
    }
  }
}
