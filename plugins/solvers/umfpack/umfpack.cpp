#include <umfpack.h>

#include <array>
#include <new>
#include <vector>

#include "runnel/linear_solver.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/linear_algebra.hpp"

namespace {

using namespace runnel;

/// UMFPACK's own pivoting on a saddle point either causes heavy fill-in, or gives a wrong answer
/// while reporting success. So the copy that is factored gets a tiny entry on each constraint's
/// diagonal, and all pivots are taken from the diagonal. A solve is then good to about five digits.
class Umfpack : public LinearSolver {
 public:
  Umfpack(const Setting& settings, const Context& context) {
    if (context.ranks().size() > 1) settings.fail("umfpack works on one rank only.");
    umfpack_dl_defaults(control_.data());
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control_[UMFPACK_ORDERING] = UMFPACK_ORDERING_AMD;
    control_[UMFPACK_SYM_PIVOT_TOLERANCE] = 0;
    control_[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    control_[UMFPACK_IRSTEP] = 0;
  }
  ~Umfpack() override { release(); }

  void analyse(const LinearSystem& system) override {
    release();
    system_ = system;
    starts_.assign(system.row_starts.begin(), system.row_starts.end());
    columns_.assign(system.columns.begin(), system.columns.end());
    index_work_.resize(system.rows());
    work_.resize(system.rows());
    succeeded(umfpack_dl_symbolic(system.rows(), system.rows(), starts_.data(), columns_.data(),
                                  nullptr, &symbolic_, control_.data(), nullptr));
  }

  void factor() override {
    constexpr double shift = 1e-12;
    std::vector<double> values(system_.values.begin(), system_.values.end());
    for (Index row = 0; row < system_.rows(); ++row) {
      for (auto k = starts_[row]; system_.is_constraint[row] != 0 && k < starts_[row + 1]; ++k) {
        if (columns_[k] == row) values[k] -= shift;
      }
    }
    umfpack_dl_free_numeric(&numeric_);
    if (!succeeded(umfpack_dl_numeric(starts_.data(), columns_.data(), values.data(), symbolic_,
                                      &numeric_, control_.data(), nullptr)))
      throw singular_system();
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    // UMFPACK reads rows as columns, so it holds the transpose.
    umfpack_dl_wsolve(UMFPACK_At, nullptr, nullptr, nullptr, solution.data(), right_side.data(),
                      numeric_, control_.data(), nullptr, index_work_.data(), work_.data());
  }

  double factor_cost() const override { return 25; }

 private:
  void release() {
    umfpack_dl_free_numeric(&numeric_);
    umfpack_dl_free_symbolic(&symbolic_);
  }

  static bool succeeded(SuiteSparse_long status) {
    if (status == UMFPACK_ERROR_out_of_memory) throw std::bad_alloc();
    return status == UMFPACK_OK;
  }

  LinearSystem system_;
  std::vector<SuiteSparse_long> starts_, columns_, index_work_;
  std::vector<double> work_;
  std::array<double, UMFPACK_CONTROL> control_{};
  void* symbolic_ = nullptr;
  void* numeric_ = nullptr;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Umfpack>("umfpack",
                        "LU factors by UMFPACK, on one rank. They are not checked, so it is safer "
                        "as a library of direct.");
}
