#include "output/checkpoint.hpp"

#include "runnel/run.hpp"
#include "testing.hpp"

TEST_CASE("a checkpoint whose checksums hold is still refused unless its cells fill the mesh") {
  static const runnel::Runtime runtime;
  const runnel::Communicator& ranks = runtime.ranks();
  const Scratch folder;
  const auto opens = [&](const std::vector<runnel::Leaf>& leaves,
                         const std::vector<int>& order = {1, 0}) {
    runnel::Checkpoint checkpoint;
    checkpoint.mesh_marks = {2};
    checkpoint.cell_of_tree = order;
    checkpoint.snapshot.times = checkpoint.snapshot.shape_times = {0};
    checkpoint.snapshot.leaves = leaves;
    write_checkpoint_file(folder / "file", checkpoint, ranks);
    return read_checkpoint(folder / "file", ranks).has_value();
  };
  CHECK(opens({{0, 1, 0}, {0, 1, 1}, {0, 1, 2}, {0, 1, 3}, {1}}));
  CHECK_FALSE(opens({{0, 1, 0}, {0, 1, 1}, {0, 1, 3}, {1}}));
  CHECK_FALSE(opens({{0}}));
  CHECK_FALSE(opens({{1}, {0}}));
  CHECK_FALSE(opens({{0}, {100'000'000}}));
  CHECK_FALSE(opens({{0}, {1, 99}}));
  CHECK_FALSE(opens({{0}, {1}}, {1, 1}));
}
