#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "model/sweep.hpp"
#include "output/checkpoint.hpp"
#include "output/results_folder.hpp"
#include "time/simulation.hpp"

namespace runnel {

/// Where a run stands.
struct Moment {
  Model& model;
  const Simulation& simulation;
  Index sweep_index;
};

/// Feeds the states of a run to its monitors and writers. Calls are collective.
class Recorder {
 public:
  Recorder(Sweep& sweep, Journal& journal);

  /// The monitors' numbers for a state.
  std::vector<double> measure(const Moment& now);
  /// From now on, rows and frames are also written to files. With `earlier`, from a checkpoint, the
  /// files are cut back to that.
  void open(ResultsFolder& folder, const Moment& now, const History* earlier);
  /// Adds a row, and the frames that are due.
  void record(const Moment& now, std::span<const double> of_analysis = {});
  /// Gives a frame that is no part of the run's series to all writers.
  void show(const Moment& now, const Frame& frame);
  /// Null if the run writes no files.
  ResultsFolder* folder() const { return folder_; }
  /// Writes the state in which the run failed, even if the case asks for no output.
  void record_failure(const Moment& now);
  /// Closes `trace.csv`, which throws if its rows could not be written.
  void close_trace();
  /// Lets the writers sum up. On the root rank only.
  void finish(Model& model, const std::string& summary, const std::string& boundary_picture);

  const History& history() const { return history_; }
  /// Puts the history in `place` while `work` runs. A long run's would be costly to copy.
  void lend_history(History& place, const std::function<void()>& work);

 private:
  std::vector<double>& labels_of(const Model& model, Index writer);
  std::string series_of(const Moment& now) const;
  /// `every` is the steps between frames, or 0 for about 20 frames. `labels` are the frames so far.
  bool is_due(const Moment& now, int every, const std::vector<double>& labels) const;
  void write_profiles(const Moment& now);
  void remove_later_profiles();
  void write(const Moment& now, Index writer, const Frame& frame);

  Sweep& sweep_;
  Journal& journal_;
  History history_;
  SolverCounts counted_;  ///< At the last row.
  ResultsFolder* folder_ = nullptr;
  std::unique_ptr<File> trace_file_;
};

}  // namespace runnel
