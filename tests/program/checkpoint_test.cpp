#include <csignal>
#include <filesystem>
#include <random>
#include <thread>

#include "reseal.hpp"
#include "testing.hpp"

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

const std::string channel = "collapsible_channel";
const Words resume{"--resume"};

std::string checkpoint(int step) { return fmt::format("out/checkpoints/step_{:08}.ckpt", step); }

Words command(const Scratch& folder, const Words& changes) {
  return runner(Words{"run", case_file(channel), "--out", folder / "out"} +
                set(coarse_channel + changes));
}

void wait_for(const Scratch& folder, const std::string& name) {
  for (int tries = 0; tries < 20000 && !folder.has(name); ++tries) std::this_thread::sleep_for(1ms);
  REQUIRE(folder.has(name));
}

void kill_at_random(int kills) {
  const Words changes{"checkpoint.every=3", "output=null", "time.steps=60"};
  const auto start = std::chrono::steady_clock::now();
  const Results whole = run(channel, coarse_channel + changes);
  const auto duration = std::chrono::steady_clock::now() - start;
  std::mt19937 engine(kills);
  int interrupted = 0;
  for (int kill = 0; kill < kills; ++kill) {
    const auto folder = std::make_shared<Scratch>();
    Process process(command(*folder, changes));
    std::this_thread::sleep_for(duration * (engine() % 1000) / 1000);
    process.signal(SIGKILL);
    interrupted += process.wait().status == 128 + SIGKILL ? 1 : 0;
    const Results resumed = run(channel, coarse_channel + changes + resume, 1, folder);
    CHECK(distance(resumed.trace, whole.trace) < 1e-9);
    CHECK(read_file(resumed.file("fields.pvd")) == read_file(whole.file("fields.pvd")));
    CHECK_FALSE(resumed.says("corrupted"));
  }
  CHECK(interrupted > 0);
}

}  // namespace

TEST_CASE("a run that is resumed twice, from 1 rank to 2 and back, equals a whole one", "[ranks]") {
  const auto [name, own] = GENERATE(table<std::string, Words>({
      {channel, {"time.order=3"}},
      {"adaptive_channel", {"adapt.coarsen_below=2e-4", "adapt.max_level=2"}},
      {"adaptive_channel", {"adapt.every=3", "adapt.max_level=2"}},
      {"fsi_collapsible_channel", {"elements.beam.cells=10", "elements.beam.inertia=1"}},
  }));
  CAPTURE(name);
  const Words changes = coarse_channel + own;
  const Results first = run(name, changes + Words{"time.steps=5"});
  run(name, changes + resume + Words{"time.steps=10"}, 2, first.folder);
  const Results last = run(name, changes + resume + Words{"time.steps=15"}, 1, first.folder);
  CHECK(last.says("resumed after step 10"));
  CHECK(last.summary("/steps") == 15);
  CHECK(distance(last.trace, run(name, changes + Words{"time.steps=15"}).trace) < 1e-9);
}

TEST_CASE("adaptive steps resume to the same steps", "[ranks]") {
  const Words changes =
      coarse_channel + Words{"time.tolerance=1e-4", "time.steps=30", "checkpoint.every=7"};
  const Results whole = run(channel, changes);
  const auto folder = std::make_shared<Scratch>();
  const auto drop_newest = [&] {
    return fs::remove(*folder / checkpoint(static_cast<int>(whole.summary("/steps"))));
  };
  run(channel, changes, 1, folder);
  for (const int ranks : {2, 1}) {
    REQUIRE(drop_newest());
    const Results resumed = run(channel, changes + resume, ranks, folder);
    CHECK(resumed.says("resumed after"));
    CHECK(distance(resumed.trace, whole.trace) < 1e-9);
  }
}

TEST_CASE("a resumed run may change its step, or extend a sweep") {
  const Results first = run("shear_in_time", {"time.end=0.5"});
  const Results finer = run("shear_in_time", {"--resume", "time.dt=0.01"}, 1, first.folder);
  CHECK(finer.trace.rows.size() == 1 + 25 + 50);
  CHECK(finer.last("error.velocity_l2") < run("shear_in_time").last("error.velocity_l2"));

  const Results two = run("driven_cavity", {"mesh.cells=[8,8]", "sweep.values=[10,50]"});
  const Results three = run(
      "driven_cavity", {"mesh.cells=[8,8]", "sweep.values=[10,50,100]", "--resume"}, 1, two.folder);
  CHECK(distance(three.trace,
                 run("driven_cavity", {"mesh.cells=[8,8]", "sweep.values=[10,50,100]"}).trace) <
        1e-9);
}

TEST_CASE("a checkpoint fits a mesh whose rounding would order the cells otherwise") {
  const Scratch meshes;
  // A square is cut along either axis, as a change in the last digits decides.
  const auto on_square = [&](const std::string& height, const Words& more) {
    const std::string geo =
        "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, H, 0}; Point(4) = {0, H, 0};"
        "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};"
        "Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Transfinite Curve{:} = 5;"
        "Transfinite Surface{1}; Recombine Surface{1};\n";
    return Words{"mesh.file=" + meshes.write(height + ".geo", "H = " + height + ";" + geo)} + more;
  };
  const std::string file = meshes.write("heat.json", R"({
      "mesh": {"type": "gmsh"}, "elements": {"heat": {"type": "heat"}},
      "initial": {"temperature": "x + 3*y"}, "time": {"type": "bdf", "dt": 0.001, "steps": 4},
      "monitors": {"probe": {"type": "probe", "at": [0.2, 0.7]}}})");
  const Results first = run(file, on_square("0.99999999999", {"time.steps=2"}));
  const Results resumed = run(file, on_square("1.00000000001", resume), 1, first.folder);
  CHECK(resumed.says("resumed after step 2"));
  CHECK(distance(resumed.trace, run(file, on_square("1", {})).trace) < 1e-9);
}

TEST_CASE("a sweep is not resumed with other values for those already solved") {
  const Results first = run("driven_cavity", {"mesh.cells=[4,4]", "sweep.values=[1,2]"});
  const Results refused = attempt(
      "driven_cavity", {"mesh.cells=[4,4]", "sweep.values=[7,2,3]", "--resume"}, 1, first.folder);
  CHECK(refused.status == 2);
  CHECK(refused.says("parameters.Re was 1, 2, and is 7, 2"));
}

TEST_CASE("a case that no longer fits the checkpoint is refused with the difference") {
  const Results first = run("rayleigh_channel", {"time.steps=4"});
  for (const Words& change :
       {Words{"mesh.cells=[5,12]", "mesh.cells.1 was 10, and is 12"},
        Words{"parameters.Re=3", "parameters.Re was 10, and is 3"},
        Words{"elements.flow.type=crouzeix_raviart", "elements.flow.type was"},
        Words{"time.start=1", "time.start was absent"},
        Words{"initial.history=impulsive", "initial.history was"},
        Words{"time.order=4", "needs 4 time levels"},
        Words{R"(time={"type":"steady"})", "time was unsteady"}}) {
    const Results refused = attempt("rayleigh_channel", {"--resume", change[0]}, 1, first.folder);
    INFO(refused.output);
    CHECK(refused.status == 2);
    CHECK(refused.says(change[1]));
    CHECK(refused.trace.rows == first.trace.rows);
  }
}

TEST_CASE("a damaged checkpoint falls back to the one before, and the series is cut back") {
  const Words changes{"checkpoint.every=4", R"(output=[{"type":"vtk","every":1}])"};
  const Results first = run("rayleigh_channel", changes + Words{"time.steps=12"});
  const Scratch& folder = *first.folder;
  CHECK_FALSE(folder.has(checkpoint(4)));
  std::string bytes = read_file(folder / checkpoint(12));
  const std::size_t at =
      GENERATE_COPY(std::size_t{9}, std::size_t{200}, bytes.size() - 50, bytes.size());
  if (at < bytes.size()) bytes[at] ^= 1;
  if (at == bytes.size()) bytes.resize(at - 100);
  folder.write(checkpoint(12), bytes);

  const Results resumed =
      run("rayleigh_channel", changes + resume + Words{"time.steps=10"}, 1, first.folder);
  CHECK(resumed.says("truncated or corrupted"));
  CHECK(resumed.says("resumed after step 8"));
  CHECK(distance(resumed.trace, run("rayleigh_channel", {"time.steps=10"}).trace) < 1e-9);
  CHECK(folder.has("out/fields/frame_00010.vtu"));
  CHECK_FALSE(folder.has("out/fields/frame_00011.vtu"));

  for (const int step : {8, 10}) folder.write(checkpoint(step), "");
  CHECK(attempt("rayleigh_channel", resume, 1, first.folder).says("no checkpoint in"));
}

TEST_CASE("a full disk gives status 4, and leaves the last checkpoint good") {
  const Results first = run(channel, coarse_channel + Words{"time.steps=4"});
  // A limit on file size fails writes as a full disk does. The checkpoint is the largest file.
  const Exit full = execute(Words{"prlimit", "--fsize=30000"} +
                            command(*first.folder, {"output=[]", "time.steps=8", "--resume"}));
  INFO(full.output);
  CHECK(full.status == 4);
  CHECK(full.says("cannot write"));
  const Results resumed =
      run(channel, coarse_channel + Words{"time.steps=8", "--resume"}, 1, first.folder);
  CHECK(resumed.says("resumed after step 4"));
  CHECK(resumed.trace.rows.size() == 9);
}

TEST_CASE("a signal finishes the step, saves and stops, and two runs cannot share a folder",
          "[ranks]") {
  const int signal = GENERATE(SIGINT, SIGTERM);
  const auto folder = std::make_shared<Scratch>();
  Process process(command(*folder, {"time.steps=10000000", GENERATE("-j1", "-j2")}));
  wait_for(*folder, "out/fields.pvd");
  const Exit second = execute(command(*folder, {}));
  CHECK(second.status == 4);
  CHECK(second.says("another run is writing"));
  process.signal(signal);
  CHECK(process.wait().status == 128 + signal);
  CHECK(read_file(*folder / "out/summary.json").find("stopped") != std::string::npos);
  CHECK(folder->has("out/report.html"));
  const std::size_t rows = read_csv(*folder / "out/trace.csv").rows.size();
  const Results resumed = run(
      channel, coarse_channel + Words{"--resume", fmt::format("time.steps={}", rows)}, 1, folder);
  CHECK(resumed.says(fmt::format("resumed after step {},", rows - 1)));
}

TEST_CASE("a run killed at a random moment resumes to the same trace") { kill_at_random(6); }
TEST_CASE("a hundred runs killed at random moments resume to the same trace", "[slow]") {
  kill_at_random(100);
}

TEST_CASE("a run never destroys earlier results, or files that it did not write") {
  const auto folder = std::make_shared<Scratch>();
  folder->write("out/notes.txt", "mine");
  folder->write("out/trace.csv", "also mine");
  const Results first = run("poiseuille", {"output=null"}, 1, folder);
  const std::string trace = read_file(first.file("trace.csv"));
  run("rayleigh_channel", {"time.steps=1"}, 1, folder);
  CHECK(read_file(*folder / "out/notes.txt") == "mine");
  CHECK(read_file(*folder / "out/earlier/1/trace.csv") == "also mine");
  CHECK(read_file(*folder / "out/earlier/2/trace.csv") == trace);
  CHECK(folder->has("out/earlier/2/fields/frame_00000.vtu"));
  CHECK_FALSE(folder->has("out/fields"));
}

TEST_CASE("a checkpoint of format 1 opens") {
  const auto folder = std::make_shared<Scratch>();
  folder->write(checkpoint(6), read_file(source("tests/frozen/checkpoint_1.ckpt")));
  const std::string file = source("tests/frozen/checkpoint_1.json");
  const Results resumed = run(file, resume, 1, folder);
  CHECK(resumed.says("resumed after step 6"));
  CHECK(distance(resumed.trace, run(file).trace) < 1e-8);
}

namespace {

/// Changes one byte of a checkpoint at random, makes its checksums right, and resumes from it.
void resume_from_altered(int trials) {
  const std::string file = source("tests/frozen/checkpoint_1.json");
  const Words changes{"time.steps=3", "output=null"};
  const Results first = run(file, changes);
  const std::string original = read_file(*first.folder / checkpoint(3));
  // Most bytes are the case's text, the report's frames or values. Counts and numbers matter more.
  std::vector<std::size_t> places;
  for (std::size_t at = 0; at + 4 < original.size(); ++at) {
    if (original[at] != 0 && original.compare(at + 1, 3, std::string(3, 0)) == 0)
      places.push_back(at);
  }
  std::mt19937 engine(7);
  for (int trial = 0; trial < trials; ++trial) {
    std::string bytes = original;
    const std::size_t at = places[engine() % (trial % 2 == 0 ? 100 : places.size())] +
                           engine() % 8 / 6 * (engine() % 8);
    bytes[std::min(at, bytes.size() - 1)] ^= static_cast<char>(1U << engine() % 8);
    reseal(bytes);
    const auto folder = std::make_shared<Scratch>();
    folder->write(checkpoint(3), bytes);
    const Results resumed = attempt(file, changes + resume + Words{"time.steps=4"}, 1, folder);
    INFO("byte " << at << '\n' << resumed.output);
    CHECK(resumed.status <= 4);
  }
}

}  // namespace

TEST_CASE("an altered checkpoint with right checksums never crashes a run") {
  resume_from_altered(40);
}
TEST_CASE("two thousand altered checkpoints never crash a run", "[slow]") {
  resume_from_altered(2000);
}

TEST_CASE("memory is flat over 10,000 steps", "[slow]") {
  const auto megabytes = [](int steps) {
    return run(channel, coarse_channel + Words{"output=null", "checkpoint.every=500",
                                               fmt::format("time.steps={}", steps)})
        .peak_megabytes;
  };
  // The trace itself is kept: about 200 bytes a row, and a few copies.
  CHECK(megabytes(10000) < 1.2 * megabytes(1000));
}
