#include "case/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cfenv>
#include <cstdint>
#include <stdexcept>

#include "runnel/error.hpp"

namespace runnel {

Formula::Pointer Formula::constant(Complex value) {
  auto formula = std::make_shared<Formula>();
  formula->constant_ = value;
  return formula;
}

Formula::Pointer Formula::variable(std::size_t which) {
  auto formula = std::make_shared<Formula>();
  formula->variable_ = static_cast<int>(which);
  formula->variables_.set(which);
  return formula;
}

Formula::Formula(Source source, std::vector<Pointer> inputs, std::string where)
    : source_(std::move(source)),
      inputs_(std::move(inputs)),
      where_(std::move(where)),
      input_values_(inputs_.size()) {
  try {
    real_ = make_real_parser(source_);
  } catch (const std::invalid_argument& error) {
    std::string reason = error.what();
    if (reason.ends_with('.')) reason.pop_back();
    throw Error(Status::bad_input, fmt::format("{}: cannot read the expression \"{}\". {}.", where_,
                                               source_.text, reason));
  }
  for (const Pointer& input : inputs_) variables_ |= input->variables_;
  if (variables_.none()) constant_ = compute({});
}

bool Formula::uses_time() const {
  return variables_[std::ranges::find(variable_names, "t") - variable_names.begin()];
}

double Formula::evaluate(const Arguments& at) const {
  const Point point{at.position.x, at.position.y, at.time, at.s, at.normal.x, at.normal.y};
  const Complex result = value(point);
  if (!std::isfinite(result.real()) || !std::isfinite(result.imag())) {
    fail(std::isinf(result.real()) ? "is infinite" : "is not a number (NaN)", point);
  }
  constexpr double rounding = 1e-14;
  if (std::abs(result.imag()) > rounding * std::abs(result.real())) {
    fail(fmt::format("has an imaginary part, {}; take real(...) if that is meant",
                     to_text(result.imag())),
         point);
  }
  return result.real();
}

Complex Formula::value(const Point& point) const {
  if (variable_ != none) return point[variable_];
  if (variables_.none()) return constant_;
  Point used{};
  for (std::size_t i = 0; i < used.size(); ++i) used[i] = variables_[i] ? point[i] : 0;
  if (!last_.valid || last_.point != used) last_ = {used, compute(used), true};
  return last_.value;
}

Complex Formula::compute(const Point& point) const {
  bool all_real = true;
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    input_values_[i] = inputs_[i]->value(point);
    all_real = all_real && input_values_[i].imag() == 0;
  }
  if (!all_real) return compute_complex(point);
  // The flag shows a NaN on the way, which a comparison may have swallowed.
  if (std::fetestexcept(FE_INVALID) != 0) std::feclearexcept(FE_INVALID);
  const double result = real_->evaluate(input_values_);
  if (!std::isnan(result) && std::fetestexcept(FE_INVALID) == 0) return result;
  try {
    return compute_complex(point);
  } catch (const Error&) {
    // Both sides of && and || are evaluated, even where one guards the other.
    if (std::isnan(result) || source_.text.find_first_of("&|") == std::string::npos) throw;
    return result;
  }
}

Complex Formula::compute_complex(const Point& point) const {
  constexpr unsigned hash_bits = 10;
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  remembered_.resize(variables_.none() ? 1 : 1U << hash_bits);
  std::uint64_t hash = 0;
  for (const double coordinate : point) {
    hash = (std::rotl(hash, 23) ^ std::bit_cast<std::uint64_t>(coordinate)) * golden_ratio;
  }
  Remembered& slot = remembered_[hash >> (64 - hash_bits)];
  if (slot.valid && slot.point == point) return slot.value;
  try {
    if (!complex_) complex_ = make_complex_parser(source_);
    slot = {point, complex_->evaluate(input_values_), true};
  } catch (const std::invalid_argument& error) {
    fail(fmt::format("cannot be evaluated ({})", error.what()), point);
  }
  return slot.value;
}

void Formula::fail(const std::string& problem, const Point& point) const {
  std::string at;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (!variables_[i]) continue;
    at += fmt::format("{}{} = {}", at.empty() ? "at " : ", ", variable_names[i], to_text(point[i]));
  }
  throw Error(Status::bad_input, fmt::format("{}: {}{}\"{}\" {}.", where_, at,
                                             at.empty() ? "" : ", ", source_.text, problem));
}

}  // namespace runnel
