#include "reading.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>

namespace runnel::msh {
namespace {

namespace fs = std::filesystem;

std::string contents(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

class TemporaryFolder {
 public:
  explicit TemporaryFolder(const Setting& user)
      : path_(fs::temp_directory_path() / "runnel-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      user.fail(fmt::format("cannot make {}: {}.", path_, std::strerror(errno)));
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  std::string operator/(const char* name) const { return path_ + '/' + name; }

 private:
  std::string path_;
};

/// Checks that the text is a whole mesh, tidies it, and returns its major version. Gmsh would run
/// anything without the header as a script.
std::string vet(std::string& text, const Setting& file) {
  const auto refuse = [&](const std::string& problem) { file.fail(file.text() + ' ' + problem); };
  constexpr std::string_view header = "$MeshFormat";
  text.erase(0, text.find_first_not_of("\xEF\xBB\xBF \t\r\n"));
  const std::size_t start = text.starts_with("$Comments") ? text.find(header) : 0;
  if (start == std::string::npos || text.compare(start, header.size(), header) != 0) {
    refuse(
        "is no Gmsh mesh: it does not start with $MeshFormat. A script's name must end in .geo.");
  }
  text.erase(0, start);
  std::string version;
  int binary = 0;
  std::istringstream(text.substr(header.size(), 80)) >> version >> binary;
  if (!version.starts_with("2") && !version.starts_with("4"))
    refuse("has a format other than 2.2 or 4.1. Save it again in one of those.");
  if (binary == 0) std::erase(text, '\r');
  text.erase(text.find_last_not_of(" \t\r\n") + 1);
  const std::size_t last_line = text.rfind('\n') + 1;
  if (text.find("$EndElements") == std::string::npos || text.compare(last_line, 4, "$End") != 0) {
    refuse(
        "is truncated: it ends before its last section does, or has no elements. Write or copy it "
        "again.");
  }
  text += '\n';
  return version.substr(0, 1);
}

std::string reader_program() {
  Dl_info library{};
  dladdr(reinterpret_cast<const void*>(&reader_program), &library);
  return fs::path(library.dli_fname).replace_filename("gmsh-reader");
}

/// Returns its wait status, or nothing if it cannot start.
std::optional<int> run(std::vector<std::string> command, const std::string& log) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int failure = posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) return {};
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

std::string read(const Setting& file) {
  std::string path = file.text();
  if (!fs::is_regular_file(path) || !std::ifstream(path)) {
    file.fail(fmt::format("cannot read {}. The path is taken from the case file's folder.", path));
  }
  const TemporaryFolder folder(file);
  std::string format = "geo";
  if (fs::path(path).extension() != ".geo") {
    std::string text = contents(path);
    format = vet(text, file);
    // A copy under a plain name, since Gmsh goes by the name too, and runs a NAME.opt beside it.
    path = folder / "mesh.msh";
    if (!(std::ofstream(path, std::ios::binary) << text << std::flush))
      file.fail("cannot write the copy " + path + '.');
  }
  const auto status =
      run({reader_program(), fs::absolute(path), format, folder / "listing"}, folder / "log");
  if (!status) file.fail(fmt::format("cannot start {}. Install Runnel again.", reader_program()));
  if (*status != 0 || !fs::exists(folder / "listing")) {
    const std::string log = contents(folder / "log");
    file.fail(fmt::format("Gmsh cannot read {}: {}. Is the file damaged?", file.text(),
                          WIFSIGNALED(*status) || log.empty() ? "it crashed" : log));
  }
  return contents(folder / "listing");
}

}  // namespace runnel::msh
