#pragma once

#include <string>

#include "runnel/setting.hpp"

namespace runnel::msh {

/// A mesh file's contents, made safe to hand to Gmsh.
struct MeshFile {
  std::string contents;
  /// Gmsh chooses its reader by this extension, which includes the dot.
  std::string extension;
  /// Whether each element carries its own physical group, as in .msh versions 1 and 2.
  bool groups_by_element = false;
};

/// Whether the file's name says that it is a Gmsh script.
bool is_script(const std::string& path);

/// Finds the format of `contents`, which were read from `file`. Refuses a truncated file, and any
/// format that Gmsh has no reader for, since it would run that file as a script.
MeshFile recognise(std::string contents, const Setting& file);

/// The command that converts the file to a format that Runnel reads.
std::string conversion_command(const std::string& path);

}  // namespace runnel::msh
