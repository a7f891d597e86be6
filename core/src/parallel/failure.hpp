#pragma once

#include <new>

#include "runnel/error.hpp"

namespace runnel {

/// Any exception as a message with an exit status.
inline Error as_error(const std::exception& failure) {
  if (const auto* error = dynamic_cast<const Error*>(&failure)) return *error;
  if (dynamic_cast<const std::bad_alloc*>(&failure) != nullptr) {
    return {Status::solve_failed, "out of memory. Use a coarser mesh, or more machines."};
  }
  return {Status::solve_failed, failure.what()};
}

}  // namespace runnel
