#pragma once

#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

namespace runnel::direct {

/// A limit on the memory that all processes of one control group may use together.
struct GroupLimit {
  double bytes = HUGE_VAL;
  std::string group{};  ///< The group's folder; empty if there is no limit.
};

/// The tightest limit among this process's Linux control groups and their parents, in version 1 or
/// 2. Batch systems and containers set these. `root` is the root of the file system.
inline GroupLimit control_group_limit(const std::filesystem::path& root = "/") {
  GroupLimit tightest;
  std::ifstream memberships(root / "proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:PATH, and version 2 lists no controllers.
  for (std::string number, controllers, path; std::getline(memberships, number, ':') &&
                                              std::getline(memberships, controllers, ':') &&
                                              std::getline(memberships, path);) {
    if (!controllers.empty() && controllers.find("memory") == std::string::npos) continue;
    std::filesystem::path folder = root / "sys/fs/cgroup";
    for (const auto& part : std::filesystem::path(controllers + path)) {
      folder /= part.relative_path();
      double bytes = 0;
      if (std::ifstream(folder / (controllers.empty() ? "memory.max" : "memory.limit_in_bytes")) >>
              bytes &&
          bytes < tightest.bytes)
        tightest = {bytes, folder};
    }
  }
  return tightest;
}

}  // namespace runnel::direct
