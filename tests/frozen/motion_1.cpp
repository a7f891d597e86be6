// Frozen: see README.md.
// Meshes, the rules that move them, and a wall that a fluid pushes.

#include <algorithm>
#include <runnel/monitor.hpp>
#include <runnel/plugin.hpp>
#include <runnel/toolkit/anchored_update.hpp>
#include <runnel/toolkit/block_mesh.hpp>
#include <runnel/toolkit/curves.hpp>
#include <runnel/toolkit/faces.hpp>
#include <runnel/toolkit/fluid_load.hpp>
#include <runnel/toolkit/pack_map.hpp>
#include <runnel/toolkit/quadrature.hpp>

using namespace runnel;

namespace {

/// Raises a curve by the value of one unknown.
struct Raised : Curve {
  Raised(std::shared_ptr<const Curve> curve, Index height) : rest(std::move(curve)), lift(height) {}
  std::array<double, 2> range() const override { return rest->range(); }
  Vec position(double s, const Instant& instant) const override {
    return rest->position(s, instant) + Vec{0, instant.unknown(lift)};
  }
  void add_sensitivities(double /*s*/, const Instant& /*instant*/,
                         std::vector<Sensitivity>& sensitivities) const override {
    sensitivities.push_back({lift, {0, 1}});
  }
  std::shared_ptr<const Curve> rest;
  Index lift;
};

/// Solves lift' + 2 lift = the upward force of the fluid.
struct Piston : Structure {
  Piston(const Setting& given, Context& context)
      : settings(given),
        is_root(context.ranks().is_root()),
        lid(std::make_shared<Raised>(context.curve(given["curve"]),
                                     context.add_unknowns({given.key() + ".lift", 1, 0.1}))) {
    context.replace_curve(given["curve"], lid);
  }
  void connect(const Context& context) override { load.connect(settings, context, *lid); }
  std::vector<Term> terms(const LocalMesh& mesh) override {
    pieces = load.pieces(mesh, std::array{lid->s_at(0.3)});
    std::vector<Term> result(pieces.size() + (is_root ? 1 : 0), {{lid->lift}});
    for (Index i = 0; i < size_of(pieces); ++i) result[i].cell = pieces[i].face.cell;
    return result;
  }
  void add_residual(Index term, const TermState& state, std::span<double> residual) const override {
    if (term == size_of(pieces)) {
      residual[0] += state.rates[0] + 2 * state.values[0];
      return;
    }
    for (const auto& point : pieces[term].points) {
      // The two ways to ask for the force must agree, so each gives half.
      const Vec tangent = tangent_of(*lid, point.s, {state.time});
      const Vec twice = load.force(pieces[term], point, state.cell) +
                        load.force(pieces[term], point, state.cell, tangent);
      residual[0] -= point.weight * twice.y / 2;
    }
  }
  Setting settings;
  bool is_root;
  std::shared_ptr<const Raised> lid;
  FluidLoad load;
  std::vector<FluidLoad::Piece> pieces;
};

/// Puts a node under a point of the lid. The reference values are s and a fraction of the height.
struct Plumb : AlgebraicRule {
  std::vector<Anchor> anchors(std::span<const double> reference) const override {
    return {{lid.get(), reference[0]}};
  }
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override {
    return {points[0].x, reference[1] * points[0].y};
  }
  std::shared_ptr<const Curve> lid;
};

/// Fills the space between y = 0 and a lid with two blocks, side by side.
struct Tank : BlockMesh, AlgebraicMesh {
  Tank(const Setting& settings, const Context& context) : BlockMesh(context.start_time()) {
    const auto lid = plumb.lid = context.curve(settings["lid"]);
    const int layers = settings["layers"].integer();
    limit_cells(settings, 2.0 * layers);
    const auto top = [&](double s) { return MovingPoint{{}, {{lid, s}}}; };
    const auto foot = [&](double s) { return MovingPoint{{}, {{lid, s, {1, 0, 0}}}}; };
    for (int half = 0; half < 2; ++half) {
      const double from = lid->s_at(0.5 * half);
      const double to = lid->s_at(0.5 * half + 0.5);
      add({{chord(foot(from), foot(to)), chord(foot(to), top(to)), arc(lid, from, to),
            chord(foot(from), top(from))},
           {half, half + 1, half + 4, half + 3},
           {uniform_lines(1), mapped_lines(layers, settings["spacing"])},
           {"bottom", half == 1 ? "right" : "", "lid", half == 0 ? "left" : ""},
           {nullptr, nullptr, lid, nullptr}});
    }
  }
  int rule_of(Index /*cell*/) const override { return 0; }
  const AlgebraicRule& rule(int /*id*/) const override { return plumb; }
  std::vector<double> reference_values(Index cell, int node) const override {
    const Vec at = block_coordinates(cell, node);
    return {blocks()[block_of(cell)].north->s_at(at.x), at.y};
  }
  void correct(Index /*cell*/, Vec /*local*/, std::span<double> reference) const override {
    reference[1] = std::clamp(reference[1], 0.0, 1.0);
    ++corrections;
  }
  Plumb plumb;
  mutable int corrections = 0;
};

/// Cuts the unit square into two triangles, and joins its left side to its right.
struct Halves : Mesh, MacroMesh {
  Halves(const Setting& /*settings*/, Context& context)
      : floor(context.create_from<Curve>(R"({"type": "line", "from": [0, 0], "to": [1, 0]})")),
        block{floor, chord({{1, 0}}, {{1, 1}}), chord({{0, 1}}, {{1, 1}}), chord({}, {{0, 1}})} {}
  CoarseMesh generate() const override {
    CoarseMesh mesh;
    for (int node = 0; node < 9; ++node)
      mesh.positions.push_back(local_coordinates(CellShape::quadrilateral, node));
    for (const auto& cell : nodes) mesh.cells.add(CellShape::triangle, cell);
    mesh.boundaries = {{"bottom", {{0, 0}}, 11}, {"top", {{1, 1}}, 12}};
    mesh.curved_faces = {{{0, 0}, floor, {0, 1, 0.5}}};
    const std::array<Face, 1> left{{{1, 2}}};
    mesh.periodic_faces = {{left[0], find_images(mesh, left, outer_faces(mesh), {1, 0}).at(0)}};
    return mesh;
  }
  std::span<const MacroBlock> blocks() const override { return {&block, 1}; }
  int block_of(Index /*cell*/) const override { return 0; }
  Vec block_coordinates(Index cell, int node) const override {
    return local_coordinates(CellShape::quadrilateral, nodes[cell][node]);
  }
  std::shared_ptr<const Curve> floor;
  MacroBlock block;
  std::array<std::array<Index, 6>, 2> nodes{{{0, 1, 2, 4, 5, 8}, {0, 2, 3, 8, 6, 7}}};
};

/// Moves any `MacroMesh` by its blocks. Nodes slide along the west side of the first block.
struct Coons : AnchoredUpdate {
  Coons(const Setting& settings, const Context& context)
      : mesh(dynamic_cast<const MacroMesh&>(context.mesh())), cells(context.coarse_mesh().cells) {
    for (const MacroBlock& block : mesh.blocks())
      rules.push_back(std::make_unique<TransfiniteRule>(block));
    require_agreement(settings, context, [&](Index cell) { return mesh.block_of(cell); });
  }
  const AlgebraicRule* describe(const CellPoint& origin,
                                std::vector<double>& reference) const override {
    const Basis basis(cells.shapes[origin.cell], Space::quadratic, origin.local);
    Vec at;
    for (int i = 0; i < basis.size; ++i)
      at += basis.values[i] * mesh.block_coordinates(origin.cell, i);
    reference = {at.x, at.y};
    return rules[mesh.block_of(origin.cell)].get();
  }
  std::vector<Index> attach(std::span<const CellPoint> origins) override {
    sliding.clear();
    std::vector<double> at;
    for (const CellPoint& origin : origins)
      sliding.push_back(describe(origin, at) == rules[0].get() && at[0] == 0 && at[1] < 1);
    return AnchoredUpdate::attach(origins);
  }
  bool slides(Index node) const override { return sliding[node]; }
  const MacroMesh& mesh;
  const Cells& cells;
  std::vector<std::unique_ptr<TransfiniteRule>> rules;
  std::vector<bool> sliding;
};

/// Makes a field grow as fast as the nodes rise, so that it stays equal to y if it starts so.
struct Altitude : Element, ShapeDerivative {
  Altitude(const Setting& /*settings*/, Context& context)
      : field(context.add_field({"altitude", {"h"}})) {}
  std::vector<Field> fields() const override { return {field}; }

  /// Calls `visit(row, basis, map, test, excess)` at each point, after zeroing `result`.
  static void integrate(const CellBlock& block, std::span<Pack> result, const auto& visit) {
    std::ranges::fill(result, Pack(0));
    const auto bases = standard_bases(block.shape, Space::quadratic);
    for (int q = 0; q < standard_rule_size(block.shape); ++q) {
      const Basis& basis = bases[q];
      const PackMap map(basis, basis.size, block.positions.data());
      const Pack excess = interpolate(basis, basis.size, block.rates.data()) -
                          interpolate_vector(basis, basis.size, block.mesh_velocities.data())[1];
      const Pack area = standard_rule(block.shape)[q].weight * map.determinant;
      for (int i = 0; i < basis.size; ++i) visit(i, basis, map, area * basis.values[i], excess);
    }
  }
  void residual(const CellBlock& block, std::span<Pack> result) const override {
    integrate(block, result, [&](int i, auto&, auto&, const Pack& test, const Pack& excess) {
      result[i] += test * excess;
    });
  }
  void jacobian(const CellBlock& block, std::span<Pack> result) const override {
    integrate(block, result, [&](int i, const Basis& basis, auto&, const Pack& test, auto&) {
      for (int j = 0; j < basis.size; ++j)
        result[i * basis.size + j] += block.rate_weight * basis.values[j] * test;
    });
  }
  void shape_derivative(const CellBlock& block, std::span<Pack> result) const override {
    integrate(block, result, [&](int i, auto& basis, auto& map, auto&& test, auto& excess) {
      Pack* row = &result[i * block.dimension * basis.size];
      for (int j = 0; j < basis.size; ++j) {
        const PackVec slope = map.gradient(basis.gradients[j].x, basis.gradients[j].y);
        row[j] += test * excess * slope[0];
        row[basis.size + j] += test * (excess * slope[1] - block.rate_weight * basis.values[j]);
      }
    });
    was_asked = true;
  }
  Field field;
  mutable bool was_asked = false;
};

/// Reports on a piston in a tank.
struct Gauges : Monitor {
  Gauges(const Setting& settings, const Context& given)
      : context(given), piston(dynamic_cast<const Piston&>(given.element(settings["of"]))) {}
  std::vector<std::string> quantities() const override {
    return {"side",  "pieces",   "typical",     "nearest",   "plumb",
            "lever", "leverage", "shape_asked", "corrected", "first_time"};
  }
  std::vector<double> measure(const Solution& solution) override {
    const Instant now = solution.instant();
    const auto lid = context.curves().at(piston.settings["curve"].text());
    const auto& tank = dynamic_cast<const Tank&>(context.mesh());
    const MovingPoint lever{{0, 1}, {{lid, 0, {1, 3, 1}}}};
    std::vector<Sensitivity> sensitivities;
    lever.add_sensitivities(2, now, sensitivities);
    return {piston.load.side(),
            solution.ranks().sum(size_of(piston.pieces)),
            context.unknown_groups()[sensitivities.at(0).unknown].typical,
            nearest_s(*lid, now, {0.4, 2}, 0, 1),
            place_by_rule(tank.plumb, std::array{0.5, 0.25}, now).y,
            lever.position(now).y,
            sensitivities.at(0).derivative.y,
            context.all<Altitude>().at(0)->was_asked ? 1.0 : 0.0,
            tank.corrections > 0 ? 1.0 : 0.0,
            context.sample_times().front()};
  }
  const Context& context;
  const Piston& piston;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Piston>("frozen_piston", "A structure.",
                       {Parameter::curve("curve", "The lid at rest."), FluidLoad::parameter()});
  registry.add<Tank>(
      "frozen_tank", "A mesh of blocks, with rules.",
      {Parameter::curve("lid", "The top."),
       Parameter::integer("layers", "The cells from bottom to top.").by_default("2"),
       Parameter::function("spacing", "s", "Places the layers.").by_default(R"("s")")});
  registry.add<Halves>("frozen_halves", "A periodic mesh of triangles.");
  registry.add<Coons>("frozen_coons", "A node update.");
  registry.add<Altitude>("frozen_altitude", "An element with its own shape derivative.");
  registry.add<Gauges>("frozen_gauges", "A monitor.", {Parameter::text("of", "The piston.")});
}
