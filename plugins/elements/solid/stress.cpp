#include "stress.hpp"

namespace runnel {

std::array<StrainNumber, 2> StressLaw::energy(const std::array<double, 4>& inputs) const {
  Strain strain{inputs[0], inputs[1], std::log1p(inputs[2])};
  strain.trace.slopes = {1, 0, 1};
  strain.square.slopes = {0, 1, 0};
  strain.log_volume.slopes = {0, 0, 1};
  const StrainNumber dilatation = material_.dilatation(strain);
  return {material_.energy(strain) +
              (has_pressure_ ? -inputs[3] * dilatation
                             : 0.5 / material_.compliance() * (dilatation * dilatation)),
          dilatation};
}

void StressLaw::respond(const std::array<double, 4>& inputs, std::array<double, 4>& outputs) const {
  const auto [total, dilatation] = energy(inputs);
  outputs = {total.slopes.x, total.slopes.y, total.slopes.z, dilatation.value};
}

void StressLaw::respond(const std::array<Pack, 4>& inputs, std::array<Pack, 4>& outputs) const {
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    std::array<double, 4> own{};
    respond(std::array{inputs[0][lane], inputs[1][lane], inputs[2][lane], inputs[3][lane]}, own);
    for (int k = 0; k < 4; ++k) outputs[k].set(lane, own[k]);
  }
}

void StressLaw::respond(const std::array<Dual<1>, 4>& inputs,
                        std::array<Dual<1>, 4>& outputs) const {
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    const auto value = [&](int k) { return inputs[k].value[lane]; };
    const auto slope = [&](int k) { return inputs[k].slopes[0][lane]; };
    const auto [total, dilatation] = energy({value(0), value(1), value(2), value(3)});
    const double of_log_volume = slope(2) / (1 + value(2));
    const Vec change{slope(0) - of_log_volume, slope(1), of_log_volume};
    for (int k = 0; k < 3; ++k) {
      outputs[k].value.set(lane, total.slopes[k]);
      outputs[k].slopes[0].set(lane,
                               dot(total.curvatures[k], change) - slope(3) * dilatation.slopes[k]);
    }
    outputs[3].value.set(lane, dilatation.value);
    outputs[3].slopes[0].set(lane, dot(dilatation.slopes, change));
  }
}

}  // namespace runnel
