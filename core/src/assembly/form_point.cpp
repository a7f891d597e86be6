#include "runnel/form_point.hpp"

#include <algorithm>
#include <cmath>

#include "assembly/lanes.hpp"
#include "runnel/toolkit/difference.hpp"

namespace runnel {

template <>
void FormPoint<Pack>::evaluate(const Function& function, Pack& result) const {
  for (int lane = 0; lane < Pack::lanes; ++lane)
    result.set(lane, function({in_lane(position, lane), time, 0, in_lane(normal, lane)}));
}

template <>
void FormPoint<Dual<1>>::evaluate(const Function& function, Dual<1>& result) const {
  const auto value_at = [&](int lane, double shift) {
    return function({in_lane(position, lane, shift), time, 0, in_lane(normal, lane, shift)});
  };
  auto known = std::ranges::find(known_values, function.evaluator(),
                                 [](const auto& entry) { return entry.first; });
  if (known == known_values.end()) {
    known = known_values.insert(known, {function.evaluator(), 0});
    for (int lane = 0; lane < Pack::lanes; ++lane) known->second.set(lane, value_at(lane, 0));
  }
  result = known->second;

  // Expressions take only plain numbers. They change only when the shape does.
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    const double moves = norm(slope_in_lane(position, lane));
    const double turns = norm(slope_in_lane(normal, lane));
    if (moves == 0 && turns == 0) continue;
    const double step = 1e-5 / (moves / std::pow(cell_volume.value[lane], 1.0 / dimension) + turns);
    result.slopes[0].set(
        lane, central_difference([&](double shift) { return value_at(lane, shift); }, step));
  }
}

}  // namespace runnel
