#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace fathom {

/// The instruction set in use, such as "AVX2". By default it is the widest that this CPU has.
std::string instruction_set();

/// Makes the whole process use "avx512", "avx2", "sse4", "neon" or "scalar". Throws an InputError if the CPU
/// or the build lacks it. No other thread may be rendering.
void use_instruction_set(std::string_view name);

/// Calls `body` once under each instruction set that this CPU has. No other thread may be rendering.
void for_each_instruction_set(const std::function<void()>& body);

}  // namespace fathom
