#pragma once

#include <string>

namespace runnel {

struct DecodedText {
  std::string utf8;
  bool guessed = false;  ///< It was not Unicode, and was read as Windows-1252.
};

/// Reads text as editors save it: UTF-8, -16 or -32, with or without a byte-order mark, or
/// Windows-1252; with any line ends. Errors name `file`.
DecodedText decode_text(const std::string& bytes, const std::string& file);

}  // namespace runnel
