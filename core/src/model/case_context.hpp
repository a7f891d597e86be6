#pragma once

#include <memory>

#include "model/model.hpp"

namespace runnel {

/// The `Context` through which components see a model, and add their fields to it.
std::unique_ptr<Context> make_context(Model& model);

}  // namespace runnel
