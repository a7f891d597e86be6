#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "runnel/run.hpp"

namespace runnel {

enum class Phase {
  set_up,
  mesh_motion,
  residual,
  jacobian,
  factor,
  linear_solve,
  iteration,
  adapt,
  output
};

/// The log of a run: notes, warnings, progress, and the work and time spent in each phase.
class Journal {
 public:
  static constexpr std::array<std::string_view, 9> phase_names{
      "set_up",       "mesh_motion", "residual", "jacobian", "factor",
      "linear_solve", "iteration",   "adapt",    "output"};
  using Clock = std::chrono::steady_clock;

  /// Adds its own lifetime to a phase's time, excluding the time of any nested timers.
  class Timer {
   public:
    Timer(Journal& journal, Phase phase) : journal_(journal), outer_(journal.begin(phase)) {}
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { journal_.enter(outer_); }

   private:
    Journal& journal_;
    Phase outer_;
  };

  /// Only the root rank prints; when quiet, only warnings.
  Journal(const Communicator& ranks, bool quiet);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal() { clear_progress(); }

  /// From now on it prints nothing, not even warnings.
  void silence() {
    quiet_ = true;
    prints_ = false;
  }
  void say(const std::string& line);
  /// Each of these shows the same words only once.
  void note(const std::string& line);
  void warn(const std::string& line);
  /// One line that rewrites itself on a terminal; elsewhere, a plain line now and then.
  void progress(const std::string& state, double fraction_done);

  const std::vector<std::string>& warnings() const { return warnings_; }
  const std::vector<std::string>& notes() const { return notes_; }
  double elapsed() const { return seconds_since(start_); }
  double seconds(std::size_t phase) const { return seconds_[phase]; }

  /// It is called before each residual, factorisation and linear solve, and may throw.
  std::function<void()> before_work;
  SolverCounts counts;
  long patterns = 0;  ///< How often the pattern of the Jacobian was built.

 private:
  static double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }
  Phase begin(Phase phase);
  Phase enter(Phase phase);
  void clear_progress();

  bool prints_;
  bool quiet_;
  bool terminal_;
  bool progress_shown_ = false;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point phase_start_ = start_;
  Clock::time_point last_progress_ = start_;
  double last_fraction_ = 0;
  double first_fraction_ = -1;
  double first_progress_ = 0;
  Phase phase_ = Phase::set_up;
  std::array<double, phase_names.size()> seconds_{};
};

}  // namespace runnel
