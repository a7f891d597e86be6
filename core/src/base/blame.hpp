#pragma once

#include <exception>
#include <new>
#include <string>

#include "runnel/error.hpp"

namespace runnel {

/// Calls into a plugin. Any exception other than `Error` and `std::bad_alloc` is turned into an
/// `Error` whose message starts with `where`.
template <class Call>
decltype(auto) blaming(const std::string& where, Status status, const Call& call) {
  try {
    return call();
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& failure) {
    throw Error(status, where + ": the plugin threw an exception: " + failure.what());
  } catch (...) {
    throw Error(status, where + ": the plugin threw an exception.");
  }
}

}  // namespace runnel
