#pragma once

#include <span>
#include <vector>

#include "assembly/assembler.hpp"

namespace runnel {

/// Answers a preconditioner's questions from the mesh and the elements. It keeps only references.
class Details : public SystemDetails {
 public:
  Details(const Discretisation& space, const State& state, const Constraints& constraints,
          const Unknowns& unknowns, Assembler& assembler)
      : space_(space),
        state_(state),
        constraints_(constraints),
        unknowns_(unknowns),
        assembler_(assembler) {}

  std::vector<Vec> positions() const override;
  std::shared_ptr<const LinearSystem> masses() const override;

 private:
  const Discretisation& space_;
  const State& state_;
  const Constraints& constraints_;
  const Unknowns& unknowns_;
  Assembler& assembler_;
};

}  // namespace runnel
