#include "runnel/toolkit/page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "base/json.hpp"

namespace runnel {

extern const std::string_view page_html;
extern const std::string_view page_css;
extern const std::string_view page_js;
extern const std::string_view chart_min_js;

std::string make_page(std::string_view body, std::string_view script, std::string_view data) {
  // With no "<" in it, no text of the user's can end the element that holds the data.
  std::string safe;
  safe.reserve(data.size() + 5 * std::ranges::count(data, '<'));
  for (std::size_t at = 0; at = data.find('<'), at != std::string_view::npos;
       data.remove_prefix(at + 1)) {
    safe.append(data.substr(0, at)).append("\\u003c");
  }
  safe += data;
  // Room is made for the whole page, so that it is not copied as it grows.
  std::string page;
  page.reserve(page_html.size() + page_css.size() + body.size() + safe.size() +
               chart_min_js.size() + page_js.size() + script.size());
  fmt::format_to(
      std::back_inserter(page), fmt::runtime(page_html), fmt::arg("style", page_css),
      fmt::arg("body", body), fmt::arg("data", safe),
      fmt::arg("library", chart_min_js.substr(0, chart_min_js.find("//# sourceMappingURL"))),
      fmt::arg("helpers", page_js), fmt::arg("script", script));
  return page;
}

std::string json_text(const std::string& text) { return print_json(Json::of(text)); }

std::string json_table(const Trace& table) {
  std::string text = R"({"columns":[)";
  const auto separate = [&] { text += text.back() == '[' ? "" : ","; };
  for (const std::string& column : table.columns) {
    separate();
    text += json_text(column);
  }
  text += R"(],"rows":[)";
  for (const auto& row : table.rows) {
    separate();
    text += '[';
    for (const double number : row) {
      separate();
      text += std::isfinite(number) ? fmt::format("{:.7g}", number) : "null";
    }
    text += ']';
  }
  return text + "]}";
}

}  // namespace runnel
