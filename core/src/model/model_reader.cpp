#include "model/model_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "base/blame.hpp"
#include "base/defaults.hpp"
#include "compat/implicit_null_space.hpp"
#include "mesh/leaves.hpp"
#include "model/factory.hpp"
#include "model/lending.hpp"
#include "model/mesh_reader.hpp"
#include "runnel/completion.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {
namespace {

void read_time(Model& model) {
  model.stepper = make<TimeStepper>(model, model.read("time")).get();
  model.schedule = model.stepper->schedule();
  if (model.setting("analysis").given() && !model.schedule.is_steady()) {
    model.journal.note(
        fmt::format("an analysis works on steady states, so no time steps are taken, and t is {} "
                    "in all expressions.",
                    to_text(model.schedule.start)));
    const std::string steady = fmt::format(fmt::runtime(defaults::steady_at), model.schedule.start);
    model.stepper = make<TimeStepper>(model, read_unnamed(model, TimeStepper::kind, steady)).get();
    model.schedule = model.stepper->schedule();
  }
  const Setting& statistics = model.read("statistics");
  if (statistics["from"].given()) model.window.from = statistics["from"].number();
  if (statistics["to"].given()) model.window.to = statistics["to"].number();
  if (model.window.from > model.window.to) statistics.fail("the window ends before it starts.");
}

/// A constant can be added to a field if every element that uses the field declares so.
std::vector<Index> find_constant_fields(const Physics& physics) {
  std::vector<Index> result;
  for (const Field& field : physics.fields) {
    const auto has_it = [&](const std::vector<Field>& fields) {
      return std::ranges::count(fields, field.id, &Field::id) > 0;
    };
    const auto allows = [&](const Placed<Element>& element) {
      return !has_it(element.component->fields()) ||
             has_it(declared_constant_fields(*element.component));
    };
    if (field.size() == 1 && std::ranges::all_of(physics.elements, allows))
      result.push_back(field.id);
  }
  return result;
}

void read_elements(Model& model) {
  const Setting& entries = model.read("elements");
  if (entries.items().empty()) entries.fail("there must be at least one.");
  for (const Setting& entry : entries.items()) {
    model.element_being_made = size_of(model.physics.elements);
    model.physics.elements.push_back(make_placed<Element>(model, entry));
  }
  model.element_being_made = none;
  for (const auto& element : model.physics.elements) {
    blaming(element.where, Status::bad_input, [&] { element.component->connect(*model.context); });
  }
  model.physics.constant_fields = find_constant_fields(model.physics);
}

/// Lets components add what depends on the conditions.
void complete_equations(Model& model) {
  const auto complete = [&](Component* component, const Setting& settings) {
    auto* completion = dynamic_cast<Completion*>(component);
    if (completion == nullptr) return;
    model.being_made = &settings;
    blaming(settings.where(), Status::bad_input, [&] { completion->complete(*model.context); });
  };
  Physics& physics = model.physics;
  Index number = 0;
  for (const Setting& entry : model.setting("elements").items())
    complete(physics.elements[number++].component, entry);
  complete(physics.node_update, model.setting("node_update"));
  number = 0;
  for (const Setting& entry : model.setting("boundary_conditions").items())
    complete(physics.conditions[number++].component, entry);

  if (physics.cut.field == none) return;
  const Field& field = physics.fields[physics.cut.field];
  if (size_of(physics.fields) > Cut::first_bit)
    model.setting("elements")
        .fail(fmt::format("with a jump in the {}, a case may have at most {} fields.", field.name,
                          Cut::first_bit));
  if (const auto face = physics.cut.find_layers(*model.topology, physics.regions.cells_of(field))) {
    model.journal.warn(
        fmt::format("the {} cannot jump at {}, where the mesh is too coarse to tell the two sides "
                    "apart. Use a finer coarse mesh there.",
                    field.name, to_text(FaceGeometry(model.coarse, *face).centre())));
  }
}

void read_moving_domain(Model& model) {
  Physics& physics = model.physics;
  if (physics.displacement == none) return;
  const std::vector<bool> is_solid = solid_cells(*model.context);
  const bool is_needed = physics.node_update != nullptr || std::ranges::count(is_solid, false) > 0;
  if (is_needed && dynamic_cast<const MeshSmoother*>(physics.node_update) == nullptr) {
    model.setting("node_update")
        .fail(fmt::format(
            "a solid or a free surface moves this mesh, and the node update must follow it. {}",
            defaults::smoother_advice));
  }
  const auto solids = model.context->all<SolidBody>();
  if (solids.empty()) return;
  physics.solid_velocity = solids[0]->solid_velocity().id;
  physics.velocities = {physics.solid_velocity};
  for (const Fluid* fluid : model.context->all<Fluid>())
    physics.velocities.push_back(fluid->velocity().id);
}

void read_solver(Model& model) {
  const Setting& solver = model.read("solver");
  model.solver_options = {solver["tolerance"].given() ? solver["tolerance"].number() : 0,
                          solver["method"].text() == "lagged", solver["max_iterations"].integer()};
  if (const Schedule& schedule = model.schedule; !schedule.is_steady())
    model.solver_options.expected_solves =
        model.setting("adapt").given() ? 2 : (schedule.end - schedule.start) / schedule.dt;
  const Model* lender = model.lender.get();
  const bool is_lent =
      lender != nullptr && can_serve_again(model, LinearSolver::kind, solver["linear"],
                                           lender->setting("solver")["linear"]);
  model.linear_solver =
      is_lent ? lender->linear_solver : make<LinearSolver>(model, solver["linear"]).get();
}

void read_adaptation(Model& model) {
  if (const Setting& forest = model.read("forest"); forest.given())
    model.forest = make<Forest>(model, forest).get();
  const Setting& adapt = model.setting("adapt");
  if (!adapt.given()) return;
  if (adapt["coarsen_below"].given() &&
      adapt["coarsen_below"].number() >= adapt["refine_above"].number()) {
    adapt["coarsen_below"].fail("this must be less than refine_above.");
  }
  if (const int most = LeafPaths(model.coarse.dimension).max_level();
      adapt["max_level"].integer() > most)
    adapt["max_level"].fail(fmt::format("in three dimensions, this may be at most {}.", most));
  model.estimator = make<Estimator>(model, adapt).get();
  require_forest(model, adapt);
}

void read_analysis(Model& model) {
  const Setting& settings = model.setting("analysis");
  if (!settings.given()) return;
  model.analysis = make<Analysis>(model, settings).get();
  const Setting& sweep = model.setting("sweep");
  if (sweep.given() && model.analysis->follows_path())
    settings.fail(
        R"(this changes a parameter itself, and cannot be combined with "sweep". Drop that with --set sweep=null.)");
  std::set<std::string> names;
  for (const Setting& name : model.analysis->parameters()) {
    model.parameter(name);
    if (!model.reader.scope().is_used(name.text()))
      name.fail("nothing in the case uses this parameter.");
    if (!names.insert(name.text()).second) name.fail("this parameter is named twice.");
  }
}

}  // namespace

std::shared_ptr<Model> read_model(CaseFile input, const ParameterValues& changes,
                                  std::shared_ptr<const Model> lender, Catalogue& catalogue,
                                  const Communicator& ranks, Journal& journal) {
  for (const auto& [name, value] : changes) {
    Json& parameter = *input.root.find("parameters")->find(name);
    parameter.kind = Json::Kind::number;
    parameter.number = value;
  }
  auto result = std::make_shared<Model>(std::move(input), catalogue, ranks, journal);
  Model& model = *result;
  model.changes = changes;
  model.lender = std::move(lender);
  for (const char* key : {"$schema", "title", "description", "checkpoint", "plugin_path",
                          "functions", "tables", "refine", "sweep", "analysis", "adapt", "expect"})
    model.read(key);
  read_time(model);
  for (const Setting& entry : model.read("geometry").items())
    model.curves[entry.key()] = make<Curve>(model, entry);
  read_elements(model);
  read_mesh(model);
  model.physics.conditions = make_each<BoundaryCondition>(model, model.read("boundary_conditions"));
  read_moving_domain(model);
  complete_equations(model);
  model.read("initial");
  read_solver(model);
  read_adaptation(model);
  model.monitors = make_each<Monitor>(model, model.read("monitors"));
  model.stop_rules = model.context->all<StopRule>();
  model.writers = make_each<Writer>(model, model.read("output"));
  read_analysis(model);
  return result;
}

Forest& require_forest(Model& model, const Setting& user) {
  for (const CellShape shape : model.coarse.cells.shapes) {
    if (!reference_cell(shape).is_simplex) continue;
    const bool is_plane = model.coarse.dimension == 2;
    user.fail(fmt::format(
        R"(local refinement needs a mesh of {} only, and this one has {}. {}, or use "refine" without "where".)",
        is_plane ? "quadrilaterals" : "hexahedra", reference_cell(shape).plural,
        is_plane ? defaults::triangle_advice : defaults::tetrahedron_advice));
  }
  if (model.forest == nullptr)
    model.forest = make<Forest>(model, read_unnamed(model, Forest::kind, defaults::forest)).get();
  return *model.forest;
}

std::vector<Leaf> adapt_leaves(Model& model, const Setting& user, std::span<const Leaf> leaves,
                               std::span<const Mark> marks) {
  Forest& forest = require_forest(model, user);
  if (model.coarse.dimension == 2)
    return forest.adapt(model.topology->connectivity(), leaves, marks);
  auto* octrees = dynamic_cast<OctreeForest*>(&forest);
  if (octrees == nullptr) user.fail("the case's forest cannot refine hexahedra.");
  return octrees->adapt_octrees(model.topology->octree_connectivity(), leaves, marks);
}

void use_default_writers(Model& model) {
  Reader copy = model.reader;
  const auto entry =
      model.settings.insert_or_assign("output", copy.read_as("output", "null")).first;
  model.writers = make_each<Writer>(model, entry->second);
}

}  // namespace runnel
