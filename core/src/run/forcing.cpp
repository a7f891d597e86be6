#include "run/forcing.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/coarse_map.hpp"

namespace runnel {
namespace {

constexpr Index points_on_a_boundary = 64;
constexpr Index points_in_the_cells = 512;
constexpr double most_samples_in_time = 20000;

/// The k-th of a sequence that fills the unit interval evenly.
double spread(Index k, double irrational = std::numbers::phi) {
  return std::fmod(0.5 + k * irrational, 1);
}

/// Points of the chosen faces, where all fields are zero.
std::vector<PointState> points_on(const BoundarySelection& on, const Model& model) {
  const CoarseMesh& mesh = model.coarse_mesh();
  const Field& last = model.fields().back();
  std::vector<Face> faces = on.coarse_faces;
  for (const Face face : on.outer_faces) {
    const Vec middle = mesh.positions[mesh.cells.face_nodes(face)[2]];
    if (std::ranges::any_of(on.tests, [&](const Function& test) { return test({middle}) != 0; }))
      faces.push_back(face);
  }
  if (faces.empty()) faces = on.outer_faces;  // It chooses parts that only refinement makes.
  std::vector<PointState> points(points_on_a_boundary);
  for (Index k = 0; k < size_of(points); ++k) {
    const auto [start, end, middle] =
        mesh.cells.face_nodes(faces[k * faces.size() / points.size()]);
    const std::array nodes{mesh.positions[start], mesh.positions[end], mesh.positions[middle]};
    const auto weights = side_weights(spread(k));
    points[k].position = weights[0] * nodes[0] + weights[1] * nodes[1] + weights[2] * nodes[2];
    points[k].normal = outward_normal(side_tangent(nodes, spread(k)));
    points[k].values.resize(last.first_component + last.size());
    points[k].gradients.resize(points[k].values.size());
  }
  return points;
}

/// Points in the cells, and on the curves, with the s of those.
std::vector<Arguments> points_for_elements(const Model& model) {
  const CoarseMesh& mesh = model.coarse_mesh();
  const Instant start{model.start_time()};
  const CoarseMap map(mesh);
  std::vector<Arguments> points;
  for (Index k = 0; k < points_in_the_cells && mesh.cells.size() > 0; ++k) {
    const auto cell = static_cast<Index>(GlobalIndex{k} * mesh.cells.size() / points_in_the_cells);
    Vec local{spread(k), spread(k, std::numbers::sqrt2)};
    if (distance_outside(mesh.cells.shapes[cell], local) > 0) local = Vec{1, 1} - local;
    points.push_back({map({cell, local}, mesh.positions, start)});
  }
  for (const auto& [name, curve] : model.curves()) {
    for (Index k = 0; k < points_on_a_boundary; ++k) {
      const double s = curve->s_at(spread(k));
      points.push_back({curve->position(s, start), 0, s});
    }
  }
  return points;
}

/// The largest distance of `middle` from the mean of the others. It passes over NaN.
double bulge(std::span<const double> first, std::span<const double> middle,
             std::span<const double> last) {
  double largest = 0;
  for (std::size_t i = 0; i < middle.size(); ++i)
    largest = std::fmax(largest, std::abs(middle[i] - (first[i] + last[i]) / 2));
  return largest;
}

}  // namespace

Forcing::Samples Forcing::Signal::at(double time) const {
  Samples samples(points, std::nan(""));
  try {
    for (Index point = 0; point < points; ++point) samples[point] = value(point, time);
  } catch (const std::exception&) {
    // The run reports it, if it ever needs this value.
  }
  return samples;
}

Forcing::Forcing(const Model& model) : degree_(model.stepper->order()) {
  const Schedule& schedule = model.schedule;
  const double span = schedule.end - schedule.start;
  resolution_ = std::max(schedule.dt, span / most_samples_in_time);
  add_conditions(model);
  add_curves(model);
  const std::vector<Arguments> points = points_for_elements(model);
  for (const char* key : {"elements", "node_update"}) add_expressions(model.setting(key), points);

  // Inner samples avoid the round times at which a periodic signal may always be zero.
  const int intervals = std::max(16, static_cast<int>(std::ceil(span / resolution_)));
  std::vector<double> times{schedule.start};
  for (int k = 0; k < intervals; ++k)
    times.push_back(schedule.start + (k + spread(1)) * span / intervals);
  times.push_back(schedule.end);
  for (Signal& signal : signals_) measure(signal, times, schedule.tolerance);
  std::erase_if(signals_, [](const Signal& signal) { return signal.allowed == 0; });
  for (const Signal& signal : signals_) {
    Samples last = signal.at(times[0]);
    for (std::size_t k = 1; k < times.size(); ++k) {
      Samples first = std::exchange(last, signal.at(times[k]));
      find_jumps(signal, times[k - 1], times[k], std::move(first), last);
    }
  }

  // Jumps that only rounding sets apart are one.
  std::ranges::sort(jumps_, {}, &Jump::before);
  std::vector<Jump> merged;
  for (const Jump& jump : jumps_) {
    if (merged.empty() || jump.before > merged.back().after + 1e-9 * schedule.dt)
      merged.push_back(jump);
    merged.back().after = std::max(merged.back().after, jump.after);
  }
  jumps_ = std::move(merged);
}

void Forcing::add_conditions(const Model& model) {
  for (const BoundaryCondition* condition : model.physics.condition_list()) {
    const BoundarySelection* on = selection_of(*condition);
    if (on == nullptr) continue;
    std::vector<PointState> points = points_on(*on, model);
    if (const auto* fixed = dynamic_cast<const FixedValues*>(condition)) {
      for (Index target = 0; target < size_of(fixed->targets()); ++target) {
        signals_.push_back(
            {size_of(points), [=](Index k, double time) {
               return fixed->value(target, {{points[k].position, time, 0, points[k].normal}, {}});
             }});
      }
    } else if (const auto* load = dynamic_cast<const FaceLoad*>(condition)) {
      std::vector<double> parts(load->field().size());
      for (std::size_t component = 0; component < parts.size(); ++component) {
        signals_.push_back({size_of(points), [=](Index k, double time) mutable {
                              points[k].time = time;
                              std::ranges::fill(parts, 0);
                              load->load(points[k], parts);
                              return parts[component];
                            }});
      }
    }
  }
}

void Forcing::add_curves(const Model& model) {
  for (const auto& [name, curve] : model.curves()) {
    for (int axis = 0; axis < model.coarse_mesh().dimension; ++axis) {
      signals_.push_back({points_on_a_boundary, [curve = curve, axis](Index k, double time) {
                            return curve->position(curve->s_at(spread(k)), {time})[axis];
                          }});
    }
  }
}

void Forcing::add_expressions(const Setting& setting, const std::vector<Arguments>& points) {
  for (const Setting& item : setting.items()) add_expressions(item, points);
  const auto* function = std::get_if<Function>(&setting.value());
  if (function == nullptr || !function->uses_time()) return;
  signals_.push_back({size_of(points), [points, function = *function](Index k, double time) {
                        Arguments at = points[k];
                        at.time = time;
                        return function(at);
                      }});
}

void Forcing::measure(Signal& signal, std::span<const double> times, double tolerance) {
  Samples low(signal.points, HUGE_VAL);
  Samples high(signal.points, -HUGE_VAL);
  for (const double time : times) {
    const Samples samples = signal.at(time);
    for (Index k = 0; k < signal.points; ++k) {
      low[k] = std::fmin(low[k], samples[k]);
      high[k] = std::fmax(high[k], samples[k]);
    }
  }
  double range = 0;
  double size = 0;
  for (Index k = 0; k < signal.points; ++k) {
    range = std::max(range, high[k] - low[k]);
    size = std::max({size, high[k], -low[k]});
  }
  const double rounding = 1e-11 * size;
  signal.allowed = range > rounding ? std::max(tolerance * range, rounding) : 0;
}

/// Halves the interval, and follows the half that bulges more. At each halving a smooth bulge falls
/// to a quarter and that of a kink to about a half, but that of a jump stays.
void Forcing::find_jumps(const Signal& signal, double from, double to, Samples first,
                         Samples last) {
  double low = from;
  double high = to;
  Samples left = first;
  Samples middle = signal.at(std::midpoint(low, high));
  Samples right = last;
  const double shortest =
      std::max(1e-13 * resolution_, 4e-16 * std::max(std::abs(from), std::abs(to)));
  while (high - low > shortest) {
    if (bulge(left, middle, right) <= signal.allowed / 4) return;
    const double centre = std::midpoint(low, high);
    Samples early = signal.at(std::midpoint(low, centre));
    Samples late = signal.at(std::midpoint(centre, high));
    if (bulge(left, early, middle) > bulge(middle, late, right)) {
      high = centre;
      right = std::exchange(middle, std::move(early));
    } else {
      low = centre;
      left = std::exchange(middle, std::move(late));
    }
  }
  jumps_.push_back({low, high});
  // The same interval may hold more. A root's infinite slope must not count again and again.
  const double gap = 1e-3 * resolution_;
  if (low - gap > from) find_jumps(signal, from, low - gap, std::move(first), signal.at(low - gap));
  if (high + gap < to) find_jumps(signal, high + gap, to, signal.at(high + gap), std::move(last));
}

Forcing::Jump Forcing::next_jump(double time) const {
  const auto next = std::ranges::upper_bound(jumps_, time, {}, &Jump::after);
  return next == jumps_.end() ? Jump{HUGE_VAL, HUGE_VAL} : *next;
}

bool Forcing::is_smooth(double from, double to) const {
  const int count = std::max(2 * degree_, static_cast<int>(std::ceil((to - from) / resolution_)));
  for (const Signal& signal : signals_) {
    std::vector<Samples> nodes;
    for (int j = 0; j <= degree_; ++j)
      nodes.push_back(signal.at(std::lerp(from, to, 1.0 * j / degree_)));
    for (int k = 0; k < count; ++k) {
      const double fraction = (k + spread(1)) / count;
      Samples miss = signal.at(std::lerp(from, to, fraction));
      for (int j = 0; j <= degree_; ++j) {
        double weight = 1;  // Lagrange's, of node j.
        for (int i = 0; i <= degree_; ++i)
          weight *= i == j ? 1 : (fraction * degree_ - i) / (j - i);
        for (Index point = 0; point < signal.points; ++point)
          miss[point] -= weight * nodes[j][point];
      }
      if (std::ranges::any_of(miss, [&](double entry) { return std::abs(entry) > signal.allowed; }))
        return false;
    }
  }
  return true;
}

}  // namespace runnel
