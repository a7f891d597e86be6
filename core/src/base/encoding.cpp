#include "runnel/toolkit/encoding.hpp"

#include <iconv.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "runnel/error.hpp"

namespace runnel {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  std::string result(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = result.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = result.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return {};
  result.resize(result.size() - out_left);
  return result;
}

/// From the byte-order mark, or else from the zeros beside the first, ASCII, character.
const char* unicode_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return "UTF-8";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  return "UTF-8";
}

}  // namespace

DecodedText decode_text(const std::string& bytes, const std::string& file) {
  const std::string_view encoding = unicode_encoding(bytes);
  auto text = to_utf8(bytes, encoding.data());
  const bool guessed = !text && encoding == "UTF-8";
  if (guessed) text = to_utf8(bytes, "WINDOWS-1252");
  if (!text || text->find('\0') != std::string::npos) {
    throw Error(Status::bad_input,
                file + ": this is not text in a known encoding. Save it as UTF-8.");
  }
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  while (text->starts_with(mark)) text->erase(0, mark.size());
  for (std::size_t at = 0; at < text->size(); ++at) {
    if ((*text)[at] == '\r' && (*text)[at + 1] != '\n') (*text)[at] = '\n';
  }
  return {*text, guessed};
}

}  // namespace runnel
