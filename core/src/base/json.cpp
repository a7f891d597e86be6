#include "base/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace runnel {
namespace {

std::string quoted(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) < ' ') {
      result += letter == '\n' ? "\\n" : fmt::format("\\u{:04x}", static_cast<int>(letter));
      continue;
    }
    if (letter == '"' || letter == '\\') result += '\\';
    result += letter;
  }
  return result + '"';
}

void print(const Json& value, int depth, std::string& out);

void print_items(const Json& value, int depth, std::string& out) {
  const bool object = value.is(Json::Kind::object);
  const bool flat = value.items.empty() ||
                    (!object && std::all_of(value.items.begin(), value.items.end(),
                                            [](const Json& item) { return item.items.empty(); }));
  const auto new_line = [&](int level) {
    if (!flat) out.append("\n").append(2 * static_cast<std::size_t>(level), ' ');
  };
  out += object ? '{' : '[';
  for (const Json& item : value.items) {
    if (&item != value.items.data()) out += flat ? ", " : ",";
    new_line(depth + 1);
    if (object) out += quoted(item.key) + ": ";
    print(item, depth + 1, out);
  }
  new_line(depth);
  out += object ? '}' : ']';
}

void print(const Json& value, int depth, std::string& out) {
  switch (value.kind) {
    case Json::Kind::null: out += "null"; break;
    case Json::Kind::boolean: out += value.flag ? "true" : "false"; break;
    case Json::Kind::number:
      out += std::isfinite(value.number) ? fmt::format("{}", value.number) : "null";
      break;
    case Json::Kind::string: out += quoted(value.text); break;
    case Json::Kind::array:
    case Json::Kind::object: print_items(value, depth, out); break;
  }
}

}  // namespace

const Json* Json::find(std::string_view name) const {
  if (!is(Kind::object)) return nullptr;
  for (const Json& item : items) {
    if (item.key == name) return &item;
  }
  return nullptr;
}

Json* Json::find(std::string_view name) {
  return const_cast<Json*>(static_cast<const Json&>(*this).find(name));
}

Json& Json::set(const std::string& name, Json value) {
  value.key = name;
  if (Json* old = find(name)) return *old = std::move(value);
  return items.emplace_back(std::move(value));
}

void Json::set_line(int value) {
  line = value;
  for (Json& item : items) item.set_line(value);
}

std::string print_json(const Json& value) {
  std::string out;
  print(value, 0, out);
  return out;
}

}  // namespace runnel
