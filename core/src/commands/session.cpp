#include <fmt/core.h>

#include <optional>

#include "output/checkpoint_compatibility.hpp"
#include "output/checkpoint_store.hpp"
#include "output/recorder.hpp"
#include "output/summary.hpp"
#include "parallel/failure.hpp"
#include "runnel/session.hpp"
#include "time/start_state.hpp"

namespace runnel {

/// Takes a case through each value of its sweep and each step, and leaves the results.
class Session::Run {
 public:
  Run(const Runtime& runtime, const Case& input, const RunOptions& options)
      : runtime_(runtime),
        ranks_(runtime.ranks()),
        options_(options),
        journal_(ranks_, options.quiet),
        sweep_(input, ranks_, journal_),
        recorder_(sweep_, journal_),
        checkpoints_(options.folder, ranks_) {
    start();
  }

  bool is_finished() const { return result_.stopped_by != 0 || is_at_the_end(); }
  const Solution& solution() const { return simulation_->mesh_state(); }
  const Trace& trace() const { return recorder_.history().trace; }

  void step() {
    guarded([&] {
      if (!is_finished() && simulation_->is_finished()) start_next_value();
      if (is_finished() || simulation_->is_finished()) return;
      solving_ = true;
      simulation_->step();
      solving_ = false;
      ++result_.steps;
      recorder_.record(now());
      show_progress();
      save_or_stop();
    });
  }

  RunResult finish() {
    guarded([&] {
      ranks_.together([&] { recorder_.close_trace(); });
      save();
    });
    take_stock();
    list_boundaries();
    const std::string where = folder_ ? " The results are in " + options_.folder : "";
    if (is_at_the_end()) {
      conclude({"done"});
      journal_.say(fmt::format("Done in {:.2f} s.{}", journal_.elapsed(), where));
    } else {
      const std::string cause =
          result_.stopped_by == 0 ? "" : fmt::format(" by signal {}", result_.stopped_by);
      const std::string message = fmt::format("Stopped{} after {}. Add --resume to go on.", cause,
                                              position(simulation_->steps()));
      conclude({"stopped", message});
      journal_.say(message + where);
    }
    return result_;
  }

 private:
  template <class Work>
  void guarded(const Work& work) {
    try {
      work();
    } catch (const std::exception& failure) {
      fail(as_error(failure));
    }
  }

  Model& model() { return sweep_.model(); }
  Moment now() { return {model(), *simulation_, sweep_index_}; }
  bool is_at_the_end() const {
    return simulation_->is_finished() && sweep_index_ + 1 == sweep_.size();
  }

  /// Bad input shows here, before anything is written.
  void start() {
    const bool may_resume =
        options_.resume &&
        ranks_.any(ranks_.is_root() && std::filesystem::is_directory(options_.folder));
    if (may_resume) folder_ = std::make_unique<ResultsFolder>(options_.folder, ranks_, journal_);
    const auto checkpoint = may_resume ? checkpoints_.load_newest(journal_) : std::nullopt;
    if (checkpoint) {
      resume(*checkpoint);
    } else {
      if (options_.resume)
        journal_.warn(
            "there is no checkpoint to resume from, so the run starts from the beginning.");
      simulation_ = std::make_unique<Simulation>(model(), start_leaves(model()));
      const auto untouched = model().components.save_states();
      recorder_.measure(now());
      model().components.restore_states(untouched);
      std::ranges::fill(simulation_->mesh_state().state.now().kept, 0);
    }
    take_stock();
    const std::string& title = model().setting("title").text();
    journal_.say(fmt::format("{}: {} cells, {} unknowns, {} rank{}",
                             title.empty() ? sweep_.file() : title, result_.cells, result_.unknowns,
                             ranks_.size(), ranks_.size() == 1 ? "" : "s"));
    if (!options_.folder.empty()) open_folder(checkpoint);
    if (!checkpoint) guarded([&] { record_start(); });
  }

  void open_folder(const std::optional<Checkpoint>& checkpoint) {
    if (!folder_) folder_ = std::make_unique<ResultsFolder>(options_.folder, ranks_, journal_);
    if (!checkpoint) folder_->start_afresh();
    recorder_.open(*folder_, now(), checkpoint ? &checkpoint->history : nullptr);
  }

  void resume(const Checkpoint& checkpoint) {
    require_same_problem(checkpoint, sweep_);
    sweep_index_ = static_cast<Index>(checkpoint.sweep_index);
    if (sweep_index_ > 0) sweep_.replace_model(sweep_.make_model(sweep_index_));
    require_same_model(checkpoint, model(), sweep_.file());
    model().topology->adopt_order(checkpoint.cell_of_tree);
    model().components.restore_states(checkpoint.plugin_states);
    simulation_ = std::make_unique<Simulation>(model(), checkpoint.snapshot.leaves,
                                               &checkpoint.snapshot, &checkpoint.memory);
    result_.steps = checkpoint.total_steps;

    journal_.note(fmt::format("resumed after {}.", position(simulation_->steps())));
    if (is_at_the_end())
      journal_.note(
          "that run had finished, so nothing is solved. To solve anew, leave out --resume.");
  }

  void record_start() {
    if (!model().schedule.is_steady()) recorder_.record(now());
  }

  /// Writes a checkpoint if one is due, unless the run is about to end.
  void save_or_stop() {
    const Setting& rule = model().setting("checkpoint");
    std::array wishes{options_.stop != nullptr ? static_cast<double>(*options_.stop) : 0,
                      journal_.elapsed() - saved_at_ - rule["seconds"].number()};
    ranks_.max(wishes);
    const bool at_the_end = is_at_the_end();
    if (wishes[0] > 0 && !at_the_end) result_.stopped_by = static_cast<int>(wishes[0]);
    if (result_.stopped_by != 0 || at_the_end) return;
    if (wishes[1] > 0 || (rule["every"].given() && result_.steps % rule["every"].integer() == 0))
      save();
  }

  void save() {
    if (!folder_) return;
    const Journal::Timer timer(journal_, Phase::output);
    checkpoints_.save(
        {print_json(sweep_.given()), mesh_marks(model().coarse), model().topology->order(),
         layout_of(model()), sweep_index_, result_.steps, simulation_->memory(),
         recorder_.history(), model().components.save_states(), simulation_->snapshot()},
        *folder_);
    saved_at_ = journal_.elapsed();
  }

  void start_next_value() {
    std::unique_ptr<Model> next = sweep_.make_model(++sweep_index_);
    next->components.restore_states(model().components.save_states(Writer::kind));
    const bool continues = next->schedule.is_steady() && has_same_coarse_unknowns(*next);
    if (continues) next->topology->adopt_order(model().topology->order());
    Snapshot earlier = continues ? simulation_->snapshot() : Snapshot();
    std::vector<Leaf> leaves = start_leaves(*next);
    // An adapted mesh is kept, unless the sweep changes the mesh that adapting starts from.
    if (continues && next->estimator && !ranks_.any(leaves != start_leaves(model())))
      leaves = earlier.leaves;
    earlier.times = earlier.shape_times = {next->schedule.start};
    simulation_.reset();
    sweep_.replace_model(std::move(next));
    simulation_ =
        std::make_unique<Simulation>(model(), std::move(leaves), continues ? &earlier : nullptr);
    record_start();
  }

  /// Whether the present solution can start the next model's solve: the sweep may change the mesh.
  bool has_same_coarse_unknowns(const Model& next) {
    const auto same_count = [](const UnknownGroup& a, const UnknownGroup& b) {
      return a.count == b.count;
    };
    return next.coarse.cells.nodes == model().coarse.cells.nodes &&
           std::ranges::equal(next.physics.groups, model().physics.groups, same_count);
  }

  /// Such as "step 12, t = 0.3".
  std::string position(long step) {
    const std::string text =
        sweep_.swept().empty()
            ? ""
            : fmt::format("{} = {}, ", sweep_.swept(), to_text(sweep_.value(sweep_index_)));
    if (model().schedule.is_steady())
      return text + fmt::format("step {} (steady)", sweep_index_ + 1);
    return text + fmt::format("step {}, t = {}", step,
                              to_text(simulation_ ? simulation_->time() : model().schedule.start));
  }

  void show_progress() {
    const Schedule& schedule = model().schedule;
    const double within = schedule.is_steady() ? 1
                                               : (simulation_->time() - schedule.start) /
                                                     (simulation_->end() - schedule.start);
    std::string state = position(simulation_->steps());
    if (model().estimator)
      state += fmt::format(", {} unknowns", simulation_->mesh_state().equations.unknowns().total);
    journal_.progress(state, (sweep_index_ + within) / sweep_.size());
  }

  void take_stock() {
    if (!simulation_) return;
    const MeshState& mesh_state = simulation_->mesh_state();
    partition_.cells = joined(ranks_.share(std::vector{mesh_state.mesh().cells.size()}));
    partition_.rows = joined(ranks_.share(std::vector{mesh_state.equations.unknowns().owned}));
    result_.cells = ranks_.total(mesh_state.mesh().cells.size());
    result_.unknowns = mesh_state.equations.unknowns().total;
  }

  void list_boundaries() {
    if (folder_) boundaries_ = boundary_table(model(), simulation_->mesh_state());
  }

  void conclude(const Outcome& outcome) {
    ranks_.together([&] { sum_up(outcome); });
  }

  void sum_up(const Outcome& outcome) {
    result_.trace = recorder_.history().trace;
    result_.solver = journal_.counts;
    result_.warnings = journal_.warnings();
    if (!folder_ || !ranks_.is_root()) return;
    const std::string summary =
        print_json(make_summary(outcome, result_, partition_, boundaries_, sweep_, journal_)) +
        '\n';
    folder_->write("summary.json", summary);
    recorder_.finish(model(), summary, draw_boundaries(boundaries_));
    folder_->close();
  }

  /// Leaves what can be left, and passes the failure on. Once the run is under way, even bad input
  /// counts as a failed solve.
  [[noreturn]] void fail(const Error& error) {
    const Status status =
        error.status() == Status::write_failed ? Status::write_failed : Status::solve_failed;
    const std::string message =
        fmt::format("{}: {}", position(simulation_ ? simulation_->steps() + (solving_ ? 1 : 0) : 0),
                    error.what());
    const auto try_to = [&](const auto& leave) {
      try {
        leave();
        return true;
      } catch (const std::exception& second) {
        if (status != Status::write_failed) journal_.warn(second.what());
        return false;
      }
    };
    const bool everywhere = runtime_.all_failed();
    const bool shown = everywhere && solving_ && folder_ && try_to([&] {
                         take_stock();
                         list_boundaries();
                         recorder_.record_failure(now());
                       });
    try_to([&] { sum_up({"failed", message}); });
    // Unwinding would wait for the other ranks: a solver's destructor may be collective.
    if (!everywhere) runtime_.report(Error(status, message));
    throw Error(status,
                message + (shown ? "\nThe trace so far, and the state that failed, are in " +
                                       options_.folder
                                 : ""));
  }

  const Runtime& runtime_;
  const Communicator& ranks_;
  RunOptions options_;
  Journal journal_;
  Sweep sweep_;
  std::unique_ptr<ResultsFolder> folder_;
  Recorder recorder_;
  CheckpointStore checkpoints_;

  std::unique_ptr<Simulation> simulation_;
  Index sweep_index_ = 0;

  bool solving_ = false;
  double saved_at_ = 0;
  Partition partition_;
  std::vector<BoundaryRow> boundaries_;
  RunResult result_;
};

Session::Session(const Runtime& runtime, const Case& input, const RunOptions& options)
    : run_(std::make_unique<Run>(runtime, input, options)) {}
Session::~Session() = default;
bool Session::is_finished() const { return run_->is_finished(); }
void Session::step() { run_->step(); }
const Solution& Session::solution() const { return run_->solution(); }
const Trace& Session::trace() const { return run_->trace(); }
RunResult Session::finish() { return run_->finish(); }

RunResult run(const Runtime& runtime, const Case& input, const RunOptions& options) {
  Session session(runtime, input, options);
  while (!session.is_finished()) session.step();
  return session.finish();
}

}  // namespace runnel
