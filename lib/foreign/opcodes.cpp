#include "foreign/opcodes.h"

#include <fmt/core.h>

#include <bit>

#include "base/limits.h"
#include "text/words.h"

namespace fathom {
namespace {

/// Returns false if the opcode is no fold.
bool add_fold(std::string_view opcode, Fold& fold) {
  if (!opcode.starts_with("abs") && !opcode.starts_with("neg")) return false;
  if (opcode.substr(3) != "x" && opcode.substr(3) != "y") return false;
  bool& absolute = opcode[3] == 'x' ? fold.abs_re : fold.abs_im;
  bool& negated = opcode[3] == 'x' ? fold.neg_re : fold.neg_im;
  absolute = absolute || opcode[0] == 'a';
  negated = opcode[0] == 'n' && !negated;
  return true;
}

std::string fold_opcodes(const Fold& fold) {
  return fmt::format("{}{}{}{}", fold.abs_re ? "absx " : "", fold.abs_im ? "absy " : "",
                     fold.neg_re ? "negx " : "", fold.neg_im ? "negy " : "");
}

}  // namespace

Step read_opcodes(const Field& field) {
  const std::string program = lower_case(field.string());
  std::vector<std::string_view> opcodes = split_words(program);
  if (opcodes.empty() || opcodes.back() != "add") field.fail("the last opcode must be \"add\"");
  opcodes.pop_back();

  Step z = {.power = 1};
  Step stored = z;
  for (const std::string_view opcode : opcodes) {
    if (opcode == "store") {
      stored = z;
    } else if (opcode == "sqr" || opcode == "mul") {
      const Step factor = opcode == "sqr" ? z : stored;
      if (factor.before != z.before || factor.after != Fold{} || z.after != Fold{}) {
        field.fail(fmt::format(
            "the opcode \"{}\" is not supported after this fold: folds go before or after the whole power",
            opcode));
      }
      z.power += factor.power;
      if (z.power > limits::kPower) break;
    } else if (!add_fold(opcode, z.power == 1 ? z.before : z.after)) {
      field.fail(fmt::format("the opcode {} is not supported here", in_quotes(opcode)));
    }
  }
  if (z.power < 2 || z.power > limits::kPower)
    field.fail(fmt::format("the power is outside the limits, 2 to {}", limits::kPower));
  return z;
}

std::string write_opcodes(const Step& step) {
  const auto power = static_cast<unsigned>(step.power);
  std::string program = fold_opcodes(step.before) + (std::has_single_bit(power) ? "" : "store ");
  for (unsigned bit = std::bit_floor(power) / 2; bit > 0; bit /= 2)
    program += (power & bit) != 0 ? "sqr mul " : "sqr ";
  return program + fold_opcodes(step.after) + "add";
}

}  // namespace fathom
