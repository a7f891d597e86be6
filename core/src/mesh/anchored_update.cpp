#include "runnel/toolkit/anchored_update.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <utility>

#include "parallel/directory.hpp"
#include "runnel/toolkit/difference.hpp"

namespace runnel {
namespace {

Key key_of(const Anchor& anchor) {
  return {std::bit_cast<std::intptr_t>(anchor.curve), std::bit_cast<std::uint64_t>(anchor.s)};
}

}  // namespace

Vec place_by_rule(const AlgebraicRule& rule, std::span<const double> reference,
                  const Instant& instant) {
  std::vector<Vec> points;
  for (const Anchor& anchor : rule.anchors(reference)) {
    points.push_back(anchor.curve->position(anchor.s, instant));
  }
  return rule.place(reference, points);
}

std::vector<Index> AnchoredUpdate::attach(std::span<const CellPoint> origins) {
  rules_.clear();
  references_.clear();
  node_anchors_.clear();
  anchors_.clear();
  reference_starts_ = anchor_starts_ = {0};
  KeyTable table;
  std::vector<Index> moved;
  std::vector<double> reference;
  for (const CellPoint& origin : origins) {
    if (const AlgebraicRule* rule = rules_.emplace_back(describe(origin, reference))) {
      moved.push_back(size_of(rules_) - 1);
      references_.insert(references_.end(), reference.begin(), reference.end());
      for (const Anchor& anchor : rule->anchors(reference)) {
        if (node_anchors_.emplace_back(table.add(key_of(anchor))) == size_of(anchors_)) {
          anchors_.push_back(anchor);
        }
      }
    }
    reference_starts_.push_back(size_of(references_));
    anchor_starts_.push_back(size_of(node_anchors_));
  }
  return moved;
}

std::span<const double> AnchoredUpdate::reference_of(Index node) const {
  return {references_.data() + reference_starts_[node],
          references_.data() + reference_starts_[node + 1]};
}

void AnchoredUpdate::place(const Instant& instant, std::span<const Index> nodes,
                           std::span<Vec> positions) {
  std::vector<std::optional<Vec>> known(anchors_.size());
  std::vector<Vec> points;
  for (const Index node : nodes) {
    points.clear();
    for (Index k = anchor_starts_[node]; k < anchor_starts_[node + 1]; ++k) {
      const Anchor& anchor = anchors_[node_anchors_[k]];
      std::optional<Vec>& point = known[node_anchors_[k]];
      if (!point) point = anchor.curve->position(anchor.s, instant);
      points.push_back(*point);
    }
    positions[node] = rules_[node]->place(reference_of(node), points);
  }
}

void AnchoredUpdate::add_sensitivities(const Instant& instant, Index node,
                                       std::vector<Sensitivity>& sensitivities) {
  const std::span<const Index> anchors(node_anchors_.data() + anchor_starts_[node],
                                       node_anchors_.data() + anchor_starts_[node + 1]);
  std::vector<Vec> points;
  for (std::size_t k = 0; k < anchors.size(); ++k) {
    const std::size_t first = sensitivities.size();
    const Anchor& anchor = anchors_[anchors[k]];
    anchor.curve->add_sensitivities(anchor.s, instant, sensitivities);
    if (sensitivities.size() == first) continue;
    while (points.size() < anchors.size()) {
      const Anchor& next = anchors_[anchors[points.size()]];
      points.push_back(next.curve->position(next.s, instant));
    }
    // The rule's derivative with respect to this point, by central differences.
    const auto placed = [&](Vec shift) {
      const Vec original = std::exchange(points[k], points[k] + shift);
      const Vec result = rules_[node]->place(reference_of(node), points);
      points[k] = original;
      return result;
    };
    const double size = std::max(norm(points[k]), norm(placed({})));
    const double step = 1e-6 * (size > 0 ? size : 1);
    const Vec by_x = central_difference([&](double shift) { return placed({shift, 0}); }, step);
    const Vec by_y = central_difference([&](double shift) { return placed({0, shift}); }, step);
    for (Sensitivity& added : std::span(sensitivities).subspan(first)) {
      added.derivative = added.derivative.x * by_x + added.derivative.y * by_y;
    }
  }
}

void AnchoredUpdate::require_agreement(const Setting& settings, const Context& context,
                                       const std::function<int(Index cell)>& group) const {
  const CoarseMesh& mesh = context.coarse_mesh();
  const std::vector<double> times = context.sample_times();
  std::vector<double> reference;
  const auto place_from = [&](const CellPoint& origin, Index node, double time) {
    const AlgebraicRule* rule = describe(origin, reference);
    return rule != nullptr ? place_by_rule(*rule, reference, {time}) : mesh.positions[node];
  };
  const auto name = [&](Index cell) {
    return group(cell) == none ? "no rule" : fmt::format("rule {}", group(cell));
  };

  std::vector<CellPoint> first_seen(mesh.positions.size());
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const auto nodes = mesh.cells[cell];
    const double tolerance = 1e-7 * norm(mesh.positions[nodes[2]] - mesh.positions[nodes[0]]);
    for (int i = 0; i < size_of(nodes); ++i) {
      const CellPoint here{cell, local_coordinates(mesh.cells.shapes[cell], i)};
      CellPoint& other = first_seen[nodes[i]];
      if (other.cell == none) other = here;
      if (group(other.cell) == group(cell)) continue;
      for (const double time : times) {
        const Vec one = place_from(other, nodes[i], time);
        const Vec two = place_from(here, nodes[i], time);
        if (norm(one - two) <= tolerance) continue;
        settings.fail(fmt::format(
            "the mesh would tear at t = {}: the node that starts at {} goes to {} by {}, but to {} "
            "by {}. A moving wall must meet the rest of the mesh at all times.",
            to_text(time), to_text(mesh.positions[nodes[i]]), to_text(one), name(other.cell),
            to_text(two), name(cell)));
      }
    }
  }
}

std::vector<Anchor> TransfiniteRule::anchors(std::span<const double> reference) const {
  const auto at = [](const auto& edge, double fraction) {
    return Anchor{edge.get(), edge->s_at(fraction)};
  };
  return {at(block_.south, reference[0]),
          at(block_.north, reference[0]),
          at(block_.west, reference[1]),
          at(block_.east, reference[1]),
          at(block_.south, 0),
          at(block_.south, 1),
          at(block_.north, 0),
          at(block_.north, 1)};
}

Vec TransfiniteRule::place(std::span<const double> reference, std::span<const Vec> points) const {
  const auto upward = [&](Vec south, Vec north) { return south + reference[1] * (north - south); };
  return upward(points[0], points[1]) +
         (1 - reference[0]) * (points[2] - upward(points[4], points[6])) +
         reference[0] * (points[3] - upward(points[5], points[7]));
}

}  // namespace runnel
