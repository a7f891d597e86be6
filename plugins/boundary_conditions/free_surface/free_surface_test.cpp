#include <complex>

#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "testing.hpp"

TEST_CASE("a liquid thread breaks up at Rayleigh's rate") {
  const std::vector<double> crest = run("jet")["crest.dy"];
  CHECK(std::abs(std::log(crest.at(400) / crest[360]) / 2 / 0.2804188 - 1) < 0.002);
}

TEST_CASE("a wave on deep water dies away at Lamb's rate, and keeps its volume") {
  const Results results = run("water_wave");
  // Prony's method. Differences of the height take out the slow drift that the start leaves.
  const std::vector<double> height = results["crest.dy"];
  constexpr int lag = 20;
  const auto change = [&](int row) {
    return height.at(row + lag) - 2 * height[row] + height[row - lag];
  };
  std::array<double, 5> sums{};
  for (int row = 200; row + 3 * lag < 500; ++row) {
    const std::array now{change(row), change(row + lag), change(row + 2 * lag)};
    sums = {sums[0] + now[0] * now[0], sums[1] + now[0] * now[1], sums[2] + now[1] * now[1],
            sums[3] + now[0] * now[2], sums[4] + now[1] * now[2]};
  }
  const double determinant = sums[0] * sums[2] - sums[1] * sums[1];
  const double product = (sums[1] * sums[4] - sums[2] * sums[3]) / determinant;
  const double sum = (sums[0] * sums[4] - sums[1] * sums[3]) / determinant;
  const std::complex<double> rate =
      std::log(std::complex(sum / 2, std::sqrt(product - sum * sum / 4))) / (lag * 0.08);
  CHECK(std::abs(rate.real() / -0.0185787 - 1) < 0.002);
  CHECK(std::abs(rate.imag() / 0.99859286 - 1) < 0.002);
  CHECK(std::abs(results.last("all.size") / results["all.size"][0] - 1) < 1e-9);
}

TEST_CASE("a meniscus has Laplace's pressure, and velocities that vanish under refinement",
          "[ranks]") {
  const Words tube{"coordinates=axisymmetric", "mesh.cells=[4,8]",
                   R"(boundary_conditions.0.on="top")", "boundary_conditions.1.on=left",
                   "boundary_conditions.2.on=right"};
  const auto [changes, pressure] = GENERATE_COPY(std::pair{Words{}, -2.0}, std::pair{tube, -2.0});
  const Results coarse = run("meniscus", changes);
  const Results fine = run("meniscus", changes + Words{R"(refine=[{"levels":1}])"}, 3);
  CHECK(std::abs(fine.last("all.p") - pressure) < 1e-5);
  CHECK(fine.last("error.velocity_l2") < 1e-5);
  CHECK(fine.last("error.velocity_l2") < coarse.last("error.velocity_l2") / 4);
  CHECK(std::abs(fine.last("all.size") - (changes.empty() ? 1 : std::numbers::pi)) < 1e-10);
}

TEST_CASE("a pinned surface at a given volume is an arc of a circle") {
  // The arc over a chord of 1 with the radius 1 spans 60 degrees.
  const Results results = run(
      "meniscus", {"boundary_conditions.2.contact_angle=null", "boundary_conditions.0.type=no_slip",
                   "boundary_conditions.2.volume=1 + (pi/3 - sin(pi/3))/2",
                   "boundary_conditions.2.pressure=5"});
  CHECK(std::abs(results.last("all.p") - 7) < 1e-3);
}

TEST_CASE("a meniscus in a square duct has the pressure that the forces on it give") {
  const Results results =
      run("meniscus",
          {"coordinates=3d", R"(mesh={"type":"box","cells":[3,2,3]})",
           "boundary_conditions.2.contact_angle=75",
           R"(boundary_conditions.0.on=["left","right","back","front"])", "monitors.error=null"});
  CHECK(std::abs(results.last("all.p") / (-8 * std::cos(75 * std::numbers::pi / 180)) - 1) < 2e-3);
}

TEST_CASE("a drop at rest has Laplace's pressure, in SI units") {
  const auto [coordinates, pressure] =
      GENERATE(std::pair{"plane", 70.0}, std::pair{"axisymmetric", 140.0});
  const Words drop{
      std::string("coordinates=") + coordinates,
      R"(geometry={"skin":{"type":"ellipse","semi_axes":[1e-3,1e-3]}})",
      R"(mesh={"type":"quarter_ellipse","wall":"skin","cells":8})",
      R"(elements.flow={"type":"taylor_hood","density":1000,"viscosity":1e-3})",
      R"(boundary_conditions=[{"type":"slip","on":["left","bottom"]},{"type":"free_surface","on":"wall","surface_tension":0.07}])"};
  CHECK(std::abs(run("meniscus", drop).last("all.p") / pressure - 1) < 1e-5);
}

TEST_CASE("the pressure jumps across a meniscus between two fluids") {
  const Results results = run(
      "meniscus",
      {R"(elements={"below":{"type":"taylor_hood","Re":0,"region":{"where":"y < 0.5"}},"above":{"type":"taylor_hood","Re":0,"region":{"where":"y > 0.5"}}})",
       R"(boundary_conditions.1.on=["bottom","top"])",
       R"(boundary_conditions.2.on={"where":"abs(y - 0.5) < 1e-9"})",
       "boundary_conditions.2.inside=below", "boundary_conditions.2.volume=0.4",
       R"(monitors={"low":{"type":"mean","region":{"where":"y < 0.5"}},"high":{"type":"mean","region":{"where":"y > 0.5"}}})"});
  CHECK(std::abs(results.last("high.p") - results.last("low.p") - 2) < 1e-4);
  CHECK(std::abs(results.last("low.size") - 0.4) < 1e-10);
}

TEST_CASE("the Jacobian of a free surface is right") {
  const Exit result = check_jacobian(GENERATE("jet", "meniscus", "water_wave"));
  INFO(result.output);
  CHECK(result.status == 0);
}

TEST_CASE("a mesh that distorts is warned of before it inverts") {
  const Results results =
      attempt("jet", {"initial.displacement.1=0.2*y*cos(k*x)", "time.dt=0.1", "mesh.cells=[12,3]"});
  CHECK(results.status == 3);
  CHECK(results.says("badly distorted at ("));
}

TEST_CASE("mistakes with free surfaces are pointed out") {
  CHECK(attempt("jet", {"node_update=null"}).says("elastic"));
  CHECK(attempt("jet", {"boundary_conditions.0.type=outflow"})
            .says("nothing would balance its tension"));
  CHECK(attempt("meniscus", {"node_update.sliding=false"}).says("the mesh cannot"));
  CHECK(attempt("jet", {"boundary_conditions.0.on=all"}).says("no later one frees it"));
  CHECK(attempt("jet", {"boundary_conditions.1.volume=1"}).says("for steady cases"));
  CHECK(attempt("meniscus", {"boundary_conditions.0.type=no_slip"}).says("a wall with slip"));
  CHECK(attempt("rising_bubble",
                {"boundary_conditions.2={\"type\":\"slip\",\"on\":\"side\"}", "time.end=0.02"})
            .says("no free_surface between them"));
}
