// For libFuzzer: reads bytes as a checkpoint, after making their checksums right.

#include <sstream>

#include "../support/reseal.hpp"
#include "output/checkpoint.hpp"
#include "runnel/error.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string bytes(reinterpret_cast<const char*>(data), size);
  runnel::testing::reseal(bytes);
  try {
    for (const int parts : {1, 3}) {
      std::istringstream in(bytes);
      runnel::parse_checkpoint(in, parts / 2, parts);
    }
  } catch (const runnel::Error&) {
    // A refusal is right; anything else is a finding.
  }
  return 0;
}
