#include <cmath>

#include "testing.hpp"

namespace {

Results study(const std::string& name, const std::string& direction, const Words& changes = {}) {
  const auto folder = std::make_shared<Scratch>();
  Results results{execute(runner(Words{"converge", case_file(name), "--in", direction, "--out",
                                       *folder / "out"} +
                                 set(changes))),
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
  CHECK_FALSE(results.says("warning"));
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

TEST_CASE("converge does not say that an error levels off while it still falls") {
  // The error of a field with a weak singularity falls at order 3 at first, and then more slowly.
  const Results results =
      study("slit", "space",
            {"definitions.U=sin(3*x)*exp(3*y) + hypot(x, y)^0.75*sin(0.75*atan2(y, x))",
             "boundary_conditions.0.on=all", "--levels=6"});
  const std::vector<double> orders = results["error.u_l2.order"];
  REQUIRE(orders.back() < orders[1] - 0.25);
  CHECK_FALSE(results.says("levels off"));
  CHECK(results.says(fmt::format("Observed order {:.2f}", orders.back())));
  CHECK_FALSE(study("shear_in_time", "time").says("warning"));
}
