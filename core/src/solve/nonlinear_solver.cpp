#include "solve/nonlinear_solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <functional>
#include <limits>

#include "runnel/toolkit/linear_algebra.hpp"
#include "runnel/toolkit/pack.hpp"

namespace runnel {
namespace {

Pack max(const Pack& a, const Pack& b) { return Pack(a.all > b.all ? a.all : b.all); }

/// If a Newton step cannot reduce a weighted residual that is below this, the residual is taken to
/// be rounding error.
constexpr double rounding_level = 1e-10;

/// An iterative solve has made too little progress.
struct Stalled {};

}  // namespace

NonlinearSolver::NonlinearSolver(const NonlinearSystem& system, const Communicator& ranks,
                                 LinearSolver& linear, SolverOptions options, Journal& journal)
    : ranks_(ranks),
      has_unknowns_(ranks.any(system.rows() > 0)),
      linear_(linear),
      options_(options),
      journal_(journal),
      scaling_(ranks, system.constraint_blocks()),
      anderson_(ranks) {
  for (auto* vector : {&current_.unknowns, &current_.residual, &trial_.unknowns, &trial_.residual,
                       &correction_, &scaled_}) {
    vector->resize(system.rows());
  }
}

void NonlinearSolver::solve(NonlinearSystem& system, double accuracy) {
  const Journal::Timer timer(journal_, Phase::iteration);
  if (!has_unknowns_) return;
  equations_ = &system;
  accuracy_ = accuracy;
  factorisations_ = 0;
  ratios_.clear();
  anderson_.restart();
  // This lower bound on the magnitudes lets the relative test pass when the solution is zero but
  // the first guess is not.
  least_magnitudes_ = equations_->magnitudes();
  std::ranges::transform(
      least_magnitudes_, equations_->least_magnitudes(), least_magnitudes_.begin(),
      [](double present, double least) { return std::max(1e-6 * present, least); });
  try {
    iterate_until_stalled();
  } catch (const Error&) {
    stale_ = true;
    throw;
  }
  // Factor again once a nonlinear solve needs more linear solves than the average with these
  // factors. The average includes the cost of the factorisation.
  const auto work = static_cast<double>(ratios_.size());
  work_on_factors_ += work;
  ++solves_on_factors_;
  stale_ = !options_.lagged || work > work_on_factors_ / solves_on_factors_;
}

/// After a stall, the solver may have another plan, or do better with a new matrix.
void NonlinearSolver::iterate_until_stalled() {
  for (;;) {
    try {
      return iterate();
    } catch (const Stalled&) {
      equations_->set(current_.unknowns);
      factored_rate_.reset();
      SystemOutline outline = equations_->outline();
      outline.nonlinear_solves = options_.expected_solves;
      if (iterative_->plan(outline) == plan_ && drift_ == 0)
        give_up(
            "GMRES has stalled. The cells may be too coarse for the Reynolds number, or the "
            "equations singular; the direct solver can tell");
    }
  }
}

std::vector<double> NonlinearSolver::noise() const {
  std::vector<double> sizes(scaling_.block_count());
  std::ranges::transform(scaling_.floors(), sizes.begin(),
                         [](double floor) { return 1e-5 * floor; });
  return sizes;
}

void NonlinearSolver::iterate() {
  equations_->get(current_.unknowns);
  equations_->residual(current_.residual);
  if (ranks_.any(!std::ranges::all_of(current_.residual,
                                      [](double entry) { return std::isfinite(entry); }))) {
    equations_->require_finite_residual();
  }
  // Factor again if the time step has changed fourfold. The residual's weights also come from the
  // Jacobian, and would then be wrong.
  const double rate = equations_->rate_weight();
  // Whether the factors are those of `current_`.
  bool fresh = !factored_rate_ || rate > 4 * *factored_rate_ || 4 * rate < *factored_rate_;
  if (fresh) factor();
  reweigh();
  measure(current_);
  journal_.counts.last_residuals = {current_.largest};
  while (residual_over_tolerance(current_) > 1) {
    if (iterates()) {
      // Every step is Newton's. With a split matrix, it is only the preconditioner that is kept.
      // Once the steps are small, too few solves remain to pay for a new one.
      const bool has_changed =
          rate == 0 && drift_ > 0.2 && scaling_.size_of_change(correction_) > 0.05;
      if (!fresh && (plan_ == IterativeSolver::Plan::whole_matrix || has_changed ||
                     iterative_->needs_new_matrix())) {
        factor(has_changed);
      } else if (!fresh && factorisations_++ == options_.max_iterations) {
        give_up("it reached solver.max_iterations");
      }
      fresh = true;
    } else if (!fresh && (stale_ || converges_too_slowly())) {
      factor();
      fresh = true;
    }
    if (!fresh) {
      stale_ = !lagged_step();
    } else if (!newton_step()) {
      if (current_.largest_weighted > rounding_level) give_up("no step reduces the residual");
      if (options_.tolerance > 0)
        give_up("the residual is down to rounding, above solver.tolerance");
      if (scaling_.size_of_change(correction_, least_magnitudes_) > 1e-6) {
        journal_.warn(
            "the equations are so ill-conditioned that rounding leaves the answer with fewer than "
            "six digits. A boundary condition may be missing; otherwise try fewer, or less "
            "slender, cells.");
      }
      return;
    }
    fresh = false;
    journal_.counts.last_residuals.push_back(current_.largest);
  }
}

void NonlinearSolver::factor(bool has_changed) {
  if (factorisations_++ == options_.max_iterations) give_up("it reached solver.max_iterations");
  factored_rate_.reset();
  if (iterative_ != nullptr) {
    SystemOutline outline = equations_->outline();
    outline.nonlinear_solves = options_.expected_solves;
    outline.has_changed = has_changed;
    plan_ = iterative_->plan(outline);
  }
  const bool is_split = plan_ == IterativeSolver::Plan::split_matrix;
  if (has_changed || is_split) drift_ = 0;
  const JacobianView jacobian = is_split ? equations_->split_jacobian() : equations_->jacobian();
  const Journal::Timer timer(journal_, Phase::factor);
  scaling_.equilibrate(jacobian);
  reweigh();
  measure(current_);
  if (jacobian.analysed_by != &linear_) {
    linear_.analyse(jacobian.system);
    jacobian.analysed_by = &linear_;
    journal_.counts.jacobian_entries = ranks_.total(size_of(jacobian.system.values));
  }
  system_ = &jacobian.system;
  ++journal_.counts.factorisations;
  linear_.factor();
  factored_rate_ = equations_->rate_weight();
  stale_ = false;
  ratios_.clear();
  work_on_factors_ = linear_.factor_cost();
  solves_on_factors_ = 0;
}

void NonlinearSolver::find_correction(const Iterate& at, std::vector<double>& correction,
                                      int refinements) {
  const Journal::Timer timer(journal_, Phase::linear_solve);
  ++journal_.counts.linear_solves;
  const auto factors = scaling_.factors();
  for (std::size_t i = 0; i < scaled_.size(); ++i) scaled_[i] = factors[i] * at.residual[i];
  const long before = linear_.iterations();
  if (iterates()) {
    solve_roughly(correction);
  } else {
    linear_.solve(scaled_, correction);
  }
  for (int round = 0; round < refinements && !iterates() && linear_.factor_cost() > 0; ++round) {
    std::vector<double> rest(scaled_.size());
    std::vector<double> more(scaled_.size());
    multiply(*system_, correction, rest);
    std::ranges::transform(scaled_, rest, rest.begin(), std::minus());
    linear_.solve(rest, more);
    std::ranges::transform(correction, more, correction.begin(), std::plus());
  }
  journal_.counts.linear_iterations += linear_.iterations() - before;
  for (std::size_t i = 0; i < scaled_.size(); ++i) correction[i] *= factors[i];
}

/// Newton's step leaves about the square of the present error, so a more accurate solve is wasted.
void NonlinearSolver::solve_roughly(std::span<double> correction) {
  const double error = std::min(amplification_ * current_.largest_weighted, 0.03);
  const bool is_split = plan_ == IterativeSolver::Plan::split_matrix;
  // The last solve aims further below the tolerance where one more would need a new Jacobian.
  const double enough = (is_split ? 0.3 : 0.01) / residual_over_tolerance(current_);
  const double tolerance = std::clamp(std::max(error, enough), 1e-6, 0.1);
  scaled_size_ = -1;
  IterativeSolver::Product product;
  if (is_split) product = std::bind_front(&NonlinearSolver::multiply_by_differences, this);
  if (!iterative_->solve_roughly(product, tolerance, scaled_, correction)) throw Stalled();
}

/// By a difference of residuals at the present iterate. It needs no matrix, and is right for every
/// term.
void NonlinearSolver::multiply_by_differences(std::span<const double> vector,
                                              std::span<double> product) {
  const auto factors = scaling_.factors();
  if (scaled_size_ < 0) {
    double square = 0;
    for (std::size_t i = 0; i < vector.size(); ++i)
      square += std::pow(current_.unknowns[i] / factors[i], 2) +
                std::pow(current_.residual[i] * factors[i], 2);
    scaled_size_ = std::sqrt(ranks_.sum(square));
  }
  const double size = std::sqrt(ranks_.sum(local_dot(vector, vector)));
  if (size == 0) {
    std::ranges::fill(product, 0);
    return;
  }
  const double step = 1e-8 * scaled_size_ / size;
  for (std::size_t i = 0; i < vector.size(); ++i)
    product[i] = current_.unknowns[i] + step * factors[i] * vector[i];
  equations_->set(product);
  equations_->residual(product);
  for (std::size_t i = 0; i < vector.size(); ++i)
    product[i] = (product[i] - current_.residual[i]) * (factors[i] / step);
}

void NonlinearSolver::find_step(int refinements) {
  find_correction(current_, correction_, refinements);
  // If all values are zero, there are no magnitudes to compare with, so the amplification stays
  // unknown.
  if (const double size = scaling_.size_of_change(correction_);
      size > 0 || current_.largest_weighted < 1) {
    amplification_ = size / current_.largest_weighted;
  }
}

void NonlinearSolver::reweigh() {
  std::vector<double> magnitudes = equations_->magnitudes();
  for (std::size_t i = 0; i < magnitudes.size(); ++i)
    magnitudes[i] = std::max(magnitudes[i], least_magnitudes_[i]);
  if (!scaling_.update_weights(std::move(magnitudes))) return;
  anderson_.restart();
  measure(current_);
}

void NonlinearSolver::evaluate_trial() {
  equations_->set(trial_.unknowns);
  equations_->residual(trial_.residual);
  reweigh();
  measure(trial_);
}

void NonlinearSolver::measure(Iterate& iterate) const {
  const auto weights = scaling_.weights();
  double largest = 0;
  double largest_weighted = 0;
  double squares = 0;
  vectorised([&] {
    std::array<Pack, 3> totals{0, 0, 0};
    const auto add = [&](std::size_t first, std::size_t count) {
      Pack entry = 0;
      Pack weight = 0;
      std::memcpy(&entry.all, iterate.residual.data() + first, count * sizeof(double));
      std::memcpy(&weight.all, weights.data() + first, count * sizeof(double));
      entry = max(entry, -entry);
      totals = {max(totals[0], entry), max(totals[1], entry * weight),
                totals[2] + entry * weight * (entry * weight)};
    };
    const std::size_t rest = weights.size() % Pack::lanes;
    for (std::size_t first = 0; first < weights.size() - rest; first += Pack::lanes)
      add(first, Pack::lanes);
    if (rest > 0) add(weights.size() - rest, rest);
    for (int lane = 0; lane < Pack::lanes; ++lane) {
      largest = std::max(largest, totals[0][lane]);
      largest_weighted = std::max(largest_weighted, totals[1][lane]);
      squares += totals[2][lane];
    }
  });

  std::array both{largest, largest_weighted};
  ranks_.max(both);
  iterate.weighted_norm = std::sqrt(ranks_.sum(squares));
  if (std::isnan(iterate.weighted_norm)) both.fill(std::numeric_limits<double>::infinity());
  iterate.largest = both[0];
  iterate.largest_weighted = both[1];
}

double NonlinearSolver::residual_over_tolerance(const Iterate& iterate) const {
  if (options_.tolerance > 0) return iterate.largest / options_.tolerance;
  const double allowed_error = std::max(1e-9, 100 * accuracy_);
  return iterate.largest_weighted * std::max(1 / accuracy_, amplification_ / allowed_error);
}

/// Returns false if no fraction of the step helps.
bool NonlinearSolver::newton_step() {
  // Use iterative refinement, since the factors are accurate to only a few digits of the largest
  // term. Where pressure balances gravity, the remaining error would be a spurious velocity, large
  // enough to mislead the iteration.
  find_step(2);
  std::vector<double> next_correction(correction_.size());
  constexpr int most_halvings = 6;
  for (int halvings = 0; halvings <= most_halvings; ++halvings) {
    const double damping = std::ldexp(1, -halvings);
    for (std::size_t i = 0; i < correction_.size(); ++i) {
      trial_.unknowns[i] = current_.unknowns[i] - damping * correction_[i];
    }
    evaluate_trial();
    const double ratio = trial_.weighted_norm / current_.weighted_norm;
    const bool near_rounding = current_.largest_weighted <= rounding_level;
    bool helps =
        residual_over_tolerance(trial_) <= 1 || ratio < (near_rounding ? 0.9 : 1 - damping / 4);

    if (!helps && std::isfinite(ratio)) {
      // The residual may grow on the way to a solution; the next correction should not.
      find_correction(trial_, next_correction, 0);
      helps = scaling_.size_of_change(next_correction) <
              (near_rounding ? 0.3 : 1 - damping / 4) * scaling_.size_of_change(correction_);
    }
    if (!helps && near_rounding) break;
    if (!helps) continue;
    std::swap(current_, trial_);
    if (iterates()) drift_ += damping * scaling_.size_of_change(correction_);
    ratios_.push_back(ratio);
    stale_ = !options_.lagged || damping < 1 || ratio > 0.5;
    return true;
  }
  equations_->set(current_.unknowns);
  return false;
}

/// Returns false, and stays where it was, if the step does not help.
bool NonlinearSolver::lagged_step() {
  find_step(0);
  for (std::size_t i = 0; i < correction_.size(); ++i)
    trial_.unknowns[i] = current_.unknowns[i] - correction_[i];
  anderson_.accelerate(current_.residual, scaling_.weights(), trial_.unknowns);
  evaluate_trial();
  const double ratio = ratios_.emplace_back(trial_.weighted_norm / current_.weighted_norm);
  // Old factors may overshoot at first, and Anderson acceleration then corrects that.
  if (ratio < (ratios_.size() == 1 ? 10 : 1) || residual_over_tolerance(trial_) <= 1) {
    std::swap(current_, trial_);
    return true;
  }
  equations_->set(current_.unknowns);
  return false;
}

/// Whether, at the recent rate, finishing would cost more than new factors and a few solves.
bool NonlinearSolver::converges_too_slowly() const {
  const std::size_t count = ratios_.size();
  if (count < 3) return false;
  const double gain = -std::log(ratios_[count - 1] * ratios_[count - 2]) / 2;
  return std::log(residual_over_tolerance(current_)) > gain * (linear_.factor_cost() + 3);
}

void NonlinearSolver::give_up(const std::string& reason) const {
  throw NotConverged(fmt::format("the solve did not converge: {}. The largest residual is {:.3g} "
                                 "({:.3g} relative to its equation's terms).",
                                 reason, current_.largest, current_.largest_weighted),
                     current_.largest_weighted <= rounding_level);
}

}  // namespace runnel
