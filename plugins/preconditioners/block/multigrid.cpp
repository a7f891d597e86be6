#include "multigrid.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <TpetraExt_MatrixMatrix.hpp>

namespace runnel::block {

Teuchos::RCP<Matrix> product(const Matrix& left, const Matrix& right) {
  auto result = Teuchos::rcp(new Matrix(left.getRowMap(), 0));
  Tpetra::MatrixMatrix::Multiply(left, false, right, false, *result);
  return result;
}

Teuchos::RCP<Operator> multigrid(const Teuchos::RCP<Matrix>& matrix,
                                 const Teuchos::RCP<Vector>& smooth) {
  Teuchos::ParameterList options;
  options.set("verbosity", "none");
  options.set("coarse: max size", 1000);
  options.set("aggregation: drop tol", 0.04);
  options.set("smoother: type", "RELAXATION");
  options.sublist("smoother: params").set("relaxation: type", "Symmetric Gauss-Seidel");
  options.sublist("user data").set("Nullspace", smooth);
  return MueLu::CreateTpetraPreconditioner(Teuchos::rcp_implicit_cast<Operator>(matrix), options);
}

}  // namespace runnel::block
