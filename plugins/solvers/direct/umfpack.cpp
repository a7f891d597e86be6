#include <umfpack.h>

#include <array>
#include <new>
#include <vector>

#include "factors.hpp"

namespace runnel::direct {
namespace {

/// UMFPACK's own pivoting on a saddle point either causes heavy fill-in, or gives a wrong answer
/// while reporting success. So the copy that is factored gets a tiny entry on each constraint's
/// diagonal, and all pivots are taken from the diagonal. A solve is then good to about five digits.
class Umfpack : public Factors {
 public:
  explicit Umfpack(const LinearSystem& system)
      : system_(system),
        starts_(system.row_starts.begin(), system.row_starts.end()),
        columns_(system.columns.begin(), system.columns.end()),
        index_work_(system.rows()),
        work_(system.rows()) {
    umfpack_dl_defaults(control_.data());
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control_[UMFPACK_ORDERING] = UMFPACK_ORDERING_AMD;
    control_[UMFPACK_SYM_PIVOT_TOLERANCE] = 0;
    control_[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    control_[UMFPACK_IRSTEP] = 0;
    succeeded(umfpack_dl_symbolic(system.rows(), system.rows(), starts_.data(), columns_.data(),
                                  nullptr, &symbolic_, control_.data(), nullptr));
  }
  ~Umfpack() override {
    umfpack_dl_free_numeric(&numeric_);
    umfpack_dl_free_symbolic(&symbolic_);
  }

  bool factor() override {
    constexpr double shift = 1e-12;
    std::vector<double> values(system_.values.begin(), system_.values.end());
    for (Index row = 0; row < system_.rows(); ++row) {
      for (auto k = starts_[row]; system_.is_constraint[row] != 0 && k < starts_[row + 1]; ++k) {
        if (columns_[k] == row) values[k] -= shift;
      }
    }
    umfpack_dl_free_numeric(&numeric_);
    return succeeded(umfpack_dl_numeric(starts_.data(), columns_.data(), values.data(), symbolic_,
                                        &numeric_, control_.data(), nullptr));
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    // UMFPACK reads rows as columns, so it holds the transpose.
    umfpack_dl_wsolve(UMFPACK_At, nullptr, nullptr, nullptr, solution.data(), right_side.data(),
                      numeric_, control_.data(), nullptr, index_work_.data(), work_.data());
  }

  double cost() const override { return 25; }

 private:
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

std::unique_ptr<Factors> make_umfpack(const LinearSystem& system) {
  return std::make_unique<Umfpack>(system);
}

}  // namespace runnel::direct
