#include <fmt/core.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/bytes.hpp"
#include "search.hpp"
#include "stepper.hpp"

namespace {

using namespace runnel;
using namespace runnel::analysis;

Range read_range(const Setting& settings) {
  Range range{settings["parameter"].text(), settings["range"][0].number(),
              settings["range"][1].number()};
  if (range.width() == 0) settings["range"].fail("its two ends must differ.");
  return range;
}

class Continuation : public Analysis, public Stateful {
 public:
  explicit Continuation(const Setting& settings)
      : settings_(settings),
        max_points_(settings["max_points"].integer()),
        max_step_(settings["max_step"].number()),
        ranges_{read_range(settings)} {
    const Setting& follow = settings["follow"];
    if (follow.given()) ranges_.push_back(read_range(follow));
    if (settings["stability"].flag()) search_.emplace(settings);
    for (const char* key : {"near", "max_frequency"}) {
      if (settings[key].given() && !search_) settings[key].fail(R"(this needs "stability": true.)");
    }
    if (follow.given() && follow["kind"].text() == "hopf" && !search_)
      follow["kind"].fail(R"(Hopf points are found only with "stability": true.)");
    if (follow.given() && settings["switch_branches"].flag())
      follow.fail(R"(this cannot be combined with "switch_branches".)");
  }

  std::vector<Setting> parameters() const override {
    std::vector<Setting> names{settings_["parameter"]};
    if (settings_["follow"].given()) names.push_back(settings_["follow"]["parameter"]);
    return names;
  }
  bool follows_path() const override { return true; }
  std::vector<std::string> quantities(std::span<const std::string> /*measured*/) const override {
    std::vector<std::string> names = search_ ? Search::quantities() : std::vector<std::string>();
    names.insert(names.begin(),
                 {"branch.number", "critical.fold", "critical.branch", "critical.hopf"});
    return names;
  }

  bool is_finished(long steps_taken) const override {
    return steps_taken > 0 &&
           std::ranges::all_of(branches_, [&](const Branch& branch) { return is_done(branch); });
  }

  void step(Problem& problem) override {
    if (branches_.empty()) {
      start(problem);
    } else {
      if (!set_) take_vectors(problem);
      const auto number =
          std::ranges::find_if(branches_, [&](const Branch& branch) { return !is_done(branch); }) -
          branches_.begin();
      advance(problem, branches_[number]);
    }
    keep_vectors(problem);
    if (is_finished(1) && ranges_.size() == 2 && branches_.size() == 1)
      problem.warn(settings_["follow"].where() +
                   ": no such critical point was found, so there was none to follow.");
  }

  Findings findings() const override {
    Findings result;
    if (search_) search_->add_findings(result);
    result.summary["critical_points"] = fmt::format("[{}]", fmt::join(critical_points_, ","));
    return result;
  }

  std::string save() const override;
  void restore(const std::string& bytes) override;

 private:
  bool is_done(const Branch& branch) const {
    return branch.has_ended || branch.points >= max_points_;
  }

  std::string place_of(const Vector& point) const {
    std::vector<std::string> parts;
    parts.reserve(ranges_.size());
    for (int k = 0; k < size_of(ranges_); ++k)
      parts.push_back(fmt::format("{} = {:.9g}", ranges_[k].name, set_->parameter(point, k)));
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  void set_up(Problem& problem) {
    set_.emplace(problem, ranges_, sizes_);
    pencil_.emplace(problem);
  }

  void start(Problem& problem) {
    const Range& range = ranges_[0];
    if (range.clamped(problem.parameter(range.name)) != problem.parameter(range.name))
      problem.set_parameters({{range.name, range.from}});
    if (const double other = problem.parameter(ranges_.back().name);
        ranges_.back().clamped(other) != other)
      settings_["follow"]["range"].fail("the case's value of this parameter, " + to_text(other) +
                                        ", must lie within its range.");
    problem.solve();
    set_up(problem);
    Branch first{.points = 1, .step = max_step_ / 4, .point = set_->present_point()};
    set_->linearise(first.point, 1);
    const double direction = problem.parameter(range.name) == range.to ? -1 : 1;
    first.tangent = set_->tangent({set_->axis(0)}, Vector::Constant(1, direction));
    // A field that starts from zero has no size yet, other than the one that it is heading for.
    set_->start_branch(first.tangent, 0.1);
    last_ = end_of(problem, first);
    record(problem, first, last_->modes);
    if (search_)
      problem.note("at each point, it looks for eigenvalues " + search_->where_it_looked() + '.');
    branches_.push_back(std::move(first));
  }

  /// The set must be linearised at the branch's point.
  StepEnd end_of(Problem& problem, const Branch& branch) {
    StepEnd end{branch.point, set_->unit(branch.tangent), set_->jacobian()};
    if (search_ && branch.kind == Kind::regular)
      end.modes = search_->find(problem, *pencil_, place_of(branch.point));
    return end;
  }

  void advance(Problem& problem, Branch& branch);
  void take_step(Problem& problem, Branch& branch);
  void record(Problem& problem, const Branch& branch, std::span<const Mode> modes,
              double unstable = std::nan(""));
  void record_critical(Problem& problem, Branch& critical, double unstable);
  void add_side_branches(const Branch& critical);
  void add_neutral_curves(const Branch& critical);
  void keep_vectors(Problem& problem);
  void take_vectors(Problem& problem);

  Setting settings_;
  int max_points_;
  double max_step_;
  std::vector<Range> ranges_;
  std::optional<Search> search_;

  std::deque<Branch> branches_;
  std::vector<std::string> critical_points_;  ///< As JSON.
  std::vector<double> latest_ =
      std::vector<double>(3, std::nan(""));  ///< By kind: the parameter there.
  FieldSizes sizes_;
  /// The parameters' entries of each of the kept vectors.
  std::vector<std::vector<double>> tails_;

  Index last_row_ = none;
  std::optional<SolutionSet> set_;
  std::optional<Pencil> pencil_;
  std::optional<StepEnd> last_;  ///< That of the last step, if it is known.
};

/// Halves the step until it succeeds, or the branch is seen to end.
void Continuation::advance(Problem& problem, Branch& branch) {
  while (true) {
    try {
      take_step(problem, branch);
      break;
    } catch (const Error& error) {
      if (error.status() == Status::write_failed) throw;
      if (dynamic_cast<const Unlocated*>(&error) != nullptr)
        problem.note(
            "a step passed close to a critical point without meeting it, and was shortened. If a "
            "symmetry should break here, the mesh must have that symmetry too.");
      branch.step /= 2;
      if (branch.step > 1e-4 * max_step_) continue;
      branch.has_ended = true;
      set_->move_to(branch.point);
      problem.warn(fmt::format(
          "branch {} ends at {}. Its points so far are kept. However short the next step is, {}",
          branch.number, place_of(branch.point), error.what()));
      last_.reset();
      return;
    }
  }
  if (!is_done(branch)) return;
  last_.reset();
  if (!branch.has_ended)
    problem.note(fmt::format(
        "branch {} has reached max_points, at {}. To go on, raise that and add --resume.",
        branch.number, place_of(branch.point)));
}

void Continuation::take_step(Problem& problem, Branch& branch) {
  const bool is_watched = branch.kind == Kind::regular && branch.points > 0;
  if (branch.points == 0) set_->start_branch(branch.tangent, branch.kind == Kind::regular ? 1 : 0);
  if (is_watched && !last_) {
    set_->linearise(branch.point, 1);
    last_ = end_of(problem, branch);
  }
  Branch next = Stepper(*set_, *pencil_, ranges_).advance(branch);
  problem.require_valid_cells();
  StepEnd end = end_of(problem, next);
  std::vector<Branch> passed = is_watched
                                   ? critical_points(*set_, *pencil_, *last_, end, problem.ranks())
                                   : std::vector<Branch>();
  next.step = std::min(next.step, max_step_);
  const Vector change = next.point - branch.point;
  branch = std::move(next);
  for (Branch& critical : passed) {
    critical.number = branch.number;
    record_critical(
        problem, critical,
        search_ ? std::min(Search::leading(last_->modes)[2], Search::leading(end.modes)[2]) : 0);
    const bool can_be_left =
        branch.number == 1 && set_->algebra().change_norm(critical.partner) > 0;
    if (can_be_left && critical.kind == Kind::branch && settings_["switch_branches"].flag())
      add_side_branches(critical);
    if (!can_be_left || ranges_.size() == 1) continue;
    const std::string& wanted = settings_["follow"]["kind"].text();
    if (wanted != "any" && wanted != kind_names[static_cast<int>(critical.kind)]) continue;
    branch.has_ended = true;
    return add_neutral_curves(critical);
  }
  set_->move_to(branch.point);
  set_->take_sizes();
  set_->travel(change);
  record(problem, branch, end.modes);
  end.tangent = set_->unit(end.tangent);
  last_ = std::move(end);
}

void Continuation::record(Problem& problem, const Branch& branch, std::span<const Mode> modes,
                          double unstable) {
  if (branch.kind != Kind::regular)
    latest_[static_cast<int>(branch.kind) - 1] = set_->parameter(branch.point, 0);
  std::vector<double> row{static_cast<double>(branch.number), latest_[0], latest_[1], latest_[2]};
  if (search_) {
    const std::vector<double> leading =
        modes.empty() ? std::vector{0.0, branch.frequency, unstable} : Search::leading(modes);
    row.insert(row.end(), leading.begin(), leading.end());
  }
  last_row_ = problem.record(row);
  if (search_) search_->list(modes, last_row_);
}

void Continuation::record_critical(Problem& problem, Branch& critical, double unstable) {
  const std::string& kind = kind_names[static_cast<int>(critical.kind)];
  const bool is_hopf = critical.kind == Kind::hopf;
  set_->move_to(critical.point);
  record(problem, critical, {}, unstable);
  critical_points_.push_back(
      fmt::format(R"({{"kind":"{}","value":{},"branch":{},"row":{}{}}})", kind,
                  set_->parameter(critical.point, 0), critical.number, last_row_,
                  is_hopf ? fmt::format(R"(,"imag":{})", critical.frequency) : ""));
  problem.note(fmt::format(
      "there is a {} at {}{}.",
      is_hopf                       ? "Hopf point"
      : critical.kind == Kind::fold ? "fold"
                                    : "branch point",
      place_of(critical.point),
      is_hopf ? fmt::format(", with the angular frequency {:.7g}", critical.frequency) : ""));
  problem.record_mode(fmt::format("mode_{}", critical_points_.size()), {0, critical.frequency},
                      view(mode_of(critical, set_->algebra().rows())));
}

void Continuation::add_side_branches(const Branch& critical) {
  const Vector aside = Stepper(*set_, *pencil_, ranges_).side_heading(critical);
  for (const double side : {1, -1})
    branches_.push_back({.number = size_of(branches_) + 1,
                         .step = max_step_ / 8,
                         .point = critical.point,
                         .tangent = side * aside});
}

void Continuation::add_neutral_curves(const Branch& critical) {
  // A field may hardly change along such a curve. Measured against that change, its rounding would
  // make the steps fail, so it keeps at least its size on the first branch.
  FieldSizes sizes = set_->sizes();
  for (int block = 0; block < size_of(sizes.least); ++block) sizes.least[block] = sizes.of(block);
  set_->set_sizes(sizes);
  set_->linearise(critical.point, 2);
  if (critical.kind == Kind::branch) set_->keep_off(critical.mode, critical.partner);
  const Vector tangent = set_->tangent({critical.across, set_->axis(1)}, Eigen::Vector2d(0, 1));
  for (const double side : {1, -1}) {
    if (set_->parameter(critical.point, 1) == (side > 0 ? ranges_[1].to : ranges_[1].from))
      continue;
    Branch& curve = branches_.emplace_back(critical);
    curve.number = size_of(branches_);
    curve.step = max_step_ / 8;
    curve.tangent = side * tangent;
  }
}

void Continuation::keep_vectors(Problem& problem) {
  const Index rows = set_->algebra().rows();
  problem.kept_vectors().clear();
  tails_.clear();
  for (Branch& branch : branches_) {
    for (const Vector* vector : branch.vectors()) {
      const bool is_needed = vector->size() > 0 && !branch.has_ended;
      tails_.emplace_back(is_needed ? vector->data() + rows : nullptr,
                          is_needed ? vector->data() + vector->size() : nullptr);
      if (is_needed) problem.kept_vectors().emplace_back(vector->data(), vector->data() + rows);
    }
  }
  sizes_ = set_->sizes();
}

void Continuation::take_vectors(Problem& problem) {
  set_up(problem);
  std::size_t tail = 0;
  std::size_t kept = 0;
  for (Branch& branch : branches_) {
    for (Vector* vector : branch.vectors()) {
      if (tails_.at(tail++).empty()) continue;
      *vector = set_->extended(to_vector(problem.kept_vectors().at(kept++)));
      vector->tail(size_of(ranges_) + 1) = to_vector(tails_[tail - 1]);
    }
  }
}

std::string Continuation::save() const {
  std::vector<std::vector<double>> numbers;
  numbers.reserve(branches_.size());
  for (const Branch& branch : branches_)
    numbers.push_back({1.0 * static_cast<int>(branch.kind), 1.0 * branch.points,
                       branch.has_ended ? 1.0 : 0.0, branch.step, branch.frequency, branch.slope,
                       branch.is_coalescence ? 1.0 : 0.0});
  ByteWriter out;
  out(numbers, critical_points_, latest_, tails_);
  FieldSizes(sizes_).store(out);
  if (search_) Search(*search_).store(out);
  return out.bytes;
}

void Continuation::restore(const std::string& bytes) {
  std::vector<std::vector<double>> numbers;
  ByteReader in(bytes);
  in(numbers, critical_points_, latest_, tails_);
  sizes_.store(in);
  if (search_) search_->store(in);
  branches_.clear();
  for (const std::vector<double>& own : numbers) {
    branches_.push_back({.number = size_of(branches_) + 1,
                         .kind = static_cast<Kind>(own.at(0)),
                         .points = static_cast<int>(own.at(1)),
                         .has_ended = own.at(2) != 0,
                         .step = own.at(3),
                         .frequency = own.at(4),
                         .slope = own.at(5),
                         .is_coalescence = own.at(6) != 0});
  }
}

}  // namespace

RUNNEL_PLUGIN(registry) {
  using P = Parameter;
  Parameters parameters{
      P::text("parameter", "One of `parameters`. It may move the mesh, but not change its cells."),
      P::number("range",
                "It starts at the case's value if that is within this, and otherwise at the first "
                "end. It goes towards the second end, and stops on leaving the range.")
          .list(2, 2),
      P::integer("max_points", "On each branch.").at_least(2).by_default("100"),
      P::number("max_step", "The longest step, as a fraction of the range or of the fields' sizes.")
          .above(0)
          .at_most(1)
          .by_default("0.1"),
      P::flag("switch_branches",
              "Whether it also follows both sides of each branch that crosses the first.")
          .by_default("false"),
      P::group("follow",
               {P::text("parameter", "The second parameter."),
                P::number("range", "It must hold the case's value.").list(2, 2),
                P::choice("kind", {"any", "fold", "branch", "hopf"},
                          "The kind of critical point to stop at.")
                    .by_default(R"("any")")},
               "Stops at the first critical point, and follows that in two parameters, both ways.")
          .optional(),
      P::flag("stability",
              "Whether it finds the eigenvalues of each point, and with them Hopf points. The next "
              "keys are those of stability.")
          .by_default("false")};
  for (const Parameter& key : Search::parameters("1")) parameters.push_back(key);
  registry.add<Continuation>("continuation",
                             "Follows the steady states as a parameter changes, round folds too. "
                             "It locates the folds and the branch points, and lists them in the "
                             "summary as critical_points. Each point is a row of the trace.",
                             parameters, Registry::anywhere);
}
