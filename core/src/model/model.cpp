#include "model/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/blame.hpp"
#include "case/case_format.hpp"
#include "mesh/coarse_mesh.hpp"
#include "mesh/thin_cells.hpp"
#include "runnel/toolkit/boundary_faces.hpp"

namespace runnel {

Model::Model(CaseFile input, Catalogue& catalogue, const Communicator& ranks, Journal& journal)
    : catalogue_(catalogue),
      ranks_(ranks),
      journal_(journal),
      reader_(std::move(input), catalogue) {
  for (const char* key : {"$schema", "title", "description", "checkpoint", "plugin_path", "refine",
                          "sweep", "expect"})
    read(key);
  stepper = create<TimeStepper>(read("time"));
  schedule = stepper->schedule();
  const Setting& statistics = read("statistics");
  if (statistics["from"].given()) window.from = statistics["from"].number();
  if (statistics["to"].given()) window.to = statistics["to"].number();
  if (window.from > window.to) statistics.fail("the window ends before it starts.");
  for (const Setting& entry : read("geometry").items()) curves_[entry.key()] = create<Curve>(entry);
  read_elements();
  read_mesh();
  physics.conditions = create_each<BoundaryCondition>(read("boundary_conditions"));
  read("initial");
  read_solver();
  if (read("forest").given()) forest_ = create<Forest>(setting("forest"));
  if (const Setting& adapt = read("adapt"); adapt.given()) {
    if (adapt["coarsen_below"].given() &&
        adapt["coarsen_below"].number() >= adapt["refine_above"].number()) {
      adapt["coarsen_below"].fail("this must be less than refine_above.");
    }
    estimator = create<Estimator>(adapt);
    forest(adapt);
  }
  monitors = create_each<Monitor>(read("monitors"));
  writers = create_each<Writer>(read("output"));
}

const Setting& Model::read(const std::string& key) {
  return settings_.insert_or_assign(key, reader_.read(key, physics.fields)).first->second;
}

const Setting& Model::read_component(std::string_view kind, const std::string& json) {
  return settings_.insert_or_assign(json, reader_.read_component(std::string(kind), json))
      .first->second;
}

std::unique_ptr<Component> Model::create(std::string_view kind, const Setting& settings) {
  const std::string& name = settings["type"].text();
  const ComponentType& type = catalogue_.require(kind, name, settings.where());
  under_construction_ = &settings;
  auto component = blaming(fmt::format("{} ({})", settings.where(), name), Status::bad_input,
                           [&] { return type.create(settings, *this); });
  const std::string stem = fmt::format("{}/{}/", kind, name);
  const auto namesakes = std::ranges::count_if(
      created_, [&](const Created& old) { return old.label.starts_with(stem); });
  created_.push_back({component.get(), stem + std::to_string(namesakes)});
  return component;
}

template <class Interface>
std::vector<Placed<Interface>> Model::create_each(const Setting& list) {
  std::vector<Placed<Interface>> result;
  for (const Setting& entry : list.items()) {
    result.push_back({create<Interface>(entry), entry.key(),
                      fmt::format("{} ({})", entry.where(), entry["type"].text())});
  }
  return result;
}

void Model::read_elements() {
  const Setting& entries = read("elements");
  if (entries.items().empty()) entries.fail("there must be at least one.");
  physics.elements = create_each<Element>(entries);
  for (const auto& element : physics.elements) {
    blaming(element.where, Status::bad_input, [&] { element.component->connect(*this); });
  }
}

void Model::read_mesh() {
  const std::set<std::string> used_by_elements = std::exchange(curves_used_, {});
  if (const Setting& settings = read("mesh"); settings.given()) {
    mesh_ = create<Mesh>(settings);
    coarse_ = blaming(settings.where(), Status::bad_input, [&] { return mesh_->generate(); });
    validate(coarse_, settings);
    for (const Setting& tie : settings["curves"].items()) {
      tie_to_curve(coarse_, tie["on"], curve(tie["curve"]), {start_time()});
    }
    for (const Setting& pair : settings["periodic"].items()) make_periodic(coarse_, pair);
    if (bend_thin_cells(coarse_) > 0) {
      journal_.note(
          "a curved wall cut through the thin cells beside it, so their layers were bent along "
          "with it.");
    }
  } else if (!physics.fields.empty()) {
    settings.fail("this key is missing; the elements need a mesh.");
  }
  topology = std::make_unique<Topology>(coarse_);
  if (const Setting& settings = read("node_update"); settings.given()) {
    physics.node_update = create<NodeUpdate>(settings);
  }
  require_boundaries_to_follow_curves();
  if (mesh_) warn_of_untied_curves(used_by_elements);
}

void Model::warn_of_untied_curves(const std::set<std::string>& used_by_elements) const {
  const std::vector<double> times = sample_times();
  for (const Setting& entry : setting("geometry").items()) {
    const auto& curve = curves_.at(entry.key());
    if (curves_used_.contains(entry.key()) ||
        std::ranges::count(coarse_.curved_faces, curve, &CurvedFace::curve) > 0)
      continue;
    const bool is_moving =
        std::ranges::any_of(std::array{0.0, 0.37, 0.5, 1.0}, [&](double fraction) {
          return moves(*curve, curve->s_at(fraction), {1, 0}, times) ||
                 moves(*curve, curve->s_at(fraction), {0, 1}, times);
        });
    if (!is_moving && used_by_elements.contains(entry.key())) continue;
    warn(fmt::format(R"({}: this curve {}is tied to no boundary, so the mesh does not follow it. )"
                     R"(Add to the mesh: "curves": [{{"on": BOUNDARY, "curve": "{}"}}].)",
                     entry.where(), is_moving ? "moves, but " : "", entry.key()));
  }
}

void Model::require_boundaries_to_follow_curves() {
  const Setting& settings = setting("node_update");
  std::vector<CellPoint> origins;
  std::vector<Vec> positions;
  for (const CurvedFace& curved : coarse_.curved_faces) {
    const auto [cell, side] = curved.face;
    origins.push_back({cell, point_on_side(coarse_.cells.shapes[cell], side, 0.5)});
    positions.push_back(coarse_.positions[coarse_.cells.face_nodes(curved.face)[2]]);
    std::vector<Sensitivity> unknowns;
    curved.curve->add_sensitivities(curved.s[2], {start_time()}, unknowns);
    if (!unknowns.empty() && !physics.node_update) {
      settings.fail("this key is missing; the mesh must follow a wall that unknowns move.");
    }
  }
  if (origins.empty()) return;
  const std::vector<Index> moved =
      physics.node_update ? physics.node_update->attach(origins) : std::vector<Index>();
  for (const double time : sample_times()) {
    if (physics.node_update) physics.node_update->place({time}, moved, positions);
    for (std::size_t i = 0; i < origins.size(); ++i) {
      const CurvedFace& curved = coarse_.curved_faces[i];
      const Vec wanted = curved.curve->position(curved.s[2], {time});
      const double length = norm(curved.curve->position(curved.s[0], {time}) - wanted);
      if (norm(wanted - positions[i]) <= 1e-6 * length) continue;
      if (!physics.node_update) {
        return warn(
            "a boundary's curve moves, but there is no node_update, so the mesh stands still.");
      }
      settings.fail(fmt::format(
          "this leaves a node at {} while its curve is at {} (t = {}). The mesh has no rule for "
          "that boundary; try a node update that needs none.",
          to_text(positions[i]), to_text(wanted), to_text(time)));
    }
  }
}

void Model::read_solver() {
  const Setting& solver = read("solver");
  solver_options = {solver["tolerance"].given() ? solver["tolerance"].number() : 0,
                    solver["method"].text() == "lagged", solver["max_iterations"].integer()};
  linear_solver = create<LinearSolver>(solver["linear"]);
}

Forest& Model::forest(const Setting& user) {
  if (std::ranges::count(coarse_.cells.shapes, CellShape::triangle) > 0) {
    user.fail(
        "local refinement needs a mesh of quadrilaterals only, and this one has triangles. "
        "Recombine them (in Gmsh: Mesh.RecombineAll = 1; Mesh.SubdivisionAlgorithm = 1;), "
        "or use \"refine\" without \"where\".");
  }
  if (!forest_) forest_ = create_from<Forest>(default_forest);
  return *forest_;
}

void Model::use_default_writers() {
  Reader copy = reader_;
  writers = create_each<Writer>(
      settings_.insert_or_assign("output", copy.read_as("output", "null")).first->second);
}

std::vector<double> Model::sample_times() const {
  // Spaced by the golden ratio, so that they do not all fall on the zeros of a periodic motion.
  std::vector<double> times{schedule.start};
  for (int i = 1; i <= 8 && schedule.end > schedule.start; ++i) {
    times.push_back(std::lerp(schedule.start, schedule.end, std::fmod(0.6180339887 * i, 1)));
  }
  std::ranges::sort(times);
  return times;
}

std::shared_ptr<const Curve> Model::curve(const Setting& name) const {
  const auto found = curves_.find(name.text());
  curves_used_.insert(name.text());
  if (found != curves_.end()) return found->second;
  std::vector<std::string> names;
  for (const auto& entry : curves_) names.push_back(entry.first);
  name.fail(
      fmt::format(R"("geometry" has no curve "{}". {})", name.text(), suggest(name.text(), names)));
}

void Model::replace_curve(const Setting& name, std::shared_ptr<const Curve> curve) {
  replaced_curves_.push_back(std::exchange(curves_[name.text()], std::move(curve)));
}

void Model::require_room_for_block() const {
  constexpr int most = 255;
  if (physics.block_count() == most) {
    under_construction_->fail(
        fmt::format("a case may have at most {} fields and groups of unknowns.", most));
  }
}

Field Model::add_field(Field field) {
  require_room_for_block();
  field.id = size_of(physics.fields);
  field.first_component = 0;
  for (const Field& earlier : physics.fields) {
    field.first_component += earlier.size();
    const bool shares_component =
        std::ranges::find_first_of(earlier.components, field.components) !=
        earlier.components.end();
    if (earlier.name == field.name || shares_component) {
      under_construction_->fail(fmt::format(
          R"(its field "{}" clashes with the earlier field "{}": they share a name, or a component's.)",
          field.name, earlier.name));
    }
  }
  return physics.fields.emplace_back(std::move(field));
}

Index Model::add_unknowns(UnknownGroup group) {
  require_room_for_block();
  Index first = 0;
  for (const UnknownGroup& earlier : physics.groups) first += earlier.count;
  physics.groups.push_back(std::move(group));
  return first;
}

Field Model::field(const std::string& name, const Setting& user) const {
  std::vector<std::string> names;
  for (const Field& field : physics.fields) {
    if (field.name == name) return field;
    names.push_back(field.name);
  }
  user.fail(fmt::format("this needs a field \"{}\", which no element has. {}", name,
                        suggest(name, names)));
}

std::vector<const Component*> Model::components() const {
  std::vector<const Component*> result;
  for (const auto& entry : created_) result.push_back(entry.component);
  return result;
}

std::map<std::string, std::string> Model::save_states(std::string_view kind) const {
  std::map<std::string, std::string> states;
  for (const Created& entry : created_) {
    const auto* stateful = dynamic_cast<const Stateful*>(entry.component);
    if (stateful != nullptr && entry.label.starts_with(kind))
      states[entry.label] = stateful->save();
  }
  return states;
}

void Model::restore_states(const std::map<std::string, std::string>& states) {
  for (const Created& entry : created_) {
    auto* stateful = dynamic_cast<Stateful*>(entry.component);
    if (stateful != nullptr && states.contains(entry.label))
      stateful->restore(states.at(entry.label));
  }
}

const Element& Model::element(const Setting& name) const {
  std::vector<std::string> names;
  for (const auto& element : physics.elements) {
    if (element.name == name.text()) return *element.component;
    names.push_back(element.name);
  }
  name.fail(fmt::format(R"("elements" has no "{}". {})", name.text(), suggest(name.text(), names)));
}

const Mesh& Model::mesh() const {
  if (!mesh_) under_construction_->fail("this needs a mesh.");
  return *mesh_;
}

BoundarySelection Model::boundaries(const Setting& on) const {
  return select_boundaries(coarse_, on);
}

}  // namespace runnel
