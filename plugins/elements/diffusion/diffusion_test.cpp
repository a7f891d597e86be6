#include <cmath>

#include "testing.hpp"

TEST_CASE("heat with a flux in a moving domain converges at order 3") {
  const std::string update = GENERATE("node_update.type=algebraic", "node_update.type=elastic");
  const double coarse =
      run("moving_heat", {update, "mesh.cells=8", "time.dt=0.01"}).last("error.temperature_l2");
  const double fine =
      run("moving_heat", {update, "mesh.cells=16", "time.dt=0.005"}).last("error.temperature_l2");
  CHECK(std::abs(order(coarse, fine) - 3) < 0.15);
}

TEST_CASE("Poisson's equation is exact for a quadratic, with a varying conductivity") {
  const Results results =
      run("slit", {"definitions.U=x^2 + x*y", "elements.laplace.conductivity=2 + x",
                   "elements.laplace.source=-(4 + 4*x + y)", "boundary_conditions.0.on=all"});
  CHECK(results.last("error.u_l2") < 1e-12);
}

TEST_CASE("the weak-form Jacobian agrees with finite differences on a moving mesh") {
  const Exit result = check_jacobian("moving_heat", {R"(refine=[{"where":"x > y"}])"});
  INFO(result.output);
  CHECK(result.status == 0);
  CHECK(result.says("ok     d(temperature)/d(temperature)"));
}

TEST_CASE("flow and heat are solved together") {
  const Results results =
      run("poiseuille",
          {R"(elements.heat={"type":"heat","source":8})", "monitors.error.exact.temperature=U",
           R"(boundary_conditions.1={"type":"dirichlet","on":"all","temperature":0})"});
  CHECK(results.last("error.temperature_l2") < 1e-11);
  CHECK(results.last("error.velocity_l2") < 1e-11);
}

TEST_CASE("a conductivity that is negative somewhere gets a warning") {
  CHECK(attempt("slit", {"elements.laplace.conductivity=x + 0.5"})
            .says("negative in part of the domain"));
}
