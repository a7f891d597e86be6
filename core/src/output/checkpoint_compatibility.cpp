#include "output/checkpoint_compatibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <utility>

namespace runnel {
namespace {

using Entries = std::map<std::string, std::string>;

void flatten(const Json& value, const std::string& path, Entries& entries) {
  if (value.is(Json::Kind::null)) return;
  if (!value.is(Json::Kind::object) && !value.is(Json::Kind::array))
    entries[path] = print_json(value);
  for (std::size_t i = 0; i < value.items.size(); ++i) {
    const Json& item = value.items[i];
    flatten(item, path + '.' + (value.is(Json::Kind::array) ? std::to_string(i) : item.key),
            entries);
  }
}

bool mentions(const std::string& text, const std::string& name) {
  const auto in_a_name = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
  };
  for (auto at = text.find(name, 1); at != std::string::npos; at = text.find(name, at + 1)) {
    if (!in_a_name(text[at - 1]) && !in_a_name(text[at + name.size()])) return true;
  }
  return false;
}

/// The values that pose the problem, by path, with the named expressions that they use.
Entries problem_of(const Json& root) {
  Entries entries;
  for (const char* key :
       {"coordinates", "functions", "tables", "geometry", "surfaces", "mesh", "refine",
        "node_update", "elements", "boundary_conditions", "initial", "monitors"}) {
    if (const Json* value = root.find(key)) flatten(*value, key, entries);
  }
  for (const std::string key : {"start", "at"}) {
    const Json* time = root.find("time");
    if (const Json* value = time != nullptr ? time->find(key) : nullptr)
      flatten(*value, "time." + key, entries);
  }
  if (entries.contains("coordinates") && entries["coordinates"] == R"("plane")")
    entries.erase("coordinates");
  // A mesh file may have moved; its contents are compared instead.
  entries.erase("mesh.file");
  for (std::size_t known = 0; std::exchange(known, entries.size()) != entries.size();) {
    for (const Json& section : root.items) {
      if (section.key != "parameters" && section.key != "definitions") continue;
      for (const Json& name : section.items) {
        if (std::ranges::any_of(
                entries, [&](const auto& entry) { return mentions(entry.second, name.key); })) {
          flatten(name, section.key + '.' + name.key, entries);
        }
      }
    }
  }
  return entries;
}

/// Each run of equal values once.
std::string list_runs(std::vector<double> values) {
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return fmt::format("{}", fmt::join(values, ", "));
}

[[noreturn]] void refuse(const std::string& file, const std::string& differences) {
  throw Error(Status::bad_input,
              fmt::format("{}: the case no longer fits the checkpoint:{}\nChange it "
                          "back, or leave out --resume to start again.",
                          file, differences));
}

}  // namespace

std::vector<double> mesh_marks(const CoarseMesh& mesh) {
  std::vector<double> marks{static_cast<double>(mesh.cells.size()),
                            static_cast<double>(mesh.positions.size())};
  marks.resize(2 + mesh.dimension);
  for (Index entry = 0; entry < size_of(mesh.cells.nodes); ++entry) {
    const Vec position = mesh.positions[mesh.cells.nodes[entry]];
    for (int axis = 0; axis < mesh.dimension; ++axis)
      marks[2 + axis] += (1 + entry % 101) * std::abs(position[axis]);
  }
  return marks;
}

std::string layout_of(const Model& model) {
  std::string text = fmt::format("{}D", model.coarse.dimension);
  for (const Field& field : model.physics.fields)
    text += fmt::format(" {}:{}:{}", field.name, field.size(), static_cast<int>(field.space));
  for (const Field& field : model.physics.kept_fields)
    text += fmt::format(" kept {}:{}:{}", field.name, field.size(), static_cast<int>(field.space));
  return text;
}

void require_same_problem(const Checkpoint& checkpoint, Sweep& sweep) {
  Entries before = problem_of(parse_json(checkpoint.given_case, "the checkpoint's case"));
  Entries now = problem_of(sweep.given());
  const Trace& trace = checkpoint.history.trace;
  if (!sweep.swept().empty()) {
    // The values that have been solved count; the parameter's own value is not used.
    const std::string key = "parameters." + sweep.swept();
    std::vector<double> solved;
    if (trace.columns.size() > 1 && trace.columns[1] == sweep.swept())
      solved = trace.column(sweep.swept());
    std::vector<double> listed;
    for (Index index = 0; index < sweep.size() && index <= checkpoint.sweep_index; ++index)
      listed.push_back(sweep.value(index));
    before[key] = solved.empty() ? "not swept" : list_runs(solved);
    now[key] = checkpoint.sweep_index < sweep.size() ? list_runs(listed) : "absent";
  }
  before["time"] = checkpoint.memory.dt == 0 ? "steady" : "unsteady";
  now["time"] = sweep.model().schedule.is_steady() ? "steady" : "unsteady";

  for (const auto& entry : before) now.emplace(entry.first, "absent");
  std::string differences;
  for (const auto& [path, value] : now) {
    const std::string& old = before.emplace(path, "absent").first->second;
    if (old != value) differences += fmt::format("\n  {} was {}, and is {}", path, old, value);
  }
  if (differences.empty() && trace.columns != sweep.columns())
    differences = "\n  the trace has other columns";
  if (!differences.empty()) refuse(sweep.file(), differences);
}

void require_same_model(const Checkpoint& checkpoint, const Model& model, const std::string& file) {
  const std::vector<double> marks = mesh_marks(model.coarse);
  if (!std::ranges::equal(marks, checkpoint.mesh_marks,
                          [](double a, double b) { return std::abs(a - b) <= 1e-10 * a; })) {
    refuse(file, fmt::format("\n  the coarse mesh differs: it had {} cells, and has {}",
                             checkpoint.mesh_marks.at(0), marks[0]));
  }
  std::size_t unknowns = 0;
  for (const UnknownGroup& group : model.physics.groups) unknowns += group.count;
  const Snapshot& snapshot = checkpoint.snapshot;
  if (checkpoint.layout != layout_of(model) ||
      snapshot.width != snapshot_width(model.physics, model.coarse.dimension) ||
      snapshot.unknowns.size() != unknowns * snapshot.times.size()) {
    refuse(file, "\n  the elements have other fields or unknowns");
  }
}

}  // namespace runnel
