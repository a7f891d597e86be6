#pragma once

#include <span>
#include <vector>

#include "assembly/cell_assembler.hpp"

namespace runnel {

/// Answers a preconditioner's questions from the mesh and the elements. It keeps only references.
class Details : public SystemDetails {
 public:
  Details(const Discretisation& space, const State& state, const Constraints& constraints,
          const Unknowns& unknowns, std::vector<CellAssembler>& elements)
      : space_(space),
        state_(state),
        constraints_(constraints),
        unknowns_(unknowns),
        elements_(elements) {}

  std::vector<Vec> positions() const override;
  std::shared_ptr<const LinearSystem> masses() const override;

 private:
  const Discretisation& space_;
  const State& state_;
  const Constraints& constraints_;
  const Unknowns& unknowns_;
  std::vector<CellAssembler>& elements_;
};

}  // namespace runnel
