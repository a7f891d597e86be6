#include "ranks.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "runnel/error.hpp"
#include "runnel/launcher.hpp"

namespace {

/// These are variables and not options, so that the user's own settings win, and so that another
/// MPI than Open MPI ignores them.
void set_launcher_defaults() {
  constexpr std::array<std::array<const char*, 2>, 5> defaults{{
      {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
      {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
      {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
      {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"},
      // Two runs at once would otherwise both be bound to the first cores.
      {"OMPI_MCA_hwloc_base_binding_policy", "none"},
  }};
  for (const auto& [name, value] : defaults) setenv(name, value, 0);
}

}  // namespace

void start_ranks(int count, const std::vector<std::string>& words) {
  using runnel::Error;
  using runnel::Status;
  if (runnel::started_by_launcher()) {
    const bool is_srun =
        std::getenv("SLURM_STEP_ID") != nullptr && std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr;
    const std::string launcher = is_srun ? "srun" : "mpirun";
    throw Error(Status::bad_input, "-j starts its own ranks, but " + launcher +
                                       " has started this process. Leave out -j, or " + launcher +
                                       ".");
  }
  if (count == 1) return;

  std::vector<std::string> command{"", "-n", std::to_string(count),
                                   std::filesystem::read_symlink("/proc/self/exe")};
  command.insert(command.end(), words.begin(), words.end());
  command.insert(command.begin() + 5, own_rank_flag);  // It follows the word "run".
  set_launcher_defaults();
  for (const char* launcher : {"mpirun", "mpiexec"}) {
    command[0] = launcher;
    std::vector<char*> pointers;
    pointers.reserve(command.size() + 1);
    for (std::string& word : command) pointers.push_back(word.data());
    pointers.push_back(nullptr);
    execvp(launcher, pointers.data());
    if (errno != ENOENT)
      throw Error(Status::bad_input, "-j cannot start " + command[0] + ": " + std::strerror(errno));
  }
  throw Error(Status::bad_input,
              "-j needs mpirun or mpiexec, and neither is on the PATH. On Debian, install "
              "openmpi-bin; on a cluster, load the MPI module.");
}
