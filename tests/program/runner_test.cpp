#include <cmath>
#include <filesystem>
#include <list>

#include "testing.hpp"

TEST_CASE("the runner explains itself") {
  CHECK(execute(runner({"--help"})).says("verify"));
  CHECK(execute(runner({"--version"})).output.starts_with("runnel "));
  CHECK(execute(runner({"describe", "bdf"})).says("order  (integer >= 1 <= 4; default 2)"));
  CHECK(execute(runner({"describe", "rectangle"})).says("periodic"));
  for (const Words& wrong : {Words{"describe", "bfd"}, Words{"rnu"}}) {
    const Exit result = execute(runner(wrong));
    CHECK(result.status == 2);
    CHECK(result.says("Did you mean"));
  }
  CHECK(execute(runner({"run"})).status == 2);
}

TEST_CASE("the summary has the counts, the plugins and the case with its defaults") {
  const Results results = run("poiseuille");
  CHECK(results.summary_text("/status") == "done");
  CHECK(results.summary("/cells") == 12);
  CHECK(results.summary("/steps") == 1);
  CHECK(results.summary("/case/elements/flow/ReSt") == 10);
  CHECK(results.summary_text("/case/solver/linear/type") == "direct");
  CHECK(results.summary_text("/plugins").find("taylor_hood") != std::string::npos);
  CHECK(results.summary_text("/plugins").find("belos") == std::string::npos);
  // That case is a valid one, and gives the same trace.
  const Scratch scratch;
  CHECK(run(scratch.write("again.json", results.summary_text("/case"))).trace.rows ==
        results.trace.rows);
}

TEST_CASE("progress comes as plain lines off a terminal, and --quiet silences it") {
  const Results results = run("rayleigh_channel");
  CHECK(results.says(" 50%  step 40, t = 1"));
  CHECK_FALSE(results.says("\r"));
  CHECK(run("rayleigh_channel", {"--quiet"}).output.empty());
}

TEST_CASE("a steady sweep gives a row for each value") {
  const Results results =
      run("poiseuille", {"parameters.G=1", R"(elements.flow.body_force=["G",0])",
                         R"(sweep={"parameter":"G","values":[2,8,0]})"});
  CHECK(results.trace.columns[1] == "G");
  CHECK(distance(results["probe.u"], {0.16, 0.64, 0}) < 1e-11);
}

TEST_CASE("a sweep may change the mesh, or be unsteady") {
  const Results meshes = run("poiseuille", {"parameters.n=1", "mesh.cells.1=n",
                                            R"(sweep={"parameter":"n","values":[2,5]})"});
  CHECK(distance(meshes["probe.u"], {0.64, 0.64}) < 1e-11);
  const Results runs =
      run("rayleigh_channel", {"time.steps=3", R"(sweep={"parameter":"ReSt","values":[1,10]})"});
  REQUIRE(runs.trace.rows.size() == 8);
  CHECK(std::abs(runs.last("control.u") - reference("rayleigh_TH_exact").column("u")[3]) < 1e-9);
}

TEST_CASE("verify fails when an expectation does") {
  const Exit result =
      execute(runner({"verify", case_file("rayleigh_channel"), "--set", "time.order=1"}));
  CHECK(result.status == 1);
  CHECK(result.says("FAILED  control.u at 2"));
  CHECK(execute(runner({"verify", case_file("poiseuille")})).status == 2);
}

TEST_CASE("a probe that the domain leaves gives nan and one warning") {
  const Results results =
      run("collapsible_channel", coarse_channel + Words{"monitors.inside.at=[10,0.999]"});
  const std::vector<double> height = results["wall.y"];
  const std::vector<double> speed = results["inside.u"];
  for (std::size_t row = 0; row < height.size(); ++row) {
    if (std::abs(height[row] - 0.999) > 6e-4)
      CHECK(std::isnan(speed[row]) == (height[row] < 0.999));
  }
  CHECK(results.count("warning:") == 1);
}

TEST_CASE("a deleted plugin vanishes, and the rest still runs") {
  namespace fs = std::filesystem;
  const Scratch tree;
  for (const char* part : {"bin", "lib"}) {
    fs::copy(built(part), tree / part,
             fs::copy_options::recursive | fs::copy_options::copy_symlinks);
  }
  const std::string program = tree / "bin/runnel";
  CHECK(execute({program, "plugins"}).says("crouzeix_raviart"));
  REQUIRE(fs::remove(tree / "lib/runnel/plugins/crouzeix_raviart.so"));
  const Exit list = execute({program, "plugins"});
  CHECK_FALSE(list.says("crouzeix_raviart"));
  CHECK(list.says("taylor_hood"));
  CHECK(execute({program, "verify", case_file("rayleigh_channel")}).status == 0);
  const Exit needs_it = execute({program, "check", case_file("traction_channel")});
  CHECK(needs_it.status == 2);
  CHECK(needs_it.says("--plugin-path"));
  CHECK(needs_it.says("Searched " + fs::canonical(tree / "lib/runnel/plugins").string()));
}

TEST_CASE("runs that start together do not disturb each other") {
  for (int round = 0; round < 5; ++round) {
    std::list<Process> processes;
    for (int i = 0; i < 6; ++i) processes.emplace_back(runner({"check", case_file("poiseuille")}));
    for (Process& process : processes) CHECK(process.wait().status == 0);
  }
}

TEST_CASE("a steady sweep follows a swept time and refinement") {
  const Words swept{"parameters.T=1", R"(sweep={"parameter":"T","values":[1,2,3]})"};
  const Results times = run("poiseuille", swept + Words{R"(time={"type":"steady","at":"T"})",
                                                        R"(elements.flow.body_force=["8*t",0])"});
  CHECK(distance(times["probe.u"], {0.64, 1.28, 1.92}) < 1e-11);
  const Results meshes =
      run("poiseuille", swept + Words{R"(refine=[{"levels":"T"}])",
                                      R"(adapt={"type":"z2","refine_above":1,"first_rounds":0})"});
  CHECK(meshes.summary("/cells") == 12 * 64);
}

TEST_CASE("a sweep of the shape starts each solve from the last, however the cells are ordered") {
  const auto solves = [](const std::string& heights) {
    return run("driven_cavity",
               {"parameters.H=1", R"(mesh={"type":"rectangle","size":[1,"H"],"cells":[12,12]})",
                "parameters.Re=400", R"(sweep={"parameter":"H","values":)" + heights + "}"})
        .summary("/solver/residuals");
  };
  CHECK(solves("[0.999,1.001]") <= solves("[1.001,1.003]") + 2);
}

TEST_CASE("a change on the command line that can have no effect is pointed out") {
  CHECK(run("rayleigh_channel", {"time.steps=1", "parameters.Ree=5"})
            .says(R"(nothing in the case uses this. Did you mean "Re"?)"));
  CHECK(run("driven_cavity", {"mesh.cells=[4,4]", "sweep.values=[1]", "parameters.Re=5"})
            .says("the sweep sets it"));
  CHECK(run("poiseuille", {"mesh.periodc=null"}).says("no such value to remove"));
  CHECK(attempt("poiseuille", {"tme=null"}).says(R"(Did you mean "time"?)"));
  CHECK(run("poiseuille", {R"(plugin_path=["gone"])"}).says("there is no folder"));
  CHECK_FALSE(run("poiseuille", {"adapt=null"}).says("warning"));
  CHECK(attempt("poiseuille", {R"(output=[{"type":"vtk"},{"type":"vtk","every":3}])"})
            .says("the same files"));
}

TEST_CASE("results that were copied without their manifest are not overwritten") {
  const Results first = run("rayleigh_channel", {"time.steps=4", "output=null"});
  const std::string frame = read_file(first.file("fields/frame_00001.vtu"));
  std::filesystem::remove(first.file(".runnel-files"));
  first.folder->write("out/fields/notes.txt", "mine");
  run("rayleigh_channel", {"time.steps=2", "parameters.Re=1", "output=null"}, 1, first.folder);
  CHECK(read_file(first.file("earlier/1/fields/frame_00001.vtu")) == frame);
  CHECK(first.folder->has("out/earlier/1/checkpoints/step_00000004.ckpt"));
  CHECK(read_file(first.file("fields/notes.txt")) == "mine");
}
