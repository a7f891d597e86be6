#pragma once

#include <deque>
#include <vector>

#include "assembly/cell_assembler.hpp"
#include "assembly/load_form.hpp"
#include "assembly/term_assembler.hpp"

namespace runnel {

/// Sums all the parts of the equations on one mesh. It works with values, and knows nothing of
/// constraints. Each rank adds only the share of its own cells.
class Assembler {
 public:
  /// Collective.
  explicit Assembler(const Discretisation& space);
  Assembler(const Assembler&) = delete;
  Assembler& operator=(const Assembler&) = delete;
  ~Assembler() = default;

  std::span<CellAssembler> elements() { return std::span(integrals_).first(element_count_); }
  const CellBatches& cells() const { return cells_; }
  /// Takes the state's positions and mesh velocities. Call it whenever they change.
  void follow_mesh(const State& state);

  /// Sets one entry per value. Collective.
  void residual(const State& state, std::vector<double>& by_value);
  /// The elements' part of that, without the terms on faces or off the mesh.
  std::vector<double> cell_residual(const State& state);
  /// Throws, naming the component, if one gives a residual that is not finite. Collective.
  void require_finite_residual(const State& state);

  /// Declares the couplings that `add_jacobian` fills.
  void add_couplings(Couplings& couplings);
  /// Collective.
  void add_jacobian(const State& state, Jacobian& jacobian);
  /// Per value: the part of the Jacobian's diagonal that comes through the elements' rates.
  std::vector<double> inertia(const State& state);

 private:
  void add_face_integrals();

  const Discretisation& space_;
  CellBatches cells_;
  std::deque<CellBatches> faces_;
  std::deque<LoadForm> loads_;
  std::vector<CellAssembler> integrals_;  ///< Those of the elements, and then those on faces.
  std::size_t element_count_ = 0;
  TermAssembler terms_;
};

}  // namespace runnel
