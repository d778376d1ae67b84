#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace fathom {

/// The real and imaginary parts of `-0.7,0.1`, `(-0.7; 0.1)`, `-0.7 0.1`, `-0.7 + 0.1i` or `0.1i`, for
/// Numeral to read. Empty unless there are just two.
std::optional<std::array<std::string, 2>> split_point(std::string_view typed);

}  // namespace fathom
