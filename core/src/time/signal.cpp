#include "time/signal.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <set>
#include <utility>

#include "runnel/form.hpp"
#include "runnel/mapped_mesh.hpp"
#include "runnel/scaled_profile.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

using Samples = Signal::Samples;
constexpr Index points_on_a_curve = 256;

/// Term k of a low-discrepancy sequence in the unit interval.
double spread(Index k, double irrational = std::numbers::phi) {
  return std::fmod(0.5 + k * irrational, 1);
}

/// Term k of a low-discrepancy sequence in a reference cell.
Vec spread_in(CellShape shape, Index k) {
  const ReferenceCell& cell = reference_cell(shape);
  std::array<double, 3> parts{spread(k), spread(k, std::numbers::sqrt2),
                              spread(k, std::numbers::sqrt3)};
  if (cell.is_simplex) {
    // The gaps between sorted numbers are spread evenly over the simplex.
    if (cell.dimension < 3) parts[2] = 1;
    if (cell.dimension < 2) parts[1] = 1;
    std::ranges::sort(parts);
    parts = {parts[0], parts[1] - parts[0], parts[2] - parts[1]};
  }
  Vec local;
  for (int axis = 0; axis < cell.dimension; ++axis) local[axis] = parts[axis];
  return local;
}

/// Sample points on the chosen faces, with all fields set to zero.
std::vector<PointState> points_on(const BoundarySelection& on, const Model& model, bool may_vary) {
  const CoarseMesh& mesh = model.coarse;
  const Field& last = model.physics.fields.back();
  std::vector<Face> faces = on.coarse_faces;
  for (const Face face : on.outer_faces) {
    const Vec middle = FaceGeometry(mesh, face).centre();
    if (std::ranges::any_of(on.tests, [&](const Function& test) { return test({middle}) != 0; }))
      faces.push_back(face);
  }
  // The selection matches only faces that refinement will create.
  if (faces.empty()) faces = on.outer_faces;
  std::vector<PointState> points(may_vary ? std::max(4 * size_of(faces), points_on_a_curve) : 4);
  for (Index k = 0; k < size_of(points); ++k) {
    const FaceGeometry face(mesh, faces[k * faces.size() / points.size()]);
    const ShapeFunctions functions(face.shape, Space::quadratic, spread_in(face.shape, k));
    points[k].position = face.position(functions);
    points[k].normal = face.normal(functions);
    points[k].values.resize(last.first_component + last.size());
    points[k].gradients.resize(points[k].values.size());
  }
  return points;
}

/// Sample points in the cells and on the curves. Those on a curve also have their s.
std::vector<Arguments> points_for_elements(const Model& model, double most_points) {
  const CoarseMesh& mesh = model.coarse;
  const Instant start{model.schedule.start};

  double cells = mesh.cells.size();
  for (const Setting& rule : model.setting("refine").items())
    cells *= std::exp2(mesh.dimension * rule["levels"].number());
  const auto points_in_the_cells =
      static_cast<Index>(std::max(std::min(9 * cells, most_points), 2000.0));
  std::vector<Arguments> points;
  for (Index k = 0; k < points_in_the_cells && mesh.cells.size() > 0; ++k) {
    const auto cell = static_cast<Index>(GlobalIndex{k} * mesh.cells.size() / points_in_the_cells);
    points.push_back({model.physics.start_position({cell, spread_in(mesh.cells.shapes[cell], k)})});
  }
  for (const auto& [name, curve] : model.curves) {
    for (Index k = 0; k < points_on_a_curve; ++k) {
      const double s = curve->s_at(spread(k));
      points.push_back({curve->position(s, start), 0, s});
    }
  }
  return points;
}

Signal make_signal(Index points, std::function<double(Index, double)> value,
                   bool is_position = false) {
  Signal signal{std::vector<Index>(points), std::move(value), is_position};
  std::iota(signal.points.begin(), signal.points.end(), 0);
  return signal;
}

/// A plugin may have a time dependence of its own, so each condition is asked for its values.
void add_condition(const BoundaryCondition& condition, std::vector<PointState> points,
                   std::vector<Signal>& signals) {
  if (const auto* fixed = dynamic_cast<const FixedValues*>(&condition)) {
    for (Index target = 0; target < size_of(fixed->targets()); ++target) {
      signals.push_back(make_signal(size_of(points), [=](Index k, double time) {
        return fixed->value(target, {{points[k].position, time, 0, points[k].normal}, {}});
      }));
    }
  } else if (const auto* load = dynamic_cast<const FaceLoad*>(&condition)) {
    std::vector<double> parts(load->field().size());
    for (std::size_t component = 0; component < parts.size(); ++component) {
      signals.push_back(make_signal(size_of(points), [=](Index k, double time) mutable {
        points[k].time = time;
        std::ranges::fill(parts, 0);
        load->load(points[k], parts);
        return parts[component];
      }));
    }
  }
}

void add_expressions(const Setting& setting, const std::vector<Arguments>& points, bool is_position,
                     std::vector<Signal>& signals) {
  for (const Setting& item : setting.items()) add_expressions(item, points, is_position, signals);
  const auto* function = std::get_if<Function>(&setting.value());
  if (function == nullptr || !function->uses_time()) return;
  const auto value = [points, function = *function](Index k, double time) {
    Arguments at = points[k];
    at.time = time;
    return function(at);
  };
  signals.push_back(make_signal(size_of(points), value, is_position));
}

/// The largest deviation of `middle` from the mean of `first` and `last`, ignoring NaN.
double midpoint_deviation(std::span<const double> first, std::span<const double> middle,
                          std::span<const double> last) {
  double largest = 0;
  for (std::size_t i = 0; i < middle.size(); ++i)
    largest = std::fmax(largest, std::abs(middle[i] - (first[i] + last[i]) / 2));
  return largest;
}

/// Locates jumps by bisection, each time keeping the half with the larger `midpoint_deviation`. A
/// bisection divides the bulge by four for smooth data, and by about two at a kink, but does not
/// reduce it at a jump.
void add_jumps(const Signal& signal, Jump interval, Samples left, Samples right, double precision,
               double gap, std::vector<Jump>& jumps) {
  auto [low, high] = interval;
  Samples middle = signal.at(std::midpoint(low, high));
  while (high - low > std::max(precision, 4e-16 * std::abs(high))) {
    if (midpoint_deviation(left, middle, right) <= signal.allowed / 4) return;
    const double centre = std::midpoint(low, high);
    Samples early = signal.at(std::midpoint(low, centre));
    Samples late = signal.at(std::midpoint(centre, high));
    if (midpoint_deviation(left, early, middle) > midpoint_deviation(middle, late, right)) {
      high = centre;
      right = std::exchange(middle, std::move(early));
    } else {
      low = centre;
      left = std::exchange(middle, std::move(late));
    }
  }
  jumps.push_back({low, high});
  // The interval may hold further jumps. Leaving a gap around this one prevents an infinite slope,
  // as of a square root, from being found again.
  for (const Jump rest : {Jump{interval.before, low - gap}, Jump{high + gap, interval.after}}) {
    if (rest.before < rest.after)
      add_jumps(signal, rest, signal.at(rest.before), signal.at(rest.after), precision, gap, jumps);
  }
}

}  // namespace

Samples Signal::at(double time) const {
  Samples samples(points.size(), std::nan(""));
  try {
    for (std::size_t k = 0; k < points.size(); ++k) samples[k] = value(points[k], time);
  } catch (const std::exception&) {
    // The run reports the error later, if it ever needs this value.
  }
  return samples;
}

void Signal::measure(std::span<const double> times) {
  Samples low(points.size(), HUGE_VAL);
  Samples high(points.size(), -HUGE_VAL);
  Samples before = at(times[0]);
  std::set<Index> most_varying;
  for (const double time : times) {
    Samples samples = at(time);
    std::size_t most = 0;
    double change = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      low[k] = std::fmin(low[k], samples[k]);
      high[k] = std::fmax(high[k], samples[k]);
      if (std::abs(samples[k] - before[k]) > change)
        change = std::abs(samples[most = k] - before[k]);
    }
    if (change > 0) most_varying.insert(points[most]);
    before = std::move(samples);
  }
  range = size = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    range = std::max(range, high[k] - low[k]);
    size = std::max({size, high[k], -low[k]});
  }
  for (std::size_t k = 0; k < points.size(); k += 1 + points.size() / 16)
    most_varying.insert(points[k]);
  points.assign(most_varying.begin(), most_varying.end());
}

std::vector<Jump> Signal::find_jumps(std::span<const double> times, double precision) const {
  std::vector<Jump> jumps;
  Samples last = at(times[0]);
  for (std::size_t k = 1; k < times.size(); ++k) {
    Samples first = std::exchange(last, at(times[k]));
    add_jumps(*this, {times[k - 1], times[k]}, std::move(first), last, precision,
              std::max(1e-3 * (times[k] - times[k - 1]), 4 * precision), jumps);
  }
  return jumps;
}

bool uses_time(const Setting& setting) {
  const auto* function = std::get_if<Function>(&setting.value());
  return (function != nullptr && function->uses_time()) ||
         std::ranges::any_of(setting.items(), uses_time);
}

std::vector<Signal> signals_of(const Model& model, double most_points) {
  std::vector<Signal> signals;
  Index number = 0;
  for (const BoundaryCondition* condition : model.physics.condition_list()) {
    const Setting& settings = model.setting("boundary_conditions")[number++];
    const BoundarySelection* on = selection_of(*condition);
    if (on == nullptr) continue;
    const std::vector<PointState> points = points_on(*on, model, uses_time(settings));
    add_condition(*condition, points, signals);
    if (dynamic_cast<const FaceElement*>(condition) == nullptr &&
        dynamic_cast<const ScaledProfile*>(condition) == nullptr)
      continue;
    std::vector<Arguments> places(points.size());
    std::ranges::transform(points, places.begin(), [](const PointState& point) {
      return Arguments{point.position, 0, 0, point.normal};
    });
    add_expressions(settings, places, false, signals);
  }
  for (const auto& [name, curve] : model.curves) {
    const Index points = uses_time(model.setting("geometry")[name]) ? points_on_a_curve : 8;
    for (int axis = 0; axis < model.coarse.dimension; ++axis) {
      const auto coordinate = [curve = curve, axis](Index k, double time) {
        return curve->position(curve->s_at(spread(k)), {time})[axis];
      };
      signals.push_back(make_signal(points, coordinate, true));
    }
  }
  const std::vector<Arguments> points = points_for_elements(model, most_points);
  add_expressions(model.setting("elements"), points, false, signals);
  for (const char* key : {"node_update", "surfaces"})
    add_expressions(model.setting(key), points, true, signals);
  if (const auto* mapped = dynamic_cast<const MappedMesh*>(model.mesh);
      mapped != nullptr && mapped->moves()) {
    const Cells& cells = model.coarse.cells;
    for (int axis = 0; axis < model.coarse.dimension; ++axis) {
      const auto coordinate = [mapped, &cells, axis](Index k, double time) {
        const auto cell = static_cast<Index>(spread(k, std::numbers::e) * cells.size());
        return mapped->position({cell, spread_in(cells.shapes[cell], k)}, {time})[axis];
      };
      signals.push_back(make_signal(4 * points_on_a_curve, coordinate, true));
    }
  }
  return signals;
}

}  // namespace runnel
