// Frozen: see README.md.
// A fluid, its boundary conditions, and the parts that solve for it. They work on one rank.

#include <algorithm>
#include <runnel/boundary_condition.hpp>
#include <runnel/forest.hpp>
#include <runnel/monitor.hpp>
#include <runnel/plugin.hpp>
#include <runnel/toolkit/linear_algebra.hpp>
#include <runnel/toolkit/weak_form.hpp>

using namespace runnel;

namespace {

void require(bool holds, const std::string& claim) {
  if (!holds) throw Error(Status::check_failed, "it is no longer true that " + claim + ".");
}

/// This is a kind of component that the core does not know.
struct Material : Component {
  static constexpr std::string_view kind = "frozen_materials";
  virtual double viscosity() const = 0;
};

struct Syrup : Material {
  explicit Syrup(const Setting& settings) : thickness(settings["thickness"].number()) {}
  double viscosity() const override { return thickness; }
  double thickness;
};

/// Solves div(stress) + force = 0 and div(velocity) = 0. The force acts where `region` is 1.
struct Stokes : WeakFormElement<Stokes, 3>, Fluid, ErrorFlux {
  Stokes(const Setting& settings, Context& context)
      : material(context.create<Material>(settings["material"])),
        region(settings["region"].function()),
        force(settings["force"].point()),
        flow(context.add_field({"velocity", {"u", "v"}, Space::quadratic})),
        pressure(context.add_field({"pressure", {"p"}, Space::linear, true})) {
    use(flow);
    use(pressure);
  }
  void weak_form(const auto& at, auto& terms) const {
    for (int i = 0; i < 2; ++i) {
      for (int j = 0; j < 2; ++j)
        terms.flux[i][j] = viscosity() * (at.gradient[i][j] + at.gradient[j][i]);
      terms.flux[i][i] -= at.value[2];
      terms.source[i] = -force[i] * at(region);
      terms.source[2] -= at.gradient[i][i];
    }
  }

  const Field& velocity() const override { return flow; }
  double density() const override { return 0; }
  double viscosity() const override { return material->viscosity(); }
  Vec traction(const PointState& point, Vec normal) const override {
    const Vec du = point.gradient(flow, 0);
    const Vec dv = point.gradient(flow, 1);
    return viscosity() * (Vec{dot(du, normal), dot(dv, normal)} + normal.x * du + normal.y * dv) -
           point.value(pressure) * normal;
  }

  int flux_size() const override { return 2; }
  void flux(const PointState& point, std::span<double> flux) const override {
    for (int axis = 0; axis < 2; ++axis) flux[axis] = point.gradient(flow)[axis];
  }

  std::unique_ptr<Material> material;
  Function region;
  Vec force;
  Field flow;
  Field pressure;
};

/// Lets no fluid through a wall.
struct Sealed : FixedValues {
  Sealed(const Setting& settings, const Context& context)
      : FixedValues(context.boundaries(settings["on"])), flow(context.fluid(settings).velocity()) {}
  std::vector<Target> targets() const override { return {{flow, normal_component}}; }
  double value(Index /*target*/, const BoundaryNode& node) const override {
    return dot(node.velocity, node.at.normal);
  }
  Field flow;
};

/// Holds the fluid back in proportion to its velocity. Of two on one face, only the later acts.
struct Friction : FaceLoad {
  Friction(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), context.field("velocity", settings)),
        coefficient(settings["coefficient"].number()) {}
  void load(const PointState& point, std::span<double> load) const override {
    const Vec slip = point.vector(field()) - point.mesh_velocity;
    for (int axis = 0; axis < 2; ++axis) load[axis] = -coefficient * slip[axis];
  }
  bool reads_fields() const override { return true; }
  bool is_exclusive() const override { return true; }
  double coefficient;
};

/// Makes the pressure at a point 7 more than the time.
struct Gauge : LevelCondition {
  Gauge(const Setting& settings, const Context& context)
      : pressure(context.field("pressure", settings)), at(settings["at"].point()) {}
  const Field& field() const override { return pressure; }
  Vec point() const override { return at; }
  double value(double time) const override { return 7 + time; }
  Field pressure;
  Vec at;
};

/// Splits each coarse cell at most once, so that its leaves are always balanced.
struct Shrubs : Forest {
  explicit Shrubs(const Setting& /*settings*/) {}
  std::vector<Leaf> adapt(const Connectivity& connectivity, std::span<const Leaf> leaves,
                          std::span<const Mark> marks) override {
    inspect(connectivity);
    std::vector<Leaf> result;
    for (Index i = 0; i < size_of(leaves); i += leaves[i].level == 0 ? 1 : 4) {
      const bool is_whole = leaves[i].level == 0;
      require(leaves[i].start() == 0, "leaves are sorted");
      const Leaf root = is_whole ? leaves[i] : leaves[i].parent();
      if (is_whole ? marks[i] != Mark::refine
                   : std::ranges::count(marks.subspan(i, 4), Mark::coarsen) == 4) {
        result.push_back(root);
      } else {
        for (int which = 0; which < 4; ++which) result.push_back(root.child(which));
      }
    }
    return result;
  }
  static void inspect(const Connectivity& trees) {
    require(size_of(trees.neighbours) == 4 * trees.tree_count, "a tree has four sides");
    for (Index side = 0; side < size_of(trees.neighbours); ++side) {
      const Face other = trees.neighbours[side];
      if (other.cell == none) continue;
      require(trees.neighbours.at(4 * other.cell + other.side) == Face{side / 4, side % 4},
              "a tree is its neighbour's neighbour");
    }
    require(trees.corners.size() == trees.neighbours.size(), "a tree has four corners");
  }
};

/// Inverts the whole matrix by Gauss-Jordan elimination, and notes what it is told about it.
struct Inverse : Preconditioner {
  explicit Inverse(const Setting& /*settings*/) {}
  void analyse(const LinearSystem& given) override { system = given; }
  void factor() override {
    const Index size = system.rows();
    rows.assign(size, std::vector<double>(2 * size));
    for (Index row = 0; row < size; ++row) {
      rows[row][size + row] = 1;
      for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k)
        rows[row][system.columns[k]] = system.values[k];
    }
    take_notes();
    for (Index k = 0; k < size; ++k) {
      std::swap(rows[k], *std::max_element(rows.begin() + k, rows.end(), [&](auto& a, auto& b) {
                  return std::abs(a[k]) < std::abs(b[k]);
                }));
      const double pivot = rows[k][k];
      if (pivot == 0) throw singular_system();
      for (double& entry : rows[k]) entry /= pivot;
      for (Index row = 0; row < size; ++row) {
        const double share = row == k ? 0 : rows[row][k];
        for (Index j = k; share != 0 && j < 2 * size; ++j) rows[row][j] -= share * rows[k][j];
      }
    }
  }
  void solve(std::span<const double> right_side, std::span<double> solution) override {
    const Index size = system.rows();
    for (Index row = 0; row < size; ++row) {
      solution[row] = 0;
      for (Index j = 0; j < size; ++j) solution[row] += rows[row][size + j] * right_side[j];
    }
    ++solves;
  }
  long iterations() const override { return solves; }

  void take_notes() {
    const Index size = system.rows();
    require(system.size == size && system.column_ids.back() == size - 1, "one rank has all rows");
    const std::vector<Vec> positions = system.details->positions();
    const auto masses = system.details->masses();
    std::vector<double> unit_pressure(size);
    area = moment = push = 0;
    for (Index row = 0; row < size; ++row) {
      if (system.is_constraint[row] == 0) continue;
      unit_pressure[row] = 1 / system.scales[row];
      for (std::size_t k = masses->row_starts[row]; k < masses->row_starts[row + 1]; ++k) {
        area += masses->values[k];
        moment += masses->values[k] * positions[row].x;
      }
    }
    std::vector<double> product(size);
    multiply(system, unit_pressure, product);
    for (Index row = 0; row < size; ++row)
      push += system.components[row] == 0 ? product[row] / system.scales[row] : 0;
  }

  LinearSystem system;
  std::vector<std::vector<double>> rows;
  long solves = 0;
  double area = 0;    ///< The sum of the pressure's mass matrix.
  double moment = 0;  ///< The integral of x, by that matrix.
  double push = 0;    ///< The sum of the equations for u under a pressure of 1, without scaling.
};

/// Reports the notes of the preconditioner.
struct Notes : Monitor {
  Notes(const Setting& /*settings*/, const Context& context)
      : inverse(*context.all<Inverse>().at(0)) {}
  std::vector<std::string> quantities() const override {
    return {"used", "area", "moment", "push", "singular_status"};
  }
  std::vector<double> measure(const Solution& /*solution*/) override {
    return {inverse.solves > 0 ? 1.0 : 0.0, inverse.area, inverse.moment, inverse.push,
            static_cast<double>(singular_system().status())};
  }
  const Inverse& inverse;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  const Parameter on = Parameter::boundaries("on", "Where.");
  registry.add<Syrup>("frozen_syrup", "A material.",
                      {Parameter::number("thickness", "The viscosity.").by_default("1")});
  registry.add<Stokes>(
      "frozen_stokes", "A fluid.",
      {Parameter::component("material", "frozen_materials", "What flows.")
           .by_default(R"({"type": "frozen_syrup"})"),
       Parameter::function("region", "x y", "Where the force acts.").by_default("1"),
       Parameter::number("force", "The force on a unit area.").vector().by_default("[0, 0]")});
  registry.add<Sealed>("frozen_sealed", "A fixed normal velocity.", {on});
  registry.add<Friction>("frozen_friction", "A load that reads a field.",
                         {on, Parameter::number("coefficient", "The traction per unit of slip.")});
  registry.add<Gauge>("frozen_gauge", "A level.", {Parameter::number("at", "A point.").vector()});
  registry.add<Shrubs>("frozen_shrubs", "A forest.");
  registry.add<Inverse>("frozen_inverse", "A preconditioner.");
  registry.add<Notes>("frozen_notes", "What the preconditioner was told.");
}
