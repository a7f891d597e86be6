#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// Owns the components that the core makes for a case, and destroys them in the reverse order of
/// their making. It also lists those that plugins make and own; `Context::create` obliges a plugin
/// to keep those as long as itself.
class ComponentStore {
 public:
  ComponentStore() = default;
  ComponentStore(const ComponentStore&) = delete;
  ComponentStore& operator=(const ComponentStore&) = delete;
  ~ComponentStore();

  /// Adds a component to the list, whoever owns it.
  void list(Component& component, std::string_view kind, const std::string& type);
  /// Keeps a component alive as long as this store.
  void own(std::shared_ptr<const Component> component) { owned_.push_back(std::move(component)); }
  std::vector<const Component*> all() const;

  /// The states of the `Stateful` components, or of those of one kind, by "KIND/TYPE/NUMBER".
  std::map<std::string, std::string> save_states(std::string_view kind = "") const;
  /// Those of all kinds but these.
  std::map<std::string, std::string> save_states_except(
      std::span<const std::string_view> kinds) const;
  void restore_states(const std::map<std::string, std::string>& states);

 private:
  struct Entry {
    Component* component;
    std::string label;
  };

  std::vector<Entry> entries_;
  std::vector<std::shared_ptr<const Component>> owned_;
};

}  // namespace runnel
