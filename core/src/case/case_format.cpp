#include "case/case_format.hpp"

#include <algorithm>

#include "base/defaults.hpp"
#include "base/statistics.hpp"
#include "runnel/forest.hpp"

namespace runnel {
namespace {

using P = Parameter;

Parameter solver() {
  return P::group(
             "solver",
             {P::number("tolerance",
                        "Bound on the largest residual entry. Absent: a test that does not depend "
                        "on the units.")
                  .above(0)
                  .optional(),
              P::choice("method", {"lagged", "newton"},
                        "lagged reuses old factors while they pay; newton factors at every "
                        "iteration.")
                  .by_default(R"("lagged")"),
              P::integer("max_iterations", "Most factorisations in one solve.")
                  .at_least(1)
                  .by_default("25"),
              P::component("linear", "solvers", "The linear solver.")
                  .by_default(defaults::linear_solver)},
             "How each nonlinear system is solved.")
      .by_default("{}");
}

Parameter earlier_run() {
  return P::group("from",
                  {P::path("results", "Its folder of results."),
                   P::integer("mode", "Adds this mode of a stability analysis, counted from 1.")
                       .at_least(1)
                       .optional(),
                   P::number("amplitude",
                             "The mode's largest displacement if it moves the mesh, and otherwise "
                             "the largest value of its first field.")
                       .optional()},
                  "Takes the last state of an earlier run, which may have another mesh. A field "
                  "that is given beside this takes its place.")
      .optional();
}

Parameter expectations() {
  return P::group("expect",
                  {P::text("of", "A trace column, or unknowns, cells or steps."),
                   P::text("minus", "A column to subtract from it.").optional(),
                   P::choice("statistic", statistic_names(),
                             "Takes this, over the window of `statistics`, in place of one row.")
                       .optional(),
                   P::number("at", "The row's time, or its swept value. Absent: the last row.")
                       .optional(),
                   P::number("value", "What it should be."),
                   P::number("within", "The absolute tolerance.").at_least(0).by_default("0"),
                   P::number("relative", "A further tolerance, as a fraction of the value.")
                       .at_least(0)
                       .by_default("0"),
                   P::text("source", "Where the value comes from.").optional()},
                  "Results that `runnel verify` looks for.")
      .list()
      .by_default("[]");
}

Parameters make_case_parameters() {
  return {
      P::text("$schema", "A JSON Schema for editors; not read.").optional(),
      P::integer("format", "The version of the case format.").at_least(1).by_default("1"),
      P::text("title", "A title.").by_default(R"("")"),
      P::text("description", "A few sentences on the case, for its readers and the report.")
          .optional(),
      P::choice("coordinates", {"plane", "axisymmetric", "3d"},
                "In an axisymmetric case, x runs along the axis and y is the radius. In 3d, "
                "vectors have three components, and expressions may use z and nz.")
          .by_default(R"("plane")"),
      P::number("parameters", "Constants. They may use each other.").named().by_default("{}"),
      P::function("definitions", "x y t s nx ny", "Expressions for other expressions to use.")
          .named()
          .by_default("{}"),
      P::component("functions", "functions", "More functions for expressions to call.")
          .named()
          .optional(),
      P::component("tables", "functions", defaults::tables_help).named().optional(),
      P::path("plugin_path", "More folders to search for plugins.").list().by_default("[]"),
      P::component("geometry", "geometry", "Curves.").named().by_default("{}"),
      P::component("mesh", "meshes", "The coarse mesh.").optional(),
      P::component("surfaces", "surfaces", "The true shapes of boundaries of a 3D mesh.")
          .list()
          .optional(),
      P::group("refine",
               {P::function("where", "x y", "Cells are split where this is not 0 at the centre.")
                    .by_default("1"),
                P::integer("levels", "How many times.")
                    .at_least(0)
                    .at_most(Leaf::max_level)
                    .by_default("1")},
               "Refinement before the run, in order.")
          .list()
          .by_default("[]"),
      P::component("adapt", "estimators", "Refinement during the run.").optional(),
      P::component("forest", "forests", defaults::forest_help).optional(),
      P::component("node_update", "node_updates", "Moves the mesh. Absent: it stands still.")
          .optional(),
      P::component("elements", "elements", "The equations, solved together.").named(),
      P::component("boundary_conditions", "boundary_conditions",
                   "Where two fix the same value, the later wins.")
          .list()
          .by_default("[]"),
      P::group("initial",
               {P::per_field("x y t", "A field's value at the start; 0 if absent."),
                P::choice("history", {"impulsive", "exact"},
                          "impulsive copies the start state and mesh to earlier times; exact "
                          "evaluates them there.")
                    .by_default(R"("impulsive")"),
                earlier_run()},
               "The start state, or a steady solve's first guess.")
          .by_default("{}"),
      P::component("time", "time_steppers", "The time stepper.").by_default(defaults::time_stepper),
      P::group("sweep",
               {P::text("parameter", "One of `parameters`."),
                P::number("values", "Its values, in order.").list(1)},
               "Solves for each value. A steady solve starts from the one before.")
          .optional(),
      P::component("analysis", "analyses",
                   "What to find out about the steady states. Absent: a plain run.")
          .optional(),
      solver(),
      P::component("monitors", "monitors", "Quantities for the trace.").named().by_default("{}"),
      P::group(
          "statistics",
          {P::number("from", "Its first time. Absent: the start.").optional(),
           P::number("to", "Its last time. Absent: the end.").optional()},
          "The window over which the summary gives each column's extremes, mean and frequency.")
          .by_default("{}"),
      P::component("output", "writers", "Writers of fields.").list().by_default(defaults::writers),
      P::group("checkpoint",
               {P::integer("every", "Steps between checkpoints.").at_least(1).optional(),
                P::number("seconds", "The most time on the clock between checkpoints.")
                    .above(0)
                    .by_default("300")},
               "When to save the state for --resume, besides at the end and on SIGINT or SIGTERM.")
          .by_default("{}"),
      expectations(),
  };
}

Parameters adaptation_parameters() {
  return {
      P::number("refine_above", "Split a cell whose estimate is larger.")
          .above(0)
          .by_default("1e-3"),
      P::number("coarsen_below",
                "Merge sibling cells whose estimates are all smaller. "
                "Absent: a hundredth of refine_above.")
          .at_least(0)
          .optional(),
      P::integer("max_level", "Most times that a coarse cell is split.")
          .at_least(0)
          .at_most(Leaf::max_level)
          .by_default("5"),
      P::integer("max_unknowns", "Refinement stops near this size, with a warning.")
          .at_least(1)
          .by_default("1000000"),
      P::integer("every",
                 "Time steps from one adaptation to the next. More is faster, but the mesh lags "
                 "behind the flow.")
          .at_least(1)
          .by_default("1"),
      P::integer("rounds", "Most adaptations in a time step.").at_least(0).by_default("1"),
      P::integer("first_rounds",
                 "Most adaptations in the first step, or in a steady solve. "
                 "Absent: 10, or twice max_level if that is more.")
          .at_least(0)
          .optional(),
  };
}

}  // namespace

const Parameters& case_parameters() {
  static const Parameters parameters = make_case_parameters();
  return parameters;
}

bool declares(const ComponentType& type, const std::string& key) {
  return std::ranges::count(type.parameters, key, &Parameter::name) > 0;
}

Parameters all_parameters(const ComponentType& type) {
  Parameters parameters{P::text("type", type.help)};
  parameters.insert(parameters.end(), type.parameters.begin(), type.parameters.end());
  for (const Parameter& common : common_parameters(type.kind)) {
    if (!declares(type, common.name)) parameters.push_back(common);
  }
  return parameters;
}

Parameters common_parameters(std::string_view kind) {
  if (kind == "meshes") {
    return {
        P::boundaries("periodic", "Pairs of boundaries, a translation apart, that share values.")
            .list(2, 2)
            .list()
            .by_default("[]"),
        P::group("curves", {P::boundaries("on", "The boundary."), P::curve("curve", "Its curve.")},
                 "Ties boundaries to curves, for refinement and motion to follow.")
            .list()
            .by_default("[]")};
  }
  if (kind == "elements") {
    return {
        P::regions(
            "region",
            R"(The cells on which it acts: a region's name or number, {"where": ...} at a coarse cell's centre, or a list of those. Absent: all.)")
            .optional()};
  }
  if (kind == "surfaces") return {P::boundaries("on", "The boundary that lies on it.")};
  if (kind == "writers") {
    return {P::integer("every", "Steps between frames. Absent: about 20 frames in all.")
                .at_least(1)
                .optional()};
  }
  return kind == "estimators" ? adaptation_parameters() : Parameters{};
}

}  // namespace runnel
