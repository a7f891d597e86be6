#pragma once

#include <memory>

#include "runnel/linear_solver.hpp"

namespace runnel::direct {

/// One way to factor a system with a fixed pattern. Every call is collective.
class Factors : public Component {
 public:
  /// Returns false if it finds the matrix singular.
  virtual bool factor() = 0;
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
  /// The cost of `factor`, in units of one `solve`.
  virtual double cost() const = 0;
};

/// Returns null if the ranks share so many unknowns that this method would be slow, unless
/// `is_only_choice`.
std::unique_ptr<Factors> make_multifrontal(const LinearSystem& system, const Communicator& ranks,
                                           bool is_only_choice);

}  // namespace runnel::direct
