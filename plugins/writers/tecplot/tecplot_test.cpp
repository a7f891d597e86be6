#include <cmath>
#include <sstream>

#include "testing.hpp"

TEST_CASE("Tecplot files have a zone per cell, with x, y, u, v and p") {
  const Results results =
      run("poiseuille", {R"(output=[{"type":"tecplot"}])",
                         R"(geometry.floor={"type":"line","from":[0,0],"to":[2,0]})",
                         "monitors.error.exact.pressure=2.5 - 3*y"});
  for (const std::string stem : {"soln", "exact_soln", "error"}) {
    std::istringstream lines(read_file(results.file("tecplot/" + stem + "0.dat")));
    int count = 0;
    for (std::string line; std::getline(lines, line); ++count) {
      if (count % 26 == 0) {
        CHECK(line == "ZONE I=5, J=5");
        continue;
      }
      std::array<double, 5> row{};
      std::istringstream(line) >> row[0] >> row[1] >> row[2] >> row[3] >> row[4];
      const double y = row[1];
      const std::vector<double> expected =
          stem == "error" ? std::vector{0.0, 0.0, 1.0}
                          : std::vector{4 * y * (1 - y), 0.0, (stem == "soln" ? 1.5 : 2.5) - 3 * y};
      CHECK(distance({row[2], row[3], row[4]}, expected) < 1e-9);
    }
    CHECK(count == 12 * 26);
  }
  CHECK(read_file(results.file("tecplot/wall0.dat"))
            .starts_with("ZONE T=\"floor\", I=201\n0 0 0\n0.01 0 0.01\n"));
}

TEST_CASE("Tecplot zones in 3D have x, y, z, u, v, w and p") {
  const std::string shape = GENERATE("hexahedra", "tetrahedra");
  const Results results =
      run("quadratic_3d", {R"(mesh={"type":"box","cells":[2,2,2]})", "mesh.shape=" + shape,
                           "refine=null", R"(output=[{"type":"tecplot"}])"});
  std::istringstream lines(read_file(results.file("tecplot/soln0.dat")));
  int zones = 0;
  double error = 0;
  for (std::string line; std::getline(lines, line);) {
    if (line == "ZONE I=5, J=5, K=5") {
      ++zones;
      continue;
    }
    std::array<double, 7> row{};
    std::istringstream words(line);
    for (double& value : row) words >> value;
    const auto [x, y, z, u, v, w, p] = row;
    error = std::max(error, distance({u, v, w, p}, {y * y + z * z, z * z + x * x, x * x + y * y,
                                                    4 * (x + y + z) - 6}));
  }
  CHECK(zones == results.summary("/cells"));
  CHECK(error < 1e-9);
}
