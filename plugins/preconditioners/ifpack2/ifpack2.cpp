#include <Ifpack2_AdditiveSchwarz.hpp>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/tpetra.hpp"

namespace {

using namespace runnel;

/// Incomplete LU on each rank's rows and an overlap. The copy that is factored has a small entry on
/// each constraint's diagonal, so that no pivot is zero whatever the order.
class IncompleteLu : public Preconditioner {
 public:
  explicit IncompleteLu(const Setting& settings) {
    // Ifpack2's ILUT is not offered: it breaks down on discontinuous pressure.
    options_.set("inner preconditioner name", "RILUK");
    options_.sublist("inner preconditioner parameters")
        .set("fact: iluk level-of-fill", settings["fill"].integer());
    options_.set("schwarz: overlap level", settings["overlap"].integer());
    options_.set("schwarz: combine mode", "ZERO");
    options_.set("schwarz: use reordering", true);
  }

  void analyse(const LinearSystem& system) override { system_ = system; }

  void factor() override {
    constexpr double shift = 1e-2;
    schwarz_.reset();
    const TpetraMatrix& matrix = *system_.tpetra->matrix;
    TpetraMatrix::local_matrix_device_type::values_type values("shifted", system_.values.size());
    for (Index row = 0; row < system_.rows(); ++row) {
      for (std::size_t k = system_.row_starts[row]; k < system_.row_starts[row + 1]; ++k) {
        const bool shifted = system_.columns[k] == row && system_.is_constraint[row] != 0;
        values(k) = system_.values[k] - (shifted ? shift : 0);
      }
    }
    const auto copy = Teuchos::rcp(new TpetraMatrix(matrix.getCrsGraph(), values));
    copy->fillComplete(matrix.getDomainMap(), matrix.getRangeMap());
    schwarz_ = std::make_unique<Schwarz>(copy);
    schwarz_->setParameters(options_);
    schwarz_->initialize();
    schwarz_->compute();
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    TpetraVector in(schwarz_->getDomainMap(), 1, false);
    TpetraVector out(schwarz_->getRangeMap(), 1);
    copy_in(right_side, in);
    schwarz_->apply(in, out);
    copy_out(out, solution);
  }

 private:
  using Schwarz = Ifpack2::AdditiveSchwarz<Tpetra::RowMatrix<double, Index, GlobalIndex>>;

  Teuchos::ParameterList options_;
  LinearSystem system_;
  std::unique_ptr<Schwarz> schwarz_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<IncompleteLu>(
      "ifpack2",
      "Additive Schwarz with incomplete LU, from Trilinos. Its iterations grow with the mesh.",
      {Parameter::integer("fill", "The level of fill.").at_least(0).by_default("3"),
       Parameter::integer("overlap", "Layers of other ranks' rows.").at_least(0).by_default("1")});
}
