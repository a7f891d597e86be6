#include "run/steady_problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <numbers>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "expression/scanner.hpp"
#include "run/eigenmode.hpp"
#include "run/run_states.hpp"
#include "run/solver_inverse.hpp"
#include "runnel/review.hpp"

namespace runnel {
namespace {

/// Whether the case defines one parameter in terms of another, directly or not.
bool depends_on(const Json& parameters, const std::string& name, const std::string& other) {
  const Json* definition = parameters.find(name);
  if (definition == nullptr || !definition->is(Json::Kind::string)) return false;
  const std::vector<std::string> names =
      scan(definition->text, name, [](const std::string&) { return nullptr; }).variables;
  return std::ranges::any_of(names, [&](const std::string& used) {
    return used == other || depends_on(parameters, used, other);
  });
}

/// A value that the analysis gives to a parameter replaces its definition.
void require_independent_parameters(const Model& model) {
  const std::vector<Setting> names = model.analysis->parameters();
  for (const Setting& name : names) {
    for (const Setting& other : names) {
      if (depends_on(*model.reader.filled().find("parameters"), name.text(), other.text()))
        name.fail(fmt::format(
            R"("{}" is defined in terms of "{}", so one analysis cannot vary both. Name only one of them.)",
            name.text(), other.text()));
    }
  }
}

class SteadyProblem : public Problem {
 public:
  SteadyProblem(Course& course, Recorder& recorder)
      : course_(course), recorder_(recorder), journal_(course.model().journal) {
    pose();
  }

  const Communicator& ranks() const override { return course_.model().ranks; }
  void note(const std::string& text) override { journal_.note(text); }
  void warn(const std::string& text) override { journal_.warn(text); }

  double parameter(const std::string& name) const override {
    return course_.model().parameter(Setting(name, "analysis", name));
  }
  void set_parameters(const ParameterValues& values) override;
  Vector state() const override {
    Vector unknowns(equations().rows());
    equations().get(unknowns);
    return unknowns;
  }
  void set_state(std::span<const double> unknowns) override {
    require_length(unknowns.size());
    equations().set(unknowns);
  }
  const Solution& solution() const override { return mesh_state(); }
  void solve() override;
  void require_valid_cells() const override {
    mesh_state().require_valid_cells(CellsToCheck::all, Status::solve_failed);
  }

  Vector residual() override {
    Vector result(equations().rows());
    equations().residual(result);
    return result;
  }
  Vector jacobian(double rate) override {
    if (rate != 0) set_rate_weight(mesh_state(), rate);
    const JacobianView& view = assemble();
    if (rate != 0) set_rate_weight(mesh_state(), 0);
    return {view.system.values.begin(), view.system.values.end()};
  }
  Vector multiply(std::span<const double> entries, std::span<const double> vector) const override {
    return product(entries, vector);
  }
  std::vector<std::complex<double>> multiply(
      std::span<const double> entries,
      std::span<const std::complex<double>> vector) const override {
    return product(entries, vector);
  }
  std::unique_ptr<MatrixInverse> make_inverse(bool is_complex) override {
    return std::make_unique<SolverInverse>(course_.analyst(), pattern_ ? *pattern_ : assemble(),
                                           equations().constraint_blocks(), is_complex);
  }
  ProblemSizes sizes() override;

  Vector measure() override {
    Vector numbers;
    with_constants([&] { numbers = recorder_.measure(course_.to_measure()); });
    return numbers;
  }
  Index record(std::span<const double> quantities) override {
    with_constants([&] {
      for (const Reviewer* reviewer : course_.model().context->all<Reviewer>())
        reviewer->review_step(mesh_state());
      recorder_.record(course_.to_write(), quantities);
    });
    return size_of(recorder_.history().trace.rows) - 1;
  }
  void record_mode(const std::string& name, std::complex<double> eigenvalue,
                   std::span<const std::complex<double>> mode) override;
  std::vector<Vector>& kept_vectors() override { return course_.kept_vectors; }

 private:
  MeshState& mesh_state() const { return course_.simulation()->mesh_state(); }
  Equations& equations() const { return mesh_state().equations; }

  void require_length(std::size_t length) const {
    if (static_cast<Index>(length) != equations().rows())
      throw std::logic_error("this is no vector of this problem");
  }

  template <class Number>
  std::vector<Number> product(std::span<const double> entries,
                              std::span<const Number> vector) const;

  void pose() {
    equations().gauges.zero_held_values(mesh_state().state.now().values);
    equations().pose();
  }

  /// Does some work on the state as the user is to see it, with its open constants chosen.
  template <class Work>
  void with_constants(const Work& work) {
    const std::vector<double> values = mesh_state().state.now().values;
    mesh_state().choose_constants();
    work();
    mesh_state().state.now().values = values;
  }

  const JacobianView& assemble() {
    const long patterns = journal_.patterns;
    const bool had_one = pattern_.has_value();
    pattern_.emplace(equations().jacobian());
    if (had_one && patterns != journal_.patterns)
      throw Error(Status::bad_input, "with " + to_text(course_.model().changes) +
                                         ", the unknowns are coupled in another way than before.");
    return *pattern_;
  }

  Course& course_;
  Recorder& recorder_;
  Journal& journal_;
  std::optional<JacobianView> pattern_;
};

void SteadyProblem::set_parameters(const ParameterValues& values) {
  ParameterValues before;
  for (const auto& [name, value] : values) before[name] = parameter(name);
  if (before == values) return;
  const std::vector<Index> free = equations().unknowns().values;
  const std::vector<double> old_values = mesh_state().state.now().values;
  course_.set_parameters(values);
  if (ranks().any(equations().unknowns().values != free)) {
    course_.set_parameters(before);
    mesh_state().state.now().values = old_values;
    pose();
    throw Error(Status::bad_input, "with " + to_text(values) +
                                       ", the conditions fix other values than before. A wall with "
                                       "slip may have turned through 45 degrees.");
  }
  pose();
}

void SteadyProblem::solve() {
  const long patterns = journal_.patterns;
  Simulation& simulation = *course_.simulation();
  try {
    if (simulation.steps() == 0) {
      mesh_state().solver.forget_factors();
      simulation.step();
    } else {
      simulation.solve_again();
    }
  } catch (const Error& error) {
    if (error.status() != Status::solve_failed) throw;
    throw Error(
        error.status(),
        std::string("the analysis needs a steady state, and none was found: ") + error.what());
  }
  if (patterns != journal_.patterns) pattern_.reset();
  pose();
}

template <class Number>
std::vector<Number> SteadyProblem::product(std::span<const double> entries,
                                           std::span<const Number> vector) const {
  require_length(vector.size());
  if (!pattern_ || entries.size() != pattern_->system.values.size())
    throw std::logic_error("these are not the entries of a matrix of this problem");
  const LinearSystem& system = pattern_->system;
  std::vector<Number> by_column(vector.begin(), vector.end());
  by_column.resize(system.column_ids.size());
  constexpr std::size_t parts = std::is_same_v<Number, double> ? 1 : 2;
  for (std::size_t part = 0; part < parts && ranks().size() > 1; ++part) {
    double* numbers = reinterpret_cast<double*>(by_column.data()) + part;
    Vector shared(by_column.size());
    for (std::size_t i = 0; i < vector.size(); ++i) shared[i] = numbers[parts * i];
    pattern_->column_halo.fill_ghosts(shared);
    for (std::size_t i = vector.size(); i < shared.size(); ++i) numbers[parts * i] = shared[i];
  }
  std::vector<Number> result(vector.size());
  for (Index row = 0; row < system.rows(); ++row) {
    const std::size_t first = system.row_starts[row];
    result[row] = std::transform_reduce(
        entries.data() + first, entries.data() + system.row_starts[row + 1],
        system.columns.data() + first, Number(), std::plus(),
        [&](double entry, Index column) { return entry * by_column[column]; });
  }
  return result;
}

ProblemSizes SteadyProblem::sizes() {
  const JacobianView& view = assemble();
  const auto rows = static_cast<std::size_t>(view.system.rows());
  Scaling scaling(ranks(), equations().constraint_blocks());
  scaling.equilibrate(view);
  const std::vector<double> largest = equations().magnitudes();
  scaling.update_weights(largest);
  const auto copy = [](auto numbers) { return Vector(numbers.begin(), numbers.end()); };
  const auto blocks = view.column_blocks.first(rows);
  Vector negligible = equations().least_magnitudes();
  std::ranges::transform(negligible, scaling.floors(), negligible.begin(), std::ranges::max);
  return {copy(scaling.factors().first(rows)),
          {blocks.begin(), blocks.end()},
          largest,
          negligible,
          equations().constraint_blocks()};
}

void SteadyProblem::record_mode(const std::string& name, std::complex<double> eigenvalue,
                                std::span<const std::complex<double>> mode) {
  require_length(mode.size());
  ResultsFolder* folder = recorder_.folder();
  if (folder == nullptr) return;
  with_constants([&] {
    const Eigenmode shape(mesh_state(), eigenvalue, mode);
    Checkpoint stored = course_.checkpoint_of(shape.levels());
    store_entry(stored, eigenvalue_key, eigenvalue.real(), eigenvalue.imag());
    std::filesystem::path path;
    ranks().together([&] { path = folder->claim("modes/" + name + ".ckpt"); });
    write_checkpoint(path, stored, ranks());
    const TimeLevel steady = mesh_state().state.now();
    const int count = eigenvalue.imag() == 0 ? 1 : 12;
    Frame frame{'_' + name, {}};
    for (int number = 0; number < count; ++number) {
      frame.labels.push_back(360.0 * number / count);
      mesh_state().state.now() = shape.picture(2 * std::numbers::pi * number / count);
      recorder_.show(course_.to_write(), frame);
    }
    mesh_state().state.now() = steady;
  });
}

}  // namespace

std::unique_ptr<Problem> make_problem(Course& course, Recorder& recorder) {
  require_independent_parameters(course.analyst());
  return std::make_unique<SteadyProblem>(course, recorder);
}

}  // namespace runnel
