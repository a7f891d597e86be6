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

Sweep::Sweep(const Case& input, const Communicator& ranks, Journal& journal)
    : ranks_(ranks),
      journal_(journal),
      input_(read_case(input.file, input.changes, ranks)),
      catalogue_(plugin_folders(input.plugins, input_)) {
  for (const std::string& warning : input_.warnings) journal.warn(warning);
  for (const std::string& notice : catalogue_.notices()) journal.warn(notice);
  for (const std::string& file : catalogue_.outside_libraries())
    journal.note("loaded the plugin " + file);
  Model outline(input_, catalogue_, ranks, journal);
  if (const Setting& sweep = outline.read("sweep"); sweep.given()) {
    const Setting& name = sweep["parameter"];
    const std::vector<std::string> names = outline.reader.scope().parameter_names();
    if (std::ranges::count(names, name.text()) == 0) {
      name.fail(
          fmt::format("unknown parameter \"{}\". {}", name.text(), suggest(name.text(), names)));
    }
    swept_ = name.text();
    values_ = sweep["values"].numbers();
  }
  model_ = make_model(0);
  window_ = model_->window;
  filled_ = model_->reader.filled();
  list_columns();
  warn_of_idle_input();
  // A value that is out of range is better found now than after hours.
  for (Index index = 1; index < size(); ++index) make_model(index);
}

void Sweep::warn_of_idle_input() {
  for (const Setting& folder : model_->setting("plugin_path").items()) {
    if (!std::filesystem::is_directory(folder.text()))
      journal_.warn(fmt::format("{}: there is no folder {}.", folder.where(), folder.text()));
  }
  const std::vector<std::string> names = model_->reader.scope().parameter_names();
  for (const std::string& name : names) {
    const Json& given = *input_.root.find("parameters")->find(name);
    if (given.line != Json::from_command_line) continue;
    const std::string where = input_.where(given, "parameters." + name);
    if (name == swept_) {
      journal_.warn(where +
                    ": this has no effect, since the sweep sets it. Change sweep.values, or drop "
                    "the sweep with --set sweep=null.");
    } else if (!model_->reader.scope().is_used(name)) {
      std::vector<std::string> others = names;
      std::erase(others, name);
      journal_.warn(where + ": nothing in the case uses this. " + suggest(name, others));
    }
  }
}

void Sweep::list_columns() {
  if (!swept_.empty()) columns_.push_back(swept_);
  for (const auto& monitor : model_->monitors) {
    for (const std::string& quantity : monitor.component->quantities())
      columns_.push_back(monitor.name + '.' + quantity);
  }
}

std::unique_ptr<Model> Sweep::make_model(Index sweep_index) {
  CaseFile input = input_;
  if (swept_.empty()) return read_model(std::move(input), catalogue_, ranks_, journal_);
  Json& parameter = *input.root.find("parameters")->find(swept_);
  parameter.kind = Json::Kind::number;
  parameter.number = values_[sweep_index];
  try {
    return read_model(std::move(input), catalogue_, ranks_, journal_);
  } catch (const Error& error) {
    if (sweep_index == 0) throw;
    throw Error(error.status(), fmt::format("{} (The sweep has {} = {}.)", error.what(), swept_,
                                            to_text(values_[sweep_index])));
  }
}

}  // namespace runnel
