#include <complex>

#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <utility>

#include "testing.hpp"

namespace {

using std::numbers::pi;

const std::string short_beat = "time.end=0.2";

/// Bessel's function J0 or J1 of a complex number, by its series.
std::complex<double> bessel(int kind, std::complex<double> z) {
  std::complex<double> term = kind == 0 ? 1 : z / 2.0;
  std::complex<double> sum = 0;
  for (int k = 1; k < 60; ++k) {
    sum += term;
    term *= -z * z / (4.0 * k * (k + kind));
  }
  return sum;
}

}  // namespace

TEST_CASE("a power-law fluid in a pipe converges to the exact flow") {
  // With n = 1/2 and a wall stress of 2, the velocity is 4 (1 - r^3) / 3.
  const auto error = [](int cells) {
    return run("pipe",
               {R"(elements.flow={"type":"taylor_hood","density":1,"viscosity":{"type":"power_law","consistency":1,"n":0.5}})",
                fmt::format("mesh.cells=[2,{}]", cells),
                "monitors.error.exact.velocity.0=4*(1 - y^3)/3"})
        .last("error.velocity_l2");
  };
  CHECK(order(error(8), error(16)) > 2.9);
}

TEST_CASE("blood in a channel has the exact flow rate, and its shear converges at full order") {
  const Results coarse = run("blood_channel", {"mesh.cells=[2,32]"});
  const Results fine = run("blood_channel", {"mesh.cells=[2,64]"});
  CHECK(order(1 - coarse.last("shear.mean"), 1 - fine.last("shear.mean")) > 1.95);
  CHECK(std::abs(fine.last("out.value") / 1.520308e-4 - 1) < 1e-6);
}

TEST_CASE("the velocity of blood in a channel converges at full order") {
  // The stress is 1000 |y|. Bisection gives the shear rate there, and Simpson's rule the velocity.
  const auto shear_rate = [](double y) {
    const auto stress = [](double rate) {
      return rate * (0.00345 +
                     (0.056 - 0.00345) * std::pow(1 + std::pow(3.313 * rate, 2), (0.3568 - 1) / 2));
    };
    double rate = 0;
    for (double step = 512; step > 1e-15; step /= 2)
      rate += stress(rate + step) < 1000 * y ? step : 0;
    return rate;
  };
  constexpr int intervals = 4000;
  constexpr double h = 1e-3 / intervals;
  std::string rows = "0.001,0\n";
  double velocity = 0;
  for (int k = intervals - 1; k >= 0; --k) {
    velocity +=
        h / 6 * (shear_rate(k * h) + 4 * shear_rate((k + 0.5) * h) + shear_rate((k + 1) * h));
    rows.insert(0, fmt::format("{},{}\n", k * h, velocity));
  }
  const Scratch folder;
  const std::string table = folder.write("exact.csv", "y,u\n" + rows);
  const auto error = [&](int cells) {
    return run("blood_channel",
               {fmt::format("mesh.cells=[2,{}]", cells),
                R"(tables={"exact":{"interpolation":"cubic","file":")" + table + "\"}}",
                R"j(monitors={"error":{"type":"error","exact":{"velocity":["exact(abs(y))",0]}}})j"})
        .last("error.velocity_l2");
  };
  CHECK(order(error(32), error(64)) > 2.9);
}

TEST_CASE("an elastic tube fills against a resistance as its compliance says") {
  // Lame's solution gives the compliance of the tube, whose radii are 1 and 1.25.
  const double widening = 1.3 / 1e6 * (0.4 + 1.25 * 1.25) / (1.25 * 1.25 - 1);
  const double time_constant = 2e4 * 2 * pi * 2 * widening;
  const Results results = run(
      "elastic_tube",
      {R"(mesh={"type":"rectangle","size":[2,1.25],"cells":[8,10]})",
       R"(elements.flow={"type":"taylor_hood","region":{"where":"y < 1"},"density":0,"viscosity":0.01})",
       "elements.wall.density=0", "elements.wall.material.youngs_modulus=1e6",
       R"(boundary_conditions=[{"type":"dirichlet","on":["left","right"],"displacement":[0,null]},{"type":"inflow","on":"left","flow_rate":"1e-4*t"},{"type":"windkessel","on":"right","resistance":2e4}])",
       R"(time={"type":"bdf","dt":0.02,"end":2})",
       R"(monitors={"middle":{"type":"probe","at":[1,0]},"in":{"type":"flow_rate","on":"left"}})"});
  CHECK(std::abs(results.last("in.value") / -2e-4 - 1) < 1e-9);
  const double exact = 2 * (2 - time_constant * (1 - std::exp(-2 / time_constant)));
  CHECK(std::abs(results.last("middle.p") / exact - 1) < 1e-3);
}

TEST_CASE("each viscosity law gives its stress in a simple shear") {
  const auto [law, viscosity] =
      GENERATE(std::pair{R"({"type":"cross","zero_shear":5,"infinite_shear":1,"time":2,"m":0.5})",
                         1 + 4 / (1 + std::sqrt(6.0))},
               std::pair{R"({"type":"bingham","plastic_viscosity":2,"yield_stress":4,"time":0.5})",
                         2 + 4 * (1 - std::exp(-1.5)) / 3},
               std::pair{R"j({"type":"expression","value":"exp(temperature)/(1 + shear_rate/6)"})j",
                         std::exp(1.0) / 1.5});
  const Words shear{
      std::string(R"(elements.flow={"type":"taylor_hood","density":1,"viscosity":)") + law + '}',
      R"(elements.heat={"type":"transport","diffusivity":1})", "initial.temperature=1",
      R"(boundary_conditions=[{"type":"dirichlet","on":"all","velocity":["3*y",0],"temperature":1}])",
      R"(monitors={"wall":{"type":"wall_shear","on":"bottom"},"drag":{"type":"force","on":"bottom"}})"};
  const Results results = run("poiseuille", shear);
  CHECK(std::abs(results.last("wall.mean") - 3 * viscosity) < 1e-8);
  CHECK(std::abs(results.last("drag.x") - 6 * viscosity) < 1e-8);
  const Exit check = check_jacobian("poiseuille", shear);
  INFO(check.output);
  CHECK(check.status == 0);
}

TEST_CASE("a Windkessel follows its circuit at second order") {
  // Under the flow rate sin(w t) from rest, Pc has a periodic part and one that dies away.
  const double w = 2 * pi;
  const double relaxation = 8000 * 1e-4;
  const double exact =
      500 * std::sin(w * 0.4) +
      8000 / (1 + std::pow(w * relaxation, 2)) *
          (std::sin(w * 0.4) - w * relaxation * (std::cos(w * 0.4) - std::exp(-0.4 / relaxation)));
  const auto error = [&](double dt) {
    return std::abs(exact -
                    run("artery_outlet", {"boundary_conditions.0.flow_rate=sin(2*pi*t)",
                                          "boundary_conditions.1.backflow=0", "time.end=0.4",
                                          "initial.history=exact", fmt::format("time.dt={}", dt)})
                        .last("outlet.p"));
  };
  UNSCOPED_INFO(error(0.02) << ' ' << error(0.01));
  CHECK(order(error(0.02), error(0.01)) > 1.9);
}

TEST_CASE("two outlets split the flow as their resistances say", "[ranks]") {
  const Results results =
      run("bifurcation",
          {"time=null", "monitors.beats=null",
           R"(boundary_conditions.0={"type":"inflow","on":"inlet","flow_rate":0.3})"},
          2);
  CHECK(std::abs(results.last("upper.value") + results.last("lower.value") - 0.3) < 1e-10);
  CHECK(std::abs(results.last("upper.value") / results.last("lower.value") - 2) < 0.01);
  CHECK(std::abs(results.last("inlet.p") / (0.2 * 16000) - 1) < 0.01);
}

TEST_CASE(
    "a Womersley inlet gives the exact shear down a pipe, and the run stops once it repeats") {
  // The flow rate is pi (1/2 + cos(2 pi t)) in a pipe of radius 1, and Womersley's number is 4.
  const double viscosity = 2 * pi / 16;
  const std::complex<double> z = 4.0 * std::polar(1.0, 0.75 * pi);
  const std::complex<double> swing =
      -viscosity * z * bessel(1, z) / (bessel(0, z) - 2.0 * bessel(1, z) / z);
  double tawss = 0;
  for (int i = 0; i < 10000; ++i)
    tawss += std::abs(2 * viscosity + (swing * std::polar(1.0, 2e-4 * pi * i)).real()) / 10000;
  const Results results = run(
      "pipe",
      {R"(elements.flow={"type":"taylor_hood","density":1,"viscosity":"pi/8"})",
       "mesh.cells=[3,24]", "mesh.grading=[1,0.2]",
       R"j(boundary_conditions.1={"type":"inflow","on":"left","flow_rate":"pi*(0.5 + cos(2*pi*t))","profile":"womersley","period":1})j",
       R"(time={"type":"bdf","order":3,"dt":0.007,"end":50})",
       R"(monitors={"wall":{"type":"wall_shear","on":"top","period":1},"beats":{"type":"cycle","period":1}})"});
  CHECK(results.last("time") < 8);
  CHECK(results.last("beats.change") < 1e-3);
  CHECK(std::abs(results.last("wall.tawss") / tawss - 1) < 1e-3);
  CHECK(std::abs(results.last("wall.osi") - (1 - 2 * viscosity / tawss) / 2) < 5e-4);
}

TEST_CASE("a developed inlet is exact on a square duct, with hanging nodes", "[ranks]") {
  const Results results = run(
      "quadratic_3d",
      {R"(mesh={"type":"box","size":[0.5,1,1],"cells":[1,4,4]})", R"(refine=[{"where":"y < 0.3"}])",
       R"(boundary_conditions=[{"type":"no_slip","on":["bottom","top","back","front"]},{"type":"inflow","on":"left","pressure":0.5},{"type":"outflow","on":"right"}])",
       R"(monitors={"out":{"type":"flow_rate","on":"right"}})"},
      3);
  CHECK(std::abs(results.last("out.value") / 0.0351442537 - 1) < 1e-3);
}

TEST_CASE("the flow rate is met exactly on a cap that moves") {
  const std::string profile = GENERATE("plug", "developed");
  const Results results =
      run("pipe",
          {R"j(node_update={"type":"prescribed","displacement":[0,"0.3*y*t"]})j",
           R"(time={"type":"bdf","dt":0.1,"steps":3})",
           R"(boundary_conditions.1={"type":"inflow","on":"left","flow_rate":"1 + t","profile":")" +
               profile + "\"}",
           "monitors.out.on=left"});
  CHECK(std::abs(results.last("out.value") + 1.3) < 1e-10);
}

TEST_CASE("an inlet under pressure starts Poiseuille's flow at Re = 1000") {
  const Scratch folder;
  const std::string script = folder.write("channel.geo", R"(h = 0.125;
Point(1) = {0, 0, 0, h}; Point(2) = {4, 0, 0, h}; Point(3) = {4, 1, 0, h}; Point(4) = {0, 1, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface("fluid") = {1};
Physical Curve("left") = {4}; Physical Curve("right") = {2}; Physical Curve("top") = {1, 3};
)");
  const Results results =
      run("pipe", {"coordinates=plane", R"(mesh={"type":"gmsh","file":")" + script + "\"}",
                   "elements.flow.Re=1000",
                   R"(boundary_conditions.1={"type":"inflow","on":"left","pressure":48})",
                   R"(time={"type":"bdf","dt":2,"end":1200})"});
  CHECK(std::ranges::is_sorted(results["out.value"]));
  CHECK(std::abs(results.last("out.value") - 1) < 1e-4);
}

TEST_CASE("a run with a table, a Windkessel and wall shear resumes, unless the table changed",
          "[ranks]") {
  const auto folder = std::make_shared<Scratch>();
  const std::string file = folder->write("flow.csv", "0,0\n0.5,1\n1,0\n");
  const Words changes{"tables.beat.file=" + file,
                      R"(monitors.wall={"type":"wall_shear","on":"top","period":0.12})",
                      short_beat};
  run("artery_outlet", changes + Words{"time.end=0.1"}, 2, folder);
  CHECK(distance(run("artery_outlet", changes + Words{"--resume"}, 1, folder).trace,
                 run("artery_outlet", changes).trace) < 1e-8);
  folder->write("flow.csv", "0,0\n0.5,2\n1,0\n");
  CHECK(attempt("artery_outlet", changes + Words{"--resume", "time.end=0.3"}, 1, folder)
            .says("not those that the checkpoint"));
}

TEST_CASE("mistakes at an inlet are pointed out") {
  CHECK(run("artery_outlet", {short_beat, "boundary_conditions.0.flow_rate=-beat(t)"})
            .says("points outward"));
  CHECK(attempt("artery_outlet", {"boundary_conditions.0.pressure=1"}).says("either"));
  CHECK(attempt("artery_outlet", {"boundary_conditions.0.profile=womersley"}).says("period"));
  CHECK(attempt("artery_outlet", {"boundary_conditions.1.resistance=1"}).says("either"));
  CHECK(attempt("artery_outlet", {R"(boundary_conditions.3={"type":"outflow","on":"right"})"})
            .says("would add up"));
  CHECK(attempt("pipe", {R"(boundary_conditions.3={"type":"inflow","on":"left","pressure":1})"})
            .says("would add up"));
}

TEST_CASE("a condition on another field does not change an inlet's profile") {
  const Results results = run(
      "pipe",
      {R"(elements.dye={"type":"transport","field":"c","diffusivity":1})",
       R"(boundary_conditions.1={"type":"inflow","on":"left","flow_rate":"pi/2"})",
       R"(boundary_conditions.3={"type":"dirichlet","on":{"where":"x < 1e-9 && y < 0.5"},"c":1})"});
  CHECK(results.last("error.velocity_l2") < 1e-10);
}

TEST_CASE("a slow drift is not taken for a periodic state") {
  // The compliance fills with a time constant of five periods, towards a mean pressure of 16,000.
  const Results results =
      run("artery_outlet", {"mesh.cells=[2,2]", "boundary_conditions.1.compliance=5/8000",
                            R"(time={"type":"bdf","dt":0.1,"end":100})",
                            R"(monitors.beats={"type":"cycle","period":1,"stop_below":0.05})"});
  CHECK(results.last("time") < 30);
  CHECK(results.last("outlet.p") > 0.94 * 16000);
}

TEST_CASE("wall_shear finds where the flow separates and reattaches") {
  // The shear on the floor is sin(x - 0.3), and the body force makes that flow exact.
  const Results results = run(
      "poiseuille",
      {R"(mesh={"type":"rectangle","size":[8,1],"cells":[64,4]})",
       R"j(elements.flow={"type":"taylor_hood","Re":0,"body_force":["y*sin(x - 0.3)","(1 - y^2/2)*cos(x - 0.3)"]})j",
       R"j(boundary_conditions=[{"type":"dirichlet","on":"all","velocity":["y*sin(x - 0.3)","-y^2/2*cos(x - 0.3)"]}])j",
       R"(monitors={"floor":{"type":"wall_shear","on":"bottom"}})"});
  CHECK(std::abs(results.last("floor.separation_x") - (pi + 0.3)) < 1e-3);
  CHECK(std::abs(results.last("floor.reattachment_x") - 0.3) < 1e-3);
}

TEST_CASE("wall_shear takes no rounding for a separation") {
  const Results results = run(
      "poiseuille", {R"(mesh={"type":"rectangle","size":[8,1],"cells":[31,5]})",
                     R"(boundary_conditions=[{"type":"dirichlet","on":"all","velocity":[0.7,0]}])",
                     R"(monitors={"floor":{"type":"wall_shear","on":"bottom"}})"});
  CHECK(std::isnan(results.last("floor.separation_x")));
  CHECK(std::isnan(results.last("floor.reattachment_x")));
}

TEST_CASE("a mean on the axis, and a force where there is no fluid, are refused") {
  CHECK(attempt("pipe", {R"(monitors={"axis":{"type":"mean","on":"bottom"}})"})
            .says("the axis has no area"));
  CHECK(attempt("elastic_tube", {R"(monitors={"dry":{"type":"force","on":"top"}})"})
            .says("no fluid touches"));
}

TEST_CASE("Navier's slip and a porous medium give their exact flows") {
  const Results slipping =
      run("pipe", {R"(boundary_conditions.0={"type":"navier_slip","on":"top","length":0.1})",
                   "monitors.error.exact.velocity.0=1.2 - y^2"});
  CHECK(slipping.last("error.velocity_l2") < 1e-10);
  const Results porous = run(
      "poiseuille", {"mesh.cells=[2,32]", R"(elements.rock={"type":"porous","permeability":0.04})",
                     "definitions.U=0.32*(1 - cosh(5*(y - 0.5))/cosh(2.5))"});
  CHECK(porous.last("error.velocity_l2") < 1e-5);
}

TEST_CASE("SUPG keeps the order, with a reaction and a Robin wall") {
  const auto error = [](int cells) {
    return run("poiseuille",
               {fmt::format(R"(mesh={{"type":"rectangle","cells":[{0},{0}]}})", cells),
                "definitions.U=exp(x)*cos(y)",
                R"j(elements={"c":{"type":"transport","field":"c","diffusivity":1e-3,"velocity":[1,0.5],"source":"U - exp(x)*sin(y)/2 + U^2 - c^2"}})j",
                R"(boundary_conditions=[{"type":"dirichlet","on":["left","bottom","top"],"c":"U"},{"type":"robin","on":"right","coefficient":2,"outside":"1.0005*U"}])",
                R"(monitors={"error":{"type":"error","exact":{"c":"U"}}})"})
        .last("error.c_l2");
  };
  CHECK(order(error(8), error(16)) > 2.8);
}

TEST_CASE("a layer at a cell Peclet number of 100 does not ring upstream") {
  const auto ringing = [](const std::string& supg) {
    const Results results = run(
        "poiseuille",
        {R"(mesh={"type":"rectangle","cells":[20,2]})",
         R"(elements={"c":{"type":"transport","field":"c","diffusivity":2.5e-4,"velocity":[1,0]}})",
         "elements.c.supg=" + supg,
         R"(boundary_conditions=[{"type":"dirichlet","on":["left","right"],"c":"x"}])",
         R"(monitors={"line":{"type":"line_sample","from":[0,0.5],"to":[0.85,0.5],"points":35}})"});
    return peak(results.trace.rows[0]);
  };
  CHECK(ringing("true") < 0.01);
  CHECK(ringing("false") > 0.1);
}

TEST_CASE("a stabilised flow is exact where it was, and has the right Jacobian") {
  const Words changes{"elements.flow.supg=true", "elements.flow.grad_div=true"};
  CHECK(run("pipe", changes).last("error.velocity_l2") < 1e-10);
  const auto error = [&](int levels) {
    return run("kovasznay", changes + Words{fmt::format(R"(refine=[{{"levels":{}}}])", levels)})
        .last("error.velocity_l2");
  };
  CHECK(order(error(0), error(1)) > 2.8);
  const Exit result = check_jacobian("pipe", changes);
  INFO(result.output);
  CHECK(result.status == 0);
}
