#pragma once

#include "runnel/context.hpp"

namespace runnel {

/// Optional interface of an element, a node update or a condition whose equations depend on the
/// case's conditions. It is called once those all exist, and may add helpers or cut a field.
class Completion {
 public:
  virtual ~Completion() = default;
  virtual void complete(Context& context) = 0;
};

}  // namespace runnel
