#pragma once

#include <string>
#include <vector>

namespace runnel {

/// A case that is installed with Runnel.
struct ShippedCase {
  std::string name;
  std::string title;
  std::string file;
  bool is_long = false;  ///< Whether it takes minutes rather than seconds.
};

/// All of them by name, the long ones last.
std::vector<ShippedCase> shipped_cases();
/// Throws `Error` if there is none of this name.
ShippedCase shipped_case(const std::string& name);

/// The names and titles, as a table to print.
std::string list_shipped_cases();
/// Copies a case into the working folder, with the mesh and data files that it names, and returns
/// what to do next. If that would replace a file by another, it writes nothing and throws `Error`.
std::string copy_shipped_case(const std::string& name);

}  // namespace runnel
