#pragma once

#include <stdexcept>
#include <string>

namespace betti::capi {

/// The host broke the contract of betti.h.
class Misuse : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The solve has results, but they miss the tolerance.
class NotConverged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class T>
T* non_null(T* pointer, const char* name) {
  if (pointer == nullptr) {
    throw Misuse(std::string(name) + " is a null pointer");
  }
  return pointer;
}

}  // namespace betti::capi
