#include "case/case_file.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "runnel/error.hpp"
#include "runnel/toolkit/encoding.hpp"

namespace runnel {
namespace {

constexpr std::size_t max_case_bytes = 4 << 20;
constexpr int max_path_parts = 64;

std::string read_bytes(const std::string& file) {
  std::ifstream in(file, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 14> chunk{};
  while (in.read(chunk.data(), chunk.size()).gcount() > 0 && bytes.size() <= max_case_bytes) {
    bytes.append(chunk.data(), in.gcount());
  }
  if (!in.is_open() || in.bad()) {
    throw Error(Status::bad_input,
                fmt::format("{}: cannot read the case: {}.", file, std::strerror(errno)));
  }
  if (bytes.size() > max_case_bytes) {
    throw Error(Status::bad_input,
                fmt::format("{}: a case may be at most {} MB. Is this the right file?", file,
                            max_case_bytes >> 20));
  }
  return bytes;
}

/// JSON if it parses, and a string otherwise.
Json read_value(const std::string& text) {
  Json value;
  try {
    value = parse_json(text, "--set");
  } catch (const Error&) {
    value = Json::of(decode_text(text, "--set").utf8);
  }
  value.set_line(Json::from_command_line);
  return value;
}

/// Follows `path` down from `parent`. Returns an error message, or an empty string on success.
std::string change(Json& parent, std::string_view path, const Json& value) {
  const std::size_t dot = path.find('.');
  const bool last = dot == std::string_view::npos;
  const std::string name(path.substr(0, dot));
  if (name.empty()) return "the path has an empty part.";
  const bool remove = value.is(Json::Kind::null);

  Json* child = parent.find(name);
  if (parent.is(Json::Kind::array)) {
    std::size_t index = 0;
    const auto [end, code] = std::from_chars(name.data(), name.data() + name.size(), index);
    if (code != std::errc() || *end != '\0' || index > parent.items.size()) {
      return fmt::format("\"{}\" is no place in a list of {}. Count from 0; {} appends.", name,
                         parent.items.size(), parent.items.size());
    }
    if (index == parent.items.size()) parent.items.push_back(Json::object());
    child = &parent.items[index];
    // In a list of values, null is a value: a free component.
    if (last && remove && !child->is(Json::Kind::object)) {
      *child = value;
      return {};
    }
  } else if (!parent.is(Json::Kind::object)) {
    return fmt::format("\"{}\" is sought in a value that has no keys.", name);
  } else if (child == nullptr) {
    if (remove) return {};
    child = &parent.set(name, Json::object());
  }

  if (!last) return change(*child, path.substr(dot + 1), value);
  if (remove) {
    parent.items.erase(parent.items.begin() + (child - parent.items.data()));
  } else {
    const std::string key = child->key;
    *child = value;
    child->key = key;
  }
  return {};
}

void apply(CaseFile& input, const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::string path = text.substr(0, equals);
  std::string complaint = "write PATH=VALUE, such as mesh.cells=[10,20].";
  if (equals != std::string::npos && std::count(path.begin(), path.end(), '.') < max_path_parts) {
    const Json value = read_value(text.substr(equals + 1));
    const std::string before = value.is(Json::Kind::null) ? print_json(input.root) : "";
    complaint = change(input.root, path, value);
    if (complaint.empty() && !before.empty() && print_json(input.root) == before) {
      // Keep the null in the case, so that the spelling of its key is still checked.
      if (path.find('.') == std::string::npos) {
        input.root.set(path, value);
      } else {
        input.warnings.push_back(
            fmt::format("--set {}: the case has no such value to remove.", text));
      }
    }
  }
  if (!complaint.empty()) {
    throw Error(Status::bad_input, fmt::format("{}: --set {}: {}", input.file, text, complaint));
  }
}

}  // namespace

std::string CaseFile::where(const Json& value, const std::string& path) const {
  if (value.line == Json::from_command_line) return fmt::format("{}: --set {}", file, path);
  return fmt::format("{}:{}{}{}", file, value.line, path.empty() ? "" : ": ", path);
}

std::string CaseFile::resolve(const std::string& path) const {
  return (std::filesystem::path(file).parent_path() / path).string();
}

CaseFile read_case(const std::string& file, const std::vector<std::string>& changes,
                   const Communicator& ranks, const std::optional<std::string>& contents) {
  std::string bytes;
  ranks.together([&] {
    if (ranks.is_root()) bytes = contents ? *contents : read_bytes(file);
  });
  ranks.broadcast(bytes);
  const DecodedText text = decode_text(bytes, file);
  CaseFile input{file, parse_json(text.utf8, file)};
  if (text.guessed) {
    input.warnings.push_back(file + " is not UTF-8; its text was read as Windows-1252.");
  }
  if (!input.root.is(Json::Kind::object)) {
    throw Error(Status::bad_input,
                input.where(input.root, "") + ": a case is one object, { ... }.");
  }
  for (const std::string& text_of_change : changes) apply(input, text_of_change);
  return input;
}

}  // namespace runnel
