#include <malloc.h>

#include <memory>
#include <span>
#include <vector>

#include "cycle.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;
using namespace runnel::multigrid;

/// Multigrid on the coupled system. The finest level has the quadratic nodes, and the next their
/// cells' corners.
class Multigrid : public Preconditioner, public SplitPreconditioner {
 public:
  Multigrid(const Setting& /*settings*/, Context& context) : ranks_(context.ranks()) {
    for (const Field& field : context.fields())
      is_constraint_.insert(is_constraint_.end(), field.size(), field.is_constraint);
  }

  void analyse(const LinearSystem& system) override {
    system_ = system;
    cycle_.reset();
  }

  void factor() override {
    cycle_.reset();
    return_freed_memory();
    make_cycle();
    return_freed_memory();
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    cycle_->solve(right_side, solution);
  }

 private:
  /// The gaps that a large set-up leaves in the heap would otherwise add a fifth to the peak.
  void return_freed_memory() const {
#ifdef __GLIBC__
    // The top of the heap is kept whole, since `keep_freed_memory` has asked for huge pages there.
    constexpr std::size_t kept_at_top = std::size_t{1} << 40U;
    if (system_.rows() > 200'000) malloc_trim(kept_at_top);
#endif
  }

  void make_cycle() {
    const std::unique_ptr<SplitMatrix> split = system_.details->take_split_matrix();
    if (split) {
      cycle_ = std::make_unique<CycleOf<Slots<4>, 4>>(
          read_split(system_, std::move(*split), ranks_), system_,
          SlotLayout{{0, 1, 2, 3}, {false, false, false, true}});
      return;
    }
    const SlotLayout layout = lay_out_slots();
    FineSystem<float> fine = read_whole(system_, size_of(is_constraint_), ranks_);
    if (layout.is_constraint.size() == 4) {
      cycle_ = std::make_unique<CycleOf<float, 4>>(std::move(fine), system_, layout);
    } else {
      cycle_ = std::make_unique<CycleOf<float, 8>>(std::move(fine), system_, layout);
    }
  }

  /// A slot for each component that is free somewhere. The constraints come last, since their
  /// pivots come from the others.
  SlotLayout lay_out_slots() const {
    std::vector<double> is_free(is_constraint_.size());
    for (const int component : system_.components) {
      if (component < size_of(is_free)) is_free[component] = 1;
    }
    ranks_.max(is_free);
    SlotLayout layout{std::vector<int>(is_free.size(), none), {}};
    constexpr int most = 8;
    for (const bool constraints : {false, true}) {
      for (std::size_t component = 0;
           component < is_free.size() && layout.is_constraint.size() < most; ++component) {
        if (is_free[component] == 0 || is_constraint_[component] != constraints) continue;
        layout.of_component[component] = size_of(layout.is_constraint);
        layout.is_constraint.push_back(constraints);
      }
    }
    layout.is_constraint.resize(layout.is_constraint.size() <= 4 ? 4 : most);
    return layout;
  }

  const Communicator& ranks_;
  std::vector<bool> is_constraint_;  ///< By component of all fields.
  LinearSystem system_;
  std::unique_ptr<Cycle> cycle_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Multigrid>("block",
                          "Multigrid on the coupled system, with incomplete factors as smoothers. "
                          "Its cost is in proportion to the unknowns.");
}
