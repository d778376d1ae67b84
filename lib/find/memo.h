#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "fathom/monitor.h"

namespace fathom {

/// Keeps what slow orbits gave in a folder, one small file for each. A search is deterministic, so when it is
/// run again it asks the same questions, and is soon back where it stopped.
class Memo {
 public:
  /// With an empty folder it keeps nothing. `subject` is part of every question.
  Memo(std::filesystem::path folder, std::string subject, Monitor& monitor);

  /// The stored answer, or else that of `work`. Thread-safe.
  std::string recall(const std::function<std::string()>& question,
                     const std::function<std::string()>& work) const;

 private:
  std::filesystem::path folder_;
  std::string subject_;
  Monitor& monitor_;
};

/// The bytes of plain data.
template <class T>
std::string bytes_of(const T& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

/// Removes a value from the front of `bytes`.
template <class T>
T take(std::string& bytes) {
  T value;
  bytes.erase(0, bytes.copy(reinterpret_cast<char*>(&value), sizeof value));
  return value;
}

}  // namespace fathom
