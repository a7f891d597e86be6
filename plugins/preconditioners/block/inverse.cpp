#include "inverse.hpp"

#include <Eigen/SparseLU>

#include <memory>
#include <vector>

#include "upwind.hpp"

namespace runnel::block {

namespace {

/// By LU factors on the root rank. Zero if the matrix is singular.
Inverse exact_inverse(const Teuchos::RCP<Matrix>& matrix) {
  const auto ranks = matrix->getComm();
  const auto total = matrix->getGlobalNumRows();
  const auto size = static_cast<int>(ranks->getRank() == 0 ? total : 0);
  const auto at_root = Teuchos::rcp(new Matrix::map_type(total, size, 0, ranks));
  const Matrix::import_type gather(matrix->getRowMap(), at_root);
  const auto whole = Tpetra::importAndFillCompleteCrsMatrix<Matrix>(matrix, gather);
  const auto local = whole->getLocalMatrixHost();
  std::vector<Eigen::Triplet<double>> entries;
  for (int row = 0; row < size; ++row) {
    const auto view = local.rowConst(row);
    for (int k = 0; k < view.length; ++k)
      entries.emplace_back(row, whole->getColMap()->getGlobalElement(view.colidx(k)),
                           view.value(k));
  }
  Eigen::SparseMatrix<double> sparse(size, size);
  sparse.setFromTriplets(entries.begin(), entries.end());
  const auto factors = std::make_shared<Eigen::SparseLU<Eigen::SparseMatrix<double>>>();
  if (size > 0) factors->compute(sparse);

  return [gather, factors, size](const Vector& load, Vector& solution) {
    Vector gathered(gather.getTargetMap(), 1);
    gathered.doImport(load, gather, Tpetra::INSERT);
    if (size > 0) {
      Eigen::Map<Eigen::VectorXd> values(
          gathered.getLocalViewHost(Tpetra::Access::ReadWrite).data(), size);
      if (factors->info() == Eigen::Success) {
        values = factors->solve(Eigen::VectorXd(values));
      } else {
        values.setZero();
      }
    }
    solution.doExport(gathered, gather, Tpetra::INSERT);
  };
}

/// The viscous and convective terms vanish for a constant field. So a row's sum, divided by its
/// diagonal entry, is roughly the fraction of the row that is due to inertia.
bool is_ruled_by_inertia(const Matrix& matrix) {
  Tpetra::Vector<double, Index, GlobalIndex> sums(matrix.getRowMap());
  Tpetra::Vector<double, Index, GlobalIndex> work(matrix.getRowMap());
  work.putScalar(1);
  matrix.apply(work, sums);
  matrix.getLocalDiagCopy(work);
  const auto diagonal = work.getData();
  const auto sum = sums.getData();
  int everywhere = 1;
  for (Index row = 0; row < size_of(diagonal); ++row) {
    if (!(sum[row] / diagonal[row] > 0.3)) everywhere = 0;
  }
  int result = 0;
  Teuchos::reduceAll(*matrix.getComm(), Teuchos::REDUCE_MIN, 1, &everywhere, &result);
  return result == 1;
}

}  // namespace

Inverse near_inverse(const Teuchos::RCP<Matrix>& matrix, const Part& part,
                     std::span<const Vec> positions, Likeness likeness) {
  if (likeness == Likeness::unknown || matrix->getGlobalNumRows() <= coarsest_size)
    return exact_inverse(matrix);
  // Coarse levels would then gain less than they cost.
  if (is_ruled_by_inertia(*matrix)) return sweeps(upwinded(matrix), 1);
  constexpr int axes = 3;
  const auto points = Teuchos::rcp(new Vector(part.row_map, axes));
  for (Index i = 0; i < size_of(part.rows); ++i) {
    for (int axis = 0; axis < axes; ++axis)
      points->replaceLocalValue(i, axis, positions[part.rows[i]][axis]);
  }
  return multigrid(matrix, points, likeness == Likeness::diffusion);
}

}  // namespace runnel::block
