#include <cstdlib>

#include "runnel/plugin.hpp"

extern "C" __attribute__((visibility("default"))) const runnel::PluginEntry* runnel_plugin() {
  static constexpr runnel::PluginEntry entry{"runnel-0", 1, "0",
                                             [](runnel::Registry&) { std::abort(); }};
  return &entry;
}
