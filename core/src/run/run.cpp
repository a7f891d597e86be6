#include <fmt/core.h>

#include "parallel/failure.hpp"
#include "run/recorder.hpp"
#include "run/summary.hpp"

namespace runnel {
namespace {

/// Takes a case through each value of its sweep and each step, and leaves the results.
class Run {
 public:
  Run(const Runtime& runtime, const Case& input, const RunOptions& options)
      : runtime_(runtime),
        ranks_(runtime.ranks()),
        options_(options),
        journal_(ranks_, options.quiet),
        study_(input, ranks_, journal_),
        recorder_(study_, journal_) {}

  RunResult run() {
    simulation_ = std::make_unique<Simulation>(model(), journal_);
    recorder_.measure(model(), *simulation_, sweep_index_);  // Bad input shows before any writing.
    take_stock();
    const std::string& title = model().setting("title").text();
    journal_.say(fmt::format("{}: {} cells, {} unknowns, {} rank{}",
                             title.empty() ? study_.file() : title, result_.cells, result_.unknowns,
                             ranks_.size(), ranks_.size() == 1 ? "" : "s"));
    if (!options_.folder.empty()) {
      folder_ = std::make_unique<ResultsFolder>(options_.folder, false, ranks_, journal_);
      recorder_.open(*folder_);
    }
    try {
      solve_all();
    } catch (const std::exception& failure) {
      fail(as_error(failure));
    }
    finish({"done"});
    journal_.say(fmt::format("Done in {:.2f} s.{}", journal_.elapsed(),
                             folder_ ? " The results are in " + options_.folder : ""));
    return result_;
  }

 private:
  Model& model() { return later_model_ ? *later_model_ : study_.first(); }

  void solve_all() {
    while (true) {
      if (simulation_->steps() == 0 && !model().schedule.is_steady())
        recorder_.record(model(), *simulation_, sweep_index_);
      while (!simulation_->is_finished()) {
        solving_ = true;
        simulation_->step();
        solving_ = false;
        ++result_.steps;
        recorder_.record(model(), *simulation_, sweep_index_);
        show_progress();
      }
      if (sweep_index_ + 1 == study_.size()) return;
      start_next_value();
    }
  }

  void start_next_value() {
    std::unique_ptr<Model> next = study_.make_model(++sweep_index_);
    const bool continues = next->schedule.is_steady() &&
                           next->coarse_mesh().cells.nodes == model().coarse_mesh().cells.nodes;
    const Snapshot earlier = continues ? simulation_->snapshot() : Snapshot();
    simulation_.reset();
    later_model_ = std::move(next);
    simulation_ = std::make_unique<Simulation>(model(), journal_, continues ? &earlier : nullptr);
  }

  /// Such as "step 12, t = 0.3".
  std::string position(long step) {
    std::string text = study_.swept().empty() ? ""
                                              : fmt::format("{} = {}, ", study_.swept(),
                                                            to_text(study_.value(sweep_index_)));
    if (model().schedule.is_steady() || !simulation_)
      return text + fmt::format("step {} (steady)", sweep_index_ + 1);
    return text + fmt::format("step {}, t = {}", step, to_text(simulation_->time()));
  }

  void show_progress() {
    const Schedule& schedule = model().schedule;
    const double within = schedule.is_steady() ? 1
                                               : (simulation_->time() - schedule.start) /
                                                     (schedule.end - schedule.start);
    std::string state = position(simulation_->steps());
    if (model().estimator)
      state += fmt::format(", {} unknowns", simulation_->stage().equations.unknowns().total);
    journal_.progress(state, (sweep_index_ + within) / study_.size());
  }

  void take_stock() {
    if (!simulation_) return;
    const Stage& stage = simulation_->stage();
    partition_.cells = joined(ranks_.share(std::vector{stage.mesh().cells.size()}));
    partition_.rows = joined(ranks_.share(std::vector{stage.equations.unknowns().owned}));
    result_.cells = ranks_.total(stage.mesh().cells.size());
    result_.unknowns = stage.equations.unknowns().total;
  }

  void finish(const Outcome& outcome) {
    take_stock();

    ranks_.together([&] { write_summary(outcome); });
  }

  void write_summary(const Outcome& outcome) {
    result_.trace = recorder_.trace();
    result_.solver = journal_.counts;
    result_.warnings = journal_.warnings();
    if (!folder_ || !ranks_.is_root()) return;
    folder_->write("summary.json",
                   print_json(make_summary(outcome, result_, partition_, study_, journal_)) + '\n');
  }

  /// Leaves what can be left, and passes the failure on. Once the run is under way, even bad input
  /// counts as a failed solve.
  [[noreturn]] void fail(const Error& error) {
    const Status status =
        error.status() == Status::write_failed ? Status::write_failed : Status::solve_failed;
    std::string message =
        fmt::format("{}: {}", position(simulation_ ? simulation_->steps() + (solving_ ? 1 : 0) : 0),
                    error.what());
    try {
      write_summary({"failed", message});
      if (runtime_.all_failed()) {
        if (solving_) recorder_.record_failure(*simulation_);
        if (solving_ && folder_) {
          message += fmt::format("\nThe trace so far, and the state that failed, are in {}",
                                 options_.folder);
        }
        finish({"failed", message});
      }
    } catch (const std::exception& second) {
      if (status != Status::write_failed) journal_.warn(second.what());
    }
    throw Error(status, message);
  }

  const Runtime& runtime_;
  const Communicator& ranks_;
  RunOptions options_;
  Journal journal_;
  Study study_;
  std::unique_ptr<ResultsFolder> folder_;
  Recorder recorder_;
  std::unique_ptr<Model> later_model_;
  std::unique_ptr<Simulation> simulation_;
  Index sweep_index_ = 0;
  bool solving_ = false;
  Partition partition_;
  RunResult result_;
};

}  // namespace

RunResult run(const Runtime& runtime, const Case& input, const RunOptions& options) {
  return Run(runtime, input, options).run();
}

}  // namespace runnel
