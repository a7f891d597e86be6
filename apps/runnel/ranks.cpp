#include "ranks.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <utility>

#include "runnel/error.hpp"
#include "runnel/launcher.hpp"

namespace {

using runnel::Error;
using runnel::Status;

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

/// Replaces this process by the first launcher that is on the PATH.
[[noreturn]] void become_launcher(std::vector<std::string> arguments) {
  set_launcher_defaults();
  arguments.insert(arguments.begin(), "");
  for (const char* launcher : {"mpirun", "mpiexec"}) {
    arguments[0] = launcher;
    std::vector<char*> pointers;
    pointers.reserve(arguments.size() + 1);
    for (std::string& word : arguments) pointers.push_back(word.data());
    pointers.push_back(nullptr);
    execvp(launcher, pointers.data());
    if (errno != ENOENT)
      throw Error(Status::bad_input,
                  "-j cannot start " + arguments[0] + ": " + std::strerror(errno));
  }
  throw Error(Status::bad_input,
              "-j needs mpirun or mpiexec, and neither is on the PATH. On Debian, install "
              "openmpi-bin; on a cluster, load the MPI module.");
}

/// Waits for the launcher to end, and passes on the blocked `signals`. A first SIGINT or SIGTERM
/// asks the ranks to save and stop, and a second ends them.
int supervise(pid_t launcher, const sigset_t& signals) {
  bool has_asked = false;
  int status = 0;
  while (waitpid(launcher, &status, WNOHANG) == 0) {
    const int number = sigwaitinfo(&signals, nullptr);
    if (number == SIGINT || number == SIGTERM) {
      const int relayed = number == SIGINT ? relayed_interrupt : relayed_termination;
      kill(launcher, std::exchange(has_asked, true) ? SIGTERM : relayed);
    } else if (number == SIGTSTP) {
      kill(launcher, SIGTSTP);
      std::raise(SIGSTOP);  // It returns when the shell lets this job go on.
      kill(launcher, SIGCONT);
    }
  }
  return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

}  // namespace

std::optional<int> run_on_ranks(int count, const std::vector<std::string>& words) {
  if (runnel::started_by_launcher()) {
    const bool is_srun =
        std::getenv("SLURM_STEP_ID") != nullptr && std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr;
    const std::string launcher = is_srun ? "srun" : "mpirun";
    throw Error(Status::bad_input, "-j starts its own ranks, but " + launcher +
                                       " has started this process. Leave out -j, or " + launcher +
                                       ".");
  }
  if (count == 1) return {};

  std::vector<std::string> arguments{"-n", std::to_string(count),
                                     std::filesystem::read_symlink("/proc/self/exe")};
  arguments.insert(arguments.end(), words.begin(), words.end());
  arguments.insert(arguments.begin() + 4, own_rank_flag);  // It follows the word "run".

  sigset_t signals;
  sigset_t before;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGTSTP, SIGCHLD}) sigaddset(&signals, number);
  std::signal(SIGCHLD, SIG_DFL);  // If the caller ignores it, the exit status is lost.
  sigprocmask(SIG_BLOCK, &signals, &before);
  const pid_t launcher = fork();
  if (launcher < 0)
    throw Error(Status::bad_input,
                std::string("-j cannot start a process: ") + std::strerror(errno));
  if (launcher > 0) return supervise(launcher, signals);

  // In a session of its own, the launcher does not get the terminal's Ctrl-C. It must not take the
  // terminal's input either, or outlive this program.
  setsid();
  if (isatty(STDIN_FILENO) != 0) dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  sigprocmask(SIG_SETMASK, &before, nullptr);
  become_launcher(arguments);
}
