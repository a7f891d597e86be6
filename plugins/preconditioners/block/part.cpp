#include "part.hpp"

#include "multigrid.hpp"

namespace runnel::block {

std::vector<double> by_column(const LinearSystem& system, std::span<const double> by_row) {
  const TpetraMatrix& matrix = *system.tpetra->matrix;
  if (matrix.getCrsGraph()->getImporter().is_null()) return {by_row.begin(), by_row.end()};
  TpetraVector owned(matrix.getDomainMap(), 1);
  copy_in(by_row, owned);
  std::vector<double> result(system.column_ids.size());
  copy_out(by_column(matrix, owned), result);
  return result;
}

std::vector<double> diagonal(const LinearSystem& system) {
  std::vector<double> result(system.rows());
  for (Index row = 0; row < system.rows(); ++row) {
    for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k) {
      if (system.columns[k] == row)
        result[row] = system.values[k] / (system.scales[row] * system.scales[row]);
    }
  }
  return result;
}

Part::Part(const LinearSystem& system, const std::function<bool(Index)>& belongs) {
  for (Index row = 0; row < system.rows(); ++row) {
    if (belongs(row)) rows.push_back(row);
  }
  constexpr auto size_unknown = static_cast<Tpetra::global_size_t>(-1);
  const auto ranks = system.tpetra->matrix->getComm();
  row_map = Teuchos::rcp(new TpetraMap(size_unknown, rows.size(), 0, ranks));
  std::vector<double> numbers(system.rows());
  for (Index i = 0; i < size_of(rows); ++i)
    numbers[rows[i]] = static_cast<double>(row_map->getGlobalElement(i));
  numbers = by_column(system, numbers);
  std::vector<GlobalIndex> ids;
  for (Index column = 0; column < size_of(numbers); ++column) {
    columns.push_back(belongs(column) ? size_of(ids) : none);
    if (belongs(column)) ids.push_back(static_cast<GlobalIndex>(numbers[column]));
  }
  column_map = Teuchos::rcp(new TpetraMap(size_unknown, ids.data(), size_of(ids), 0, ranks));
}

TpetraVector Part::take(std::span<const double> whole) const {
  TpetraVector vector(row_map, 1, false);
  const auto view = vector.getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (std::size_t i = 0; i < rows.size(); ++i) view(i, 0) = whole[rows[i]];
  return vector;
}

void Part::put(const TpetraVector& vector, std::span<double> whole) const {
  const auto view = vector.getLocalViewHost(Tpetra::Access::ReadOnly);
  for (std::size_t i = 0; i < rows.size(); ++i) whole[rows[i]] = view(i, 0);
}

Teuchos::RCP<TpetraMatrix> extract(const LinearSystem& system, const Part& rows,
                                   const Part& columns, std::span<const double> divisors) {
  const auto each_entry = [&](Index row, const auto& use) {
    for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k) {
      if (columns.columns[system.columns[k]] != none) use(system.columns[k], system.values[k]);
    }
  };
  const Teuchos::ArrayRCP<std::size_t> starts(size_of(rows.rows) + 1, 0);
  for (Index i = 0; i < size_of(rows.rows); ++i) {
    starts[i + 1] = starts[i];
    each_entry(rows.rows[i], [&](Index /*column*/, double /*value*/) { ++starts[i + 1]; });
  }
  const auto count = static_cast<Index>(starts[size_of(rows.rows)]);
  const Teuchos::ArrayRCP<Index> indices(count);
  const Teuchos::ArrayRCP<double> values(count);
  Index next = 0;
  for (const Index row : rows.rows) {
    each_entry(row, [&](Index column, double value) {
      indices[next] = columns.columns[column];
      values[next++] = value / (system.scales[row] * system.scales[column] *
                                (divisors.empty() ? 1 : divisors[column]));
    });
  }
  auto matrix =
      Teuchos::rcp(new TpetraMatrix(rows.row_map, columns.column_map, starts, indices, values));
  matrix->expertStaticFillComplete(columns.row_map, rows.row_map);
  return matrix;
}

}  // namespace runnel::block
