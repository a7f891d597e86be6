#include "model/component_store.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace runnel {

ComponentStore::~ComponentStore() {
  while (!owned_.empty()) owned_.pop_back();
}

void ComponentStore::list(Component& component, std::string_view kind, const std::string& type) {
  const std::string stem = fmt::format("{}/{}/", kind, type);
  const auto namesakes = std::ranges::count_if(
      entries_, [&](const Entry& old) { return old.label.starts_with(stem); });
  entries_.push_back({&component, stem + std::to_string(namesakes)});
}

std::vector<const Component*> ComponentStore::all() const {
  std::vector<const Component*> result(entries_.size());
  std::ranges::transform(entries_, result.begin(), &Entry::component);
  return result;
}

std::map<std::string, std::string> ComponentStore::save_states(std::string_view kind) const {
  std::map<std::string, std::string> states;
  for (const Entry& entry : entries_) {
    const auto* stateful = dynamic_cast<const Stateful*>(entry.component);
    if (stateful != nullptr && entry.label.starts_with(kind))
      states[entry.label] = stateful->save();
  }
  return states;
}

std::map<std::string, std::string> ComponentStore::save_states_except(
    std::span<const std::string_view> kinds) const {
  std::map<std::string, std::string> states;
  for (const Entry& entry : entries_) {
    const auto* stateful = dynamic_cast<const Stateful*>(entry.component);
    if (stateful != nullptr && std::ranges::none_of(kinds, [&](std::string_view kind) {
          return entry.label.starts_with(kind);
        }))
      states[entry.label] = stateful->save();
  }
  return states;
}

void ComponentStore::restore_states(const std::map<std::string, std::string>& states) {
  for (const Entry& entry : entries_) {
    auto* stateful = dynamic_cast<Stateful*>(entry.component);
    if (stateful != nullptr && states.contains(entry.label))
      stateful->restore(states.at(entry.label));
  }
}

}  // namespace runnel
