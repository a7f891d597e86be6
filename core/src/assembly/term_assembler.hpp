#pragma once

#include <functional>
#include <span>
#include <vector>

#include "assembly/jacobian.hpp"

namespace runnel {

/// The parts of the equations that are too few to vectorise: loads on faces, and the terms of
/// structures. They are differentiated by central differences.
class TermAssembler {
 public:
  /// Collective.
  explicit TermAssembler(const Discretisation& space);

  void add_residual(const State& state, std::span<double> residual);
  void add_couplings(Couplings& couplings);
  /// `magnitudes`, by block, set the steps.
  void add_jacobian(const State& state, std::span<const double> magnitudes, Jacobian& jacobian);
  /// Where in the case a term comes from whose residual is not finite; null if there is none.
  const std::string* find_non_finite(const State& state);

 private:
  struct Piece {
    const std::string* where;
    std::function<void(const TermState&, std::span<double>)> add_residual;
    std::vector<Index> rows;
    std::vector<Index> own_values{};  ///< Those of a structure's unknowns.
    Index cell = none;
    bool reads_fields = true;
    bool follows_unknowns = false;
  };

  void add_face_loads(const FaceLoad& load, std::span<const Face> faces, const std::string& where);
  void add_structure(Structure& structure, const std::string& where);
  void load(const Piece& piece, const State& state);
  void evaluate(const Piece& piece, double time, std::vector<double>& residual);

  const Discretisation& space_;
  std::vector<Piece> pieces_;
  Index first_coupling_ = none;
  CellState cell_;
  PointState point_;
  std::vector<double> values_, rates_, residual_, load_;
};

}  // namespace runnel
