#include "run/recorder.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include "discretisation/blame.hpp"
#include "run/trace_file.hpp"

namespace runnel {

Recorder::Recorder(Study& study, Journal& journal)
    : study_(study), journal_(journal), frames_(study.first().writers.size()) {
  trace_.columns.emplace_back("time");
  if (!study.swept().empty()) trace_.columns.push_back(study.swept());
  for (const auto& monitor : study.first().monitors) {
    for (const std::string& quantity : monitor.component->quantities()) {
      trace_.columns.push_back(monitor.name + '.' + quantity);
    }
  }
}

std::vector<double> Recorder::measure(Model& model, const Simulation& simulation,
                                      Index sweep_index) {
  std::vector<double> row{simulation.time()};
  if (!study_.swept().empty()) row.push_back(study_.value(sweep_index));
  for (const auto& monitor : model.monitors) {
    const std::vector<double> numbers = blaming(monitor.where, Status::solve_failed, [&] {
      return monitor.component->measure(simulation.stage());
    });
    row.insert(row.end(), numbers.begin(), numbers.end());
  }
  if (row.size() != trace_.columns.size()) {
    model.setting("monitors").fail("these give more or fewer numbers than the trace has columns.");
  }
  return row;
}

void Recorder::open(ResultsFolder& folder) {
  folder_ = &folder;
  const Communicator& ranks = study_.first().ranks();
  ranks.together([&] {
    if (!ranks.is_root()) return;
    std::string text = csv_header(trace_);
    for (const auto& row : trace_.rows) text += csv_row(row);
    folder.write("trace.csv", text);
    trace_file_ = std::make_unique<File>(folder.claim("trace.csv"), O_WRONLY | O_APPEND);
  });
}

bool Recorder::is_due(std::size_t writer, const Model& model, const Simulation& simulation,
                      Index sweep_index) const {
  const Setting& every = model.setting("output")[static_cast<Index>(writer)]["every"];
  const Schedule& schedule = model.schedule;
  if (schedule.is_steady()) {
    return !every.given() || sweep_index % every.integer() == 0 || sweep_index + 1 == study_.size();
  }
  if (simulation.steps() == 0 || simulation.is_finished()) return true;
  if (every.given()) return simulation.steps() % every.integer() == 0;
  constexpr double frames = 40;
  const std::vector<double>& labels = frames_[writer].labels;
  return labels.empty() ||
         simulation.time() - labels.back() >= (1 - 1e-9) * (schedule.end - schedule.start) / frames;
}

void Recorder::record(Model& model, const Simulation& simulation, Index sweep_index) {
  const Journal::Timer timer(journal_, Phase::output);
  trace_.rows.push_back(measure(model, simulation, sweep_index));
  if (folder_ == nullptr) return;
  model.ranks().together([&] {
    if (trace_file_) trace_file_->write(csv_row(trace_.rows.back()));
  });
  const bool swept = !study_.swept().empty();
  const bool steady = model.schedule.is_steady();
  for (std::size_t writer = 0; writer < frames_.size(); ++writer) {
    Frame& frame = frames_[writer];
    if (swept && !steady && simulation.steps() == 0) frame = {fmt::format("_{}", sweep_index), {}};
    if (!is_due(writer, model, simulation, sweep_index)) continue;
    frame.labels.push_back(swept && steady ? study_.value(sweep_index) : simulation.time());
    write(study_.first().writers[writer], simulation, frame);
  }
}

void Recorder::record_failure(const Simulation& simulation) {
  if (folder_ == nullptr) return;
  Model& model = study_.first();
  const Frame frame{"", {}, true};
  for (const auto& writer : model.writers) write(writer, simulation, frame);
  if (!model.writers.empty()) return;
  for (const auto& writer : model.default_writers()) write(writer, simulation, frame);
}

void Recorder::write(const Placed<Writer>& writer, const Simulation& simulation,
                     const Frame& frame) {
  blaming(writer.where, Status::write_failed,
          [&] { writer.component->write(simulation.stage(), frame, *folder_); });
}

}  // namespace runnel
