#include "file_kinds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <sstream>

#include "runnel/toolkit/encoding.hpp"

namespace runnel::msh {
namespace {

std::string extension_of(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& letter : extension)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

[[noreturn]] void refuse(const Setting& file, const std::string& problem) {
  file.fail(file.text() + ' ' + problem);
}

/// `text` starts with the header of a .msh file.
MeshFile tidy_msh(std::string text, const Setting& file) {
  double version = 1;
  int binary = 0;
  if (std::string header; text.starts_with("$MeshFormat"))
    std::istringstream(text.substr(0, 100)) >> header >> version >> binary;
  if (binary == 0) std::erase(text, '\r');
  text.erase(text.find_last_not_of(" \t\r\n") + 1);
  const std::string last_line = text.substr(text.rfind('\n') + 1);
  const bool is_whole = version == 1 ? last_line == "$ENDELM"
                                     : last_line.starts_with("$End") &&
                                           text.find("$EndElements") != std::string::npos;
  if (!is_whole) {
    refuse(file,
           "is truncated: it ends before its last section does, or has no elements. Write or "
           "copy it again.");
  }
  return {text + '\n', ".msh", version < 3};
}

/// The numbers of the elements in dataset 2412 of a universal file. Reads up to its closing -1.
std::set<long> unv_elements(std::istream& in) {
  std::set<long> elements;
  for (long number = 0, type = 0, nodes = 0, unused = 0;
       in >> number && number != -1 && in >> type >> unused >> unused >> unused >> nodes;) {
    elements.insert(number);
    constexpr long last_beam_type = 32;  // A beam has three more numbers.
    for (long left = nodes + (type <= last_beam_type ? 3 : 0); left > 0 && in >> unused;) --left;
  }
  return elements;
}

/// Rewrites the groups of a universal file with only the elements that it holds. Gmsh 4.8 crashes
/// on any other member, such as the physical points that it writes itself.
std::string tidy_unv(const std::string& text) {
  std::istringstream in(text);
  std::set<long> elements;
  for (std::string line, before; std::getline(in, line); before = line) {
    const long dataset = std::atol(before.c_str()) == -1 ? std::atol(line.c_str()) : 0;
    if (dataset == 2412) elements = unv_elements(in);
    if (dataset != 2467 && dataset != 2477) continue;
    std::string result =
        text.substr(0, static_cast<std::size_t>(in.tellg()) - line.size() - 1) + "  2477\n";
    for (long number = 0, count = 0; in >> number && number != -1;) {
      for (int column = 0; column < 7; ++column) in >> count;
      std::getline(in >> std::ws, line);
      std::string members;
      long kept = 0;
      for (long kind = 0, member = 0, unused = 0;
           count-- > 0 && in >> kind >> member >> unused >> unused;) {
        if (kind != 8 || !elements.contains(member)) continue;
        members +=
            fmt::format("{:10}{:10}{:10}{:10}{}", kind, member, 0, 0, ++kept % 2 == 0 ? "\n" : "");
      }
      if (kept == 0) continue;
      result += fmt::format("{0:10}{1:10}{1:10}{1:10}{1:10}{1:10}{1:10}{2:10}\n{3}\n{4}{5}", number,
                            0, kept, line.substr(0, line.find_last_not_of(' ') + 1), members,
                            kept % 2 == 0 ? "" : "\n");
    }
    return result + "    -1\n";
  }
  return text;
}

}  // namespace

bool is_script(const std::string& path) {
  return extension_of(path) == ".geo" || extension_of(path) == ".geo_unrolled";
}

std::string conversion_command(const std::string& path) {
  return fmt::format("meshio convert '{}' converted.msh --output-format gmsh22", path);
}

MeshFile recognise(std::string contents, const Setting& file) {
  if (contents.starts_with("\xFF\xFE") || contents.starts_with("\xFE\xFF"))
    contents = decode_text(contents, file.text()).utf8;
  if (contents.starts_with("\xEF\xBB\xBF")) contents.erase(0, 3);

  std::size_t start = std::min(contents.find_first_not_of(" \t\r\n"), contents.size());
  if (contents.compare(start, 9, "$Comments") == 0)
    start = std::min(contents.find("$MeshFormat"), contents.size());
  if (const auto rest = std::string_view(contents).substr(start);
      rest.starts_with("$MeshFormat") || rest.starts_with("$NOD"))
    return tidy_msh(std::move(contents.erase(0, start)), file);

  if (contents.starts_with("# vtk DataFile Version 5"))
    refuse(file, "has version 5 of the VTK format, and Gmsh reads up to 4. To convert it: " +
                     conversion_command(file.text()));
  const std::string extension = extension_of(file.text());
  if (std::set<std::string>{".unv", ".mesh", ".vtk", ".bdf", ".nas"}.contains(extension)) {
    if (contents.find('\0') == std::string::npos) std::erase(contents, '\r');
    return {extension == ".unv" ? tidy_unv(contents) : std::move(contents), extension};
  }
  if (std::set<std::string>{".step", ".stp", ".iges", ".igs", ".brep"}.contains(extension)) {
    refuse(file, fmt::format("is a drawing, not a mesh. Write a .geo file that starts with Merge "
                             "\"{}\"; and names its boundaries, and give that.",
                             std::filesystem::path(file.text()).filename().string()));
  }
  refuse(file,
         "is no Gmsh mesh: it does not start with $MeshFormat. A script's name must end in "
         ".geo. The other formats that are read are .unv, .mesh, .vtk and .bdf. To convert from "
         "any other, install meshio-tools and run: " +
             conversion_command(file.text()));
}

}  // namespace runnel::msh
