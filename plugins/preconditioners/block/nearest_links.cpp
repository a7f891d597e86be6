#include "nearest_links.hpp"

#include <Tpetra_CrsMatrix.hpp>
#include <algorithm>
#include <limits>
#include <vector>

namespace runnel::block {
namespace {

/// A link is kept if its squared length is within this factor of that of the shortest link at
/// either of its ends. That excludes the diagonal of a square. Found by trial: 2.5 and 3.5 cost
/// Crouzeix-Raviart 12 to 45% more iterations.
constexpr double reach = 1.7;

/// Per row: the column of its diagonal.
std::vector<int> own_columns(const Matrix& matrix) {
  std::vector<int> columns;
  for (const long long id : matrix.getRowMap()->getNodeElementList())
    columns.push_back(matrix.getColMap()->getLocalElement(id));
  return columns;
}

}  // namespace

Teuchos::RCP<Matrix> nearest_links(const Matrix& matrix, const Vector& positions) {
  const auto local = matrix.getLocalMatrixHost();
  const std::vector<int> own = own_columns(matrix);
  const Vector column_positions = by_column(matrix, positions);
  const auto points = column_positions.getLocalViewHost(Tpetra::Access::ReadOnly);
  const auto each_link = [&](int row, const auto& use) {
    const auto entries = local.rowConst(row);
    for (int k = 0; k < entries.length; ++k) {
      const int column = entries.colidx(k);
      double square = 1e-200;
      for (std::size_t axis = 0; axis < points.extent(1); ++axis)
        square += std::pow(points(column, axis) - points(own[row], axis), 2);
      if (column != own[row]) use(column, square);
    }
  };

  Vector nearest_by_row(matrix.getRowMap(), 1);
  for (int row = 0; row < local.numRows(); ++row) {
    double least = std::numeric_limits<double>::infinity();
    each_link(row, [&](int /*column*/, double square) { least = std::min(least, square); });
    nearest_by_row.replaceLocalValue(row, 0, least);
  }
  const Vector nearest_by_column = by_column(matrix, nearest_by_row);
  const auto nearest = nearest_by_column.getData(0);

  const auto starts = Teuchos::rcp(new std::vector<std::size_t>{0});
  const auto columns = Teuchos::rcp(new std::vector<int>());
  const auto values = Teuchos::rcp(new std::vector<double>());
  std::vector<std::pair<int, double>> links;
  for (int row = 0; row < local.numRows(); ++row) {
    links.assign(1, {own[row], 0});
    double total = 0;
    each_link(row, [&](int column, double square) {
      if (square <= reach * std::max(nearest[own[row]], nearest[column]))
        total += links.emplace_back(column, 1 / square).second;
    });
    const auto entries = local.rowConst(row);
    double sum = 0;
    double diagonal = 0;
    for (int k = 0; k < entries.length; ++k) {
      sum += entries.value(k);
      if (entries.colidx(k) == own[row]) diagonal = entries.value(k);
    }
    const double share = 1 - std::clamp(diagonal == 0 ? 0 : sum / diagonal, 0.0, 0.99);
    std::sort(links.begin(), links.end());
    for (const auto& [column, weight] : links) {
      columns->push_back(column);
      values->push_back(column == own[row] ? 1 : -share * weight / total);
    }
    starts->push_back(values->size());
  }
  auto result =
      Teuchos::rcp(new Matrix(matrix.getRowMap(), matrix.getColMap(), Teuchos::arcp(starts),
                              Teuchos::arcp(columns), Teuchos::arcp(values)));
  result->expertStaticFillComplete(matrix.getDomainMap(), matrix.getRangeMap(),
                                   matrix.getCrsGraph()->getImporter());
  return result;
}

}  // namespace runnel::block
