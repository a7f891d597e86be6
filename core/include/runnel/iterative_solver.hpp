#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "runnel/linear_solver.hpp"

namespace runnel {

/// Names a node across ranks: its owner in the upper 32 bits, and its place among the owner's nodes
/// in the lower.
using NodeId = GlobalIndex;
constexpr NodeId node_id(int rank, Index place) { return static_cast<NodeId>(rank) << 32 | place; }

/// A sparse matrix, compressed by row.
template <class Value>
struct SparseRows {
  Index size() const { return size_of(starts) - 1; }

  std::vector<Index> starts{0};
  std::vector<Index> columns{};
  std::vector<Value> values{};
};

/// Linear interpolation from the corners of the cells, for a coarser level of a preconditioner.
/// Hanging corners are left out.
struct CornerInterpolation {
  Index owned = 0;             ///< This rank's own corners come first.
  std::vector<NodeId> ids;     ///< Per corner.
  std::vector<Vec> positions;  ///< Per owned corner.
  /// A row for each row of the system. It is empty for an unknown off the mesh.
  SparseRows<float> weights;
};

/// A compact likeness of a flow's Jacobian, [F 0 0 G1; 0 F 0 G2; 0 0 F G3; G1' G2' G3' 0]. F is the
/// mean of the true blocks on the diagonal. It is not scaled. Each rank has the share of its own
/// cells, with rows for the nodes of other ranks too.
struct SplitMatrix {
  /// This rank's own nodes come first in each of these.
  std::vector<NodeId> vector_ids, constraint_ids;
  /// Per own node: the system's row for each component, or `none` if that is not free.
  std::vector<std::array<Index, 3>> vector_rows;
  std::vector<Index> constraint_rows;
  SparseRows<float> common;  ///< F, by vector node.
  /// G, by vector node and constraint node. The last entry is zero.
  SparseRows<std::array<float, 4>> gradient;
  double sign = 1;  ///< The constraints' equations are this times the transpose of G.
  double unit = 1;  ///< The entries have been divided by these, to keep them in range: F's by this,
  double gradient_unit = 1;  ///< and G's by this.
};

/// What is known of a system before it is assembled.
struct SystemOutline {
  GlobalIndex unknowns = 0;
  /// About how many unknowns a cut across the domain has, where that is thinnest.
  double cross_section = 0;
  bool can_be_split = false;    ///< Whether it is a flow alone, whose Jacobian has a `SplitMatrix`.
  double nonlinear_solves = 1;  ///< How many the run expects on this mesh.
  /// Whether the solution has changed so much that an old preconditioner is of little use.
  bool has_changed = true;
};

/// Optional interface of a `LinearSolver` that iterates. It is told how accurate each solve must
/// be, and may do without the Jacobian's entries. Every call is collective.
class IterativeSolver {
 public:
  enum class Plan {
    plain,         ///< It is used as any `LinearSolver`.
    whole_matrix,  ///< `solve_roughly` takes the place of `solve`.
    /// The same, but the `LinearSystem` has only the terms of faces and of unknowns off the mesh.
    /// The rest is in `SystemDetails::take_split_matrix`, and the true Jacobian is known only by
    /// its products.
    split_matrix
  };
  /// Sets its second argument to the scaled Jacobian times its first.
  using Product = std::function<void(std::span<const double>, std::span<double>)>;

  virtual ~IterativeSolver() = default;

  /// It is called before every `analyse` and `factor`.
  virtual Plan plan(const SystemOutline& outline) = 0;
  /// Reduces the residual by about the factor `tolerance`. `product` is empty unless the matrix is
  /// split. Returns false if it has stalled; `plan` is then asked again.
  virtual bool solve_roughly(const Product& product, double tolerance,
                             std::span<const double> right_side, std::span<double> solution) = 0;
  /// Whether a new preconditioner would by now have paid for itself.
  virtual bool needs_new_matrix() const = 0;
};

/// Optional interface of a `Preconditioner` that can work from a `SplitMatrix`.
class SplitPreconditioner {
 public:
  virtual ~SplitPreconditioner() = default;
};

}  // namespace runnel
