#include <algorithm>
#include <cmath>
#include <numeric>

#include "factors.hpp"
#include "front_tree.hpp"
#include "runnel/error.hpp"
#include "runnel/toolkit/linear_algebra.hpp"
#include "stored_factors.hpp"

namespace runnel::direct {
namespace {

/// Every rank inverts the interface as a dense matrix, which pays only while it is small.
constexpr Index largest_interface = 3000;

/// Each rank eliminates its interior, front by front. A pivot that is not yet safe is delayed to
/// the parent; those that no front could take join the interface.
class Multifrontal : public Factors {
 public:
  Multifrontal(const LinearSystem& system, const Communicator& ranks, Partition partition)
      : system_(system),
        ranks_(ranks),
        partition_(std::move(partition)),
        tree_(system, partition_),
        local_(tree_.is_constraint.size()) {}

  bool factor() override {
    if (ranks_.any(tree_.entries.empty() && !system_.values.empty())) return false;
    received_ = partition_.receive_values();
    stored_.restart(tree_.factor_size);
    next_entry_ = 0;
    const std::span fronts(tree_.fronts);
    ranks_.together([&] {
      for (const FrontTree::Front& front : fronts.first(fronts.size() - 1)) eliminate(front);
    });
    interior_fronts_ = stored_.size();
    return eliminate_interface(fronts.back());
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    // Normalise the right side, so that it is within the range of single precision.
    const double norm = std::sqrt(ranks_.sum(local_dot(right_side, right_side)));
    const double scale = norm > 0 ? 1 / norm : 1;
    std::ranges::fill(vector_, 0);
    for (std::size_t row = 0; row < right_side.size(); ++row)
      vector_[tree_.place_of_row[row]] = static_cast<float>(scale * right_side[row]);
    stored_.forward(0, interior_fronts_, vector_);
    std::vector<double> shared;
    shared.reserve(interface_places_.size());
    for (const Index place : interface_places_) shared.push_back(vector_[place]);
    ranks_.sum(shared);
    for (std::size_t i = 0; i < shared.size(); ++i)
      vector_[interface_places_[i]] = static_cast<float>(shared[i]);
    stored_.forward(interior_fronts_, stored_.size(), vector_);
    stored_.backward(vector_);
    for (std::size_t row = 0; row < solution.size(); ++row)
      solution[row] = norm * vector_[tree_.place_of_row[row]];
  }

  double cost() const override { return 30; }

 private:
  /// The update matrix (Schur complement) that a front passes to its parent. It is square, is
  /// stored on `stack_`, and has the delayed unknowns first.
  struct Update {
    std::vector<Index> places;
    Index delayed;
  };

  /// Neighbouring rows of the dense front.
  struct Run {
    Index first, end;
  };

  std::span<const Update> updates_for(const FrontTree::Front& front) const {
    return std::span(updates_).last(front.children);
  }

  std::vector<Index> delayed_into(const FrontTree::Front& front) const {
    std::vector<Index> delayed;
    for (const Update& update : updates_for(front))
      delayed.insert(delayed.end(), update.places.begin(), update.places.begin() + update.delayed);
    return delayed;
  }

  /// Numbers the front's pivots, its border and then `more`, and adds up its matrix.
  void assemble(const FrontTree::Front& front, std::span<const Index> more) {
    places_.resize(front.pivots);
    std::iota(places_.begin(), places_.end(), front.first);
    places_.insert(places_.end(), front.border.begin(), front.border.end());
    places_.insert(places_.end(), more.begin(), more.end());
    constraints_.clear();
    for (Index i = 0; i < size_of(places_); ++i) {
      const bool own = places_[i] < size_of(local_);
      if (own) local_[places_[i]] = i;
      constraints_.push_back(own && i < front.pivots ? tree_.is_constraint[places_[i]] : 1);
    }
    dense_.reset(size_of(places_));
    const Index own_values = size_of(system_.values);
    for (; next_entry_ < front.end_of_entries; ++next_entry_) {
      const auto [source, row, column] = tree_.entries[next_entry_];
      const std::size_t ahead = std::min(next_entry_ + 48, tree_.entries.size() - 1);
      __builtin_prefetch(system_.values.data() + tree_.entries[ahead].source);
      dense_.column(column)[row] +=
          source < own_values ? system_.values[source] : received_[source - own_values];
    }
    for (Index child = 0; child < front.children; ++child) add_last_update();
  }

  /// Takes a child's update matrix off the stack, and adds it to the dense front.
  void add_last_update() {
    std::vector<Index>& rows = updates_.back().places;
    runs_.clear();
    for (Index& row : rows) {
      row = local_[row];
      if (runs_.empty() || runs_.back().end != row) runs_.push_back({row, row});
      ++runs_.back().end;
    }
    stack_top_ -= rows.size() * rows.size();
    vectorised([&] {
      const double* entries = stack_.data() + stack_top_;
      for (const Index column : rows) {
        double* target = dense_.column(column);
        if (rows.size() < 8 * runs_.size()) {
          for (const Index row : rows) target[row] += *entries++;
        } else {
          for (const auto [first, end] : runs_) {
            for (Index row = first; row < end; ++row) target[row] += *entries++;
          }
        }
      }
    });
    updates_.pop_back();
  }

  /// Stores the swept part of the dense front. Returns its other unknowns, those from outside
  /// [`border_first`, `border_end`) first.
  std::span<const Index> store(Index border_first, Index border_end) {
    order_.clear();
    for (const bool swept : {true, false}) {
      for (Index i = 0; i < size_of(places_); ++i) {
        if (dense_.is_swept(i) == swept && (i < border_first || i >= border_end))
          order_.push_back(i);
      }
    }
    const auto swept = static_cast<Index>(
        std::ranges::count_if(order_, [&](Index i) { return dense_.is_swept(i); }));
    for (Index i = border_first; i < border_end; ++i) order_.push_back(i);
    stored_.add(dense_, order_, swept, places_);
    return std::span(order_).subspan(swept);
  }

  void eliminate(const FrontTree::Front& front) {
    assemble(front, delayed_into(front));
    const Index border_end = front.pivots + size_of(front.border);
    dense_.sweep(0, front.pivots, constraints_, false);
    dense_.sweep(border_end, size_of(places_), constraints_, false);
    const auto rest = store(front.pivots, border_end);
    Update& update = updates_.emplace_back(Update{{}, size_of(rest) - size_of(front.border)});
    update.places.reserve(rest.size());
    stack_.resize(std::max(stack_.size(), stack_top_ + rest.size() * rest.size()));
    double* out = stack_.data() + stack_top_;
    stack_top_ += rest.size() * rest.size();
    for (const Index column : rest) {
      update.places.push_back(places_[column]);
      const double* entries = dense_.column(column);
      for (const Index row : rest.first(update.delayed)) *out++ = entries[row];
      out = std::copy(entries + front.pivots, entries + border_end, out);
    }
  }

  bool eliminate_interface(const FrontTree::Front& front) {
    // Other ranks' delayed unknowns get places beyond this rank's own.
    const std::vector<Index> own = delayed_into(front);
    std::vector<Index> delayed(ranks_.total(size_of(own)));
    if (size_of(delayed) > largest_interface) {
      updates_.clear();
      stack_top_ = 0;
      return false;
    }
    std::iota(delayed.begin(), delayed.end(), size_of(local_));
    std::ranges::copy(own, delayed.begin() + ranks_.total_before(size_of(own)));
    assemble(front, delayed);
    interface_places_ = places_;
    vector_.resize(local_.size() + delayed.size());
    ranks_.sum(dense_.all());
    for (const bool must : {false, true}) dense_.sweep(0, size_of(places_), constraints_, must);
    return !ranks_.any(!store(0, 0).empty());
  }

  LinearSystem system_;
  const Communicator& ranks_;
  Partition partition_;
  FrontTree tree_;
  StoredFactors stored_;
  std::size_t interior_fronts_ = 0;
  std::vector<Index> interface_places_;
  std::vector<float> vector_;  ///< By place.

  // For factoring.
  std::vector<double> received_;
  std::size_t next_entry_ = 0;
  DenseFront dense_;
  std::vector<Index> places_, order_;
  std::vector<Index> local_;  ///< By place: its number in the present front.
  std::vector<std::uint8_t> constraints_;
  std::vector<Update> updates_;
  std::vector<Run> runs_;
  std::vector<double> stack_;
  std::size_t stack_top_ = 0;
};

}  // namespace

std::unique_ptr<Factors> make_multifrontal(const LinearSystem& system, const Communicator& ranks,
                                           bool is_only_choice) {
  Partition partition(system, ranks);
  const Index interface = partition.interface_size();
  if (is_only_choice && interface > largest_interface) {
    throw Error(Status::solve_failed, "the ranks share " + std::to_string(interface) +
                                          " unknowns, which is too many for the multifrontal LU. "
                                          "Use fewer ranks, or leave solver.linear.library out.");
  }
  // As measured, inverting an interface of n unknowns takes 1e-10 n^3 s. MUMPS takes 1e-5 s more
  // per unknown of the system, for a factorisation and the hundred solves that typically follow.
  const bool is_slower = std::pow(interface, 3) > 1e5 * static_cast<double>(system.size);
  if (!is_only_choice && (interface > largest_interface || is_slower)) return nullptr;
  return std::make_unique<Multifrontal>(system, ranks, std::move(partition));
}

}  // namespace runnel::direct
