#pragma once

#include "runnel/toolkit/pack.hpp"

namespace runnel::direct {

struct ProductSize {
  int packs;    ///< In a column of the left factor, and of the result.
  int inner;    ///< The columns of the left factor, and the rows of the right one.
  int columns;  ///< Those of the right factor, and of the result.
};

/// Adds `left` times `right` to `result`. All three are stored by columns.
void add_product(const Pack* left, const double* right, ProductSize size, Pack* result);

}  // namespace runnel::direct
