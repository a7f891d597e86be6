#pragma once

#include <complex>
#include <functional>
#include <span>
#include <vector>

#include "time/mesh_state.hpp"

namespace runnel {

/// An eigenvector as a change of all values, free or not, and of the nodes' positions. If it moves
/// the mesh, its largest displacement is 1. Otherwise the largest value of its first field is.
class Eigenmode {
 public:
  /// `vector` is by unknown. The state must be steady, and is left as it was. Collective.
  Eigenmode(MeshState& mesh_state, std::complex<double> eigenvalue,
            std::span<const std::complex<double>> vector);

  /// The steady state, the mode's real part and its imaginary part.
  std::vector<TimeLevel> levels() const;
  /// For writers: the mode's fields at a phase, on a mesh that has moved far enough to be seen.
  TimeLevel picture(double phase) const;

 private:
  void normalise(double rate);
  /// The entry of the largest size among those chosen, on any rank.
  std::complex<double> peak(const std::function<bool(Index)>& is_chosen) const;

  const Discretisation& space_;
  TimeLevel steady_;
  std::vector<std::complex<double>> changes_;  ///< As from `Equations::expand_change`.
  double shown_size_ = 1;
};

/// Gives a steady state this rate weight, with all its rates zero. Zero makes it an ordinary steady
/// state again.
void set_rate_weight(MeshState& mesh_state, double weight);

}  // namespace runnel
