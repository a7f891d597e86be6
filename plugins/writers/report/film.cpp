#include "film.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/beast/core/detail/base64.hpp>
#include <cmath>
#include <limits>

#include "runnel/toolkit/bytes.hpp"
#include "runnel/toolkit/page.hpp"

namespace runnel::report {
namespace {

constexpr std::size_t budget = 7'500'000;

template <class Number>
std::string base64(const std::vector<Number>& numbers) {
  namespace base64 = boost::beast::detail::base64;
  std::string text(base64::encoded_size(numbers.size() * sizeof(Number)), '\0');
  base64::encode(text.data(), numbers.data(), numbers.size() * sizeof(Number));
  return text;
}

/// One number of each point, in 16 bits between its extremes. If some points have no number, the
/// greatest step stands for that.
std::string packed(const Picture& picture, std::size_t column) {
  const std::size_t width = picture.width();
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  bool has_gaps = false;
  for (std::size_t at = column; at < picture.points.size(); at += width) {
    has_gaps = has_gaps || !std::isfinite(picture.points[at]);
    if (!std::isfinite(picture.points[at])) continue;
    low = std::min(low, picture.points[at]);
    high = std::max(high, picture.points[at]);
  }
  if (low > high) low = high = 0;
  constexpr std::uint16_t greatest = std::numeric_limits<std::uint16_t>::max();
  const double factor = high > low ? (greatest - (has_gaps ? 1 : 0)) / (high - low) : 0;
  std::vector<std::uint16_t> steps(picture.points.size() / width);
  for (std::size_t point = 0; point < steps.size(); ++point) {
    const double step = (picture.points[point * width + column] - low) * factor + 0.5;
    steps[point] = std::isfinite(step) ? static_cast<std::uint16_t>(step) : greatest;
  }
  return fmt::format(R"({{"low":{},"high":{},"gaps":{},"steps":"{}"}})", low, high, has_gaps,
                     base64(steps));
}

template <class Items, class Write>
std::string json_list(const Items& items, const Write& write) {
  std::string text = "[";
  for (const auto& item : items) text.append(text.size() > 1 ? "," : "").append(write(item));
  return text + ']';
}

}  // namespace

void Film::add(const Picture& picture, double label, const Frame& frame) {
  std::size_t column = picture.dimension;
  const std::string fields = json_list(picture.names, [&](const std::string& name) {
    return fmt::format(R"({{"name":{},"values":{}}})", json_text(name), packed(picture, column++));
  });
  const std::string curves = json_list(picture.curves, [](const std::vector<Vec>& curve) {
    return json_list(curve, [](Vec point) {
      return std::isfinite(norm(point)) ? fmt::format("[{:.7g},{:.7g}]", point.x, point.y)
                                        : "[0,0]";
    });
  });
  std::vector<std::string> parts(part_count);
  parts[cells] = fmt::format(R"("cells":"{}",)", base64(picture.cells));
  parts[positions] = fmt::format(R"("x":{},"y":{},)", packed(picture, 0), packed(picture, 1));
  if (picture.dimension == 3) parts[positions] += fmt::format(R"("z":{},)", packed(picture, 2));
  parts[positions] += fmt::format(R"("parts":{},)", json_list(picture.parts, json_text));
  parts[rest] =
      fmt::format(R"("label":{},"series":"{}","failed":{},"sampled":{},"fields":{},"curves":{})",
                  label, frame.series, frame.failed, picture.is_sampled, fields, curves);

  // The frame before was kept only for being the newest, unless it fell on the stride.
  if (offered_ > 0 && (offered_ - 1) % stride_ != 0 && !frame.failed) drop(frames_.size() - 1);
  for (const Part part : {cells, positions}) {
    const auto before = std::find_if(frames_.rbegin(), frames_.rend(),
                                     [&](const auto& old) { return !old[part].empty(); });
    if (before != frames_.rend() && (*before)[part] == parts[part]) parts[part].clear();
  }
  frames_.push_back(std::move(parts));
  ++offered_;
  while (bytes() > budget && frames_.size() > 1) {
    if (frames_.size() == 2) drop(0);
    for (std::size_t odd = 1; odd + 1 < frames_.size(); ++odd) drop(odd);
    stride_ *= 2;
  }
}

void Film::drop(std::size_t frame) {
  for (const Part part : {cells, positions}) {
    if (frame + 1 < frames_.size() && frames_[frame + 1][part].empty())
      frames_[frame + 1][part] = std::move(frames_[frame][part]);
  }
  frames_.erase(frames_.begin() + static_cast<std::ptrdiff_t>(frame));
}

std::size_t Film::bytes() const {
  std::size_t sum = 0;
  for (const auto& parts : frames_)
    sum += parts[cells].size() + parts[positions].size() + parts[rest].size();
  return sum;
}

std::string Film::json() const {
  return json_list(frames_, [](const auto& parts) {
    return '{' + parts[cells] + parts[positions] + parts[rest] + '}';
  });
}

std::string Film::save() const {
  ByteWriter out;
  out(offered_, stride_, frames_);
  return std::move(out.bytes);
}

void Film::restore(const std::string& bytes) {
  ByteReader{bytes}(offered_, stride_, frames_);
  const auto is_whole = [](const auto& parts) { return parts.size() == part_count; };
  if (stride_ == 0 || frames_.empty() != (offered_ == 0) || !std::ranges::all_of(frames_, is_whole))
    throw Error(Status::bad_input, "the report's frames in the checkpoint are damaged");
}

}  // namespace runnel::report
