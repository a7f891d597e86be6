#include "upwind.hpp"

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_RowMatrixTransposer.hpp>
#include <cmath>
#include <utility>
#include <vector>

namespace runnel::block {

Teuchos::RCP<Matrix> upwinded(const Teuchos::RCP<const Matrix>& matrix) {
  const auto transpose =
      Tpetra::RowMatrixTransposer<double, int, long long>(matrix).createTranspose();
  const auto& columns = *matrix->getColMap();
  std::vector<int> places;  // Of the transpose's columns, among the matrix's.
  for (const long long id : transpose->getColMap()->getNodeElementList())
    places.push_back(columns.getLocalElement(id));

  const auto local = matrix->getLocalMatrixHost();
  const auto mirrored = transpose->getLocalMatrixHost();
  const Matrix::local_matrix_device_type::values_type values("values", local.nnz());
  std::vector<double> opposite(columns.getNodeNumElements());

  for (int row = 0; row < local.numRows(); ++row) {
    const auto mirror = mirrored.rowConst(row);
    for (int k = 0; k < mirror.length; ++k) {
      if (places[mirror.colidx(k)] >= 0) opposite[places[mirror.colidx(k)]] = mirror.value(k);
    }
    const int own = columns.getLocalElement(matrix->getRowMap()->getGlobalElement(row));
    double* diagonal = nullptr;
    double added = 0;
    for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k) {
      const int column = local.graph.entries(k);
      const double entry = local.values(k);
      const double other = std::exchange(opposite[column], 0);
      const double diffusion = std::max(0.0, std::abs(entry - other) - std::abs(entry + other)) / 2;
      values(k) = entry - diffusion;
      added += diffusion;
      if (column == own) diagonal = &values(k);
    }
    if (diagonal != nullptr) *diagonal += added;
  }
  auto result = Teuchos::rcp(new Matrix(matrix->getCrsGraph(), values));
  result->fillComplete(matrix->getDomainMap(), matrix->getRangeMap());
  return result;
}

}  // namespace runnel::block
