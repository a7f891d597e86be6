#include "runnel/toolkit/point_function.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "assembly/lanes.hpp"
#include "expression/formula.hpp"
#include "runnel/toolkit/difference.hpp"

namespace runnel {

PointFunction::PointFunction(Plain plain, std::vector<Input> inputs)
    : plain_(std::move(plain)), inputs_(std::move(inputs)), sizes_(inputs_.size()) {}

PointFunction::PointFunction(const Setting& expression, const Context& context,
                             const std::string& extra_name)
    : closed_(expression.function()) {
  const auto* formula = dynamic_cast<const Formula*>(closed_.evaluator());
  if (formula == nullptr || !formula->is_open()) return;
  std::map<std::string, Input> known;
  for (const Field& field : context.fields()) {
    for (int k = 0; k < field.size(); ++k) known[field.components[k]] = {field, k};
  }
  std::vector<std::size_t> places;  // Of each open name, among the values that `plain_` gets.
  for (const std::string& name : formula->open_names()) {
    if (name != extra_name && !known.contains(name)) {
      std::vector<std::string> names = formula->other_names;
      for (const auto& entry : known) names.push_back(entry.first);
      if (!extra_name.empty()) names.push_back(extra_name);
      expression.fail(fmt::format(R"(unknown name "{}". {})", name, suggest(name, names)));
    }
    if (name != extra_name) inputs_.push_back(known[name]);
    places.push_back(name == extra_name ? 0 : inputs_.size());
  }
  sizes_.resize(inputs_.size());
  plain_ = [formula, places, ordered = std::vector<double>(places.size())](
               const Arguments& at, std::span<const double> values) mutable {
    for (std::size_t k = 0; k < places.size(); ++k) ordered[k] = values[places[k]];
    return formula->evaluate_with(at, ordered);
  };
}

double PointFunction::operator()(const PointState& point, double extra) const {
  const Arguments at{point.position, point.time, 0, point.normal};
  if (!plain_) return closed_(at);
  values_.assign(1, extra);
  for (const auto& [field, component] : inputs_) values_.push_back(point.value(field, component));
  return plain_(at, values_);
}

template <class Number>
double PointFunction::value_in(int lane, const FormPoint<Number>& at, const Number& extra,
                               double shift) const {
  values_.assign(1, in_lane(extra, lane, shift));
  for (const auto& [field, component] : inputs_)
    values_.push_back(in_lane(at.value(field, component), lane, shift));
  try {
    return plain_({in_lane(at.position, lane, shift), at.time, 0, in_lane(at.normal, lane, shift)},
                  values_);
  } catch (const Error&) {
    // A trial of Newton's method may stray to where the function has no value. It is then halved.
    if (inputs_.empty()) throw;
    return std::nan("");
  }
}

void PointFunction::evaluate(const FormPoint<Pack>& at, const Pack& extra, Pack& result) const {
  for (int lane = 0; lane < Pack::lanes; ++lane) result.set(lane, value_in(lane, at, extra, 0));
}

void PointFunction::evaluate(const FormPoint<Dual<1>>& at, const Dual<1>& extra,
                             Dual<1>& result) const {
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    result.value.set(lane, value_in(lane, at, extra, 0));
    // The step changes no input by more than a small fraction of its size.
    double change = norm(slope_in_lane(at.normal, lane));
    if (const double moves = norm(slope_in_lane(at.position, lane)); moves > 0)
      change += moves / std::pow(std::abs(at.cell_volume.value[lane]), 1.0 / at.dimension);
    if (extra.slopes[0][lane] != 0)
      change += std::abs(extra.slopes[0][lane] / (extra.value[lane] != 0 ? extra.value[lane] : 1));
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const Dual<1>& input = at.value(inputs_[k].field, inputs_[k].component);
      sizes_[k] = std::max(sizes_[k], std::abs(input.value[lane]));
      change += std::abs(input.slopes[0][lane]) / (sizes_[k] > 0 ? sizes_[k] : 1);
    }
    if (change == 0) continue;
    const auto shifted = [&](double shift) { return value_in(lane, at, extra, shift); };
    result.slopes[0].set(lane, central_difference(shifted, 1e-5 / change));
  }
}

}  // namespace runnel
