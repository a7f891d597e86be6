#include <cmath>
#include <random>

#include "../../plugins/preconditioners/block/incomplete_lu.hpp"
#include "runnel/run.hpp"
#include "testing.hpp"

TEST_CASE("incomplete factors stay finite where plain elimination overflows") {
  using namespace runnel;
  using namespace runnel::multigrid;
  static const Runtime runtime;
  // The matrix has a unit diagonal, and random entries beside it that outweigh that.
  constexpr Index size = 400;
  std::mt19937 engine(1);
  const auto random = [&] { return static_cast<float>(engine() % 2001) / 2000 - 0.5F; };
  RowBuilder<Block<4>> builder;
  for (Index row = 0; row < size; ++row) {
    for (const Index offset : {-7, -3, -2, -1, 1, 2, 3, 7}) {
      if (row + offset < 0 || row + offset >= size) continue;
      for (int k = 0; k < 16; ++k) builder[row + offset].add(k / 4, k % 4, random());
    }
    for (int k = 0; k < 4; ++k) builder[row].add(k, k, 1);
    builder.end_row();
  }
  const Nodes nodes(runtime.ranks(), size);
  const IncompleteLu<Block<4>> factors(builder.finish(), {}, nodes);
  int not_finite = 0;
  for (Index row = 0; row < size; ++row) {
    for (int k = 0; k < 16; ++k)
      not_finite += std::isfinite(factors.inverse_pivot(row).at(k / 4, k % 4)) ? 0 : 1;
  }
  CHECK(not_finite == 0);
}
