#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fathom {

/// `2^1234`, `10**100`, `1.5x10^30` or `1.5×10³⁰` as a decimal: exactly if it is a whole power of ten, and
/// otherwise to 15 digits. Empty if the text is no such power. It must hold no white space.
std::optional<std::string> power_as_decimal(std::string_view text);

}  // namespace fathom
