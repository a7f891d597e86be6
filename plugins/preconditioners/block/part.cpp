#include "part.hpp"

namespace runnel::block {

std::vector<double> by_column(const LinearSystem& system, std::span<const double> by_row) {
  const TpetraMatrix& matrix = *system.tpetra->matrix;
  const auto import = matrix.getCrsGraph()->getImporter();
  if (import.is_null()) return {by_row.begin(), by_row.end()};
  TpetraVector owned(matrix.getDomainMap(), 1);
  TpetraVector all(matrix.getColMap(), 1);
  copy_in(by_row, owned);
  all.doImport(owned, *import, Tpetra::INSERT);
  std::vector<double> result(system.column_ids.size());
  copy_out(all, result);
  return result;
}

Part::Part(const LinearSystem& system, bool constraints) {
  const auto belongs = [&](Index column) {
    return (system.is_constraint[column] != 0) == constraints;
  };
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

Teuchos::RCP<TpetraVector> Part::take(std::span<const double> whole) const {
  auto vector = Teuchos::rcp(new TpetraVector(row_map, 1, false));
  const auto view = vector->getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (std::size_t i = 0; i < rows.size(); ++i) view(i, 0) = whole[rows[i]];
  return vector;
}

void Part::put(const TpetraVector& vector, std::span<double> whole) const {
  const auto view = vector.getLocalViewHost(Tpetra::Access::ReadOnly);
  for (std::size_t i = 0; i < rows.size(); ++i) whole[rows[i]] = view(i, 0);
}

Teuchos::RCP<TpetraMatrix> extract(const LinearSystem& system, const Part& rows,
                                   const Part& columns,
                                   const std::function<double(Index, Index)>& factor) {
  const auto starts = Teuchos::rcp(new std::vector<std::size_t>{0});
  const auto indices = Teuchos::rcp(new std::vector<Index>());
  const auto values = Teuchos::rcp(new std::vector<double>());
  for (const Index row : rows.rows) {
    for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k) {
      const Index column = columns.columns[system.columns[k]];
      const double value = column == none ? 0 : system.values[k] * factor(row, system.columns[k]);
      if (value == 0) continue;
      indices->push_back(column);
      values->push_back(value);
    }
    starts->push_back(values->size());
  }
  auto matrix =
      Teuchos::rcp(new TpetraMatrix(rows.row_map, columns.column_map, Teuchos::arcp(starts),
                                    Teuchos::arcp(indices), Teuchos::arcp(values)));
  matrix->expertStaticFillComplete(columns.row_map, rows.row_map);
  return matrix;
}

}  // namespace runnel::block
