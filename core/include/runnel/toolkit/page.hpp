#pragma once

#include <string>
#include <string_view>

#include "runnel/trace.hpp"

namespace runnel {

/// One HTML file that needs no network: `body`, with Runnel's style, Chart.js, `script`, and
/// `data`, which is JSON, as the text of the element with the id "data".
std::string make_page(std::string_view body, std::string_view script, std::string_view data);

/// As a JSON string.
std::string json_text(const std::string& text);
/// As JSON, {"columns": [...], "rows": [[...]]}, to 7 digits; NaN is null.
std::string json_table(const Trace& table);

}  // namespace runnel
