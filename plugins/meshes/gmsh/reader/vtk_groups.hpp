#pragma once

#include <cmath>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace runnel::msh {

/// The group number of each cell of a legacy VTK file, in the file's order; empty if it has none.
/// Gmsh 4.8 reads the cells of such a file, but not their data.
inline std::vector<std::int64_t> vtk_cell_groups(const std::string& file) {
  std::stringstream in;
  in << std::ifstream(file, std::ios::binary).rdbuf();
  const std::string text = in.str();
  const std::size_t data = text.find("\nCELL_DATA");
  std::size_t array = std::string::npos;
  for (const char* name : {"gmsh:physical ", "CellEntityIds ", "medit:ref "}) {
    if (array == std::string::npos) array = text.find(name, data);
  }
  if (array == std::string::npos) return {};

  std::string heading;
  std::size_t count = 0;
  in.seekg(static_cast<std::streamoff>(data)) >> heading >> count;
  std::getline(in.seekg(static_cast<std::streamoff>(array)), heading);
  const auto type_is = [&](const char* word) { return heading.find(word) != std::string::npos; };
  const int width = type_is("long") || type_is("64") ? 8 : 4;
  if (text.compare(in.tellg(), 12, "LOOKUP_TABLE") == 0) std::getline(in, heading);
  const bool is_binary = text.find("\nBINARY") < text.find("\nDATASET");

  std::vector<std::int64_t> groups;
  while (groups.size() < count && in) {
    std::uint64_t big_endian = 0;
    double written = 0;
    for (int byte = 0; is_binary && byte < width; ++byte) big_endian = big_endian << 8U | in.get();
    if (!is_binary) in >> written;
    groups.push_back(is_binary ? static_cast<std::int32_t>(big_endian) : std::llround(written));
  }
  if (!in) throw std::runtime_error("its cell data end too soon");
  return groups;
}

}  // namespace runnel::msh
