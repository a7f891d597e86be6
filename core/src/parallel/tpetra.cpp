#include "parallel/tpetra.hpp"

#include <Teuchos_DefaultMpiComm.hpp>

#include "runnel/toolkit/linear_algebra.hpp"
#include "runnel/toolkit/tpetra.hpp"

namespace runnel {
namespace {

using MapPointer = Teuchos::RCP<const TpetraMap>;
constexpr auto size_unknown = static_cast<Tpetra::global_size_t>(-1);

MapPointer consecutive_map(const Communicator& ranks, Index owned) {
  const auto comm = Teuchos::rcp(new Teuchos::MpiComm<int>(MPI_Comm_f2c(ranks.handle())));
  return Teuchos::rcp(new TpetraMap(size_unknown, static_cast<std::size_t>(owned), 0, comm));
}

MapPointer listed_map(const MapPointer& owners, std::span<const GlobalIndex> ids) {
  return Teuchos::rcp(new TpetraMap(size_unknown, ids.data(), size_of(ids), 0, owners->getComm()));
}

using Import = Tpetra::Import<Index, GlobalIndex>;

std::vector<Index> shared_entries(const Import& import) {
  std::vector<Index> entries(import.getExportLIDs().begin(), import.getExportLIDs().end());
  std::sort(entries.begin(), entries.end());
  entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
  return entries;
}

MapPointer shared_map(const MapPointer& owners, std::span<const Index> shared) {
  std::vector<GlobalIndex> ids;
  for (const Index entry : shared) ids.push_back(owners->getGlobalElement(entry));
  return listed_map(owners, ids);
}

}  // namespace

bool start_kokkos() {
  if (Kokkos::is_initialized()) return false;
  Kokkos::InitArguments arguments;
  arguments.disable_warnings = true;
  Kokkos::initialize(arguments);
  return true;
}

void stop_kokkos() { Kokkos::finalize(); }

/// Tpetra vectors of the shared entries alone.
struct Halo::Plan {
  Plan(const MapPointer& owners, const MapPointer& ghost_map)
      : shared(shared_entries(Import(owners, ghost_map))),
        import(shared_map(owners, shared), ghost_map),
        owned(import.getSourceMap(), 1),
        ghosts(ghost_map, 1) {}

  void load_owned(std::span<const double> entries) {
    const auto view = owned.getLocalViewHost(Tpetra::Access::OverwriteAll);
    for (std::size_t i = 0; i < shared.size(); ++i) view(i, 0) = entries[shared[i]];
  }

  void fill_ghosts(std::span<double> entries) {
    load_owned(entries);
    ghosts.doImport(owned, import, Tpetra::INSERT);
    copy_out(ghosts, entries.last(ghosts.getLocalLength()));
  }

  void combine_at_owners(std::span<double> entries, Tpetra::CombineMode mode) {
    load_owned(entries);
    copy_in(entries.last(ghosts.getLocalLength()), ghosts);
    owned.doExport(ghosts, import, mode);
    const auto view = owned.getLocalViewHost(Tpetra::Access::ReadOnly);
    for (std::size_t i = 0; i < shared.size(); ++i) entries[shared[i]] = view(i, 0);
  }

  std::vector<Index> shared;  ///< The owned entries that are ghosts elsewhere.
  Import import;
  TpetraVector owned;
  TpetraVector ghosts;
};

Halo::Halo(const Communicator& ranks, Index owned, std::span<const GlobalIndex> ghosts) {
  if (!ranks.any(!ghosts.empty())) return;
  const MapPointer owners = consecutive_map(ranks, owned);
  plan_ = std::make_shared<Plan>(owners, listed_map(owners, ghosts));
}

void Halo::fill_ghosts(std::span<double> entries) const {
  if (plan_) plan_->fill_ghosts(entries);
}

void Halo::add_to_owners(std::span<double> entries) const {
  if (plan_) plan_->combine_at_owners(entries, Tpetra::ADD);
}

void Halo::sum(std::span<double> entries) const {
  add_to_owners(entries);
  fill_ghosts(entries);
}

void Halo::max(std::span<double> entries) const {
  if (plan_) plan_->combine_at_owners(entries, Tpetra::ABSMAX);
  fill_ghosts(entries);
}

void multiply(const LinearSystem& system, std::span<const double> vector,
              std::span<double> product) {
  const TpetraMatrix& matrix = *system.tpetra->matrix;
  TpetraVector in(matrix.getDomainMap(), 1, false);
  TpetraVector out(matrix.getRangeMap(), 1, false);
  copy_in(vector, in);
  matrix.apply(in, out);
  copy_out(out, product);
}

SparseMatrix::SparseMatrix(const Communicator& ranks, std::span<const std::size_t> row_starts,
                           std::span<const Index> columns, std::span<const GlobalIndex> column_ids,
                           Index entries) {
  using Graph = TpetraMatrix::crs_graph_type;
  using Local = Graph::local_graph_device_type;
  const Local::row_map_type::non_const_type starts_view("row starts", row_starts.size());
  const Local::entries_type columns_view(Kokkos::ViewAllocateWithoutInitializing("columns"),
                                         columns.size());
  const TpetraMatrix::local_matrix_device_type::values_type values_view("values", entries);
  std::copy(row_starts.begin(), row_starts.end(), starts_view.data());
  std::copy(columns.begin(), columns.end(), columns_view.data());

  const MapPointer rows = consecutive_map(ranks, size_of(row_starts) - 1);
  const MapPointer column_map = ranks.size() == 1 ? rows : listed_map(rows, column_ids);
  const auto graph =
      Teuchos::rcp(new Graph(Local(columns_view, starts_view), rows, column_map, rows, rows));
  const auto matrix = Teuchos::rcp(new TpetraMatrix(
      graph, Kokkos::subview(values_view, std::pair(std::size_t{0}, columns.size()))));
  matrix->fillComplete(rows, rows);
  tpetra = std::make_shared<TpetraSystem>(TpetraSystem{matrix});
  values = {values_view.data(), values_view.size()};
  system = {.size = static_cast<GlobalIndex>(rows->getGlobalNumElements()),
            .row_starts = {starts_view.data(), row_starts.size()},
            .columns = {columns_view.data(), columns.size()},
            .values = values.first(columns.size()),
            .column_ids = column_ids,
            .is_constraint = {},
            .tpetra = tpetra.get()};
}

}  // namespace runnel
