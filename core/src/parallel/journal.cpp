#include "parallel/journal.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "runnel/launcher.hpp"

namespace runnel {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

/// Write errors are ignored, so that a closed terminal does not end a run.
void show(std::FILE* stream, const std::string& text) {
  std::fputs(text.c_str(), stream);
  std::fflush(stream);
}

/// mpirun gives its ranks a terminal even when its own output goes to a file.
bool shows_on_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && !started_by_launcher() &&
         (kind == nullptr || std::string_view(kind) != "dumb");
}

bool is_new(std::vector<std::string>& seen, const std::string& line) {
  if (std::ranges::count(seen, line) > 0) return false;
  seen.push_back(line);
  return true;
}

}  // namespace

Journal::Journal(const Communicator& ranks, bool quiet)
    : prints_(ranks.is_root()), quiet_(quiet || !prints_), terminal_(shows_on_terminal()) {}

Phase Journal::begin(Phase phase) {
  if (before_work &&
      (phase == Phase::residual || phase == Phase::factor || phase == Phase::linear_solve))
    before_work();
  return enter(phase);
}

Phase Journal::enter(Phase phase) {
  const auto now = Clock::now();
  seconds_[static_cast<std::size_t>(phase_)] +=
      std::chrono::duration<double>(now - std::exchange(phase_start_, now)).count();
  return std::exchange(phase_, phase);
}

void Journal::clear_progress() {
  if (std::exchange(progress_shown_, false)) show(stdout, "\r\x1b[K");
}

void Journal::say(const std::string& line) {
  clear_progress();
  if (!quiet_) show(stdout, line + '\n');
}

void Journal::note(const std::string& line) {
  if (is_new(notes_, line)) say("note: " + line);
}

void Journal::warn(const std::string& line) {
  if (!is_new(warnings_, line) || !prints_) return;
  clear_progress();
  show(stderr, "warning: " + line + '\n');
}

void Journal::progress(const std::string& state, double fraction_done) {
  if (quiet_) return;
  if (first_fraction_ < 0) {
    first_fraction_ = last_fraction_ = fraction_done;
    first_progress_ = elapsed();
  }
  const double waited = seconds_since(last_progress_);
  const bool another_tenth = std::floor(10 * fraction_done) > std::floor(10 * last_fraction_);
  if (terminal_ ? waited < 0.1 : !another_tenth && waited < 30) return;
  last_progress_ = Clock::now();
  last_fraction_ = fraction_done;
  std::string line = fmt::format("{:3.0f}%  {}", 100 * fraction_done, state);
  if (fraction_done > first_fraction_ && fraction_done < 1) {
    const double pace = (elapsed() - first_progress_) / (fraction_done - first_fraction_);
    line += fmt::format(", {} left", duration_text(pace * (1 - fraction_done)));
  }
  show(stdout, terminal_ ? '\r' + line + "\x1b[K" : line + '\n');
  progress_shown_ = terminal_;
}

}  // namespace runnel
