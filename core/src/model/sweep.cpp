#include "model/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "model/model_reader.hpp"

namespace runnel {
namespace {

std::vector<std::string> plugin_folders(const PluginSearch& search, const CaseFile& input) {
  std::vector<std::string> folders = search.folders;
  for (const std::string& folder : folders) {
    if (!std::filesystem::is_directory(folder)) {
      throw Error(Status::bad_input,
                  fmt::format("--plugin-path {}: there is no such folder.", folder));
    }
  }
  if (!search.local) return folders;
  // The reader, which needs the plugins, checks the form of this key later.
  if (const Json* listed = input.root.find("plugin_path")) {
    for (const Json& item : listed->items) folders.push_back(input.resolve(item.text));
  }
  folders.push_back(input.resolve("plugins"));
  return folders;
}

}  // namespace

Sweep::Sweep(const Case& input, const Communicator& ranks, Journal& journal,
             const std::optional<std::string>& text)
    : ranks_(ranks),
      journal_(journal),
      input_(read_case(input.file, input.changes, ranks, text)),
      catalogue_(plugin_folders(input.plugins, input_)) {
  for (const std::string& warning : input_.warnings) journal.warn(warning);
  for (const std::string& notice : catalogue_.notices()) journal.warn(notice);
  for (const std::string& file : catalogue_.outside_libraries())
    journal.note("loaded the plugin " + file);
  Model outline(input_, catalogue_, ranks, journal);
  if (const Setting& sweep = outline.read("sweep"); sweep.given()) {
    const Setting& name = sweep["parameter"];
    outline.parameter(name);
    swept_ = name.text();
    values_ = sweep["values"].numbers();
  }
  lender_ = first_ = make_model(0);
  window_ = first_->window;
  filled_ = first_->reader.filled();
  list_columns();
  warn_of_idle_input();
  // A value that is out of range is better found now than after hours.
  for (Index index = 1; index < size(); ++index) make_model(index);
}

void Sweep::warn_of_idle_input() {
  for (const Setting& folder : first_->setting("plugin_path").items()) {
    if (!std::filesystem::is_directory(folder.text()))
      journal_.warn(fmt::format("{}: there is no folder {}.", folder.where(), folder.text()));
  }
  const std::vector<std::string> names = first_->reader.scope().parameter_names();
  for (const std::string& name : names) {
    const Json& given = *input_.root.find("parameters")->find(name);
    if (given.line != Json::from_command_line) continue;
    const std::string where = input_.where(given, "parameters." + name);
    if (name == swept_) {
      journal_.warn(where +
                    ": this has no effect, since the sweep sets it. Change sweep.values, or drop "
                    "the sweep with --set sweep=null.");
    } else if (!first_->reader.scope().is_used(name)) {
      std::vector<std::string> others = names;
      std::erase(others, name);
      journal_.warn(where + ": nothing in the case uses this. " + suggest(name, others));
    }
  }
}

void Sweep::list_columns() {
  const Analysis* analysis = first_->analysis;
  if (!swept_.empty()) varied_.push_back(swept_);
  if (analysis != nullptr && analysis->follows_path()) {
    for (const Setting& name : analysis->parameters()) varied_.push_back(name.text());
  }
  std::vector<std::string> measured;
  for (const auto& monitor : first_->monitors) {
    for (const std::string& quantity : monitor.component->quantities())
      measured.push_back(monitor.name + '.' + quantity);
  }
  for (const auto& part :
       {varied_, measured,
        analysis != nullptr ? analysis->quantities(measured) : std::vector<std::string>()})
    columns_.insert(columns_.end(), part.begin(), part.end());
}

std::shared_ptr<Model> Sweep::make_model(Index sweep_index, ParameterValues changes) {
  if (!swept_.empty()) changes.emplace(swept_, values_[sweep_index]);
  try {
    std::shared_ptr<Model> model =
        read_model(input_, changes, lender_, catalogue_, ranks_, journal_);
    if (model->generated) lender_ = model;
    return model;
  } catch (const Error& error) {
    if (!first_) throw;
    throw Error(
        error.status(),
        fmt::format("{} (The {} has {}.)", error.what(),
                    changes.size() == 1 && !swept_.empty() ? "sweep" : "run", to_text(changes)));
  }
}

}  // namespace runnel
