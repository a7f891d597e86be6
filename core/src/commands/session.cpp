#include <fmt/core.h>
#include <sched.h>

#include <cmath>
#include <optional>

#include "output/checkpoint_store.hpp"
#include "output/recorder.hpp"
#include "output/summary.hpp"
#include "output/trace_file.hpp"
#include "parallel/failure.hpp"
#include "run/steady_problem.hpp"
#include "runnel/session.hpp"

namespace runnel {
namespace {

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace

/// Takes a case through each value of its sweep and each step, and leaves the results.
class Session::Run {
 public:
  Run(const Runtime& runtime, const Case& input, const std::optional<std::string>& text,
      const RunOptions& options)
      : runtime_(runtime),
        ranks_(runtime.ranks()),
        options_(options),
        journal_(ranks_, options.quiet),
        sweep_(input, ranks_, journal_, text),
        recorder_(sweep_, journal_),
        checkpoints_(options.folder, ranks_) {
    start();
  }

  bool is_finished() const { return result_.stopped_by != 0 || is_at_the_end(); }
  const Solution& solution() const { return simulation().mesh_state(); }
  const Trace& trace() const { return recorder_.history().trace; }

  void step() {
    guarded([&] {
      if (!is_finished() && course_.has_finished_value()) start_next_value();
      if (is_finished() || course_.has_finished_value()) return;
      solving_ = true;
      if (Analysis* analysis = course_.analyst().analysis) {
        step_analysis(*analysis);
      } else {
        simulation().step();
        solving_ = false;
        recorder_.record(course_.to_write());
      }
      ++result_.steps;
      show_progress();
      save_or_stop();
    });
  }

  void step(const std::function<bool()>& gives_up) {
    if (ranks_.size() > 1) return step();
    // This is no std::exception, so that no solver takes it for a failure and tries again.
    struct GivenUp {};
    journal_.before_work = [gives_up] {
      if (gives_up()) throw GivenUp();
    };
    try {
      step();
    } catch (const GivenUp&) {
      fail(Error(Status::solve_failed, "the step was interrupted."));
    }
    journal_.before_work = nullptr;
  }

  double parameter(const std::string& name) const {
    return model().parameter(Setting(name, sweep_.file(), name));
  }

  void set_parameters(const ParameterValues& values) {
    const auto refuse = [&](const std::string& reason) {
      return Error(Status::bad_input,
                   fmt::format("{}: cannot set {}: {}", sweep_.file(), to_text(values), reason));
    };
    if (!sweep_.varied().empty())
      throw refuse(
          "a sweep or a continuation sets the parameters itself. Remove it from the case.");
    for (const auto& [name, value] : values) {
      if (!std::isfinite(value)) throw refuse("a parameter must be finite.");
      parameter(name);  // This refuses an unknown name.
      if (!model().reader.scope().is_used(name))
        throw refuse(fmt::format("nothing in the case uses {}.", name));
    }
    course_.set_parameters(values);
    if (!model().schedule.is_steady()) return;
    problem_.reset();
    course_.reopen_value();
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
                                              position(simulation().steps()));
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

  Model& model() const { return course_.model(); }
  Simulation& simulation() const { return *course_.simulation(); }
  bool is_at_the_end() const {
    return course_.has_finished_value() && course_.sweep_index() + 1 == sweep_.size();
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
      course_.start();
      const auto untouched = model().components.save_states();
      recorder_.measure(course_.to_measure());
      model().components.restore_states(untouched);
      std::ranges::fill(simulation().mesh_state().state.now().kept, 0);
    }
    take_stock();
    const std::string& title = model().setting("title").text();
    journal_.say(fmt::format("{}: {} cells, {} unknowns, {} rank{}",
                             title.empty() ? sweep_.file() : title, result_.cells, result_.unknowns,
                             ranks_.size(), ranks_.size() == 1 ? "" : "s"));
    suggest_ranks();
    if (!options_.folder.empty()) open_folder(checkpoint);
    if (!checkpoint) guarded([&] { record_start(); });
  }

  /// It speaks only for runs that take ten seconds or so, since starting ranks takes time too.
  void suggest_ranks() {
    const Schedule& schedule = model().schedule;
    const double steps = schedule.is_steady() ? 15 : (schedule.end - schedule.start) / schedule.dt;
    const double work = static_cast<double>(result_.unknowns) * steps * sweep_.size() *
                        (simulation().mesh_state().mesh().dimension == 3 ? 8 : 1);
    // A rank needs about this many unknowns to gain more than it spends on messages.
    const auto ranks = std::min<GlobalIndex>(usable_cores(), result_.unknowns / 20'000);
    if (ranks_.size() == 1 && ranks > 1 && work > 4e7)
      journal_.note(
          fmt::format("this run should be faster on several cores: runnel run -j {}", ranks));
  }

  void open_folder(const std::optional<Checkpoint>& checkpoint) {
    if (!folder_) folder_ = std::make_unique<ResultsFolder>(options_.folder, ranks_, journal_);
    if (!checkpoint) folder_->start_afresh();
    recorder_.open(*folder_, course_.to_write(), checkpoint ? &checkpoint->history : nullptr);
  }

  void resume(const Checkpoint& checkpoint) {
    course_.resume(checkpoint);
    result_.steps = checkpoint.total_steps;

    journal_.note(fmt::format("resumed after {}.", position(simulation().steps())));
    if (is_at_the_end())
      journal_.note(
          "that run had finished, so nothing is solved. To solve anew, leave out --resume.");
  }

  void record_start() {
    if (!model().schedule.is_steady()) recorder_.record(course_.to_write());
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
    Checkpoint checkpoint = course_.checkpoint();
    checkpoint.total_steps = result_.steps;
    recorder_.lend_history(checkpoint.history, [&] { checkpoints_.save(checkpoint, *folder_); });
    saved_at_ = journal_.elapsed();
  }

  void start_next_value() {
    problem_.reset();
    course_.start_next_value();
    record_start();
  }

  void step_analysis(Analysis& analysis) {
    const Journal::Timer timer(journal_, Phase::iteration);
    if (!problem_) problem_ = make_problem(course_, recorder_);
    analysis.step(*problem_);
    ++course_.analysis_steps;
    solving_ = false;
    ranks_.together([&] { write_tables(); });
  }

  Findings findings() const {
    return course_.analyst().analysis != nullptr ? course_.analyst().analysis->findings()
                                                 : Findings();
  }

  void write_tables() {
    if (!folder_ || !ranks_.is_root()) return;
    for (auto& [name, table] : findings().tables) {
      // A table that refers to rows of the trace gets their parameters too.
      const bool refers = !table.columns.empty() && table.columns.back() == "row";
      const std::vector<std::string>& varied = sweep_.varied();
      if (refers) table.columns.insert(table.columns.end(), varied.begin(), varied.end());
      for (std::size_t k = 0; refers && k < table.rows.size(); ++k) {
        const std::vector<double>& row =
            trace().rows.at(static_cast<std::size_t>(table.rows[k].back()));
        table.rows[k].insert(table.rows[k].end(), row.begin() + 1,
                             row.begin() + 1 + size_of(varied));
      }
      folder_->write(name + ".csv", csv_text(table));
    }
  }

  /// Such as "step 12, t = 0.3".
  std::string position(long step) {
    const std::string text = model().changes.empty() ? "" : to_text(model().changes) + ", ";
    if (model().analysis != nullptr)
      return text +
             fmt::format("step {} of the analysis", course_.analysis_steps + (solving_ ? 1 : 0));
    if (model().schedule.is_steady())
      return text + fmt::format("step {} (steady)", course_.sweep_index() + 1);
    return text + fmt::format("step {}, t = {}", step,
                              to_text(course_.simulation() != nullptr ? simulation().time()
                                                                      : model().schedule.start));
  }

  void show_progress() {
    const Schedule& schedule = model().schedule;
    const double within = schedule.is_steady() ? (course_.has_finished_value() ? 1 : 0)
                                               : (simulation().time() - schedule.start) /
                                                     (simulation().end() - schedule.start);
    std::string state = position(simulation().steps());
    if (model().estimator)
      state += fmt::format(", {} unknowns", simulation().mesh_state().equations.unknowns().total);
    journal_.progress(state, (course_.sweep_index() + within) / sweep_.size());
  }

  void take_stock() {
    if (course_.simulation() == nullptr) return;
    const MeshState& mesh_state = simulation().mesh_state();
    partition_.cells = joined(ranks_.share(std::vector{mesh_state.mesh().cells.size()}));
    partition_.rows = joined(ranks_.share(std::vector{mesh_state.equations.unknowns().owned}));
    result_.cells = ranks_.total(mesh_state.mesh().cells.size());
    result_.unknowns = mesh_state.equations.unknowns().total;
  }

  void list_boundaries() {
    if (folder_) boundaries_ = boundary_table(model(), simulation().mesh_state());
  }

  void conclude(const Outcome& outcome) {
    ranks_.together([&] { sum_up(outcome); });
  }

  void sum_up(const Outcome& outcome) {
    result_.trace = recorder_.history().trace;
    result_.solver = journal_.counts;
    result_.warnings = journal_.warnings();
    if (!folder_ || !ranks_.is_root()) return;
    const std::string summary = print_json(make_summary(outcome, result_, partition_, boundaries_,
                                                        sweep_, journal_, findings())) +
                                '\n';
    folder_->write("summary.json", summary);
    write_tables();
    course_.bring_writers();
    recorder_.finish(model(), summary, draw_boundaries(boundaries_));
    folder_->close();
  }

  /// Leaves what can be left, and passes the failure on. Once the run is under way, even bad input
  /// counts as a failed solve.
  [[noreturn]] void fail(const Error& error) {
    journal_.before_work = nullptr;
    const Status status =
        error.status() == Status::write_failed ? Status::write_failed : Status::solve_failed;
    const std::string message = fmt::format(
        "{}: {}",
        position(course_.simulation() != nullptr ? simulation().steps() + (solving_ ? 1 : 0) : 0),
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
                         recorder_.record_failure(course_.to_write());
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

  Course course_{sweep_};
  std::unique_ptr<Problem> problem_;

  bool solving_ = false;
  double saved_at_ = 0;
  Partition partition_;
  std::vector<BoundaryRow> boundaries_;
  RunResult result_;
};

Session::Session(const Runtime& runtime, const Case& input, const RunOptions& options)
    : run_(std::make_unique<Run>(runtime, input, std::nullopt, options)) {}
Session::Session(const Runtime& runtime, const Case& input, const std::string& text,
                 const RunOptions& options)
    : run_(std::make_unique<Run>(runtime, input, text, options)) {}
Session::~Session() = default;
bool Session::is_finished() const { return run_->is_finished(); }
void Session::step() { run_->step(); }
void Session::step(const std::function<bool()>& gives_up) { run_->step(gives_up); }
double Session::parameter(const std::string& name) const { return run_->parameter(name); }
void Session::set_parameters(const std::map<std::string, double>& values) {
  run_->set_parameters(values);
}
const Solution& Session::solution() const { return run_->solution(); }
const Trace& Session::trace() const { return run_->trace(); }
RunResult Session::finish() { return run_->finish(); }

RunResult run(const Runtime& runtime, const Case& input, const RunOptions& options) {
  Session session(runtime, input, options);
  while (!session.is_finished()) session.step();
  return session.finish();
}

}  // namespace runnel
