#pragma once

#include <cstdint>
#include <string_view>

namespace fathom {

/// The caller's view of running work. Any thread may call any member, and often, so they must be
/// thread-safe and quick. This base class hears nothing and never cancels.
class Monitor {
 public:
  virtual ~Monitor() = default;

  /// `fraction` of `phase` is done, from 0 to 1.
  virtual void progress(std::string_view /*phase*/, double /*fraction*/) {}
  /// A choice that was made for the user, such as an automatic iteration limit.
  virtual void note(std::string_view /*message*/) {}
  /// The result may not be what the user wants.
  virtual void warn(std::string_view /*message*/) {}
  /// Once this is true, the work throws Cancelled.
  virtual bool cancelled() { return false; }
  /// `phase` has taken that many steps, and there is no telling how many are left.
  virtual void steps_taken(std::string_view /*phase*/, std::int64_t /*steps*/) {}
};

}  // namespace fathom
