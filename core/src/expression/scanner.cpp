#include "expression/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "runnel/error.hpp"

namespace runnel {
namespace {

constexpr std::size_t max_expression_length = 10000;
constexpr int max_expression_depth = 100;
constexpr std::size_t max_name_length = 99;

[[noreturn]] void fail(const std::string& where, const std::string& message) {
  throw Error(Status::bad_input, where + ": " + message);
}

[[noreturn]] void fail_to_read(const std::string& text, const std::string& where,
                               const char* advice) {
  fail(where, fmt::format("cannot read the expression \"{}\". {}", text, advice));
}

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool starts_name(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || letter == '_';
}
bool continues_name(char letter) { return starts_name(letter) || is_digit(letter); }

std::size_t end_of_number(const std::string& text, std::size_t at) {
  while (is_digit(text[at]) || text[at] == '.') ++at;
  if (text[at] != 'e' && text[at] != 'E') return at;
  std::size_t exponent = at + (text[at + 1] == '+' || text[at + 1] == '-' ? 2 : 1);
  if (!is_digit(text[exponent])) return at;
  while (is_digit(text[exponent])) ++exponent;
  return exponent;
}

/// Refuses operators that the parser would accept, but with a meaning that the user does not
/// intend.
void check_operator(const std::string& text, std::size_t at, const std::string& where) {
  const char letter = text[at];
  const char before = at > 0 ? text[at - 1] : ' ';
  const auto refuse = [&](const char* advice) { fail_to_read(text, where, advice); };
  if (letter == '=' && text[at + 1] != '=' &&
      std::string_view("<>=!").find(before) == std::string::npos) {
    refuse("To compare, write ==.");
  }
  if (letter == '*' && before == '*') refuse("For a power, write ^.");
  if (std::string_view("+-*/^<>=!&|?:(), \t\r\n").find(letter) == std::string::npos) {
    refuse(
        "Besides names and numbers, it may hold only + - * / ^ < > == != && || ? : ( ) and "
        "commas.");
  }
}

/// The parser would read 0 < x < 1 as (0 < x) < 1.
void refuse_chained_comparisons(const std::string& text, const std::string& where) {
  // Per depth of brackets: whether the current operand already has a comparison.
  std::vector<bool> compared{false};
  for (const char letter : text) {
    if (letter == '(') compared.push_back(false);
    if (letter == ')' && compared.size() > 1) compared.pop_back();
    if (std::string_view("&|?:,").find(letter) != std::string::npos) compared.back() = false;
    if (letter != '<' && letter != '>') continue;
    if (compared.back()) fail_to_read(text, where, "For a < b < c, write a < b && b < c.");
    compared.back() = true;
  }
}

template <class Item>
void add_once(std::vector<Item>& items, const Item& item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(item);
}

}  // namespace

bool is_name(const std::string& text) {
  return starts_name(text[0]) && std::ranges::all_of(text, continues_name) &&
         text.size() <= max_name_length;
}

Source scan(const std::string& text, const std::string& where,
            const std::function<const MathFunction*(const std::string&)>& find_function) {
  if (text.size() > max_expression_length) {
    fail(where,
         fmt::format("an expression may be at most {} characters. Split it into definitions.",
                     max_expression_length));
  }
  Source source{text, {}, {}};
  std::ranges::replace_if(
      source.text, [](char letter) { return letter > 0 && letter < ' '; }, ' ');
  int depth = 0;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at + 1;
    if (is_digit(text[at]) || text[at] == '.') {
      end = end_of_number(text, at);
    } else if (starts_name(text[at])) {
      while (continues_name(text[end])) ++end;
      const std::string name = text.substr(at, end - at);
      const std::size_t next = source.text.find_first_not_of(' ', end);
      if (next != std::string::npos && text[next] == '(') {
        add_once(source.functions, find_function(name));
        std::swap(source.text[end], source.text[next]);  // muparser allows no space there.
      } else {
        add_once(source.variables, name);
      }
    } else {
      check_operator(text, at, where);
      depth += text[at] == '(' ? 1 : (text[at] == ')' ? -1 : 0);
    }
    if (depth > max_expression_depth) {
      fail(where, fmt::format("brackets are nested more than {} deep.", max_expression_depth));
    }
    at = end;
  }
  refuse_chained_comparisons(text, where);
  return source;
}

}  // namespace runnel
