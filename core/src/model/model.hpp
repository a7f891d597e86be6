#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/statistics.hpp"
#include "case/reader.hpp"
#include "mesh/topology.hpp"
#include "model/component_store.hpp"
#include "runnel/analysis.hpp"
#include "runnel/context.hpp"
#include "runnel/estimator.hpp"
#include "runnel/monitor.hpp"
#include "runnel/region_mesh.hpp"
#include "runnel/stop_rule.hpp"
#include "runnel/time_stepper.hpp"
#include "runnel/writer.hpp"
#include "solve/nonlinear_solver.hpp"
#include "space/physics.hpp"

namespace runnel {

struct Discretisation;
struct TimeLevel;

using ParameterValues = std::map<std::string, double>;

/// Such as "Re = 40, k = 2".
std::string to_text(const ParameterValues& values);

/// A case as settings and components, for one set of values of its parameters. `read_model` fills
/// it. Its pointers lead into `components`, which owns what they point to.
struct Model {
  /// Makes a model that has only the case's functions, and can read its keys.
  Model(CaseFile input, Catalogue& types, const Communicator& communicator, Journal& log);

  /// Reads a top-level key, and keeps it for `setting`.
  const Setting& read(const std::string& key);
  const Setting& setting(const std::string& key) const { return settings.at(key); }

  /// The value of one of the case's parameters. Refuses the case if it has none of this name.
  double parameter(const Setting& name) const;

  const Communicator& ranks;
  Journal& journal;
  Catalogue& catalogue;
  Reader reader;
  std::map<std::string, Setting> settings;
  std::unique_ptr<Context> context;     ///< The components' view of this model.
  const Setting* being_made = nullptr;  ///< The settings of the latest component, for messages.

  /// The parameters that have other values than the case gives them.
  ParameterValues changes;
  /// A model of the same case whose mesh and solver serve this one too, if their settings are the
  /// same.
  std::shared_ptr<const Model> lender;
  /// The mesh as its plugin made it. Only a model that may lend its mesh keeps this.
  std::optional<CoarseMesh> generated;

  TimeStepper* stepper = nullptr;
  Schedule schedule;
  Window window;
  std::map<std::string, std::shared_ptr<const Curve>> curves;
  std::set<std::string> curves_asked_for;
  Mesh* mesh = nullptr;
  CoarseMesh coarse;
  std::vector<Region> regions;  ///< Those that the mesh names.
  std::unique_ptr<Topology> topology;
  Physics physics;
  /// Per field: the elements that declared it, by their place in the case.
  std::vector<std::vector<Index>> field_owners;
  Index element_being_made = none;
  Forest* forest = nullptr;
  Estimator* estimator = nullptr;
  LinearSolver* linear_solver = nullptr;
  SolverOptions solver_options;
  /// If `initial` takes an earlier run's state: sets a level's displacement and the unknowns off
  /// the mesh, or else its other fields. Returns whether that run's mesh covers this rank's cells.
  std::function<bool(const Discretisation&, TimeLevel&, bool is_shape)> earlier_state;
  Analysis* analysis = nullptr;
  std::vector<Placed<Monitor>> monitors;
  std::vector<const StopRule*> stop_rules;
  std::vector<Placed<Writer>> writers;

  /// This comes last, so that the components are destroyed before all that they may refer to.
  ComponentStore components;
};

}  // namespace runnel
