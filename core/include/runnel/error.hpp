#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// How a command ended; the runner's exit status.
enum class Status { done = 0, check_failed = 1, bad_input = 2, solve_failed = 3, write_failed = 4 };

/// A failure for the user to read: what was wrong, where, and what to try.
class Error : public std::runtime_error {
 public:
  Error(Status status, const std::string& message) : std::runtime_error(message), status_(status) {}
  Status status() const { return status_; }

 private:
  Status status_;
};

/// A sentence that offers the name nearest to `wrong`, or lists the names if none is near.
std::string suggest(std::string_view wrong, const std::vector<std::string>& names);

/// Short forms for messages: "0.125" and "(1, 0.5)".
std::string to_text(double number);
std::string to_text(Vec point);

}  // namespace runnel
