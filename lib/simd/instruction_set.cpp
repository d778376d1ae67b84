#include "simd/instruction_set.h"

#include "simd/targets.h"
// After targets.h.
#include <hwy/targets.h>

#include <array>
#include <utility>

#include "fathom/error.h"

namespace fathom {
namespace {

constexpr std::array<std::pair<std::string_view, std::int64_t>, 5> kNames = {
    {{"avx512", HWY_AVX3},
     {"avx2", HWY_AVX2},
     {"sse4", HWY_SSE4},
#ifdef HWY_ALL_NEON
     {"neon", HWY_ALL_NEON},
#else
     {"neon", HWY_NEON},
#endif
     {"scalar", HWY_SCALAR | HWY_EMU128}}};

}  // namespace

void use_instruction_set(std::string_view name) {
  const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
  std::string names;
  for (const auto& [known, targets] : kNames) {
    if ((usable & targets) == 0) continue;
    // The only way that Highway offers to choose a target which is its baseline too.
    if (known == name) return hwy::SetSupportedTargetsForTest(usable & targets);
    names.append(names.empty() ? "" : ", ").append(known);
  }
  throw InputError("--instruction-set: this machine has no '" + std::string(name) + "'; it has " + names);
}

std::string instruction_set() {
  const std::int64_t best = hwy::SupportedAndGeneratedTargets().front();
  return best == HWY_AVX3 ? "AVX-512" : hwy::TargetName(best);
}

void for_each_instruction_set(const std::function<void()>& body) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
}

}  // namespace fathom
