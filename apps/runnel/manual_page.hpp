#pragma once

#include <CLI/App.hpp>
#include <string>

/// The page for `man runnel`, with the commands and options that `program` parses.
std::string manual_page(const CLI::App& program);
