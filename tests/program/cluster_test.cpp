// What batch systems and network file systems do to a run, imitated on one machine.

#include <regex>

#include "testing.hpp"

namespace {

/// Runs a case with `settings`, which are NAME=VALUE, for `tests/plugins/system_faults.cpp`.
Exit with_faults(const Words& settings, const Scratch& folder, const std::string& name,
                 const Words& changes, int ranks = 1) {
  Words command =
      runner(Words{"run", case_file(name), "--out", folder / "out"} + set(changes), ranks);
  const Words preload =
      Words{"env", "ASAN_OPTIONS=verify_asan_link_order=0:detect_leaks=0",
            "LD_PRELOAD=" + built("tests/plugins/system_faults/system_faults.so")} +
      settings;
  command.insert(std::ranges::find(command, built("bin/runnel")), preload.begin(), preload.end());
  return execute(command);
}

}  // namespace

TEST_CASE("an error that shows only when a file is closed fails the run") {
  const std::string file = GENERATE("trace.csv", "frame_00001", "summary.json", "report.html",
                                    "checkpoints/", ".runnel-files");
  const Scratch folder;
  const Exit result =
      with_faults({"FAIL_CLOSE=" + file}, folder, "rayleigh_channel", {"time.steps=2"});
  INFO(file << '\n' << result.output);
  CHECK(result.status == 4);
  CHECK(result.says("Disk quota exceeded"));
  CHECK_FALSE(result.says("Done"));
}

TEST_CASE("advice on a failed write fits its cause") {
  const Exit result =
      execute(runner({"run", case_file("poiseuille"), "--out", "/proc/version/out"}));
  CHECK(result.status == 4);
  CHECK_FALSE(result.says("Free some space"));
  CHECK(execute({"sh", "-c", "\"$0\" schema > /dev/full", built("bin/runnel")}).status == 4);
}

TEST_CASE("a checkpoint that does not read back replaces no earlier one") {
  const Results first = run("rayleigh_channel", {"time.steps=4", "checkpoint.every=2"});
  const Exit result = with_faults({"CORRUPT=checkpoints/"}, *first.folder, "rayleigh_channel",
                                  {"--resume", "checkpoint.every=2"});
  CHECK(result.status == 4);
  CHECK(result.says("differs from what was written"));
  CHECK(first.folder->has("out/checkpoints/step_00000002.ckpt"));
  CHECK(run("rayleigh_channel", {"--resume"}, 1, first.folder).says("resumed after step 4"));
}

TEST_CASE("no two ranks write to one block of a checkpoint", "[ranks]") {
  const auto folder = std::make_shared<Scratch>();
  const Words changes{"mesh.cells=[40,160]", "time.steps=1", "output=[]", "monitors.error=null"};
  const Exit result =
      with_faults({"LOG_WRITES=checkpoints/"}, *folder, "rayleigh_channel", changes, 3);
  REQUIRE(result.status == 0);
  const std::regex write("write at ([0-9]+)");
  CHECK(result.count("write at") >= 3);
  for (std::sregex_iterator found(result.output.begin(), result.output.end(), write), end;
       found != end; ++found)
    CHECK(std::stol((*found)[1]) % (1 << 20) == 0);
  CHECK(
      run("rayleigh_channel", changes + Words{"--resume"}, 2, folder).says("resumed after step 1"));
}

TEST_CASE("the elastic node update starts no threads") {
  const Scratch folder;
  const Exit result = with_faults({"LOG_THREADS=1"}, folder, "piston",
                                  {"mesh.cells=[60,60]", "time.end=0.05", "output=[]"});
  CHECK(result.status == 0);
  CHECK_FALSE(result.says("starts a thread"));
}

// The sanitizers reserve terabytes of addresses, and this tag leaves the test out of their run.
TEST_CASE("a run fits under a limit on its address space", "[installed]") {
  const Scratch folder;
  const Exit result =
      execute(Words{"prlimit", "--as=1177600000"} +
              runner({"run", case_file("collapsible_channel"), "--out", folder / "out"}));
  INFO(result.output);
  CHECK(result.status == 0);
}

TEST_CASE("progress under mpirun is plain text, though mpirun gives the ranks a terminal",
          "[ranks]") {
  const Results results = run("rayleigh_channel", {}, 2);
  CHECK(results.says(" 50%  step 40"));
  CHECK(results.output.find_first_of("\r\x1b") == std::string::npos);
}

TEST_CASE("srun without a process manager interface gets the option to add") {
  CHECK(execute(Words{"env", "SLURM_STEP_ID=0", "SLURM_STEP_NUM_TASKS=4", "SLURM_PROCID=0"} +
                runner({"check", case_file("poiseuille")}))
            .says("srun --mpi=pmix"));
}
