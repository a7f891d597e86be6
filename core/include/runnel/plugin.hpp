#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include "runnel/context.hpp"
#include "runnel/parameter.hpp"
#include "runnel/setting.hpp"

namespace runnel {

/// A "type" that a case can name.
struct ComponentType {
  std::string kind;
  std::string name;
  std::string help;
  Parameters parameters;
  std::unique_ptr<Component> (*create)(const Setting&, Context&) = nullptr;
};

/// Collects what one library provides.
class Registry {
 public:
  /// The cases in which a type gives right answers. The core refuses it in all others.
  struct Support {
    const char* coordinates = "plane";  ///< Some of "plane axisymmetric 3d".
    /// Whether it allows for fields that exist on only some cells; see `Context::cells_of`.
    bool regions = false;
  };
  static constexpr Support anywhere{"plane axisymmetric 3d", true};

  /// Adds a class whose constructor takes `(const Setting&, Context&)` or `(const Setting&)`.
  template <class Class>
  void add(std::string name, std::string help, Parameters parameters, Support support) {
    add<Class>(std::move(name), std::move(help), std::move(parameters));
    supports.resize(types.size());
    supports.back() = support;
  }

  /// The same for a class that works only in the plane, with every field on every cell.
  template <class Class>
  void add(std::string name, std::string help, Parameters parameters = {}) {
    types.push_back({std::string(Class::kind), std::move(name), std::move(help),
                     std::move(parameters), &construct<Class>});
  }

  std::vector<ComponentType> types;
  /// Parallel to `types`, but may be shorter; the remaining types have the default.
  std::vector<Support> supports;

 private:
  template <class Class>
  static std::unique_ptr<Component> construct(const Setting& settings, Context& context) {
    if constexpr (std::is_constructible_v<Class, const Setting&, Context&>) {
      return std::make_unique<Class>(settings, context);
    } else {
      return std::make_unique<Class>(settings);
    }
  }
};

/// Rises when a release adds to these headers. A core serves plugins of its own revision and of all
/// earlier ones.
inline constexpr int api_revision = 2;

/// What a library's C entry point returns. Only `abi` is read before it is known to match.
struct PluginEntry {
  const char* abi;
  int revision;
  const char* version;
  void (*register_types)(Registry&);
};

}  // namespace runnel

#if defined(_LIBCPP_VERSION)
#define RUNNEL_STANDARD_LIBRARY "libc++"
#elif defined(_GLIBCXX_DEBUG) || !_GLIBCXX_USE_CXX11_ABI
#define RUNNEL_STANDARD_LIBRARY "libstdc++-other"
#else
#define RUNNEL_STANDARD_LIBRARY "libstdc++"
#endif

/// A library is used only if its ABI string equals the core's.
#define RUNNEL_ABI "runnel-1/" RUNNEL_STANDARD_LIBRARY

#ifndef RUNNEL_PLUGIN_VERSION
#define RUNNEL_PLUGIN_VERSION "0"
#endif

/// Opens a library's registration function, once per library, outside any namespace:
///
///     RUNNEL_PLUGIN(registry) { registry.add<Mine>("mine", "What it is.", {...}); }
// NOLINTBEGIN(bugprone-macro-parentheses): the argument names a parameter.
#define RUNNEL_PLUGIN(registry)                                                                  \
  static void runnel_register(runnel::Registry& registry);                                       \
  extern "C" __attribute__((visibility("default"))) const runnel::PluginEntry* runnel_plugin() { \
    static constexpr runnel::PluginEntry entry{RUNNEL_ABI, runnel::api_revision,                 \
                                               RUNNEL_PLUGIN_VERSION, &runnel_register};         \
    return &entry;                                                                               \
  }                                                                                              \
  static void runnel_register(runnel::Registry& registry)
// NOLINTEND(bugprone-macro-parentheses)
