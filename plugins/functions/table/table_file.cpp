#include "table_file.hpp"

#include <charconv>
#include <fstream>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <span>
#include <sstream>

#include "runnel/toolkit/encoding.hpp"

namespace runnel {
namespace {

struct Line {
  int number = 0;
  char separator = ' ';
  std::vector<std::string> cells{};
};

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t\r\"'");
  return first == std::string::npos
             ? ""
             : text.substr(first, text.find_last_not_of(" \t\r\"'") + 1 - first);
}

/// Splits at a separator outside quotes. A run of spaces or tabs counts as one.
std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (const char letter : text) {
    is_quoted = is_quoted != (letter == '"');
    if (letter == separator && !is_quoted) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  std::ranges::transform(cells, cells.begin(), trimmed);
  if (separator == ' ' || separator == '\t') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> number_in(std::string cell) {
  // The typographic minus sign has three bytes.
  for (std::size_t at = 0; (at = cell.find("\u2212")) != std::string::npos;)
    cell.erase(at, 2)[at] = '-';
  if (cell.starts_with('+')) cell.erase(0, 1);
  std::ranges::replace(cell, ',', '.');
  std::ranges::replace_if(
      cell, [](char letter) { return letter == 'D' || letter == 'd'; }, 'e');
  double value = 0;
  const auto [end, failure] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  if (failure != std::errc() || end != cell.data() + cell.size() || !std::isfinite(value))
    return {};
  return value;
}

bool is_numeric(const Line& line, bool may_have_text) {
  const auto numbers = std::ranges::count_if(
      line.cells, [](const std::string& cell) { return number_in(cell).has_value(); });
  return numbers >= 2 &&
         (numbers == size_of(line.cells) || (may_have_text && line.separator != ' '));
}

/// A spreadsheet's error, such as #N/A, is no comment.
void remove_comment(std::string& line) {
  const std::size_t mark = std::min({line.find('#'), line.find("//"), line.size()});
  const auto starts_there = [&](std::string_view error) {
    return line.compare(mark, error.size(), error) == 0;
  };
  if (std::ranges::none_of(std::array{"#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM", "#NAME", "#NULL"},
                           starts_there))
    line.erase(mark);
}

/// Whether a cell such as 1,250 could be a whole number with its thousands marked.
bool may_mark_thousands(const std::string& cell) {
  const std::size_t comma = cell.find(',');
  return comma != std::string::npos && cell.size() == comma + 4 &&
         std::abs(number_in(cell).value_or(0)) >= 1;
}

/// A comma separates only where nothing else does, since it may be a decimal mark.
Line parse_line(const std::string& text, int number, bool may_have_text) {
  Line fallback{number};
  for (const char separator : {';', '|', '\t', ' ', ','}) {
    Line line{number, separator, split(text, separator)};
    const auto has_loose_comma = [](const std::string& cell) {
      return cell.starts_with(',') || cell.ends_with(',');
    };
    if (is_numeric(line, may_have_text) && std::ranges::none_of(line.cells, has_loose_comma))
      return line;
    if (fallback.cells.size() < 2 || (fallback.separator == ' ' && line.cells.size() >= 2))
      fallback = std::move(line);
  }
  return fallback;
}

std::vector<Line> lines_of(const Setting& file, bool may_have_text) {
  std::ifstream stream(file.text(), std::ios::binary);
  if (!std::filesystem::is_regular_file(file.text()) || !stream)
    file.fail("cannot read " + file.text() + ". The path is taken from the case file's folder.");
  std::ostringstream bytes;
  bytes << stream.rdbuf();
  if (bytes.str().starts_with("PK\3\4"))
    file.fail(file.text() + " is a spreadsheet or an archive. Save it as CSV.");
  std::istringstream text(decode_text(bytes.str(), file.text()).utf8);
  std::vector<Line> lines;
  int number = 0;
  for (std::string line; std::getline(text, line);) {
    remove_comment(line);
    ++number;
    if (trimmed(line).starts_with('%') || trimmed(line).starts_with('!')) continue;
    if (line.find_first_not_of(" \t\r,;|\"\x1a") != std::string::npos)
      lines.push_back(parse_line(line, number, may_have_text));
  }
  return lines;
}

/// Whether the first line counts the rows after it, and then the modes, as in SimVascular's files.
bool has_count_line(std::span<const TableFile::Row> rows) {
  const std::vector<double>& first = rows[0].numbers;
  return rows.size() > 2 && first.size() == 2 && first[0] == size_of(rows) - 1 && first[1] >= 1 &&
         first[1] <= 1e6 && first[1] == std::round(first[1]) && rows[1].numbers[0] < first[0] &&
         rows[1].numbers[0] < rows[2].numbers[0];
}

}  // namespace

TableFile::TableFile(const Setting& file, bool may_have_text) {
  const std::vector<Line> lines = lines_of(file, may_have_text);
  const auto refuse = [&](const Line& line, const std::string& fault) {
    file.fail(file.text() + ':' + std::to_string(line.number) + ": " + fault);
  };
  auto first = std::ranges::find_if(
      lines, [&](const Line& line) { return is_numeric(line, may_have_text); });
  if (lines.end() - first < 2)
    file.fail(
        file.text() +
        R"( does not have two rows of two or more numbers each. If some of its columns are text, choose the others with "columns".)");
  const std::size_t width = first[1].cells.size();
  if (first != lines.begin() && first[-1].cells.size() == width) {
    // A line that is partly numbers is a damaged row, and no heading.
    const bool is_row = first[-1].separator == first->separator &&
                        std::ranges::any_of(first[-1].cells, [](const std::string& cell) {
                          return number_in(cell).has_value();
                        });
    if (is_row) --first;
    if (!is_row) headings = first[-1].cells;
  }
  const Line* doubt = nullptr;  // The first line with a comma, while all could mark thousands.
  std::string marks;            // The decimal marks so far.
  for (const Line& line : std::span(first, lines.end())) {
    Row& row = rows.emplace_back(Row{line.number, {}});
    for (const std::string& cell : line.cells) {
      const std::optional<double> number = number_in(cell);
      if (!number && !may_have_text)
        refuse(line, '"' + cell + "\" is no number. Put # before a line that is a comment.");
      row.numbers.push_back(number.value_or(std::nan("")));
      if (!number) continue;
      if (line.separator == ',' && may_mark_thousands(cell) &&
          (marks.empty() || doubt != nullptr)) {
        if (doubt == nullptr) doubt = &line;
      } else if (cell.find(',') != std::string::npos) {
        doubt = nullptr;
      }
      if (const std::size_t at = cell.find_first_of(".,"); at != std::string::npos)
        marks += cell[at];
      if (!marks.empty() && marks.back() != marks.front())
        refuse(line,
               "the file has both points and commas in its numbers, so either could be the decimal "
               "mark.");
    }
    if (line.cells.size() != first->cells.size() || line.cells.size() < 2)
      refuse(line, "this has " + std::to_string(line.cells.size()) +
                       " numbers, and the first row has " + std::to_string(first->cells.size()) +
                       ". If commas are the decimal marks, separate the columns with semicolons.");
  }
  if (doubt != nullptr)
    refuse(*doubt,
           "the comma in a number here could mark decimals or thousands. Save the file with "
           "decimal points, and no other marks.");
  if (!has_count_line(rows)) return;
  modes = static_cast<int>(rows[0].numbers[1]);
  rows.erase(rows.begin());
}

}  // namespace runnel
