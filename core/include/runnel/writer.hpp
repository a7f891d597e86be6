#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runnel/context.hpp"
#include "runnel/solution.hpp"
#include "runnel/trace.hpp"

namespace runnel {

/// The folder that a run writes to.
class OutputFolder : public Component {
 public:
  /// Writes a whole file, by its path within the folder, atomically: no reader sees a partly
  /// written file.
  virtual void write(const std::string& name, std::string_view contents) = 0;
  virtual bool has(const std::string& name) const = 0;
  /// Removes a file that this run wrote. Returns whether there was one.
  virtual bool remove(const std::string& name) = 0;
};

/// One state in a series.
struct Frame {
  /// Tells apart the runs of an unsteady sweep: "" or "_0", "_1" and so on. For file names.
  /// The frames of an eigenmode have a series such as "_mode_1", and their phases as labels.
  std::string series;
  /// For each of this writer's frames so far, this one last: its time, or in a steady sweep its
  /// swept value.
  std::vector<double> labels;
  /// Whether this is the state in which the run failed. Such a frame is only for viewing, and has
  /// no entry in `labels`.
  bool failed = false;

  int number() const { return size_of(labels) - 1; }
};

/// A run that has ended, in any way.
struct RunRecord {
  const Trace& trace;
  /// By row of the trace: the linear solves and factorisations that it took, and the unknowns.
  const Trace& effort;
  std::string summary;  ///< As in `summary.json`.
  /// An SVG picture of the boundaries that the summary lists; empty without a mesh.
  std::string boundary_picture{};
};

/// Writes fields. The core calls it as often as its `every` key says.
class Writer : public Component {
 public:
  static constexpr std::string_view kind = "writers";

  /// Called on all ranks. Wrap any work that may fail on only some ranks in
  /// `Communicator::together`.
  virtual void write(const Solution& solution, const Frame& frame, OutputFolder& folder) = 0;
  /// When a run is resumed: forgets the frames after `last`. On the root rank only.
  virtual void cut_back(const Frame& /*last*/, OutputFolder& /*folder*/) {}
  /// Called on the root rank only, when the run has finished, failed or been stopped.
  virtual void finish(const RunRecord& /*record*/, OutputFolder& /*folder*/) {}
};

/// Refuses the case if it already has a writer of type `Self`. Call it in the constructor of a
/// writer whose files have fixed names.
template <class Self>
void refuse_second(const Setting& settings, const Context& context) {
  if (!context.all<Self>().empty())
    settings.fail(
        "there is an earlier writer of this type, and the two would write the same files.");
}

}  // namespace runnel
