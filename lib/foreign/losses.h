#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "fathom/location.h"
#include "fathom/monitor.h"

namespace fathom {

/// Tells the user what another program's format cannot hold.
class Losses {
 public:
  /// `name` is the output's, and `format` its extension.
  Losses(std::string_view name, std::string_view format, Monitor& monitor)
      : name_(name), format_(format), monitor_(monitor) {}

  /// For what would change the shape.
  [[noreturn]] void refuse(std::string_view key, std::string_view what) const;
  void warn(std::string_view key, std::string_view what) const;
  /// For a constant that the format holds with fewer digits.
  void warn_of_rounding(std::string_view key) const;

  /// The location's limit, or a generous one for its depth in place of "auto".
  std::int64_t fixed_iterations(const Location& location) const;
  /// The zoom that takes in the scale of the location's matrix.
  std::string zoom_with_scale(const Location& location, double scale) const;

 private:
  std::string message(std::string_view key, std::string_view what) const;

  std::string_view name_;
  std::string_view format_;
  Monitor& monitor_;
};

}  // namespace fathom
