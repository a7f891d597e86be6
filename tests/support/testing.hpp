#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif
#include <fmt/core.h>

#include "program.hpp"

using namespace runnel::testing;
using runnel::Trace;

#define EACH_FLOW_ELEMENT                                       \
  GENERATE(as<std::string>(), "elements.flow.type=taylor_hood", \
           "elements.flow.type=crouzeix_raviart")
