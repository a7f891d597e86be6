// For libFuzzer: decodes bytes as a case file, and compiles and evaluates its named expressions.
// With a first byte of '=', the rest is one expression.

#include <cstdint>
#include <cstdlib>

#include "case/scope.hpp"
#include "runnel/error.hpp"
#include "runnel/toolkit/encoding.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace runnel;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  const Arguments at{{0.5, -2}, 1};
  try {
    if (bytes.starts_with('=')) {
      Scope(CaseFile{"case", Json::object()}).compile(bytes.substr(1), "x y t", "here")(at);
      return 0;
    }
    const CaseFile input{"case", parse_json(decode_text(bytes, "case").utf8, "case")};
    const std::string printed = print_json(input.root);
    if (print_json(parse_json(printed, "again")) != printed) std::abort();
    Scope scope(input);
    scope.compile_names();
    if (const Json* names = input.root.find("definitions")) {
      for (const Json& name : names->items) scope.compile(name.key, "x y t", "here")(at);
    }
  } catch (const Error&) {
    // A refusal is right; anything else is a finding.
  }
  return 0;
}
