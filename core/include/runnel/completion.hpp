#pragma once

#include "runnel/context.hpp"

namespace runnel {

/// Optional interface of an element, a node update or a condition whose equations depend on the
/// case's conditions. `complete` is called once all conditions exist. It may call
/// `Context::add_helper` and `Context::cut_field`.
class Completion {
 public:
  virtual ~Completion() = default;
  virtual void complete(Context& context) = 0;
};

}  // namespace runnel
