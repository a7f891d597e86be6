#pragma once

#include <functional>
#include <string>

#include "expression/bytecode.hpp"

namespace runnel {

bool is_name(const std::string& text);

/// Finds the names in an expression, and refuses what the parser would misread. `find_function` is
/// asked for each name that is called, and must throw if there is none. `where` opens messages.
Source scan(const std::string& text, const std::string& where,
            const std::function<const MathFunction*(const std::string&)>& find_function);

}  // namespace runnel
