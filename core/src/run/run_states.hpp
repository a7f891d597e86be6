#pragma once

#include <string>

#include "model/model.hpp"
#include "output/checkpoint.hpp"
#include "runnel/toolkit/bytes.hpp"

namespace runnel {

// The core's own entries among `Checkpoint::plugin_states`. A checkpoint may lack any of them.

inline const std::string case_file_key = "(case file)";    ///< Its absolute path.
inline const std::string parameters_key = "(parameters)";  ///< `Model::changes`.
inline const std::string analysis_key = "(analysis)";  ///< Its steps at this value of the sweep.
inline const std::string eigenvalue_key = "(eigenvalue)";  ///< In the file of a mode: two numbers.

template <class... Items>
void store_entry(Checkpoint& checkpoint, const std::string& key, const Items&... items) {
  ByteWriter out;
  out(items...);
  checkpoint.plugin_states[key] = std::move(out.bytes);
}

/// Leaves the items alone if there is no such entry.
template <class... Items>
void load_entry(const Checkpoint& checkpoint, const std::string& key, Items&... items) {
  if (checkpoint.plugin_states.contains(key))
    ByteReader(checkpoint.plugin_states.at(key))(items...);
}

/// The stored changes, of those parameters that the case has.
inline ParameterValues stored_changes(const Checkpoint& checkpoint, const Json& root) {
  ParameterValues changes;
  load_entry(checkpoint, parameters_key, changes);
  const Json* parameters = root.find("parameters");
  std::erase_if(changes, [&](const auto& entry) {
    return parameters == nullptr || parameters->find(entry.first) == nullptr;
  });
  return changes;
}

}  // namespace runnel
