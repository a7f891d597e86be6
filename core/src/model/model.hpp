#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "base/statistics.hpp"
#include "case/reader.hpp"
#include "mesh/topology.hpp"
#include "model/component_store.hpp"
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

/// A case as settings and components, for one value of the swept parameter. `read_model` fills it.
/// Its pointers lead into `components`, which owns what they point to.
struct Model {
  /// Makes a model that has only the case's functions, and can read its keys.
  Model(CaseFile input, Catalogue& types, const Communicator& communicator, Journal& log);

  /// Reads a top-level key, and keeps it for `setting`.
  const Setting& read(const std::string& key);
  const Setting& setting(const std::string& key) const { return settings.at(key); }

  const Communicator& ranks;
  Journal& journal;
  Catalogue& catalogue;
  Reader reader;
  std::map<std::string, Setting> settings;
  std::unique_ptr<Context> context;     ///< The components' view of this model.
  const Setting* being_made = nullptr;  ///< The settings of the latest component, for messages.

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
  std::vector<Placed<Monitor>> monitors;
  std::vector<const StopRule*> stop_rules;
  std::vector<Placed<Writer>> writers;

  /// This comes last, so that the components are destroyed before all that they may refer to.
  ComponentStore components;
};

}  // namespace runnel
