#include <fmt/core.h>

#include <algorithm>

#include "review/boundary_table.hpp"

namespace runnel {
namespace {

/// Fits the boundaries into a picture whose y runs downwards. A slender domain is stretched.
struct View {
  View(const std::vector<BoundaryRow>& rows, Vec most, double least_height) {
    Vec high{-HUGE_VAL, -HUGE_VAL};
    for (const BoundaryRow& row : rows) {
      for (const auto& line : row.lines) {
        for (const Vec point : line) {
          low = {std::min(low.x, point.x), std::min(low.y, point.y)};
          high = {std::max(high.x, point.x), std::max(high.y, point.y)};
        }
      }
    }
    const Vec extent = high - low;
    const double fit = std::min(most.x / extent.x, most.y / extent.y);
    scale = {std::max(fit, least_height / extent.x), std::max(fit, least_height / extent.y)};
    size = {scale.x * extent.x, scale.y * extent.y};
    caption =
        fmt::format("x from {} to {}, y from {} to {}{}", to_text(low.x), to_text(high.x),
                    to_text(low.y), to_text(high.y), scale.x == scale.y ? "" : "; not to scale");
    if (!rows.empty() && rows[0].is_projected)
      caption = fmt::format("x to the right, y up, z towards you{}",
                            scale.x == scale.y ? "" : "; not to scale");
  }

  bool is_usable() const { return std::isfinite(size.x + size.y); }
  Vec operator()(Vec point) const {
    return {scale.x * (point.x - low.x), size.y - scale.y * (point.y - low.y)};
  }

  Vec low{HUGE_VAL, HUGE_VAL};
  Vec scale;
  Vec size;
  std::string caption;
};

char letter_of(std::size_t row) {
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  return letters[row % letters.size()];
}

std::string sketch(const std::vector<BoundaryRow>& rows) {
  const View view(rows, {72, 28}, 12);  // A letter is one unit wide and two high.
  if (!view.is_usable()) return {};
  std::vector<std::string> lines(std::lround(view.size.y / 2) + 1,
                                 std::string(std::lround(view.size.x) + 1, ' '));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (const auto& [start, middle, end] : rows[row].lines) {
      for (const Vec tip : {start, end}) {
        const double steps = std::ceil(2 * norm(view(tip) - view(middle))) + 1;
        for (int step = 0; step < steps; ++step) {
          const Vec at = view(middle + step / steps * (tip - middle));
          const auto within = [](double place, std::size_t count) {
            return std::clamp(std::lround(place), 0L, static_cast<long>(count) - 1);
          };
          lines[within(at.y / 2, lines.size())][within(at.x, lines[0].size())] = letter_of(row);
        }
      }
    }
  }
  std::string text;
  for (const std::string& line : lines)
    text += "  " + line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  return text + "  " + view.caption + "\n\n";
}

std::string as_xml(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    const bool is_plain = letter != '<' && letter != '&' && (letter < 0 || letter >= ' ');
    result += is_plain ? std::string(1, letter) : fmt::format("&#{};", std::max<int>(letter, ' '));
  }
  return result;
}

/// Beside the face that is nearest to the middle of the boundary, on the outside.
std::string label(const BoundaryRow& row, const View& view, const char* colour) {
  Vec centre;
  for (const auto& line : row.lines) centre += view(line[1]) / size_of(row.lines);
  const auto& [start, middle, end] = *std::ranges::min_element(
      row.lines, {}, [&](const auto& line) { return norm(view(line[1]) - centre); });
  const Vec along = view(end) - view(start);
  // In a projection, the name stands in the middle of its boundary.
  const Vec outward = row.is_projected ? Vec{} : Vec{-along.y, along.x} / norm(along);
  const Vec at = row.is_projected ? centre : view(middle) + 12 * outward;
  return fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" fill="{}" text-anchor="{}" stroke="#fff" stroke-width="3" paint-order="stroke">{}</text>)",
      at.x, at.y + 5, colour, outward.x > 0.7 ? "start" : (outward.x < -0.7 ? "end" : "middle"),
      as_xml(row.name));
}

}  // namespace

std::string sketch_boundaries(const std::vector<BoundaryRow>& rows) {
  if (rows.empty()) return {};
  std::size_t name_width = 8;
  std::size_t conditions_width = 10;
  for (const BoundaryRow& row : rows) {
    name_width = std::max(name_width, row.name.size());
    conditions_width = std::max(conditions_width, row.conditions.size());
  }
  const bool has_flow = !std::isnan(rows[0].flow_rate);
  const auto line = [&](char letter, const std::string& name, const std::string& conditions,
                        const std::string& length, const std::string& flow_rate) {
    return fmt::format("  {}  {:{}}  {:{}}  {:>10}{}\n", letter, name, name_width, conditions,
                       conditions_width, length, has_flow ? "  " + flow_rate : "");
  };
  std::string text = sketch(rows) + line(' ', "Boundary", "Conditions",
                                         rows[0].is_area ? "Area" : "Length", "Outward flow rate");
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const BoundaryRow& row = rows[i];
    text += line(letter_of(i), row.name, row.conditions, to_text(row.size),
                 row.flow_is_fixed ? to_text(row.flow_rate) : "found by the solve");
  }
  return text;
}

std::string draw_boundaries(const std::vector<BoundaryRow>& rows) {
  const View view(rows, {760, 380}, 120);
  if (!view.is_usable()) return {};
  // Okabe and Ito's colours, which readers with any colour vision can tell apart.
  constexpr std::array colours{"#0072b2", "#009e73", "#cc79a7", "#e69f00", "#000000", "#56b4e9"};
  std::string lines;
  std::string labels;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].lines.empty()) continue;
    const char* colour = rows[i].has_free_faces ? "#d50000" : colours[i % colours.size()];
    lines += fmt::format(
        R"(<path fill="none" stroke-width="3" stroke-linecap="round" stroke="{}" d=")", colour);
    for (const auto& [start, middle, end] : rows[i].lines) {
      lines += fmt::format("M{:.1f} {:.1f} {:.1f} {:.1f} {:.1f} {:.1f}", view(start).x,
                           view(start).y, view(middle).x, view(middle).y, view(end).x, view(end).y);
    }
    lines += "\"/>\n";
    labels += label(rows[i], view, colour) + '\n';
  }
  const bool any_free = std::ranges::count(rows, true, &BoundaryRow::has_free_faces) > 0;
  const double width = std::max(view.size.x, 360.0) + 240;
  const double left = (view.size.x - width) / 2;
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="{2:.0f} -30 {0:.0f} {1:.0f}" font-family="sans-serif" font-size="14">
<rect x="{2:.0f}" y="-30" width="100%" height="100%" fill="#fff"/>
{3}{4}<text x="{5:.0f}" y="{6:.0f}" text-anchor="middle" fill="#59636e">{7}.{8}</text>
</svg>
)",
      width, view.size.y + 86, left, lines, labels, view.size.x / 2, view.size.y + 48, view.caption,
      any_free ? " Red boundaries have faces with no condition." : "");
}

}  // namespace runnel
