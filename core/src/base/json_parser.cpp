#include <fmt/core.h>

#include <algorithm>
#include <boost/json/basic_parser_impl.hpp>
#include <charconv>
#include <unordered_map>
#include <utility>

#include "base/json.hpp"
#include "runnel/error.hpp"

namespace runnel {
namespace {

constexpr std::size_t max_nesting = 64;

/// Builds the tree from the events of Boost.JSON's parser. Boost's own tree would lose line
/// numbers, repeated keys and the last digits of numbers.
class TreeBuilder {
 public:
  using Code = boost::json::error_code;
  using Text = boost::json::string_view;
  static constexpr std::size_t max_object_size = -1, max_array_size = -1, max_key_size = -1,
                               max_string_size = -1;

  explicit TreeBuilder(std::string file) : file_(std::move(file)) {}

  static bool on_document_begin(Code& /*code*/) { return true; }
  static bool on_document_end(Code& /*code*/) { return true; }
  static bool on_comment_part(Text /*text*/, Code& /*code*/) { return true; }
  static bool on_comment(Text /*text*/, Code& /*code*/) { return true; }
  bool on_object_begin(Code& /*code*/) { return open(Json::object()); }
  bool on_array_begin(Code& /*code*/) { return open(Json::array()); }
  bool on_object_end(std::size_t /*size*/, Code& /*code*/) { return close(); }
  bool on_array_end(std::size_t /*size*/, Code& /*code*/) { return close(); }
  bool on_key_part(Text text, std::size_t /*size*/, Code& /*code*/) { return collect(text); }
  bool on_string_part(Text text, std::size_t /*size*/, Code& /*code*/) { return collect(text); }
  bool on_number_part(Text text, Code& /*code*/) { return collect(text); }
  bool on_key(Text text, std::size_t /*size*/, Code& /*code*/) {
    key_ = finish(text);
    key_line_ = line;
    const auto [first, is_new] = open_.back().key_lines.emplace(key_, line);
    if (!is_new) {
      fail(fmt::format("{}: the key \"{}\" is repeated; it is also on line {}. Keep one.", path(),
                       key_, first->second));
    }
    return true;
  }
  bool on_string(Text text, std::size_t /*size*/, Code& /*code*/) {
    return add(Json::of(finish(text)));
  }
  bool on_int64(std::int64_t /*value*/, Text text, Code& /*code*/) { return number(text); }
  bool on_uint64(std::uint64_t /*value*/, Text text, Code& /*code*/) { return number(text); }
  bool on_double(double /*value*/, Text text, Code& /*code*/) { return number(text); }
  bool on_bool(bool value, Code& /*code*/) { return add(Json::of(value)); }
  bool on_null(Code& /*code*/) { return add({}); }

  [[noreturn]] void fail(const std::string& message) const {
    throw Error(Status::bad_input, fmt::format("{}:{}: {}", file_, line, message));
  }

  int line = 1;
  Json root;

 private:
  struct Open {
    Json* value;
    std::unordered_map<std::string, int> key_lines{};
  };

  bool collect(Text text) {
    parts_.append(text.data(), text.size());
    return true;
  }
  std::string finish(Text text) {
    collect(text);
    return std::exchange(parts_, {});
  }
  bool number(Text last) {
    const std::string text = finish(last);
    double value = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc()) {
      fail(fmt::format("{}: the number {} is out of range.", path(), text));
    }
    return add(Json::of(value));
  }
  Json& place(Json value) {
    value.line = line;
    if (open_.empty()) return root = std::move(value);
    Json& parent = *open_.back().value;
    if (parent.is(Json::Kind::object)) {
      value.key = key_;
      value.line = key_line_;
    }
    return parent.items.emplace_back(std::move(value));
  }
  bool add(Json value) {
    place(std::move(value));
    return true;
  }
  bool open(Json value) {
    open_.push_back({&place(std::move(value))});
    return true;
  }
  bool close() {
    open_.pop_back();
    return true;
  }
  /// The path of the value being read.
  std::string path() const {
    std::string result;
    for (const Open& open : open_) {
      const bool last = &open == &open_.back();
      const Json& parent = *open.value;
      if (!result.empty()) result += '.';
      if (parent.is(Json::Kind::object)) {
        result += last ? key_ : parent.items.back().key;
      } else {
        result += std::to_string(parent.items.size() - (last ? 0 : 1));
      }
    }
    return result;
  }

  std::string file_;
  std::vector<Open> open_;
  std::string parts_;
  std::string key_;
  int key_line_ = 1;
};

std::string explain(const boost::json::error_code& code, std::string_view line,
                    std::size_t column) {
  if (code == boost::json::error::too_deep) {
    return fmt::format("lists and objects are nested more than {} deep.", max_nesting);
  }
  column = std::min(column, line.size());
  const std::string_view rest = line.substr(column);
  const char* hint = "Look for a missing comma, quote or bracket here or on the line before.";
  if (rest.starts_with("'") || rest.starts_with("“") || rest.starts_with("„")) {
    hint = "Text goes between plain double quotes (\").";
  } else if (rest.starts_with("#")) {
    hint = "A comment starts with //.";
  } else if (rest.starts_with(".")) {
    hint = "A number needs a digit before its point: 0.5.";
  } else if (column > 0 && line[column - 1] == ',' && !rest.empty() && std::isdigit(rest[0]) != 0) {
    hint = "A number takes a decimal point, not a comma.";
  } else if (column > 0 && (line[column - 1] == '\\' || rest.starts_with("\\"))) {
    hint = "In a path, write / or \\\\ for each \\.";
  }
  constexpr std::size_t shown = 20;
  std::size_t length = std::min({rest.find_first_of("\r\n"), shown, rest.size()});
  const auto inside_a_letter = [&] {
    return (static_cast<unsigned char>(rest[length]) >> 6U) == 2;
  };
  while (length > 0 && length < rest.size() && inside_a_letter()) --length;
  return fmt::format("this is not valid JSON, at column {} (before `{}`). {}", column + 1,
                     rest.substr(0, length), hint);
}

/// Turns comments into spaces, and keeps their line ends. Boost.JSON 1.81 can skip comments itself,
/// but it misses the end of one that closes with two stars.
std::string without_comments(std::string_view original, const std::string& file) {
  std::string text(original);
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') in_string = !in_string;
    if (in_string && text[at] == '\\') ++at;
    if (in_string || text[at] != '/') continue;
    std::size_t end = at;
    if (text[at + 1] == '/') end = std::min(text.find('\n', at), text.size());
    if (text[at + 1] == '*') {
      end = text.find("*/", at + 2);
      if (end == std::string::npos) {
        throw Error(Status::bad_input,
                    fmt::format("{}:{}: this comment never ends. Close it with */.", file,
                                1 + std::ranges::count(original.substr(0, at), '\n')));
      }
      end += 2;
    }
    std::replace_if(
        &text[at], &text[end], [](char letter) { return letter != '\n'; }, ' ');
  }
  return text;
}

}  // namespace

Json parse_json(std::string_view original, const std::string& file) {
  const std::string text = without_comments(original, file);
  boost::json::parse_options options;
  options.allow_trailing_commas = true;
  options.max_depth = max_nesting;
  boost::json::basic_parser<TreeBuilder> parser(options, file);
  TreeBuilder& builder = parser.handler();
  boost::json::error_code code;

  // Feeding one line at a time is what tells the builder the line.
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::string line = text.substr(start, end - start) + '\n';
    if (parser.done()) {
      if (text.find_first_not_of(" \t\r\n", start) == std::string::npos) break;
      builder.fail("text follows the end of the JSON value. Look for an extra closing bracket.");
    }
    const std::size_t used = parser.write_some(true, line.data(), line.size(), code);
    if (code || used < line.size()) builder.fail(explain(code, line, used));
    start = end + 1;
    if (start < text.size()) ++builder.line;
  }
  if (!parser.done()) parser.write_some(false, "", 0, code);
  if (code) builder.fail("the JSON ends too soon. Look for a missing closing bracket or quote.");
  return std::move(builder.root);
}

}  // namespace runnel
