#pragma once

#include <optional>
#include <span>
#include <vector>

#include "assembly/assembler.hpp"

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

 private:
  std::optional<Sources> from_;
};

}  // namespace runnel
