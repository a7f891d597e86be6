#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "review/review.hpp"

namespace runnel {
namespace {

using Use = BoundaryFace::Use;

bool differ(double a, double b) {
  return std::abs(a - b) > 1e-9 * (std::abs(a) + std::abs(b)) + 1e-14;
}

/// Compares the conditions on one face, at its middle and at a few times.
class FaceComparison {
 public:
  FaceComparison(const BoundaryFace& face, PointState middle, std::span<const double> times)
      : face_(face), point_(std::move(middle)), times_(times) {}

  /// Whether `loser` does not have its stated effect because of `winner`, which may come before or
  /// after it in the case.
  bool is_overridden(const Use& loser, const Use& winner) {
    const bool is_earlier = &loser < &winner;
    if (winner.load != nullptr)
      return is_earlier && loser.load != nullptr && replaces_load(loser, winner);
    if (winner.fixed == nullptr || (loser.fixed == nullptr && loser.load == nullptr)) return false;
    if (loser.load != nullptr)
      return winner.acts_on(loser.load->field()) && acts_only_on_fixed(loser);
    const auto own = loser.fixed->targets();
    const auto theirs = winner.fixed->targets();
    if (!is_earlier && loser.is_from_across == winner.is_from_across &&
        tries_to_free_components(loser, winner))
      return true;
    for (Index i = 0; i < size_of(own); ++i) {
      const auto same_field = [&](const auto& target) {
        return target.field.id == own[i].field.id;
      };
      for (Index j = 0; j < size_of(theirs); ++j) {
        if (!same_field(theirs[j])) continue;
        if (own[i].component == theirs[j].component) {
          if (is_earlier && at_any_time([&] {
                return differ(face_.value(loser, i, point_), face_.value(winner, j, point_));
              }))
            return true;
        } else if (own[i].component == FixedValues::normal_component) {
          // A condition on the normal component means to leave the others free.
          if (!is_earlier || std::ranges::count_if(theirs, same_field) == own[i].field.size() ||
              std::abs(point_.normal[theirs[j].component]) > 0.95)
            return true;
        }
      }
    }
    return false;
  }

  /// Whether a later load, which may be zero, is added to an earlier one that is not zero.
  bool adds_up(const Use& earlier, const Use& later) {
    if (earlier.load == nullptr || later.load == nullptr || earlier.is_from_across ||
        later.is_from_across || !later.acts_on(earlier.load->field()) ||
        (earlier.load->is_exclusive() && later.load->is_exclusive()))
      return false;
    const auto pushes = [&](const Use& use) {
      return at_any_time([&] {
        return std::ranges::any_of(face_.load(use, point_),
                                   [](double part) { return std::abs(part) > 0; });
      });
    };
    return pushes(earlier) &&
           (pushes(later) || !later.load->reads_fields() || later.load->is_exclusive());
  }

 private:
  template <class Test>
  bool at_any_time(const Test& test) {
    return std::ranges::any_of(times_, [&](double time) {
      point_.time = time;
      return test();
    });
  }

  /// Whether `later` only repeats some of the components that `earlier` fixed. The user must then
  /// intend to free the others, which a later condition cannot do.
  bool tries_to_free_components(const Use& later, const Use& earlier) {
    const auto own = later.fixed->targets();
    const auto theirs = earlier.fixed->targets();
    for (Index i = 0; i < size_of(own); ++i) {
      const auto same = std::ranges::find_if(theirs, [&](const auto& target) {
        return target.field.id == own[i].field.id && target.component == own[i].component;
      });
      if (same == theirs.end() || at_any_time([&] {
            return differ(face_.value(later, i, point_),
                          face_.value(earlier, static_cast<Index>(same - theirs.begin()), point_));
          }))
        return false;
    }
    const auto field_of = [](const auto& target) { return target.field.id; };
    return !own.empty() && std::ranges::count(own, own[0].field.id, field_of) <
                               std::ranges::count(theirs, own[0].field.id, field_of);
  }

  bool replaces_load(const Use& earlier, const Use& later) {
    return earlier.load->is_exclusive() && later.load->is_exclusive() &&
           earlier.is_from_across == later.is_from_across && later.acts_on(earlier.load->field()) &&
           at_any_time([&] {
             return !std::ranges::equal(face_.load(earlier, point_), face_.load(later, point_),
                                        std::not_fn(differ));
           });
  }

  /// Whether the load has no effect because every component that it acts on is fixed.
  bool acts_only_on_fixed(const Use& use) {
    const Field& field = use.load->field();
    if (field.size() > 3) return false;
    bool all_fixed = true;
    for (int component = 0; component < field.size(); ++component) {
      Vec axis;
      axis[component] = 1;
      all_fixed = all_fixed && face_.fixes(field, axis, point_.normal);
    }
    bool pushes = false;
    const bool pushes_free_part = at_any_time([&] {
      Vec load;
      int component = 0;
      for (const double part : face_.load(use, point_)) load[component++] = part;
      pushes = pushes || norm(load) > 0;
      return norm(load) > 0 && !face_.fixes(field, load, point_.normal);
    });
    const bool is_shut =
        use.load->is_exclusive() && face_.fixes(field, point_.normal, point_.normal);
    return all_fixed || is_shut || (pushes && !pushes_free_part);
  }

  const BoundaryFace& face_;
  PointState point_;
  std::span<const double> times_;
};

/// A condition on "all", or on a named boundary, and then one on a part of it, is a usual idiom.
bool is_default_for(const BoundarySelection& general, const BoundarySelection& special) {
  const auto is_where = [](const Function& test) { return !test.is_constant(); };
  return std::ranges::includes(general.coarse_faces, general.outer_faces) ||
         (general.tests.empty() && std::ranges::any_of(special.tests, is_where));
}

void review_added_loads(const Model& model, const Solution& solution,
                        std::span<const BoundaryFace> faces) {
  const std::vector<double> times = model.context->sample_times();
  std::vector<std::array<Index, 2>> found;
  for (const BoundaryFace& face : faces) {
    if (face.uses.size() < 2) continue;
    FaceComparison comparison(face, middle_at_rest(solution, face.face), times);
    for (const Use& later : face.uses) {
      for (const Use& earlier : std::span<const Use>(face.uses.data(), &later)) {
        if (comparison.adds_up(earlier, later)) found.push_back({later.number, earlier.number});
      }
    }
  }
  found = joined(model.ranks.share(found));
  for (const auto& [later, earlier] : std::set(found.begin(), found.end())) {
    model.journal.warn(fmt::format(
        "{}: this is added to the load of boundary_conditions.{} on the faces that they "
        "share, and does not replace it.",
        model.physics.conditions[later].where, earlier));
  }
}

}  // namespace

void review_overridden_conditions(const Model& model, const Solution& solution,
                                  std::span<const BoundaryFace> faces) {
  review_added_loads(model, solution, faces);
  const auto& conditions = model.physics.conditions;
  const std::vector<double> times = model.context->sample_times();
  std::map<std::array<Index, 2>, std::vector<Face>> clashes;  // By loser and winner.
  std::vector<double> acts_somewhere(conditions.size());
  std::vector<std::array<Index, 3>> found;  // Loser, winner, and whether it came across the face.
  for (const BoundaryFace& face : faces) {
    if (face.uses.size() == 1) acts_somewhere[face.uses[0].number] = 1;
    if (face.uses.size() < 2) continue;
    FaceComparison comparison(face, middle_at_rest(solution, face.face), times);
    for (const Use& loser : face.uses) {
      bool acts = true;
      for (const Use& winner : face.uses) {
        const bool is_own = !loser.is_from_across || loser.number == winner.number;
        if (&winner == &loser || !is_own || !comparison.is_overridden(loser, winner)) continue;
        acts = false;
        clashes[{loser.number, winner.number}].push_back(face.coarse);
        const std::array<Index, 3> clash{loser.number, winner.number,
                                         loser.is_from_across != winner.is_from_across ? 1 : 0};
        if (std::ranges::count(found, clash) == 0) found.push_back(clash);
      }
      if (acts) acts_somewhere[loser.number] = 1;
    }
  }
  model.ranks.max(acts_somewhere);
  found = joined(model.ranks.share(found));

  for (const auto& [loser, winner, is_across] : std::set(found.begin(), found.end())) {
    const auto on = [&](Index number) -> const BoundarySelection& {
      return *selection_of(*conditions[number].component);
    };
    if (loser < winner && is_across == 0 && acts_somewhere[loser] > 0 &&
        is_default_for(on(loser), on(winner)))
      continue;
    const std::string names = name_faces(model.coarse, clashes[{loser, winner}], model.ranks);
    if (loser == winner) {
      model.journal.warn(fmt::format(
          "{}: {} share their values, but this gives each side other ones. Their mean is used.",
          conditions[loser].where, names));
      continue;
    }
    model.journal.warn(
        fmt::format("{}: on {} this has no effect, since boundary_conditions.{} ({}) {}{}. Leave "
                    "those faces out "
                    "of one of the two.",
                    conditions[loser].where, names, winner,
                    model.setting("boundary_conditions")[winner]["type"].text(),
                    winner > loser ? "comes later and overrides it"
                                   : "has fixed the values, and no later condition frees them",
                    is_across != 0 ? ", from the other side of a periodic or inner boundary" : ""));
  }
}

}  // namespace runnel
