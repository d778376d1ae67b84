#pragma once

#include <functional>
#include <string>

namespace fathom {

/// The widest instruction set that this CPU has and the kernel was built for, such as "AVX2".
std::string instruction_set();

/// Calls `body` once under each instruction set that this CPU has. No other thread may be rendering.
void for_each_instruction_set(const std::function<void()>& body);

}  // namespace fathom
