#include "multigrid.hpp"

#include <Ifpack2_Relaxation.hpp>
#include <MueLu_CoalesceDropFactory.hpp>
#include <MueLu_CoordinatesTransferFactory.hpp>
#include <MueLu_Hierarchy.hpp>
#include <MueLu_NullspaceFactory.hpp>
#include <MueLu_RAPFactory.hpp>
#include <MueLu_RebalanceAcFactory.hpp>
#include <MueLu_RebalanceTransferFactory.hpp>
#include <MueLu_RepartitionFactory.hpp>
#include <MueLu_RepartitionHeuristicFactory.hpp>
#include <MueLu_SaPFactory.hpp>
#include <MueLu_SmootherFactory.hpp>
#include <MueLu_TentativePFactory.hpp>
#include <MueLu_TransPFactory.hpp>
#include <MueLu_TrilinosSmoother.hpp>
#include <MueLu_Utilities.hpp>
#include <TpetraExt_MatrixMatrix.hpp>

#include "nearest_links.hpp"
#include "upwind.hpp"

namespace runnel::block {
namespace {

using Teuchos::RCP;
using Node = Matrix::node_type;
template <template <class, class, class, class> class Class>
using Of = Class<double, int, long long, Node>;
using LevelMatrix = RCP<Of<Xpetra::Matrix>>;
using LevelVector = RCP<Of<Xpetra::MultiVector>>;
using Manager = Of<MueLu::FactoryManager>;

/// Gives, as a level's "A", the `nearest_links` of its true matrix.
class LinkFactory : public MueLu::SingleLevelFactoryBase {
 public:
  void DeclareInput(MueLu::Level& level) const override {
    Input(level, "A");
    Input(level, "Coordinates");
  }
  void Build(MueLu::Level& level) const override {
    const auto links =
        nearest_links(*Of<MueLu::Utilities>::Op2TpetraCrs(Get<LevelMatrix>(level, "A")),
                      Xpetra::toTpetra(*Get<LevelVector>(level, "Coordinates")));
    Set(level, "A", MueLu::TpetraCrs_To_XpetraMatrix(links));
  }
};

/// Gives, as a level's "A", its Galerkin matrix `upwinded`.
class UpwindFactory : public MueLu::SingleLevelFactoryBase {
 public:
  void DeclareInput(MueLu::Level& level) const override { Input(level, "A"); }
  void Build(MueLu::Level& level) const override {
    const auto matrix = Of<MueLu::Utilities>::Op2TpetraCrs(Get<LevelMatrix>(level, "A"));
    Set(level, "A", MueLu::TpetraCrs_To_XpetraMatrix(upwinded(matrix)));
  }
};

/// Puts a level on fewer ranks by merging consecutive ones, which are neighbours in the mesh.
class MergeFactory : public MueLu::SingleLevelFactoryBase {
 public:
  void DeclareInput(MueLu::Level& level) const override {
    Input(level, "A");
    Input(level, "number of partitions");
  }
  void Build(MueLu::Level& level) const override {
    const auto rows = Get<LevelMatrix>(level, "A")->getRowMap();
    const long long parts = std::max(1, Get<int>(level, "number of partitions"));
    const auto partition = Xpetra::VectorFactory<long long, int, long long, Node>::Build(rows);
    partition->putScalar(rows->getComm()->getRank() * parts / rows->getComm()->getSize());
    Set(level, "Partition", partition);
  }
};

using Sources = std::initializer_list<std::pair<const char*, RCP<const MueLu::FactoryBase>>>;

template <class Factory>
RCP<Factory> make(Sources sources, const Teuchos::ParameterList& options = {}) {
  auto factory = Teuchos::rcp(new Factory());
  factory->SetParameterList(options);
  for (const auto& [name, source] : sources) factory->SetFactory(name, source);
  return factory;
}

using Options = Teuchos::ParameterList;

Options gauss_seidel(int sweeps) {
  // The l1 variant converges however the rows are split among ranks.
  return Options()
      .set("relaxation: type", "Symmetric Gauss-Seidel")
      .set("relaxation: sweeps", sweeps)
      .set("relaxation: use l1", true);
}

/// The factories that build a level from the next finer one.
struct Coarsening {
  RCP<const MueLu::FactoryBase> groups, prolongation, restriction, positions, matrix;
};

Coarsening smoothed_aggregation(Manager& manager, bool is_symmetric) {
  const auto links = Teuchos::rcp(new LinkFactory());
  const auto graph = make<Of<MueLu::CoalesceDropFactory>>({{"A", links}});
  // Without QR, the near-null vector stays constant on every level.
  const auto groups =
      make<Of<MueLu::TentativePFactory>>({}, Options().set("tentative: calculate qr", false));

  const auto prolongation = make<Of<MueLu::SaPFactory>>({{"A", links}, {"P", groups}});
  const auto restriction = make<Of<MueLu::TransPFactory>>({{"P", prolongation}});
  const auto positions = make<Of<MueLu::CoordinatesTransferFactory>>({});
  const auto galerkin = make<Of<MueLu::RAPFactory>>({{"P", prolongation}, {"R", restriction}});
  galerkin->AddTransferFactory(positions);
  const auto upwind = Teuchos::rcp(new UpwindFactory());
  upwind->SetFactory("A", galerkin);
  manager.SetFactory("Graph", graph);
  manager.SetFactory("DofsPerNode", graph);
  manager.SetFactory("Ptent", groups);
  Coarsening result{groups, prolongation, restriction, positions, galerkin};
  if (!is_symmetric) result.matrix = upwind;
  return result;
}

/// Small levels move to fewer ranks. The coarsest must end on one: on more, the KLU2 of Trilinos
/// 13.2 silently gives wrong answers.
void set_levels(Manager& manager, const Coarsening& coarsening) {
  const auto& [groups, prolongation, restriction, positions, coarse] = coarsening;
  const auto parts = make<Of<MueLu::RepartitionHeuristicFactory>>(
      {{"A", coarse}}, Options()
                           .set("repartition: start level", 1)
                           .set("repartition: min rows per proc", coarsest_size + 1)
                           .set("repartition: target rows per proc", 4 * coarsest_size)
                           .set("repartition: max imbalance", 1e9));
  const auto merge = Teuchos::rcp(new MergeFactory());
  merge->SetFactory("A", coarse);
  merge->SetFactory("number of partitions", parts);
  const auto moves = make<Of<MueLu::RepartitionFactory>>(
      {{"A", coarse}, {"number of partitions", parts}, {"Partition", merge}});
  const auto moved = make<Of<MueLu::RebalanceTransferFactory>>(
      {{"Importer", moves}, {"P", prolongation}, {"Nullspace", groups}, {"Coordinates", positions}},
      Options().set("type", "Interpolation"));
  manager.SetFactory("Importer", moves);
  manager.SetFactory("P", moved);
  manager.SetFactory("Coordinates", moved);
  manager.SetFactory("Nullspace", make<Of<MueLu::NullspaceFactory>>({{"Nullspace", moved}}));
  manager.SetFactory(
      "R", make<Of<MueLu::RebalanceTransferFactory>>({{"Importer", moves}, {"R", restriction}},
                                                     Options().set("type", "Restriction")));
  manager.SetFactory("A",
                     make<Of<MueLu::RebalanceAcFactory>>({{"Importer", moves}, {"A", coarse}}));
}

void set_smoother(Manager& manager) {
  const auto smoother =
      Teuchos::rcp(new Of<MueLu::TrilinosSmoother>("RELAXATION", gauss_seidel(1)));
  manager.SetFactory("Smoother", Teuchos::rcp(new Of<MueLu::SmootherFactory>(smoother)));
}

}  // namespace

RCP<Matrix> product(const Matrix& left, const Matrix& right) {
  auto result = Teuchos::rcp(new Matrix(left.getRowMap(), 0));
  Tpetra::MatrixMatrix::Multiply(left, false, right, false, *result);
  return result;
}

Vector by_column(const Matrix& matrix, const Vector& by_row) {
  const auto import = matrix.getCrsGraph()->getImporter();
  if (import.is_null()) return by_row;
  Vector result(matrix.getColMap(), by_row.getNumVectors());
  result.doImport(by_row, *import, Tpetra::INSERT);
  return result;
}

Inverse sweeps(const RCP<Matrix>& matrix, int count) {
  const auto relaxation = Teuchos::rcp(new Ifpack2::Relaxation<Of<Tpetra::RowMatrix>>(matrix));
  relaxation->setParameters(gauss_seidel(count));
  relaxation->compute();
  return [relaxation](const Vector& load, Vector& solution) { relaxation->apply(load, solution); };
}

Inverse multigrid(const RCP<Matrix>& matrix, const RCP<Vector>& positions, bool is_symmetric) {
  MueLu::VerboseObject::SetDefaultVerbLevel(MueLu::None);
  Manager manager;
  manager.SetKokkosRefactor(false);
  set_levels(manager, smoothed_aggregation(manager, is_symmetric));
  set_smoother(manager);
  const auto levels = Teuchos::rcp(new Of<MueLu::Hierarchy>(
      MueLu::TpetraCrs_To_XpetraMatrix(is_symmetric ? matrix : upwinded(matrix))));
  levels->GetLevel(0)->Set("Coordinates", LevelVector(Xpetra::toXpetra(positions)));
  levels->SetMaxCoarseSize(coarsest_size);

  constexpr int most_levels = 40;
  levels->Setup(manager, 0, most_levels);
  return [levels](const Vector& load, Vector& solution) {
    solution.putScalar(0);
    levels->Iterate(*Xpetra::toXpetra(Teuchos::rcp_const_cast<Vector>(Teuchos::rcpFromRef(load))),
                    *Xpetra::toXpetra(Teuchos::rcpFromRef(solution)), 1, true);
  };
}

}  // namespace runnel::block
