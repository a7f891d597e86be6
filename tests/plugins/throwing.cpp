#include <stdexcept>

#include "runnel/plugin.hpp"

RUNNEL_PLUGIN(registry) {
  registry.types.clear();
  throw std::runtime_error("not today");
}
