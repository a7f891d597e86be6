#pragma once

#include <memory>

#include "model/model.hpp"

namespace runnel {

/// Reads and checks every key of a case, with these of its parameters changed, and makes its
/// components. `lender` may be null; see `Model::lender`. Collective.
std::shared_ptr<Model> read_model(CaseFile input, const ParameterValues& changes,
                                  std::shared_ptr<const Model> lender, Catalogue& catalogue,
                                  const Communicator& ranks, Journal& journal);

/// The case's forest, or the default one. Refuses the case, pointing at `user`, unless the mesh can
/// be refined locally.
Forest& require_forest(Model& model, const Setting& user);

/// Has that forest split and merge the marked leaves; see `Forest::adapt`. Collective.
std::vector<Leaf> adapt_leaves(Model& model, const Setting& user, std::span<const Leaf> leaves,
                               std::span<const Mark> marks);

/// Gives the default writers to a case that asks for no output, so that a failure can be shown.
void use_default_writers(Model& model);

}  // namespace runnel
