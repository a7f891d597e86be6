#pragma once

#include <iosfwd>
#include <string>

#include "runnel/run.hpp"

namespace runnel {

struct CheckOptions {
  bool jacobian = false;  ///< Compare the Jacobian with finite differences.
  std::string picture{};  ///< An SVG file to draw the boundaries in. Empty: write no file.
};

/// Sets the case up without solving, and describes it on `out`. Returns false if the Jacobian was
/// compared and found wrong. Collective.
bool check(const Runtime& runtime, const Case& input, const CheckOptions& options,
           std::ostream& out);

}  // namespace runnel
