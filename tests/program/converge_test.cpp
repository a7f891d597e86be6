#include <cmath>

#include "testing.hpp"

namespace {

Results study(const std::string& name, const std::string& direction) {
  const auto folder = std::make_shared<Scratch>();
  Results results{
      execute(runner({"converge", case_file(name), "--in", direction, "--out", *folder / "out"})),
      folder,
      {}};
  if (results.status == 0) results.trace = read_csv(results.file("convergence.csv"));
  return results;
}

}  // namespace

TEST_CASE("converge finds order 3 in space for Kovasznay flow") {
  const Results results = study("kovasznay", "space");
  CHECK(std::abs(results.last("error.velocity_l2.order") - 3) < 0.05);
  CHECK(std::abs(results.last("error.pressure_l2.order") - 2) < 0.05);
  CHECK(results.says("Observed order 3.00"));
  CHECK(results.folder->has("out/convergence.html"));
  CHECK(study("kovasznay", "time").status == 2);
}

TEST_CASE(
    "converge finds order 2 in time for the Rayleigh channel, and says where the mesh limits") {
  const Results results = study("rayleigh_channel", "time");
  CHECK(std::abs(results.last("control.u.order") - 2) < 0.05);
  CHECK(results.says("Richardson"));
  CHECK(results.says("the mesh, or rounding, limits it"));
  CHECK_FALSE(results.says("control.v"));
  CHECK(std::abs(study("shear_in_time", "time").last("error.velocity_l2.order") - 2) < 0.05);
}
