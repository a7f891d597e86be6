#include <filesystem>

#include "testing.hpp"

namespace {

/// Builds a library from a few lines of C.
void compile(const Scratch& folder, const std::string& library, const std::string& code,
             const Words& options = {}) {
  const Exit compiler = execute(
      Words{"cc", "-shared", "-fPIC", folder.write("code.c", code), "-o", folder / library} +
      options);
  REQUIRE(compiler.status == 0);
}

std::string library(const std::string& name) {
  return built(fmt::format("tests/plugins/{0}/{0}.so", name));
}

}  // namespace

TEST_CASE("each broken library gets its own message, and stops no case that does not use it") {
  const Scratch folder;
  folder.write("text.so", "hello");
  compile(folder, "plain.so", "int answer(void) { return 42; }");
  compile(folder, "unlinked.so", "int absent(void); int call(void) { return absent(); }");
  compile(folder, "libgone.so", "int gone(void) { return 1; }");
  compile(folder, "orphan.so", "int gone(void); int call(void) { return gone(); }",
          {"-L" + folder / "", "-lgone"});
  std::filesystem::remove(folder / "libgone.so");
  const std::string whole = read_file(library("strip"));
  folder.write("cut.so", whole.substr(0, whole.size() / 3));

  const Results results =
      run("poiseuille", Words{"--plugin-path", folder / ""} + test_plugin("old_abi") +
                            test_plugin("too_new") + test_plugin("throwing"));
  INFO(results.output);
  for (const char* message :
       {"text.so is skipped: it cannot be loaded. It is not a shared library",
        "plain.so is skipped: it is no Runnel plugin",
        "unlinked.so is skipped: it cannot be loaded. It uses a symbol that is missing",
        "orphan.so is skipped: it cannot be loaded. A library that it depends on is missing",
        "cut.so is skipped: it is truncated",
        "old_abi.so is skipped: it was built for the ABI \"runnel-0\"", "Rebuild it",
        "too_new.so is skipped: it was built for a newer Runnel",
        "throwing.so is skipped: it threw an exception while registering: not today"}) {
    CHECK(results.says(message));
  }
}

TEST_CASE("the earlier library on the path wins, with a notice") {
  const Results results = run("poiseuille", test_plugin("namesake"));
  CHECK(results.last("probe.constant") == 7);
  CHECK(results.says("the type \"probe\" is taken from " + library("namesake")));
  CHECK(results.says("loaded the plugin " + library("namesake")));
}

TEST_CASE("plugins are found beside the case, by its plugin_path and by the environment") {
  const Scratch folder;
  const std::string file = folder.write("case.json", read_file(case_file("poiseuille")));
  const auto is_found = [&](const Words& changes) {
    return run(file, changes).says("loaded the plugin");
  };
  folder.write("more/any_name.so", read_file(library("namesake")));
  CHECK_FALSE(is_found({}));
  CHECK(is_found({R"(plugin_path=["more"])"}));
  CHECK_FALSE(is_found({R"(plugin_path=["more"])", "--no-local-plugins"}));
  CHECK(execute(Words{"env", "RUNNEL_PLUGIN_PATH=" + folder / "more"} + runner({"plugins"}))
            .says("any_name.so"));
  std::filesystem::rename(folder / "more", folder / "plugins");
  CHECK(is_found({}));
  CHECK_FALSE(is_found({"--no-local-plugins"}));
}

TEST_CASE("an exception or a NaN from a plugin names it") {
  const auto with_fault = [](const std::string& fault) {
    return attempt("rayleigh_channel",
                   test_plugin("faulty") +
                       Words{R"(elements.dye={"type":"faulty"})", "elements.dye.fault=" + fault});
  };
  const Results at_once = with_fault("throw_at_once");
  CHECK(at_once.status == 2);
  CHECK(at_once.says("elements.dye (faulty): the plugin threw an exception: no dye today"));
  const Results later = with_fault("throw");
  CHECK(later.status == 3);
  CHECK(later.says("elements.dye (faulty): the plugin threw an exception: out of dye"));
  const Results nan = with_fault("nan");
  CHECK(nan.status == 3);
  CHECK(nan.says("elements.dye (faulty): this gives a residual that is NaN"));
  CHECK(nan.trace.rows.size() == 3);
}

TEST_CASE("a plugin that fails on one rank alone hangs no other", "[ranks]") {
  const Results results = attempt(
      "rayleigh_channel", test_plugin("namesake") + Words{"monitors.control.failing_rank=1"}, 2);
  CHECK(results.status == 3);
  CHECK(results.count("threw an exception: alone") == 1);
}

TEST_CASE("an element's own shape derivative is used in place of differences") {
  const auto status = [](const std::string& factor) {
    return check_jacobian(
               "fsi_collapsible_channel",
               coarse_channel + test_plugin("own_shape") +
                   Words{"elements.beam.cells=10",
                         R"(elements.colour={"type":"own_shape","factor":)" + factor + "}"})
        .status;
  };
  CHECK(status("1") == 0);
  CHECK(status("2") == 1);
}

TEST_CASE("the Jacobian check passes a right Jacobian of a strongly nonlinear law") {
  const Exit result = check_jacobian(
      "poiseuille", test_plugin("thinning") +
                        Words{R"(elements.extra={"type":"thinning"})", "mesh.cells=[24,24]"});
  INFO(result.output);
  CHECK(result.status == 0);
}
