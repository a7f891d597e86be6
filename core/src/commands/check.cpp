#include <fmt/core.h>

#include <ostream>

#include "equations/jacobian_check.hpp"
#include "output/recorder.hpp"
#include "review/boundary_table.hpp"
#include "run/earlier_run.hpp"
#include "runnel/check.hpp"
#include "time/start_state.hpp"

namespace runnel {
namespace {

/// Moves the mesh through the run's steps, without solving. Returns what went wrong, if anything.
std::string check_motion(Model& model) {
  Simulation simulation(model, start_leaves(model));
  const Schedule& schedule = model.schedule;
  constexpr double most_samples = 2000;
  const double stride =
      schedule.dt * std::ceil((schedule.end - schedule.start) / schedule.dt / most_samples);
  for (int sample = 1; schedule.start + (sample - 1) * stride < schedule.end; ++sample) {
    simulation.pose(std::min(schedule.start + sample * stride, schedule.end));
    try {
      simulation.mesh_state().require_valid_cells(CellsToCheck::moving, Status::check_failed);
    } catch (const Error& error) {
      return error.what();
    }
  }
  return {};
}

bool check_jacobian(Equations& equations, std::string& report) {
  constexpr double tolerance = 1e-5;
  bool agrees = true;
  report += "Jacobian against finite differences, by equations and unknowns:\n";
  for (const BlockError& block : compare_jacobian(equations)) {
    const bool right = block.relative_error <= tolerance;
    agrees = agrees && right;
    report += fmt::format(
        "  {:5}  d({})/d({}): relative error {:.1e}{}\n", right ? "ok" : "WRONG", block.equations,
        block.unknowns, block.relative_error,
        right ? fmt::format(", at a step of {:.0e}", block.step) : ", however short the step");
  }
  return agrees;
}

}  // namespace

bool check(const Runtime& runtime, const Case& input, bool jacobian, std::ostream& out) {
  return check(runtime, input, CheckOptions{jacobian}, out);
}

bool check(const Runtime& runtime, const Case& input, const CheckOptions& options,
           std::ostream& out) {
  const Communicator& ranks = runtime.ranks();
  Journal journal(ranks, false);
  Sweep sweep(input, ranks, journal);
  Model& model = sweep.model();
  EarlierRuns().attach(model, input.file);
  // With a displacement field, only a solve can tell how the mesh moves.
  const bool is_prescribed = model.physics.node_update && model.physics.displacement == none;
  const bool moves = is_prescribed && !model.schedule.is_steady();
  const std::string inversion = moves ? check_motion(model) : "";

  Simulation simulation(model, start_leaves(model));
  Recorder(sweep, journal).measure({model, simulation, 0});
  const MeshState& mesh_state = simulation.mesh_state();
  std::string report = fmt::format("{}: {} cells, {} unknowns\n", input.file,
                                   ranks.total(mesh_state.mesh().cells.size()),
                                   mesh_state.equations.unknowns().total);
  Equations& equations = simulation.pose(simulation.time() + model.schedule.dt);
  const std::vector<BoundaryRow> boundaries = boundary_table(model, mesh_state);
  if (!boundaries.empty()) {
    report += fmt::format("\nThe boundaries{}:\n\n{}\n",
                          model.schedule.is_steady() ? "" : ", in the first step",
                          sketch_boundaries(boundaries));
  }
  ranks.together([&] {
    if (ranks.is_root() && !options.picture.empty())
      write_file(options.picture, draw_boundaries(boundaries));
  });

  if (is_prescribed && inversion.empty()) {
    report +=
        "The node update keeps the mesh whole: its rules agree where they meet, boundaries "
        "follow their curves, and no cell inverts under the prescribed motion.\n";
  }
  bool passed = inversion.empty();
  if (!passed) report += "FAILED: " + inversion + '\n';
  if (options.jacobian) passed = check_jacobian(equations, report) && passed;
  const std::size_t warnings = journal.warnings().size();
  if (!passed) {
    report += "The check failed.\n";
  } else {
    report += warnings == 0 ? "The case is valid.\n"
                            : fmt::format("The case is valid. Read the warning{} above.\n",
                                          warnings == 1 ? "" : "s");
  }
  if (ranks.is_root()) out << report;
  return passed;
}

}  // namespace runnel
