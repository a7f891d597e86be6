#include "space/transfer.hpp"

#include <random>

#include "model/model_reader.hpp"
#include "model/sweep.hpp"
#include "testing.hpp"
#include "time/start_state.hpp"

using namespace runnel;

TEST_CASE("random refining and coarsening keeps a quadratic field at every level", "[transfer]") {
  static const Runtime runtime;
  const unsigned seed = GENERATE(range(0U, 8U));
  Journal journal(runtime.ranks(), true);
  Sweep sweep(
      {case_file("poiseuille"),
       {seed % 2 == 0 ? "elements.flow.type=taylor_hood" : "elements.flow.type=crouzeix_raviart",
        "mesh.periodic=null", "mesh.grading=[2,0.5]",
        R"(initial={"velocity":["x*x - t*x*y + 2","y*y*(1 + t) - x"],"pressure":"1 + 2*x - t*y","history":"exact"})"}},
      runtime.ranks(), journal);
  Model& model = sweep.model();
  const auto discretise = [&](std::vector<Leaf> leaves) {
    return std::make_unique<Discretisation>(model.physics, *model.topology, std::move(leaves), 0,
                                            runtime.ranks());
  };
  const std::vector<double> times{0, -1, -2};
  auto space = discretise(start_leaves(model));
  std::vector<TimeLevel> levels = start_levels(model, *space, times);

  std::mt19937 engine(seed + 100 * runtime.ranks().rank());
  GlobalIndex most_cells = 0;
  for (int round = 0; round < 12; ++round) {
    std::vector<Mark> marks(space->mesh.leaves.size(), Mark::coarsen);
    for (Mark& mark : marks) mark = round < 6 && engine() % 4 == 0 ? Mark::refine : mark;
    const Snapshot snapshot = take_snapshot(*space, levels);
    space = discretise(adapt_leaves(model, model.setting("mesh"), snapshot.leaves, marks));
    levels = restore(snapshot, *space);
    most_cells = std::max(most_cells, runtime.ranks().total(space->cells().size()));
    const std::vector<TimeLevel> exact = start_levels(model, *space, times);
    for (std::size_t k = 0; k < times.size(); ++k)
      CHECK(distance(levels[k].values, exact[k].values) < 1e-12);
  }
  CHECK(most_cells > 40);
  CHECK(runtime.ranks().total(space->cells().size()) == 12);
}
