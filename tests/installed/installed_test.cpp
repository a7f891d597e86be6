// These use only a tree that was installed and then moved.

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "testing.hpp"

namespace {

/// Runs a shell script in a folder; `$1` and on are the arguments.
Exit shell(const std::string& folder, const std::string& script, const Words& arguments = {}) {
  Exit result = execute(Words{"env", "-C", folder, "sh", "-ec", script, "sh"} + arguments);
  INFO(script << '\n' << result.output);
  REQUIRE(result.status == 0);
  return result;
}

struct Installation {
  Installation() {
    shell(folder / "", R"(cmake --install "$1" --prefix first; mv first 'moved tree')",
          {built("")});
  }

  /// With the runner on the path, and the tree in `$tree`.
  Exit operator()(const std::string& script, const Words& arguments = {}) const {
    return shell(folder / "", R"(tree=$PWD/'moved tree'; PATH=$tree/bin:$PATH; )" + script,
                 arguments);
  }

  Scratch folder;
};

const std::string fingerprint = R"(find "$tree" -type f -exec cksum {} + | sort)";

}  // namespace

TEST_CASE("every scaffold builds and runs its case, and the installation is unchanged",
          "[installed]") {
  const Installation installed;
  const std::string before = installed(fingerprint).output;
  for (const std::string kind : {"element", "mesh", "node_update", "time_stepper",
                                 "boundary_condition", "curve", "monitor"}) {
    const Exit result = installed(
        R"(runnel new-plugin $1 own_$1; cd own_$1; cmake -B build; cmake --build build --verbose; runnel verify case.json)",
        {kind});
    for (const std::string& foreign : Words{"trilinos", "openmpi", source(""), built("")})
      CHECK_FALSE(result.says(foreign));
  }
  CHECK(installed(fingerprint).output == before);
  CHECK(std::ranges::count(read_file(installed.folder / "own_element/own_element.cpp"), '\n') < 50);
  CHECK(installed("runnel new-plugin mesh own_mesh || echo status $?").says("status 2"));
  // The first release's manual has this command, and the name has since been bundled.
  CHECK(installed("runnel new-plugin element transport").says("yours will hide it"));
}

TEST_CASE("the worked examples give their results, and a program runs a case", "[installed]") {
  const Installation installed;
  installed(
      R"(cp -r "$tree/share/doc/runnel/docs/examples" .; cd examples; cmake -B build -DCMAKE_CXX_FLAGS=-O1; cmake --build build
               runnel verify --plugin-path build buoyancy.json two_walls.json
               runnel check --plugin-path build --jacobian buoyancy.json)");
  CHECK(installed(R"(examples/build/run_case "$tree/share/runnel/cases/rayleigh_channel.json")")
            .output == "-0.0214256\n");

  const auto error = [&](const std::string& type) {
    installed(
        R"(runnel converge "$1" --in time --plugin-path examples/build --set time.type=$2 --out study)",
        {case_file("shear_in_time"), type});
    const Trace table = read_csv(installed.folder / "study/convergence.csv");
    CHECK(std::abs(table.column("error.velocity_l2.order").back() - 2) < 0.05);
    return table.column("error.velocity_l2.error").back();
  };
  CHECK(std::abs(error("ndf") / error("bdf") - 0.5) < 0.02);

  const Exit judged = installed(R"(runnel schema --plugin-path examples/build > schema.json
      sed s/lift/left/ examples/buoyancy.json > wrong.json
      /usr/bin/python3 "$1" schema.json examples/*.json wrong.json)",
                                {source("tests/installed/validate.py")});
  CHECK(judged.count("is valid") == 2);
  CHECK(judged.says("wrong.json is invalid"));
}

TEST_CASE("every shipped case validates against the schema", "[installed]") {
  const Exit judged = Installation()(R"(runnel schema > schema.json
      find "$tree/share/runnel/cases" -name '*.json' -exec /usr/bin/python3 "$1" schema.json {} +)",
                                     {source("tests/installed/validate.py")});
  INFO(judged.output);
  CHECK(judged.count("is valid") > 15);
  CHECK_FALSE(judged.says("invalid"));
}

TEST_CASE("the schema takes null where the runner does, and only there", "[installed]") {
  const Installation installed;
  const std::string start = R"({"mesh": {"type": "rectangle", "origin": null, "cells": [2, 2]}, )";
  installed.folder.write("good.json", start + R"("adapt": null, "title": null,
      "elements": {"heat": {"type": "heat", "source": null}}})");
  installed.folder.write("bad.json", start + R"("elements": null})");
  const Exit judged = installed(R"(runnel check good.json; runnel schema > schema.json
      /usr/bin/python3 "$1" schema.json good.json bad.json)",
                                {source("tests/installed/validate.py")});
  CHECK(judged.says("good.json is valid"));
  CHECK(judged.says("bad.json is invalid"));
}

TEST_CASE("the frozen plugins run, built against the present headers or the first release's",
          "[installed]") {
  const Installation installed;
  if (GENERATE(false, true)) {
    installed(R"(rm -r "$tree/include/runnel"; tar -xzf "$1" -C "$tree/include")",
              {source("tests/frozen/headers_1.tar.gz")});
  }
  installed.folder.write(
      "CMakeLists.txt",
      "cmake_minimum_required(VERSION 3.22)\nproject(frozen CXX)\nfind_package(Runnel REQUIRED)\n"
      "runnel_add_plugin(frozen plugin_1.cpp)\n");
  installed(
      R"(cp "$1"/plugin_1.* .; cmake -B plugins; cmake --build plugins; runnel verify plugin_1.json
               runnel run plugin_1.json --out out; runnel run plugin_1.json --out out --resume --set time.steps=6)",
      {source("tests/frozen")});
  CHECK(read_csv(installed.folder / "out/trace.csv").column("tally.rows").back() == 7);
  CHECK(read_file(installed.folder / "out/frames.txt") == "7");
  installed(R"("$1" "$tree" "$tree/include")", {source("tests/frozen/run.sh")});
}

TEST_CASE("the library keeps the first release's binary interface", "[installed]") {
  CHECK(Installation()(R"("$1" "$tree" "$tree/include")", {source("tests/frozen/check_abi.sh")})
            .says("intact"));
}

TEST_CASE("the Debian package runs a case, and names its dependencies", "[installed]") {
  const Scratch folder;
  const Exit result =
      shell(folder / "",
            R"(cpack --config "$1/CPackConfig.cmake" -B .; dpkg-deb --field runnel_*.deb Depends
      dpkg-deb --extract runnel_*.deb root; root/usr/bin/runnel verify root/usr/share/runnel/cases/cylinder.json
      root/usr/bin/runnel run root/usr/share/runnel/cases/collapsible_channel.json)",
            {built("")});
  for (const char* package :
       {"libtrilinos-tpetra", "libmumps", "libgmsh", "libp4est", "openmpi-bin"})
    CHECK(result.says(package));
  CHECK(folder.has("results/collapsible_channel/report.html"));

  const Exit links = shell(folder / "", R"(/usr/bin/python3 "$1" root)",
                           {source("tests/installed/check_links.py")});
  INFO(links.output);
  CHECK_FALSE(links.says("broken"));
  CHECK(std::stoi(links.output) > 50);
  for (const std::string file :
       {"man/man1/runnel.1.gz", "bash-completion/completions/runnel", "doc/runnel/copyright"})
    CHECK(folder.has("root/usr/share/" + file));
  CHECK(shell(folder / "", "dpkg-deb --field runnel_*.deb Suggests").says("cmake, make, g++"));
  CHECK(shell(folder / "", "root/usr/bin/runnel examples").says(folder / "root/usr/share"));
  if (!std::filesystem::exists(built("python"))) return;
  CHECK(shell(folder / "",
              R"(PYTHONPATH=root/usr/lib/python3/dist-packages /usr/bin/python3 -c "$1")",
              {"import runnel; print(runnel.run(runnel.example('cylinder')).summary['plugins'])"})
            .says(folder / "root/usr/lib/runnel/plugins/gmsh.so"));
}

TEST_CASE("lintian finds no error but the maintainer's missing address", "[slow]") {
  const Scratch folder;
  const Exit result = shell(folder / "", R"(cpack --config "$1/CPackConfig.cmake" -B . > /dev/null
      lintian --allow-root --fail-on none runnel_*.deb)",
                            {built("")});
  INFO(result.output);
  CHECK(result.count("E: ") == result.count("E: runnel: malformed-contact Maintainer"));
}

TEST_CASE("a plugin with no build type is optimised, unless its flags say otherwise",
          "[installed]") {
  const Scratch folder;
  const auto commands_with = [&](const std::string& option) {
    return shell(folder / "", R"(cmake -S "$1" -B . -DCMAKE_PREFIX_PATH="$2" \
        -DCMAKE_EXPORT_COMPILE_COMMANDS=ON $3; grep 'command.*buoyancy' compile_commands.json)",
                 {source("docs/examples"), built(""), option});
  };
  CHECK(commands_with("").says(" -O3 "));
  CHECK_FALSE(commands_with("-DCMAKE_BUILD_TYPE=Debug").says("-O3"));
  CHECK_FALSE(commands_with("-DCMAKE_BUILD_TYPE= -DCMAKE_CXX_FLAGS=-Og").says("-O3"));
}

TEST_CASE("another project fetches Runnel from git, and runs a case", "[slow]") {
  const Scratch folder;
  folder.write("CMakeLists.txt", R"(cmake_minimum_required(VERSION 3.22)
project(study CXX)
include(FetchContent)
FetchContent_Declare(Runnel GIT_REPOSITORY file://${FROM} GIT_TAG ${COMMIT})
FetchContent_MakeAvailable(Runnel)
add_executable(run_case ${runnel_SOURCE_DIR}/docs/examples/run_case.cpp)
target_link_libraries(run_case PRIVATE Runnel::runnel)
)");
  shell(folder / "",
        R"sh(cmake -B build -G Ninja -DFROM="$1" -DCOMMIT="$(git -C "$1" rev-parse HEAD)" \
      -DBoost_ROOT="$1/build/boost/usr"; cmake --build build --parallel "$(nproc)")sh",
        {source("")});
  CHECK(shell(folder / "", "build/run_case build/_deps/runnel-src/cases/rayleigh_channel.json")
            .output == "-0.0214256\n");
}

TEST_CASE("a fresh clone runs a case with one command", "[slow]") {
  const Scratch folder;
  CHECK(shell(folder / "",
              R"(git clone "file://$1" clone; cd clone; ./dev run cases/rayleigh_channel.json)",
              {source("")})
            .says("The results are in results/rayleigh_channel"));
}
