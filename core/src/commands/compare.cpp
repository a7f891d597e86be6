#include "runnel/compare.hpp"

#include <fmt/core.h>

#include <charconv>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "base/file.hpp"
#include "base/json.hpp"
#include "runnel/error.hpp"
#include "runnel/toolkit/page.hpp"

namespace runnel {

extern const std::string_view compare_html;
extern const std::string_view compare_js;
extern const std::string_view traces_js;

namespace {

std::ifstream open_result(const std::filesystem::path& folder, const char* name) {
  std::ifstream in(folder / name);
  if (in && std::filesystem::is_regular_file(folder / name)) return in;
  throw Error(Status::bad_input,
              fmt::format("cannot read {}. Give the results folder of a run that has ended.",
                          (folder / name).string()));
}

/// Reads the first record of a CSV file. Within quotes, a doubled quote stands for one.
std::vector<std::string> read_column_names(std::istream& in) {
  std::vector<std::string> names(1);
  bool is_quoted = false;
  for (char letter = 0; in.get(letter) && (is_quoted || letter != '\n');) {
    if (letter == '"' && is_quoted && in.peek() == '"') {
      names.back() += static_cast<char>(in.get());
    } else if (letter == '"') {
      is_quoted = !is_quoted;
    } else if (letter == ',' && !is_quoted) {
      names.emplace_back();
    } else if (letter != '\r') {
      names.back() += letter;
    }
  }
  return names;
}

/// The numbers of one line; none if anything else is there.
std::vector<double> parse_row(const std::string& line) {
  std::vector<double> row;
  const char* const end = line.data() + line.size() - (line.ends_with('\r') ? 1 : 0);
  for (const char* at = line.data(); at < end; ++at) {
    const auto [stop, error] = std::from_chars(at, end, row.emplace_back());
    if (error != std::errc() || (stop != end && *stop != ',')) return {};
    at = stop;
  }
  return row;
}

Trace read_trace(const std::filesystem::path& folder) {
  std::ifstream in = open_result(folder, "trace.csv");
  Trace trace{read_column_names(in), {}};
  for (std::string line; std::getline(in, line);) {
    if (trace.rows.emplace_back(parse_row(line)).size() == trace.columns.size()) continue;
    throw Error(Status::bad_input, fmt::format("{}:{}: this is not a row of {} numbers.",
                                               (folder / "trace.csv").string(),
                                               trace.rows.size() + 1, trace.columns.size()));
  }
  return trace;
}

/// Keeps the last row and evenly spaced ones before it, so that the page stays small.
Trace thinned(const Trace& trace) {
  constexpr std::size_t most_numbers = 200'000;
  const std::size_t stride = 1 + trace.rows.size() * trace.columns.size() / most_numbers;
  Trace result{trace.columns, {}};
  for (std::size_t row = 0; row < trace.rows.size(); ++row) {
    if (row % stride == 0 || row + 1 == trace.rows.size()) result.rows.push_back(trace.rows[row]);
  }
  return result;
}

std::string read_summary(const std::filesystem::path& folder) {
  std::ostringstream text;
  text << open_result(folder, "summary.json").rdbuf();
  const std::string file = folder / "summary.json";
  const Json summary = parse_json(text.str(), file);
  if (summary.find("case") == nullptr || summary.find("unknowns") == nullptr)
    throw Error(Status::bad_input, file + " is not the summary of a run.");
  return print_json(summary);
}

/// The folder's own name if no other has it, and otherwise its path as given.
std::string run_name(const std::string& folder, const std::vector<std::string>& all) {
  const auto last_part = [](const std::string& path) {
    return (std::filesystem::absolute(path) / "").lexically_normal().parent_path().filename();
  };
  for (const std::string& other : all) {
    if (&other != &folder && last_part(other) == last_part(folder)) return folder;
  }
  return last_part(folder);
}

}  // namespace

void compare_runs(const std::vector<std::string>& folders, const std::string& page) {
  if (!page.ends_with(".html"))
    throw Error(Status::bad_input, "the name of the page must end in .html: " + page);
  std::string data;
  for (const std::string& folder : folders) {
    const std::string summary = read_summary(folder);
    data += fmt::format(R"({}{{"name":{},"summary":{},"trace":{}}})", data.empty() ? "" : ",",
                        json_text(run_name(folder, folders)), summary,
                        json_table(thinned(read_trace(folder))));
  }
  make_folders(std::filesystem::absolute(page).parent_path());
  write_file(page, make_page(compare_html, fmt::format("{}\n{}", traces_js, compare_js),
                             '[' + data + ']'));
}

}  // namespace runnel
