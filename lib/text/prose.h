// Numbers in the middle of running text.
#pragma once

#include <string>
#include <string_view>

namespace fathom {

/// Removes the number that `text` starts with, and returns it for Numeral to read; empty if there is none. It
/// takes in groups of digits, lines that it is wrapped over, a power of ten, and a word such as "million".
/// Whatever else is joined to it stays on, so that a number is refused rather than cut short.
std::string take_number(std::string_view& text);

/// Likewise for two numbers, or a complex one, for split_point to read.
std::string take_point(std::string_view& text);

}  // namespace fathom
