#include <string>

#include "runnel/session.hpp"
#include "testing.hpp"

TEST_CASE("a session gives what a run gives, one step at a time, and can end early") {
  static const runnel::Runtime runtime;
  const runnel::Case input{case_file("rayleigh_channel"), {"time.steps=5", "output=[]"}};
  const Scratch folder;
  {
    runnel::Session session(runtime, input, {folder / "out"});
    CHECK(session.trace().rows.size() == 1);
    session.step();
    session.step();
    CHECK_FALSE(session.is_finished());
    CHECK(session.solution().instant().time == session.trace().rows[2][0]);
    CHECK(session.finish().steps == 2);
    CHECK(read_file(folder / "out/summary.json").find("stopped") != std::string::npos);
  }
  runnel::Session resumed(runtime, input, {.folder = folder / "out", .resume = true});
  while (!resumed.is_finished()) resumed.step();
  resumed.step();
  CHECK(distance(resumed.finish().trace, runnel::run(runtime, input).trace) < 1e-9);
}
