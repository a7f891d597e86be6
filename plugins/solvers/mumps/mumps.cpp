#include <dmumps_c.h>

#include <algorithm>
#include <limits>
#include <new>
#include <optional>
#include <string>
#include <vector>

#include "runnel/linear_solver.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/linear_algebra.hpp"

namespace {

using namespace runnel;

/// Matrix, right side and solution all stay distributed.
class Factors : public Component {
 public:
  Factors(const LinearSystem& system, const Communicator& ranks)
      : ranks_(ranks),
        firsts_(joined(ranks.share(std::vector{ranks.total_before(system.rows())}))) {
    if (system.size > std::numeric_limits<int>::max()) {
      throw Error(Status::solve_failed,
                  "MUMPS cannot number so many unknowns. Use the belos solver.");
    }
    for (Index row = 0; row < system.rows(); ++row) {
      own_rows_.push_back(static_cast<int>(system.column_ids[row]) + 1);
      rows_.resize(system.row_starts[row + 1], own_rows_.back());
    }
    for (const Index column : system.columns)
      columns_.push_back(static_cast<int>(system.column_ids[column]) + 1);
    data_.comm_fortran = ranks.handle();
    data_.par = 1;
    call(Job::start);
    control(1) = control(2) = control(3) = control(4) = 0;  // Silence.
    // The automatic choice of an ordering takes ten times as long as AMD. It pays only for the long
    // rows of a 3D mesh.
    control(7) = ranks.total(size_of(system.columns)) > 60 * system.size ? 7 : 0;
    control(8) = 0;    // The matrix is scaled already.
    control(14) = 40;  // Percent of extra room, for delayed pivots.
    control(18) = 3;   // Distributed matrix,
    control(20) = 10;  // right side
    control(21) = 1;   // and solution.
    data_.n = static_cast<int>(system.size);
    data_.nnz_loc = static_cast<MUMPS_INT8>(rows_.size());
    data_.irn_loc = rows_.data();
    data_.jcn_loc = columns_.data();
    data_.a_loc = const_cast<double*>(system.values.data());
  }
  ~Factors() override { call(Job::end); }

  void factor() {
    constexpr int structurally_singular = -6;
    constexpr int singular = -10;
    if (!analysed_) analysed_ = call(Job::analyse) >= 0;
    int status = analysed_ ? call(Job::factor) : data_.infog[0];
    const auto lacks_room = [&] {
      return status == -8 || status == -9 || status == -17 || status == -20;
    };
    for (int retry = 0; retry < 8 && lacks_room(); ++retry) {
      control(14) *= 2;
      status = call(Job::factor);
    }
    if (status == singular || status == structurally_singular) throw singular_system();
    require_success(status);
    solved_rows_.resize(std::max(data_.info[22], 1));
    solved_.resize(solved_rows_.size());
  }

  void solve(std::span<const double> right_side, std::span<double> solution) {
    // MUMPS wants arrays even from a rank with no rows.
    std::vector<double> copy(right_side.begin(), right_side.end());
    copy.push_back(0);
    own_rows_.resize(copy.size());
    data_.nrhs = 1;
    data_.nloc_rhs = size_of(right_side);
    data_.lrhs_loc = size_of(copy);
    data_.rhs_loc = copy.data();
    data_.irhs_loc = own_rows_.data();
    data_.lsol_loc = size_of(solved_);
    data_.sol_loc = solved_.data();
    data_.isol_loc = solved_rows_.data();
    require_success(call(Job::solve));
    send_to_owners(solution);
  }

 private:
  enum class Job { end = -2, start = -1, analyse = 1, factor = 2, solve = 3 };

  /// Numbered as in the manual.
  int& control(int number) { return data_.icntl[number - 1]; }

  int call(Job job) {
    data_.job = static_cast<int>(job);
    dmumps_c(&data_);
    return data_.infog[0];
  }

  static void require_success(int status) {
    if (status == -5 || status == -7 || status == -13) throw std::bad_alloc();
    if (status < 0)
      throw Error(Status::solve_failed,
                  "MUMPS failed, with INFOG(1) = " + std::to_string(status) + '.');
  }

  void send_to_owners(std::span<double> solution) const {
    struct Entry {
      GlobalIndex row;
      double value;
    };
    std::vector<std::vector<Entry>> outgoing(ranks_.size());
    for (int i = 0; i < data_.info[22]; ++i) {
      const GlobalIndex row = solved_rows_[i] - 1;
      const auto owner = std::ranges::upper_bound(firsts_, row) - 1;
      outgoing[owner - firsts_.begin()].push_back({row - *owner, solved_[i]});
    }
    for (const Entry& entry : joined(ranks_.exchange(std::move(outgoing))))
      solution[entry.row] = entry.value;
  }

  const Communicator& ranks_;
  std::vector<GlobalIndex> firsts_;  ///< Each rank's first row.
  std::vector<int> rows_, columns_, own_rows_, solved_rows_;
  std::vector<double> solved_;
  DMUMPS_STRUC_C data_{};
  bool analysed_ = false;
};

class Mumps : public LinearSolver {
 public:
  Mumps(const Setting& /*settings*/, const Context& context) : ranks_(context.ranks()) {}

  void analyse(const LinearSystem& system) override { factors_.emplace(system, ranks_); }
  void factor() override { factors_->factor(); }
  void solve(std::span<const double> right_side, std::span<double> solution) override {
    factors_->solve(right_side, solution);
  }
  double factor_cost() const override { return 12; }

 private:
  const Communicator& ranks_;
  std::optional<Factors> factors_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Mumps>(
      "mumps", "LU factors by MUMPS. They are not checked, so it is safer as a library of direct.");
}
