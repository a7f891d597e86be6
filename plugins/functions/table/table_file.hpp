#pragma once

#include <string>
#include <vector>

#include "runnel/setting.hpp"

namespace runnel {

/// The numbers in a text file, as people save them.
struct TableFile {
  struct Row {
    int line = 0;
    std::vector<double> numbers;
  };

  /// Refuses the case, with the file's line, if that is unreadable or ambiguous.
  /// If it may have text in some columns, those cells are NaN.
  TableFile(const Setting& file, bool may_have_text);

  std::vector<std::string> headings;  ///< One for each column, or none.
  std::vector<Row> rows;              ///< There are at least two, all of one length.
  int modes = 0;                      ///< The number of Fourier modes, if a first line gives it.
};

}  // namespace runnel
