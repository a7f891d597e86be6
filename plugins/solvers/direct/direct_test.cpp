#include "memory_limit.hpp"
#include "testing.hpp"

namespace {

std::string library(const std::string& name) {
  return R"(solver.linear={"type":"direct","library":")" + name + R"("})";
}

}  // namespace

TEST_CASE("each factorisation, with no other to fall back on, solves every sort of case",
          "[ranks]") {
  const auto [name, own] = GENERATE(table<std::string, Words>({
      {"driven_cavity", {"mesh.cells=[12,12]", "sweep.values=[400]"}},
      {"taylor_green",
       {"mesh.cells=[6,6]", "time.end=0.1", R"(refine=[{"where":"x < 2 && y < 2","levels":2}])"}},
      {"cylinder", {"refine=null"}},
      {"steady_collapse", coarse_channel + Words{"sweep.values=[1,0.9]", "parameters.Re=50"}},
  }));
  const Words changes = own + Words{EACH_FLOW_ELEMENT};
  CAPTURE(name, changes);
  const Results expected = run(name, changes + Words{library("mumps")});
  CHECK(distance(run(name, changes + Words{library("umfpack")}).trace, expected.trace) < 1e-8);
  for (const int ranks : {1, 3})
    CHECK(distance(run(name, changes + Words{library("multifrontal")}, ranks).trace,
                   expected.trace) < 1e-8);
}

TEST_CASE("MUMPS gives the one-rank answer, also with a rank that has no rows", "[ranks]") {
  const Words changes{GENERATE("mesh.cells=[1,2]", "mesh.cells=[5,10]"), "time.steps=3"};
  CHECK(distance(run("traction_channel", changes + Words{library("mumps")}, 3).trace,
                 run("traction_channel", changes).trace) < 1e-9);
}

TEST_CASE("where the ranks share too many unknowns, the solver falls back to MUMPS", "[ranks]") {
  // One cell, refined towards the line between its halves.
  Words wide_seam{"mesh.cells=[1,1]", "refine=[]"};
  for (int level = 0; level < 10; ++level)
    wide_seam.push_back(fmt::format(R"(refine.{0}={{"where":"abs(y - 0.5) < 0.6/2^{0}"}})", level));
  CHECK(attempt("poiseuille", wide_seam + Words{library("multifrontal")}, 2).says("too many"));
  CHECK(run("poiseuille", wide_seam, 2).last("error.velocity_l2") < 1e-9);
}

TEST_CASE("the memory limit is the tightest of a process's control groups and their parents") {
  using runnel::direct::control_group_limit;
  const Scratch root;
  CHECK(std::isinf(control_group_limit(root / "").bytes));

  root.write("proc/self/cgroup", "0::/slurm/job_7/task_0\n");
  root.write("sys/fs/cgroup/slurm/memory.max", "64000000000\n");
  root.write("sys/fs/cgroup/slurm/job_7/memory.max", "4000000000\n");
  root.write("sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n");
  CHECK(control_group_limit(root / "").bytes == 4e9);
  CHECK(control_group_limit(root / "").group.ends_with("job_7"));

  // Version 1, in a container that sees its own group as the root.
  root.write("proc/self/cgroup", "5:cpu,cpuacct:/slurm/job_7\n4:memory:/docker/abc\n");
  root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000000\n");
  CHECK(control_group_limit(root / "").bytes == 2e9);
}
