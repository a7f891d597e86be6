#include "runnel/setting.hpp"

#include "runnel/error.hpp"

namespace runnel {

Setting::Setting(std::string key, std::string where, Value value, std::vector<Setting> items)
    : key_(std::move(key)),
      where_(std::move(where)),
      value_(std::move(value)),
      items_(std::move(items)) {}

Vec Setting::point() const {
  Vec result;
  for (Index axis = 0; axis < size_of(items_); ++axis) result[axis] = items_[axis].number();
  return result;
}

std::vector<double> Setting::numbers() const {
  std::vector<double> result;
  result.reserve(items_.size());
  for (const Setting& item : items_) result.push_back(item.number());
  return result;
}

std::vector<Function> Setting::functions() const {
  std::vector<Function> result;
  result.reserve(items_.size());
  for (const Setting& item : items_) result.push_back(item.given() ? item.function() : Function());
  return result;
}

const Setting* Setting::find(std::string_view key) const {
  for (const Setting& item : items_) {
    if (item.key_ == key) return &item;
  }
  return nullptr;
}

const Setting& Setting::operator[](std::string_view key) const {
  if (const Setting* item = find(key)) return *item;
  fail("the plugin reads a key \"" + std::string(key) + "\" that it does not declare.");
}

void Setting::fail(const std::string& message) const {
  throw Error(Status::bad_input, where_ + ": " + message);
}

}  // namespace runnel
