#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "registry/library.hpp"

namespace runnel {

/// Finds component types in plugin libraries. A bundled library is named after its type, and is
/// loaded only when that type is asked for. Any other may hold any type, so all are loaded.
class Catalogue {
 public:
  struct Entry {
    const ComponentType* type;
    const Library* library;
    bool bundled;

    const Registry::Support& support() const {
      return library->supports[type - library->types.data()];
    }
  };

  /// Searches `folders`, then RUNNEL_PLUGIN_PATH, then the installation. The earlier wins.
  explicit Catalogue(std::vector<std::string> folders);

  /// Refuses the case, at `where`, if there is no such type.
  Entry require(std::string_view kind, const std::string& name, const std::string& where);
  std::vector<std::string> names(std::string_view kind);
  /// Loads everything.
  const std::vector<Entry>& all();
  /// The types that `require` has returned.
  const std::vector<Entry>& used() const { return used_; }
  /// Libraries loaded from outside the installation.
  std::vector<std::string> outside_libraries() const;
  /// Libraries that cannot be used, and types that are hidden by others.
  const std::vector<std::string>& notices() const { return notices_; }

 private:
  void load(const std::string& file, bool bundled);
  void load_folder(const std::string& folder, bool bundled);
  const Entry* find(std::string_view kind, std::string_view name) const;
  std::string bundled_file(const std::string& name) const;

  std::vector<std::string> folders_;
  std::deque<Library> libraries_;
  std::size_t outside_count_ = 0;
  std::vector<Entry> entries_;
  std::vector<Entry> used_;
  std::vector<std::string> notices_;
};

}  // namespace runnel
