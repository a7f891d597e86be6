#include "base/json.hpp"

#include <bit>
#include <cmath>
#include <random>

#include "runnel/error.hpp"
#include "testing.hpp"

using runnel::Json;
using runnel::parse_json;

TEST_CASE("comments and trailing commas are allowed anywhere, and lines are kept") {
  const Json root = parse_json(
      "// before\n{ /* a\n b */ \"a\" // c\n : [1, // d\n 2, /* e */\n // f\n ],\n \"b\": {\"c\": "
      "3,\n},\n // g\n} // h\n/* i\n*/\n",
      "f");
  CHECK(root.line == 2);
  CHECK(root.find("a")->line == 3);
  CHECK(root.find("a")->items.at(1).line == 5);
  CHECK(root.find("b")->find("c")->number == 3);
  CHECK(root.find("b")->line == 8);
}

TEST_CASE("broken JSON is refused") {
  for (const char* text : {"", "{", "{} }", "{}\n}", "{}\n/* open", "[1 2]", "{'a': 1}", "[1,,]",
                           "/==a", "[1, /x]", "{\"a\": NaN}"}) {
    CAPTURE(text);
    CHECK_THROWS_AS(parse_json(text, "f"), runnel::Error);
  }
}

TEST_CASE("numbers and text survive printing and parsing exactly") {
  std::mt19937_64 engine(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const auto number = std::bit_cast<double>(engine());
    if (std::isnormal(number))
      CHECK(parse_json(print_json(Json::of(number)), "f").number == number);
  }
  const std::string text = "a\"\\\n\t\x01é";
  CHECK(parse_json(print_json(Json::of(text)), "f").text == text);
}

TEST_CASE("a comment ends at its first star and slash, and is no comment inside a string") {
  for (const std::string comment :
       {"/** a **/", "/***/", "/**/", "/*/ \" */", "/* // **/", "// /*\n"}) {
    CAPTURE(comment);
    const Json list = parse_json("[1, " + comment + " 2, /* b */ 3]", "f");
    REQUIRE(list.items.size() == 3);
    CHECK(list.items[1].number == 2);
  }
  CHECK(parse_json(R"(["\\", "a\"/* b */ // c"])", "f").items.at(1).text == "a\"/* b */ // c");
}
