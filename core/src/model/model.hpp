#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/statistics.hpp"
#include "case/reader.hpp"
#include "mesh/topology.hpp"
#include "runnel/context.hpp"
#include "runnel/estimator.hpp"
#include "runnel/monitor.hpp"
#include "runnel/time_stepper.hpp"
#include "runnel/writer.hpp"
#include "solve/nonlinear_solver.hpp"
#include "space/physics.hpp"

namespace runnel {

/// The components of a case, for one value of the swept parameter.
class Model : public Context {
 public:
  /// Reads and checks every key. Collective.
  Model(CaseFile input, Catalogue& catalogue, const Communicator& ranks, Journal& journal);

  const Communicator& ranks() const override { return ranks_; }
  double start_time() const override { return schedule.start; }
  std::vector<double> sample_times() const override;
  void warn(const std::string& message) const override { journal_.warn(message); }
  std::shared_ptr<const Curve> curve(const Setting& name) const override;
  void replace_curve(const Setting& name, std::shared_ptr<const Curve> curve) override;
  const std::map<std::string, std::shared_ptr<const Curve>>& curves() const override {
    return curves_;
  }
  std::span<const UnknownGroup> unknown_groups() const override { return physics.groups; }
  Field add_field(Field field) override;
  Index add_unknowns(UnknownGroup group) override;
  std::span<const Field> fields() const override { return physics.fields; }
  Field field(const std::string& name, const Setting& user) const override;

  const Element& element(const Setting& name) const override;
  const Mesh& mesh() const override;
  const CoarseMesh& coarse_mesh() const override { return coarse_; }
  BoundarySelection boundaries(const Setting& on) const override;
  using Context::create;

  const Setting& setting(const std::string& key) const { return settings_.at(key); }
  const Scope& scope() const { return reader_.scope(); }
  /// The case with every default.
  const Json& filled() const { return reader_.filled(); }
  /// Refuses the case, pointing at `user`, unless the mesh can be refined locally.
  Forest& forest(const Setting& user);
  /// For showing a failure in a case that asks for no output.
  void use_default_writers();
  /// Of the `Stateful` components, or of those of one kind, by "KIND/TYPE/NUMBER".
  std::map<std::string, std::string> save_states(std::string_view kind = "") const;
  void restore_states(const std::map<std::string, std::string>& states);

 private:
  std::unique_ptr<Component> create(std::string_view kind, const Setting& settings) override;
  std::vector<const Component*> components() const override;
  const Setting& read_component(std::string_view kind, const std::string& json) override;
  const Setting& read(const std::string& key);
  template <class Interface>
  std::vector<Placed<Interface>> create_each(const Setting& list);
  void read_elements();
  void read_mesh();
  void read_solver();
  void require_boundaries_to_follow_curves();
  void warn_of_untied_curves(const std::set<std::string>& used_by_elements) const;
  void require_room_for_block() const;

  struct Created {
    Component* component;
    std::string label;
  };

  std::vector<Created> created_;
  Catalogue& catalogue_;
  const Communicator& ranks_;
  Journal& journal_;
  Reader reader_;
  std::map<std::string, Setting> settings_;
  std::map<std::string, std::shared_ptr<const Curve>> curves_;
  std::vector<std::shared_ptr<const Curve>> replaced_curves_;  ///< `created_` points to them.
  mutable std::set<std::string> curves_used_;
  const Setting* under_construction_ = nullptr;
  std::unique_ptr<Mesh> mesh_;
  CoarseMesh coarse_;
  std::unique_ptr<Forest> forest_;

 public:
  // Declared last, so that they go before the mesh and the settings that they may refer to.
  std::unique_ptr<TimeStepper> stepper;
  Schedule schedule;
  Window window;
  Physics physics;
  std::unique_ptr<Topology> topology;
  std::unique_ptr<Estimator> estimator;
  std::unique_ptr<LinearSolver> linear_solver;
  SolverOptions solver_options;
  std::vector<Placed<Monitor>> monitors;
  std::vector<Placed<Writer>> writers;
};

}  // namespace runnel
