#include "expression/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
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
    code_ = Bytecode(source_);
  } catch (const std::invalid_argument& error) {
    std::string reason = error.what();
    if (reason.ends_with('.')) reason.pop_back();
    throw Error(Status::bad_input, fmt::format("{}: cannot read the expression \"{}\". {}.", where_,
                                               source_.text, reason));
  }
  for (const Pointer& input : inputs_) variables_ |= input ? input->variables_ : Variables();
  is_open_ = std::ranges::count(inputs_, nullptr) > 0;
  if (variables_.none() && !is_open_) constant_ = compute({});
}

bool Formula::uses_time() const {
  return variables_[std::ranges::find(variable_names, "t") - variable_names.begin()];
}

std::vector<std::string> Formula::open_names() const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    if (!inputs_[i]) names.push_back(source_.variables[i]);
  }
  return names;
}

double Formula::evaluate(const Arguments& at) const { return evaluate_with(at, {}); }

double Formula::evaluate_with(const Arguments& at, std::span<const double> open_values) const {
  open_values_ = open_values;
  const Point point{at.position.x, at.position.y, at.time,       at.s,
                    at.normal.x,   at.normal.y,   at.position.z, at.normal.z};
  const Complex result = is_open_ ? compute(point) : value(point);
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
  std::size_t open = 0;
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    input_values_[i] = inputs_[i]             ? inputs_[i]->value(point)
                       : open_values_.empty() ? 1
                                              : open_values_[open++];
    all_real = all_real && input_values_[i].imag() == 0;
  }
  if (all_real) {
    const double result = code_.run_real(input_values_);
    if (!std::isnan(result)) return result;
  }
  try {
    return code_.run_complex(input_values_);
  } catch (const std::invalid_argument& error) {
    fail(fmt::format("cannot be evaluated ({})", error.what()), point);
  }
}

void Formula::fail(const std::string& problem, const Point& point) const {
  std::string at;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (!variables_[i]) continue;
    at += fmt::format("{}{} = {}", at.empty() ? "at " : ", ", variable_names[i], to_text(point[i]));
  }
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    if (!inputs_[i])
      at += fmt::format("{}{} = {}", at.empty() ? "at " : ", ", source_.variables[i],
                        to_text(input_values_[i].real()));
  }
  throw Error(Status::bad_input, fmt::format("{}: {}{}\"{}\" {}.", where_, at,
                                             at.empty() ? "" : ", ", source_.text, problem));
}

}  // namespace runnel
