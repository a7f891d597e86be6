#pragma once

#include <optional>
#include <span>
#include <vector>

#include "assembly/assembler.hpp"
#include "space/corners.hpp"

namespace runnel {

/// Answers a preconditioner's questions from the mesh and the elements. It keeps only references.
class Details : public SystemDetails {
 public:
  struct Sources {
    const Discretisation& space;
    const State& state;
    const Constraints& constraints;
    const Unknowns& unknowns;
    Assembler& assembler;
  };

  /// Solvers keep a pointer to this, so it stays when a parameter changes, and only its sources are
  /// replaced.
  void take_from(const Sources& sources) { from_.emplace(sources); }

  std::vector<Vec> positions() const override;
  std::shared_ptr<const LinearSystem> masses() const override;
  CornerInterpolation corner_interpolation() const override {
    return interpolate_from_corners(from_->space, from_->state.now(), from_->unknowns);
  }
  std::unique_ptr<SplitMatrix> take_split_matrix() const override {
    return std::move(split_matrix);
  }

  mutable std::unique_ptr<SplitMatrix> split_matrix;

 private:
  std::optional<Sources> from_;
};

}  // namespace runnel
