#pragma once

namespace runnel {

/// The derivative at zero of `at(shift)`, by a central difference. `at` returns a number, a vector,
/// or a container of numbers. `step` is a number, or a `Pack` with a step for each lane.
///
/// This is for code that takes only plain numbers. Forms are differentiated automatically.
template <class Step, class Evaluate>
auto central_difference(const Evaluate& at, const Step& step) {
  auto result = at(step);
  const auto behind = at(-step);
  const Step factor = 0.5 / step;
  if constexpr (requires { result.size(); }) {
    for (decltype(result.size()) i = 0; i < result.size(); ++i)
      result[i] = factor * (result[i] - behind[i]);
  } else {
    result = factor * (result - behind);
  }
  return result;
}

}  // namespace runnel
