#pragma once

// What a mesh reader needs to run a helper program.

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <cerrno>
#include <cstring>
#include <fstream>

#include <filesystem>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "runnel/setting.hpp"

namespace runnel::msh {

inline std::string contents(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

class TemporaryFolder {
 public:
  explicit TemporaryFolder(const Setting& user)
      : path_(std::filesystem::temp_directory_path() / "runnel-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      user.fail(fmt::format("cannot make {}: {}.", path_, std::strerror(errno)));
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  std::string operator/(const std::string& name) const { return path_ + '/' + name; }

 private:
  std::string path_;
};

/// The path of a file that is installed beside the plugins.
inline std::string beside_plugin(const std::string& name) {
  Dl_info library{};
  dladdr(reinterpret_cast<const void*>(&beside_plugin), &library);
  return std::filesystem::path(library.dli_fname).replace_filename(name);
}

/// Runs a program with its output in the file `log`. Returns its wait status, or nothing if it
/// cannot start.
inline std::optional<int> run(std::vector<std::string> command, const std::string& log) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int failure = posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) return {};
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace runnel::msh
