#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <set>
#include <string>
#include <thread>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#endif

#include "parallel/failure.hpp"
#include "parallel/tpetra.hpp"
#include "runnel/launcher.hpp"
#include "runnel/run.hpp"

namespace runnel {
namespace {

/// Debian's Open MPI learns of the other ranks from srun only through PMIx. Without it, MPI fails
/// to start, or each task runs alone.
void warn_of_srun_without_pmix() {
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  const char* rank = std::getenv("SLURM_PROCID");
  if (tasks == nullptr || std::atoi(tasks) < 2 || rank == nullptr || std::atoi(rank) != 0 ||
      has_process_manager())
    return;
  std::fputs("warning: these tasks cannot find each other. Start them with srun --mpi=pmix.\n",
             stderr);
}

bool launched_on_one_machine() {
  const char* all = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char* here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  return all != nullptr && here != nullptr && std::string_view(all) == here;
}

/// Settings that speed up the start of Open MPI. A single process need not start a daemon or probe
/// for networks, which cuts 0.4 s to 0.03 s. Ranks on one machine need not probe either. These
/// settings would be wrong on a cluster.
std::vector<std::array<const char*, 2>> shortcuts() {
  if (launched_on_one_machine()) return {{"OMPI_MCA_pml", "ob1"}, {"OMPI_MCA_btl", "self,vader"}};
  if (started_by_launcher()) return {};
  return {{"OMPI_MCA_ess_singleton_isolated", "1"},
          // Runs that start together would race for one session folder.
          {"OMPI_MCA_orte_create_session_dirs", "0"},
          {"OMPI_MCA_pml", "ob1"},
          {"OMPI_MCA_btl", "self"},
          {"HWLOC_PLUGINS_PATH", "/nonexistent"},
          {"HWLOC_COMPONENTS", "no_os,stop"},
          {"OMPI_MCA_osc", "^ucx"}};
}

std::set<std::string> variable_names() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry)
    names.emplace(*entry, std::strcspn(*entry, "="));
  return names;
}

bool start_mpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return false;
  warn_of_srun_without_pmix();
  const bool is_alone = !started_by_launcher();
  const std::set<std::string> given = variable_names();
  for (const auto& [name, value] : shortcuts()) setenv(name, value, 0);
  const std::set<std::string> with_shortcuts = variable_names();
  MPI_Init(nullptr, nullptr);
  // Child processes must not inherit the shortcuts. Nor must they inherit what MPI sets in a single
  // process, since an mpirun among them would then fail.
  for (const std::string& name : is_alone ? variable_names() : with_shortcuts) {
    if (!given.contains(name)) unsetenv(name.c_str());
  }
  return true;
}

int copy_of_world() {
  MPI_Comm copy = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &copy);
  return MPI_Comm_c2f(copy);
}

/// Whether all ranks reach this call within a time limit. Lower ranks time out first, so that only
/// one rank prints the error.
bool all_arrive(const Communicator& ranks) {
  using namespace std::chrono_literals;
  constexpr int staggered = 10;
  const auto deadline =
      std::chrono::steady_clock::now() + 3s + 1s * std::min(ranks.rank(), staggered);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_Comm_f2c(ranks.handle()), &request);
  int arrived = 0;
  while (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE), arrived == 0) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(1ms);
  }
  return true;
}

}  // namespace

Runtime::Runtime()
    : started_mpi_(start_mpi()),
      started_kokkos_(start_kokkos()),
      ranks_(copy_of_world()),
      failures_(copy_of_world()) {}

Runtime::~Runtime() {
  if (started_kokkos_) stop_kokkos();
  if (started_mpi_) MPI_Finalize();
}

bool Runtime::all_failed() const {
  out_of_step_ = out_of_step_ || !all_arrive(failures_);
  return !out_of_step_;
}

int Runtime::report(const std::exception& failure) const {
  const Error error = as_error(failure);
  const int status = static_cast<int>(error.status());
  const bool everywhere = all_failed();
  if (!everywhere || ranks_.is_root()) {
    std::fflush(stdout);
    std::fprintf(stderr, "error: %s\n", error.what());
  }
  if (!everywhere) MPI_Abort(MPI_COMM_WORLD, status);
  return status;
}

void keep_freed_memory() {
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  // The reserve below would count against a limit on the address space, and leave no room for
  // libraries.
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) return;
  }
  // Grow the heap once, untouched, and ask for huge pages there: fewer faults on first use.
  // In overcommit mode 2, it counts against the machine's memory even so, and must stay small.
  int overcommit = 2;
  std::ifstream("/proc/sys/vm/overcommit_memory") >> overcommit;
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t reserve =
      std::min(std::size_t{overcommit == 2 ? 1U : 8U} << 30U,
               static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) / 2 * page);
  if (void* block = std::aligned_alloc(page, reserve)) {
    madvise(block, reserve, MADV_HUGEPAGE);
    std::free(block);
  }
#endif
}

}  // namespace runnel
