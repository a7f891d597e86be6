#include "run/earlier_run.hpp"

#include <fmt/core.h>
#include <complex>

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <vector>

#include "model/model_reader.hpp"
#include "output/checkpoint_compatibility.hpp"
#include "output/checkpoint_store.hpp"
#include "parallel/alone.hpp"
#include "run/cell_finder.hpp"
#include "run/run_states.hpp"
#include "time/mesh_state.hpp"

namespace runnel {

/// A stored state, on the mesh that its own case makes.
class EarlierRuns::Run {
 public:
  Run(const Setting& from, const Model& user, const std::string& case_file) {
    journal_.silence();
    const Checkpoint checkpoint = read(from);
    std::string own_file = case_file;
    load_entry(checkpoint, case_file_key, own_file);
    try {
      // The files of its case may have moved along with the present case.
      try {
        set_up(checkpoint, own_file, user.catalogue);
      } catch (const Error&) {
        if (own_file == case_file) throw;
        set_up(checkpoint, case_file, user.catalogue);
      }
    } catch (const Error& error) {
      from["results"].fail(std::string("the case of that run can no longer be set up as it was: ") +
                           error.what());
    }
    if (model_->coarse.dimension != user.coarse.dimension ||
        model_->physics.is_axisymmetric != user.physics.is_axisymmetric)
      from["results"].fail("that run has other coordinates.");
    if (from["mode"].given()) {
      std::array<double, 2> parts{};
      load_entry(checkpoint, eigenvalue_key, parts[0], parts[1]);
      eigenvalue_ = {parts[0], parts[1]};
    } else {
      levels_.resize(
          model_->schedule.is_steady()
              ? 1
              : std::min<std::size_t>(
                    {levels_.size(), 3, static_cast<std::size_t>(checkpoint.memory.steps) + 1}));
    }
  }

  /// The state at a time that is not after its own last one, which counts as zero. An unsteady run
  /// is interpolated, or extrapolated, through its last levels, so that a solid keeps its velocity.
  TimeLevel state_at(double time, double amplitude) const {
    std::vector<double> weights(levels_.size(), 1);
    if (eigenvalue_) {
      const std::complex<double> factor = amplitude * std::exp(*eigenvalue_ * time);
      weights = {1, factor.real(), -factor.imag()};
    }
    for (std::size_t k = 0; k < levels_.size() && !eigenvalue_; ++k) {
      for (std::size_t j = 0; j < levels_.size(); ++j)
        weights[k] *= j == k ? 1
                             : (levels_[0].time + time - levels_[j].time) /
                                   (levels_[k].time - levels_[j].time);
    }
    TimeLevel level = space_->make_level(levels_[0].time + time, levels_[0].shape_time);
    for (std::size_t k = 0; k < levels_.size(); ++k) {
      for (std::size_t i = 0; i < level.values.size(); ++i)
        level.values[i] += weights.at(k) * levels_[k].values[i];
    }
    space_->place(level);
    return level;
  }

  void copy_unknowns(const TimeLevel& source, const Discretisation& space, TimeLevel& level,
                     const Setting& from) const {
    std::multimap<std::string, std::span<const double>> groups;
    std::span rest = space_->instant(source).unknowns;
    for (const UnknownGroup& group : model_->physics.groups) {
      groups.emplace(group.name, rest.first(group.count));
      rest = rest.subspan(group.count);
    }
    Index first = space.layout.first_off_mesh();
    for (const UnknownGroup& group : space.physics.groups) {
      if (const auto found = groups.lower_bound(group.name);
          found != groups.end() && found->first == group.name) {
        if (size_of(found->second) != group.count)
          from.fail(fmt::format(
              R"("{}" has {} unknowns here, and had {} in that run. Give it the same cells and ends.)",
              group.name, group.count, found->second.size()));
        std::ranges::copy(found->second, level.values.begin() + first);
        groups.erase(found);
      }
      first += group.count;
    }
  }

  /// Interpolates the components that both runs have. A displacement is matched on the meshes as
  /// they were made. Returns whether the stored mesh covers the other.
  bool copy_field(const TimeLevel& source, const Field& field, const Discretisation& space,
                  TimeLevel& level) const {
    const auto own = std::ranges::find(model_->physics.fields, field.name, &Field::name);
    if (own == model_->physics.fields.end()) return true;
    CellFinder finder(*space_, field.id == space.physics.displacement
                                   ? space_->mesh.local.start_positions
                                   : source.positions);
    std::vector<bool> done(level.values.size());
    for (Index cell = 0; cell < space.cells().size(); ++cell) {
      if (!space.covers(field, cell)) continue;
      const auto values = space.layout.of_cell(cell, field);
      const int size = size_of(values) / field.size();
      Vec centre;
      for (const Index node : space.cells()[cell])
        centre += level.positions[node] / size_of(space.cells()[cell]);
      for (int i = 0; i < size; ++i) {
        if (done[values[i]]) continue;
        done[values[i]] = true;
        const CellPoint point =
            finder.find(*own, space.position_of(level, cell, field.space, i), centre);
        const ShapeFunctions functions(space_->cells().shapes[point.cell], own->space, point.local);
        const auto stored = space_->layout.of_cell(point.cell, *own);
        for (int k = 0; k < std::min(field.size(), own->size()); ++k) {
          double& sum = level.values[values[k * size + i]] = 0;
          for (int j = 0; j < functions.size; ++j)
            sum += functions.values[j] * source.values[stored[k * functions.size + j]];
        }
      }
    }
    return !finder.has_strayed();
  }

  bool has(const Field& field) const {
    return std::ranges::count(model_->physics.fields, field.name, &Field::name) > 0;
  }

 private:
  Checkpoint read(const Setting& from) {
    const std::string& folder = from["results"].text();
    std::optional<Checkpoint> checkpoint;
    if (from["mode"].given()) {
      const std::string file = fmt::format("{}/modes/mode_{}.ckpt", folder, from["mode"].integer());
      checkpoint = read_checkpoint(file, alone_);
      if (!checkpoint)
        from["mode"].fail(
            file +
            R"( is missing or damaged. A stability analysis stores as many modes as its key "modes" says.)");
    } else {
      checkpoint = CheckpointStore(folder, alone_).load_newest(journal_);
      if (!checkpoint)
        from["results"].fail(
            folder +
            " has no checkpoint. It must be the folder of a run that has finished or stopped.");
    }
    return std::move(*checkpoint);
  }

  void set_up(const Checkpoint& checkpoint, const std::string& file, Catalogue& catalogue) {
    CaseFile input{file, parse_json(checkpoint.given_case, "the checkpoint's case")};
    ParameterValues changes = stored_changes(checkpoint, input.root);
    // The first release stored the value of a sweep only in its trace.
    const Trace& trace = checkpoint.history.trace;
    const Json* parameters = input.root.find("parameters");
    if (changes.empty() && parameters != nullptr && trace.columns.size() > 1 &&
        !trace.rows.empty() && parameters->find(trace.columns[1]) != nullptr)
      changes[trace.columns[1]] = trace.rows.back()[1];
    model_ = read_model(std::move(input), changes, nullptr, catalogue, alone_, journal_);
    require_same_model(checkpoint, *model_, file);
    model_->topology->adopt_order(checkpoint.cell_of_tree);
    const auto discretise = [&] {
      return std::make_unique<Discretisation>(model_->physics, *model_->topology,
                                              checkpoint.snapshot.leaves, model_->schedule.start,
                                              alone_);
    };
    space_ = discretise();
    levels_ = restore(checkpoint.snapshot, *space_);
    if (model_->analysis == nullptr) return;
    // The checkpoint of an analysis has the solver's gauge, and not the one that its results show.
    MeshState steady(*model_, discretise(), State({levels_[0]}));
    steady.choose_constants();
    levels_[0].values = steady.state.now().values;
  }

  Communicator alone_ = this_rank_alone();
  Journal journal_{alone_, true};
  std::shared_ptr<Model> model_;
  std::unique_ptr<Discretisation> space_;
  std::vector<TimeLevel> levels_;  ///< For a mode, as `Eigenmode::levels` gives them.
  std::optional<std::complex<double>> eigenvalue_;
};

void EarlierRuns::attach(Model& model, const std::string& case_file) {
  const Setting& from = model.setting("initial")["from"];
  if (from.find("results") == nullptr) return;
  if (from["mode"].given() != from["amplitude"].given())
    from.fail(R"(give both "mode" and "amplitude", or neither.)");
  const bool has_mode = from["mode"].given();
  std::shared_ptr<Run>& run =
      runs_[fmt::format("{}/{}", from["results"].text(), has_mode ? from["mode"].integer() : 0)];
  if (!run) model.ranks.together([&] { run = std::make_shared<Run>(from, model, case_file); });
  for (const Field& field : model.physics.fields) {
    if (!run->has(field) && !field.is_internal() && !model.setting("initial")[field.name].given())
      model.journal.warn(fmt::format(R"({}: that run has no field "{}", so it starts at zero.)",
                                     from.where(), field.name));
  }
  model.earlier_state = [run, from, amplitude = has_mode ? from["amplitude"].number() : 0,
                         start = model.schedule.start](const Discretisation& space,
                                                       TimeLevel& level, bool is_shape) {
    const TimeLevel source = run->state_at(level.time - start, amplitude);
    if (is_shape) run->copy_unknowns(source, space, level, from);
    bool is_covered = true;
    for (const Field& field : space.physics.fields) {
      if ((field.id == space.physics.displacement) == is_shape)
        is_covered = run->copy_field(source, field, space, level) && is_covered;
    }
    return is_covered;
  };
}

}  // namespace runnel
