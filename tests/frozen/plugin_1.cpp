// Frozen: see README.md.

#include <algorithm>
#include <numeric>
#include <runnel/boundary_condition.hpp>
#include <runnel/estimator.hpp>
#include <runnel/linear_solver.hpp>
#include <runnel/monitor.hpp>
#include <runnel/node_update.hpp>
#include <runnel/plugin.hpp>
#include <runnel/time_stepper.hpp>
#include <runnel/toolkit/coarse_map.hpp>
#include <runnel/toolkit/weak_form.hpp>
#include <runnel/writer.hpp>

using namespace runnel;

struct Square : Mesh {
  explicit Square(const Setting& /*settings*/) {}
  CoarseMesh generate() const override {
    CoarseMesh mesh;
    for (int node = 0; node < 9; ++node)
      mesh.positions.push_back(local_coordinates(CellShape::quadrilateral, node));
    mesh.cells.add(CellShape::quadrilateral, std::array{0, 1, 2, 3, 4, 5, 6, 7, 8});
    mesh.boundaries = {{"left", {{0, 3}}}, {"right", {{0, 1}}}};
    return mesh;
  }
};

struct Drift : Curve {
  explicit Drift(const Setting& /*settings*/) {}
  std::array<double, 2> range() const override { return {0, 1}; }
  Vec position(double s, const Instant& instant) const override { return {s * instant.time, 0}; }
};

struct Follow : NodeUpdate {
  Follow(const Setting& settings, const Context& context)
      : mesh(context.coarse_mesh()), path(context.curve(settings["path"])) {}
  std::vector<Index> attach(std::span<const CellPoint> origins) override {
    starts.clear();
    for (const CellPoint& origin : origins)
      starts.push_back(CoarseMap(mesh)(origin, mesh.positions, {}));
    std::vector<Index> all(origins.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  void place(const Instant& instant, std::span<const Index> nodes,
             std::span<Vec> positions) override {
    for (const Index node : nodes)
      positions[node] = starts[node] + path->position(starts[node].x, instant);
  }
  const CoarseMesh& mesh;
  std::shared_ptr<const Curve> path;
  std::vector<Vec> starts;
};

struct Warming : WeakFormElement<Warming, 1> {
  Warming(const Setting& settings, Context& context) : source(settings["source"].function()) {
    use(context.add_field({"warmth", {"w"}, Space::quadratic}));
  }
  void weak_form(const auto& at, auto& terms) const {
    terms.source[0] = at.rate[0] - at(source);
    terms.flux[0] = at.gradient[0];
  }
  Function source;
};

struct Clock : Structure {
  Clock(const Setting& /*settings*/, Context& context)
      : unknown(context.add_unknowns({"clock", 1})), is_root(context.ranks().is_root()) {}
  std::vector<Term> terms(const LocalMesh& /*mesh*/) override {
    return std::vector<Term>(is_root ? 1 : 0, {{unknown}});
  }
  void add_residual(Index /*term*/, const TermState& state,
                    std::span<double> residual) const override {
    residual[0] += state.rates[0] - 1;
  }
  Index unknown;
  bool is_root;
};

struct AsTime : FixedValues {
  AsTime(const Setting& settings, const Context& context)
      : FixedValues(context.boundaries(settings["on"])), field(context.field("warmth", settings)) {}
  std::vector<Target> targets() const override { return {{field, 0}}; }
  double value(Index /*target*/, const BoundaryNode& node) const override { return node.at.time; }
  Field field;
};

struct UnitSlope : FaceLoad {
  UnitSlope(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), context.field("warmth", settings)) {}
  void load(const PointState& point, std::span<double> load) const override {
    load[0] = point.normal.x;
  }
};

struct Euler : TimeStepper {
  explicit Euler(const Setting& settings) : steps(Schedule::read(settings)) {}
  Schedule schedule() const override { return steps; }
  int history() const override { return 1; }
  int order() const override { return 1; }
  void weights(std::span<const double> times, std::span<double> weights) const override {
    weights[0] = 1 / (times[0] - times[1]);
    weights[1] = -weights[0];
  }
  Schedule steps;
};

struct GaussSeidel : LinearSolver {
  explicit GaussSeidel(const Setting& /*settings*/) {}
  void analyse(const LinearSystem& given) override { system = given; }
  void factor() override {}
  void solve(std::span<const double> right_side, std::span<double> solution) override {
    std::ranges::fill(solution, 0);
    for (int update = 0; update < 500 * system.rows(); ++update) {
      const Index row = update % system.rows();
      double rest = right_side[row];
      double diagonal = 0;
      for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k) {
        rest -= system.values[k] * solution[system.columns[k]];
        if (system.columns[k] == row) diagonal = system.values[k];
      }
      solution[row] += rest / diagonal;
    }
  }
  double factor_cost() const override { return 0; }
  LinearSystem system;
};

struct Everywhere : Estimator {
  explicit Everywhere(const Setting& /*settings*/) {}
  std::vector<double> estimate(const Solution& solution) override {
    std::vector<double> ones(solution.mesh().cells.size(), 1);
    return ones;
  }
};

struct Tally : Monitor, Stateful {
  explicit Tally(const Setting& /*settings*/) {}
  std::vector<std::string> quantities() const override { return {"rows", "clock"}; }
  std::vector<double> measure(const Solution& solution) override {
    return {1.0 * ++rows, solution.instant().unknown(0)};
  }
  std::string save() const override { return std::to_string(rows); }
  void restore(const std::string& bytes) override { rows = std::stoi(bytes); }
  int rows = 0;
};

struct Count : Writer {
  explicit Count(const Setting& /*settings*/) {}
  void write(const Solution& solution, const Frame& frame, OutputFolder& folder) override {
    if (solution.ranks().is_root()) folder.write("frames.txt", std::to_string(frame.number() + 1));
  }
};

RUNNEL_PLUGIN(registry) {
  const Parameter on = Parameter::boundaries("on", "Where.");
  registry.add<Square>("square", "A mesh.");
  registry.add<Drift>("drift", "A curve.");
  registry.add<Follow>("follow", "A node update.", {Parameter::curve("path", "A curve.")});
  registry.add<Warming>("warming", "An element.",
                        {Parameter::function("source", "x y t", "A source.").by_default("1")});
  registry.add<Clock>("clock", "A structure.");
  registry.add<AsTime>("as_time", "Fixed values.", {on});
  registry.add<UnitSlope>("unit_slope", "A load.", {on});
  registry.add<Euler>("euler", "A time stepper.", Schedule::parameters());
  registry.add<GaussSeidel>("gauss_seidel", "A solver.");
  registry.add<Everywhere>("everywhere", "An estimator.");
  registry.add<Tally>("tally", "A monitor.");
  registry.add<Count>("count", "A writer.");
}
