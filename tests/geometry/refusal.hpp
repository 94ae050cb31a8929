#pragma once

#include <doctest/doctest.h>

#include <initializer_list>
#include <string>

#include "geometry/input_error.hpp"

namespace betti::testing {

/// Requires that `action` is refused with all of `words`, and returns the place of the defect.
template <class Action>
geometry::DefectPlace check_refusal(const Action& action,
                                    std::initializer_list<std::string> words) {
  try {
    action();
  } catch (const geometry::InputError& error) {
    const std::string message = error.what();
    for (const std::string& word : words) {
      CHECK_MESSAGE(message.find(word) != std::string::npos, word, " is not in: ", message);
    }
    return error.place();
  }
  FAIL_CHECK("accepted, though it should be refused with: ", *words.begin());
  return {};
}

}  // namespace betti::testing
