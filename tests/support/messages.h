// For tests of what the user is told.
#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <string_view>

#include "fathom/error.h"
#include "fathom/monitor.h"

namespace fathom {

/// Collects warnings from one thread, a line each.
struct Warnings : Monitor {
  void warn(std::string_view message) override { text.append(message).append("\n"); }

  std::string text;
};

/// The message of the InputError that `work` throws; empty if there is none.
template <typename Work>
std::string refusal(Work work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

inline testing::AssertionResult mentions(const std::string& message,
                                         std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) {
    if (message.find(part) == std::string::npos)
      return testing::AssertionFailure() << "no '" << part << "' in '" << message << "'";
  }
  return testing::AssertionSuccess();
}

}  // namespace fathom
