#include "reading.hpp"

#include <fmt/core.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "file_kinds.hpp"
#include "helper_process.hpp"
#include "listing.hpp"
#include "runnel/toolkit/encoding.hpp"

namespace runnel::msh {
namespace {

namespace fs = std::filesystem;

/// The distinct messages in Gmsh's output that carry a label, "Error" or "Warning".
std::vector<std::string> messages_in(const std::string& log, std::string_view label) {
  std::vector<std::string> messages;
  std::istringstream lines(log);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t colon = line.find(" : ");
    if (colon == std::string::npos || line.find(label) > colon) continue;
    // After meshing, Gmsh prints a line of dashes and then a count of its warnings.
    if (line.find("------") != std::string::npos) break;
    std::replace_if(
        line.begin(), line.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
    std::string message = decode_text(line.substr(colon + 3), "Gmsh's output").utf8;
    if (std::ranges::count(messages, message) == 0) messages.push_back(std::move(message));
  }
  return messages;
}

[[noreturn]] void report_failure(const Setting& file, const std::string& log, int status) {
  const std::vector<std::string> errors = messages_in(log, "Error");
  std::string reason = WIFSIGNALED(status)
                           ? fmt::format("it crashed ({})", strsignal(WTERMSIG(status)))
                           : "it ended with no mesh";
  if (!errors.empty()) reason = errors.front();
  file.fail(fmt::format("Gmsh cannot read {}: {}.{}", file.text(), reason,
                        is_script(file.text()) ? ""
                                               : " Is the file damaged? If it is not, try: " +
                                                     conversion_command(file.text())));
}

}  // namespace

std::string read(const Setting& file, const Context& context) {
  std::string path = file.text();
  if (!fs::is_regular_file(path) || !std::ifstream(path)) {
    file.fail(fmt::format("cannot read {}. The path is taken from the case file's folder.", path));
  }
  const TemporaryFolder folder(file);
  std::string kind = "script";
  bool names_groups = false;
  if (!is_script(path)) {
    const MeshFile mesh = recognise(contents(path), file);
    kind = mesh.groups_by_element ? "by-element" : "mesh";
    names_groups =
        mesh.groups_by_element && mesh.contents.find("$PhysicalNames") != std::string::npos;
    // Give Gmsh a copy with a fixed name. Gmsh also uses the file's name to choose a reader, and
    // would run a script NAME.opt that lies beside the file.
    path = folder / ("mesh" + mesh.extension);
    std::ofstream copy(path, std::ios::binary);
    copy << mesh.contents;
    copy.close();
    if (!copy) file.fail("cannot write the copy " + path + '.');
  }
  const auto status = run({beside_plugin("gmsh-reader"), fs::absolute(path), kind, folder / "",
                           std::to_string(context.dimension())},
                          folder / "log");
  if (!status)
    file.fail(fmt::format("cannot start {}. Install Runnel again.", beside_plugin("gmsh-reader")));
  const std::string log = contents(folder / "log");
  if (*status != 0 || !fs::exists(folder / "listing")) report_failure(file, log, *status);

  constexpr std::size_t most_warnings = 5;
  std::vector<std::string> warnings = messages_in(log, "Warning");
  warnings.resize(std::min(warnings.size(), most_warnings));
  for (const std::string& warning : warnings)
    context.warn(fmt::format("{}: Gmsh says: {}", file.text(), warning));
  std::string listing = contents(folder / "listing");
  if (names_groups && !Listing::parse(listing).has_physical_groups) {
    context.warn(file.text() +
                 " names physical groups but tags no element with them, as Gmsh does in format 2.2 "
                 "with SaveAll. So the names are lost, and a number means a drawn curve, not a "
                 "group. Save it in format 4.1, or without SaveAll.");
  }
  return listing;
}

}  // namespace runnel::msh
