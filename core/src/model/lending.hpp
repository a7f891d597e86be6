#pragma once

#include <string_view>

#include "model/model.hpp"

namespace runnel {

/// Whether a component that was made from `earlier` can serve for `settings` too, where both are
/// the same key of one case. It must be bundled, since a stranger's may have read more than its
/// settings.
bool can_serve_again(Model& model, std::string_view kind, const Setting& settings,
                     const Setting& earlier);

}  // namespace runnel
