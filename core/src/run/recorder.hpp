#pragma once

#include <memory>
#include <string>
#include <vector>

#include "run/results_folder.hpp"
#include "run/simulation.hpp"
#include "run/study.hpp"

namespace runnel {

/// Feeds the states of a run to its monitors and writers. Every call is collective.
class Recorder {
 public:
  Recorder(Study& study, Journal& journal);

  /// The trace's row for a state.
  std::vector<double> measure(Model& model, const Simulation& simulation, Index sweep_index);
  /// From now on, rows and frames are also written to files.
  void open(ResultsFolder& folder);
  /// Adds a row, and the frames that are due.
  void record(Model& model, const Simulation& simulation, Index sweep_index);
  /// Writes the state in which the run failed, even if the case asks for no output.
  void record_failure(const Simulation& simulation);

  const Trace& trace() const { return trace_; }

 private:
  bool is_due(std::size_t writer, const Model& model, const Simulation& simulation,
              Index sweep_index) const;
  void write(const Placed<Writer>& writer, const Simulation& simulation, const Frame& frame);

  Study& study_;
  Journal& journal_;
  Trace trace_;
  std::vector<Frame> frames_;  ///< Per writer: its last.
  ResultsFolder* folder_ = nullptr;
  std::unique_ptr<File> trace_file_;
};

}  // namespace runnel
