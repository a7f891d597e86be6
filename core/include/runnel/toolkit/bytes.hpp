#pragma once

#include <bit>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace runnel {

static_assert(std::endian::native == std::endian::little, "stored numbers are little-endian");

// A writer and a reader with one call, `(items...)`, so that one function can describe a format
// for both. Items are numbers, strings, and vectors and maps of those; a count is 8 bytes.

class ByteWriter {
 public:
  template <class... Items>
  void operator()(const Items&... items) {
    (put(items), ...);
  }

  std::string bytes;

 private:
  template <class Item>
  void put(const Item& item) {
    if constexpr (std::is_arithmetic_v<Item>) {
      bytes.append(reinterpret_cast<const char*>(&item), sizeof item);
    } else if constexpr (requires { item.second; }) {
      (*this)(item.first, item.second);
    } else {
      put(static_cast<std::uint64_t>(item.size()));
      if constexpr (std::is_same_v<Item, std::string>) {
        bytes += item;
      } else {
        for (const auto& entry : item) put(entry);
      }
    }
  }
};

/// Throws `std::out_of_range` if the bytes run out.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <class... Items>
  void operator()(Items&... items) {
    (get(items), ...);
  }
  bool is_empty() const { return rest_.empty(); }

 private:
  std::string_view take(std::uint64_t size) {
    if (size > rest_.size()) throw std::out_of_range("stored data ends too soon");
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }
  std::uint64_t count() {
    std::uint64_t size = 0;
    get(size);
    return size;
  }

  template <class Number>
  std::enable_if_t<std::is_arithmetic_v<Number>> get(Number& number) {
    take(sizeof number).copy(reinterpret_cast<char*>(&number), sizeof number);
  }
  void get(std::string& text) { text = take(count()); }
  template <class Item>
  void get(std::vector<Item>& items) {
    items.clear();
    for (auto left = count(); left > 0; --left) get(items.emplace_back());
  }
  template <class Key, class Value>
  void get(std::map<Key, Value>& items) {
    items.clear();
    for (auto left = count(); left > 0; --left) {
      Key key;
      get(key);
      get(items[key]);
    }
  }

  std::string_view rest_;
};

}  // namespace runnel
