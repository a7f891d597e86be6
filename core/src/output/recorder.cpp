#include "output/recorder.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "base/blame.hpp"
#include "model/model_reader.hpp"
#include "output/trace_file.hpp"
#include "runnel/derived_fields.hpp"
#include "runnel/profile.hpp"

namespace runnel {

Recorder::Recorder(Sweep& sweep, Journal& journal)
    : sweep_(sweep),
      journal_(journal),
      history_{{sweep.columns(), {}}, {{"linear_solves", "factorisations", "unknowns"}, {}}, {}} {}

std::vector<double> Recorder::measure(const Moment& now) {
  std::vector<double> row;
  for (const auto& monitor : now.model.monitors) {
    const std::vector<double> numbers = blaming(monitor.where, Status::solve_failed, [&] {
      return monitor.component->measure(now.simulation.mesh_state());
    });
    if (numbers.size() != monitor.component->quantities().size())
      now.model.setting("monitors")
          .fail("these give more or fewer numbers than the trace has columns.");
    row.insert(row.end(), numbers.begin(), numbers.end());
  }
  return row;
}

void Recorder::open(ResultsFolder& folder, const Moment& now, const History* earlier) {
  folder_ = &folder;
  if (earlier != nullptr) history_ = *earlier;
  now.model.ranks.together([&] {
    if (!now.model.ranks.is_root()) return;
    folder.write("trace.csv", csv_text(history_.trace));
    trace_file_ = std::make_unique<File>(folder.claim("trace.csv"), O_WRONLY | O_APPEND);
    if (earlier == nullptr) return;
    folder.remove("summary.json");
    remove_later_profiles();
    for (Index writer = 0; writer < size_of(now.model.writers); ++writer) {
      now.model.writers[writer].component->cut_back({series_of(now), labels_of(now.model, writer)},
                                                    folder);
    }
  });
}

std::vector<double>& Recorder::labels_of(const Model& model, Index writer) {
  const auto type = [&](Index some) { return model.setting("output")[some]["type"].text(); };
  int namesakes = 0;
  for (Index earlier = 0; earlier < writer; ++earlier)
    namesakes += type(earlier) == type(writer) ? 1 : 0;
  return history_.frames[fmt::format("{}/{}", type(writer), namesakes)];
}

std::string Recorder::series_of(const Moment& now) const {
  return sweep_.swept().empty() || now.model.schedule.is_steady()
             ? ""
             : fmt::format("_{}", now.sweep_index);
}

bool Recorder::is_due(const Moment& now, int every, const std::vector<double>& labels) const {
  const auto& [model, simulation, sweep_index] = now;
  if (sweep_.swept().empty() && model.analysis != nullptr)
    return every == 0 || (size_of(history_.trace.rows) - 1) % every == 0;
  if (model.schedule.is_steady())
    return every == 0 || sweep_index % every == 0 || sweep_index + 1 == sweep_.size();
  if (simulation.steps() == 0 || simulation.is_finished()) return true;
  if (every > 0) return simulation.steps() % every == 0;
  constexpr double frames = 20;
  return labels.empty() || simulation.time() - labels.back() >=
                               (1 - 1e-9) * (simulation.end() - model.schedule.start) / frames;
}

void Recorder::record(const Moment& now, std::span<const double> of_analysis) {
  const Journal::Timer timer(journal_, Phase::output);
  const auto& [model, simulation, sweep_index] = now;
  std::vector<double> row{simulation.time()};
  for (const std::string& name : sweep_.varied())
    row.push_back(model.reader.scope().value_of(name));
  std::ranges::copy(measure(now), std::back_inserter(row));
  row.insert(row.end(), of_analysis.begin(), of_analysis.end());
  if (row.size() != history_.trace.columns.size())
    model.setting("monitors").fail("these give more or fewer numbers than the trace has columns.");
  history_.trace.rows.push_back(row);
  history_.effort.rows.push_back(
      {static_cast<double>(journal_.counts.linear_solves - counted_.linear_solves),
       static_cast<double>(journal_.counts.factorisations - counted_.factorisations),
       static_cast<double>(simulation.mesh_state().equations.unknowns().total)});
  counted_ = journal_.counts;
  if (folder_ == nullptr) return;
  model.ranks.together([&] {
    if (trace_file_) trace_file_->write(csv_row(history_.trace.rows.back()));
  });
  const bool by_value = !sweep_.varied().empty() && model.schedule.is_steady();
  for (Index writer = 0; writer < size_of(model.writers); ++writer) {
    std::vector<double>& labels = labels_of(model, writer);
    if (simulation.steps() == 0) labels.clear();
    const Setting& every = model.setting("output")[writer]["every"];
    if (!is_due(now, every.given() ? every.integer() : 0, labels)) continue;
    labels.push_back(by_value ? row[1] : simulation.time());
    write(now, writer, {series_of(now), labels});
  }
  write_profiles(now);
}

void Recorder::write_profiles(const Moment& now) {
  const auto has_profile = [](const Placed<Monitor>& monitor) {
    return dynamic_cast<ProfileSource*>(monitor.component) != nullptr;
  };
  if (std::ranges::none_of(now.model.monitors, has_profile)) return;
  std::vector<double>& times = history_.frames["(profiles)"];
  if (!is_due(now, 0, times)) return;
  times = {now.simulation.time()};
  for (const auto& monitor : now.model.monitors) {
    if (!has_profile(monitor)) continue;
    const Trace table = blaming(monitor.where, Status::solve_failed, [&] {
      return dynamic_cast<ProfileSource&>(*monitor.component).profile(now.simulation.mesh_state());
    });
    std::string name = monitor.name;
    std::ranges::replace(name, '/', '_');
    now.model.ranks.together([&] {
      if (now.model.ranks.is_root())
        folder_->write(fmt::format("profiles/{}_{:05}.csv", name, history_.trace.rows.size() - 1),
                       csv_text(table));
    });
  }
}

/// For a resumed run: removes the profiles of rows that came after its checkpoint.
void Recorder::remove_later_profiles() {
  for (const std::string& name : folder_->files_in("profiles")) {
    if (name.ends_with(".csv") &&
        std::strtoul(name.c_str() + name.rfind('_') + 1, nullptr, 10) >= history_.trace.rows.size())
      folder_->remove("profiles/" + name);
  }
}

void Recorder::record_failure(const Moment& now) {
  if (folder_ == nullptr) return;
  if (now.model.writers.empty()) use_default_writers(now.model);
  for (Index writer = 0; writer < size_of(now.model.writers); ++writer)
    write(now, writer, {series_of(now), {}, true});
}

void Recorder::show(const Moment& now, const Frame& frame) {
  const Journal::Timer timer(journal_, Phase::output);
  for (Index writer = 0; writer < size_of(now.model.writers); ++writer) write(now, writer, frame);
}

void Recorder::write(const Moment& now, Index writer, const Frame& frame) {
  const Placed<Writer>& placed = now.model.writers[writer];
  blaming(placed.where, Status::write_failed, [&] {
    for (const DerivedFields* fields : now.model.context->all<DerivedFields>())
      fields->derive(now.simulation.mesh_state());
    placed.component->write(now.simulation.mesh_state(), frame, *folder_);
  });
}

void Recorder::lend_history(History& place, const std::function<void()>& work) {
  std::swap(place, history_);
  try {
    work();
  } catch (...) {
    std::swap(place, history_);
    throw;
  }
  std::swap(place, history_);
}

void Recorder::close_trace() {
  if (trace_file_) std::exchange(trace_file_, nullptr)->close();
}

void Recorder::finish(Model& model, const std::string& summary,
                      const std::string& boundary_picture) {
  for (const auto& writer : model.writers) {
    blaming(writer.where, Status::write_failed, [&] {
      writer.component->finish({history_.trace, history_.effort, summary, boundary_picture},
                               *folder_);
    });
  }
}

}  // namespace runnel
