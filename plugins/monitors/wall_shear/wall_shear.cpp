#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/profile.hpp"
#include "runnel/toolkit/bytes.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/neighbours.hpp"
#include "wall_field.hpp"

namespace {

using namespace runnel;

/// The shear is the tangential part of the force per area that the fluid exerts on the wall.
class WallShear : public Monitor, public ProfileSource, public Stateful {
 public:
  WallShear(const Setting& settings, Context& context)
      : on_(context.boundaries_of(settings["on"], context.fluid(settings).velocity())),
        fluids_(fluids_by_cell(context)),
        is_plane_(context.dimension() == 2),
        is_steady_(context.is_steady()),
        period_(settings["period"].given() ? settings["period"].number() : HUGE_VAL),
        last_time_(context.start_time()),
        cycle_start_(last_time_) {
    const Neighbours& neighbours = context.neighbours();
    if (std::ranges::any_of(on_.coarse_faces, [&](Face face) {
          return neighbours.across(face).cell != none &&
                 fluids_[neighbours.across(face).cell] != nullptr;
        }))
      context.warn(settings["on"].where() +
                   ": there is fluid on both sides of this wall, and the shear is that of one side "
                   "only: the one out of which the wall's normal points.");
    const std::string suffix = context.all<WallShear>().empty() ? "" : '_' + settings.key();
    const auto add = [&](const std::string& name, int size) {
      std::vector<std::string> components{name};
      if (size > 1) components = {"x", "y", "z"};
      components.resize(size);
      return WallField(context.add_kept_field({name, components}));
    };
    const int size = context.fluid(settings).velocity().size();
    shear_ = add("wall_shear" + suffix, size);
    if (is_steady_) return;
    averages_ = {add("tawss" + suffix, 1), add("osi" + suffix, 1)};
    integrals_ = {add("(integral of shear" + suffix + ')', size),
                  add("(integral of its size" + suffix + ')', 1)};
  }

  std::vector<std::string> quantities() const override {
    std::vector<std::string> names{"mean", "maximum"};
    if (!is_steady_) names.insert(names.end(), {"tawss", "osi"});
    if (is_plane_)
      names.insert(names.end(),
                   {"separation_x", "separation_y", "reattachment_x", "reattachment_y"});
    return names;
  }

  std::vector<double> measure(const Solution& solution) override {
    faces_ = on_.faces(solution.mesh(), solution.ranks());
    const std::vector<Vec> shear = nodal_shear(solution);
    if (!is_steady_) integrate_in_time(solution, shear);
    shear_.write(solution, shear);
    double largest = 0;
    for (const Vec value : shear) largest = std::max(largest, norm(value));
    std::vector<double> result{wall_mean(solution,
                                         [&](const IntegrationPoint& point) {
                                           const double size =
                                               norm(shear_at(solution, point.cell, point));
                                           largest = std::max(largest, size);
                                           return size;
                                         }),
                               solution.ranks().max(largest)};
    for (std::size_t k = 0; k < averages_.size() && !is_steady_; ++k) {
      const std::vector<Vec> values = averages_[k].read(solution);
      result.push_back(wall_mean(solution, [&](const IntegrationPoint& point) {
        const FaceGeometry on_face(solution.mesh().cells, values, {point.cell, point.side});
        return on_face.position(standard_functions(on_face.shape, Space::quadratic)[point.number])
            .x;
      }));
    }
    const double rounding = is_plane_ ? std::max(1e-9 * result[1], stress_rounding(solution)) : 0;
    for (const double sign : {1.0, -1.0}) {
      if (!is_plane_) break;
      const Vec point = first_reversal(solution, shear, sign * rounding);
      result.insert(result.end(), {point.x, point.y});
    }
    return result;
  }

  /// A row for each node of the wall, in the order of x.
  Trace profile(const Solution& solution) override {
    const std::vector<Vec> shear = shear_.read(solution);
    const std::array averages{is_steady_ ? shear : averages_[0].read(solution),
                              is_steady_ ? shear : averages_[1].read(solution)};
    std::vector<std::array<double, 8>> rows;
    for (const Face face : faces_) {
      for (const Index node : nodes_of(solution.mesh().cells, face)) {
        const auto [x, y, z] = solution.positions()[node];
        rows.push_back({x, y, z, shear[node].x, shear[node].y, shear[node].z, averages[0][node].x,
                        averages[1][node].x});
      }
    }
    rows = joined(solution.ranks().share(rows));
    std::ranges::sort(rows);
    Trace table{{"x", "y", "z", "shear_x", "shear_y", "shear_z", "tawss", "osi"}, {}};
    table.columns.resize(is_steady_ ? 6 : 8);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (i == 0 || !std::equal(rows[i].begin(), rows[i].begin() + 3, rows[i - 1].begin()))
        table.rows.emplace_back(rows[i].begin(), rows[i].begin() + size_of(table.columns));
    }
    return table;
  }

  std::string save() const override {
    ByteWriter writer;
    writer(last_time_, cycle_start_, has_whole_cycle_);
    return writer.bytes;
  }
  void restore(const std::string& bytes) override {
    ByteReader{bytes}(last_time_, cycle_start_, has_whole_cycle_);
  }

 private:
  Vec shear_at(const Solution& solution, Index cell, const PointState& point) const {
    const Vec traction = fluids_[solution.mesh().coarse_cells[cell]]->traction(point, point.normal);
    return dot(traction, point.normal) * point.normal - traction;
  }

  /// A shear below this may be only rounding, beside the pressure or in a uniform flow.
  double stress_rounding(const Solution& solution) const {
    double largest = 0;
    visit_face_points(solution, faces_, [&](const IntegrationPoint& point) {
      const Fluid& fluid = *fluids_[solution.mesh().coarse_cells[point.cell]];
      const double viscous =
          fluid.viscosity() * norm(point.vector(fluid.velocity())) / point.measure;
      largest = std::max({largest, norm(fluid.traction(point, point.normal)), viscous});
    });
    return 1e-10 * solution.ranks().max(largest);
  }

  template <class Value>
  double wall_mean(const Solution& solution, const Value& value) const {
    std::array<double, 2> sums{};
    visit_face_points(solution, faces_, [&](const IntegrationPoint& point) {
      sums = {sums[0] + point.weight * value(point), sums[1] + point.weight};
    });
    solution.ranks().sum(sums);
    return sums[0] / sums[1];
  }

  /// The mean over the faces at each node.
  std::vector<Vec> nodal_shear(const Solution& solution) const {
    std::vector<double> sums(4 * solution.positions().size());
    CellState cell;
    PointState point;
    for (const Face face : faces_) {
      solution.load(face.cell, cell);
      const FaceNodes nodes = nodes_of(solution.mesh().cells, face);
      for (int i = 0; i < nodes.size(); ++i) {
        cell.sample_face(face.side, reference_cell(nodes.shape).nodes[i], point);
        const Vec shear = shear_at(solution, face.cell, point);
        if (!std::isfinite(norm(shear))) continue;  // The cell is pinched here.
        for (int k = 0; k < 4; ++k) sums[4 * nodes[i] + k] += k < 3 ? shear[k] : 1;
      }
    }
    solution.sum_at_images(sums, 4);
    std::vector<Vec> result;
    for (std::size_t at = 0; at < sums.size(); at += 4)
      result.push_back(Vec{sums[at], sums[at + 1], sums[at + 2]} / std::max(sums[at + 3], 1.0));
    return result;
  }

  /// By the trapezoidal rule. A step in which a cycle ends is split there.
  void integrate_in_time(const Solution& solution, std::span<const Vec> now) {
    const double time = solution.instant().time;
    std::vector<Vec> before = shear_.read(solution);
    std::array sums{integrals_[0].read(solution), integrals_[1].read(solution)};
    while (last_time_ < time) {
      const bool ends_cycle = time - cycle_start_ >= period_ * (1 - 1e-9);
      const double until = ends_cycle ? std::min(cycle_start_ + period_, time) : time;
      for (std::size_t node = 0; node < now.size(); ++node) {
        const Vec after =
            before[node] + (until - last_time_) / (time - last_time_) * (now[node] - before[node]);
        sums[0][node] += (until - last_time_) / 2 * (before[node] + after);
        sums[1][node].x += (until - last_time_) / 2 * (norm(before[node]) + norm(after));
        before[node] = after;
      }
      last_time_ = until;
      if (ends_cycle || !has_whole_cycle_) write_averages(solution, sums, until - cycle_start_);
      if (!ends_cycle) continue;
      has_whole_cycle_ = true;
      cycle_start_ = until;
      sums.fill(std::vector<Vec>(now.size()));
    }
    for (std::size_t k = 0; k < sums.size(); ++k) integrals_[k].write(solution, sums[k]);
  }

  void write_averages(const Solution& solution, const std::array<std::vector<Vec>, 2>& sums,
                      double span) const {
    std::array<std::vector<Vec>, 2> averages;
    for (std::size_t node = 0; node < sums[0].size(); ++node) {
      const double total = sums[1][node].x;
      averages[0].push_back({total / span});
      averages[1].push_back({total > 0 ? std::max(1 - norm(sums[0][node]) / total, 0.0) / 2 : 0});
    }
    for (std::size_t k = 0; k < averages.size(); ++k) averages_[k].write(solution, averages[k]);
  }

  /// The point with the least x at which the shear on both sides points towards it, where the flow
  /// separates; or with a negative `threshold`, away from it. Smaller shears count as rounding.
  Vec first_reversal(const Solution& solution, std::span<const Vec> shear, double threshold) const {
    std::vector<Vec> points;
    for (const Face face : faces_) {
      const FaceNodes nodes = nodes_of(solution.mesh().cells, face);
      for (const auto& [from, to] : {std::pair{nodes[0], nodes[2]}, {nodes[2], nodes[1]}}) {
        const Vec along = solution.positions()[to] - solution.positions()[from];
        const double first = dot(shear[from], along) / norm(along) / threshold;
        const double second = dot(shear[to], along) / norm(along) / threshold;
        if (first > 1 && second < -1)
          points.push_back(solution.positions()[from] + first / (first - second) * along);
      }
    }
    points = joined(solution.ranks().share(points));
    return points.empty() ? Vec{std::nan(""), std::nan("")} : std::ranges::min(points, {}, &Vec::x);
  }

  BoundarySelection on_;
  std::vector<const Fluid*> fluids_;
  bool is_plane_, is_steady_;
  double period_, last_time_, cycle_start_;
  bool has_whole_cycle_ = false;
  std::vector<Face> faces_;
  WallField shear_;
  std::array<WallField, 2> averages_;   ///< TAWSS and OSI.
  std::array<WallField, 2> integrals_;  ///< Of the shear and of its size, over the present cycle.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<WallShear>(
      "wall_shear",
      "The shear stress on a wall: the mean and the maximum of its size. In time, also the wall's "
      "means of tawss, the time average of that size, and of osi, the oscillatory shear index. On "
      "a plane mesh, also the first points along x of separation and of reattachment, or nan. The "
      "output gets the fields wall_shear, tawss and osi, and profiles/ their tables.",
      {Parameter::boundaries("on", "The wall."),
       Parameter::number("period",
                         "tawss and osi are over the last whole cycle, counted from the start "
                         "time. Absent: over the run so far.")
           .above(0)
           .optional()},
      Registry::anywhere);
}
