#include "foreign/opcodes.h"

#include <fmt/core.h>

#include <bit>
#include <limits>
#include <numbers>
#include <utility>

#include "base/limits.h"
#include "foreign/map_match.h"
#include "location/map_step.h"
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

/// Empty unless the program is folds, one power, and folds again. The folds stay as they are written.
std::optional<Step> plain_step(std::span<const std::string_view> opcodes) {
  Step z = {.power = 1};
  Step stored = z;
  for (const std::string_view opcode : opcodes) {
    if (opcode == "store") {
      stored = z;
    } else if (opcode == "sqr" || opcode == "mul") {
      const Step factor = opcode == "sqr" ? z : stored;
      z.power += factor.power;
      if (factor.before != z.before || factor.after != Fold{} || z.after != Fold{} ||
          z.power > limits::kPower)
        return std::nullopt;
    } else if (!add_fold(opcode, z.power == 1 ? z.before : z.after)) {
      return std::nullopt;
    }
  }
  return z.power > 1 ? std::optional(z) : std::nullopt;
}

/// It works this out in single precision, and a deep view is only there with the same rounding.
std::complex<double> rotation(double degrees) {
  const float radians = static_cast<float>(degrees) * std::numbers::pi_v<float> / 180;
  return {std::cos(radians), std::sin(radians)};
}

std::string map_text(std::span<const std::string_view> opcodes) {
  std::string z = "z";
  std::string stored = z;
  Fold pending;
  const auto apply = [&](int power, std::complex<double> factor) {
    z = monomial_text({std::exchange(pending, {}), power, factor}, z);
  };
  for (std::size_t i = 0; i < opcodes.size(); ++i) {
    const std::string_view opcode = opcodes[i];
    if (opcode == "store") {
      apply(1, 1);
      stored = z;
    } else if (opcode == "sqr") {
      apply(2, 1);
    } else if (opcode == "mul") {
      apply(1, 1);
      int power = 1;
      for (; i + 1 < opcodes.size() && opcodes[i + 1] == "mul"; ++i) ++power;
      z = fmt::format("{}*{}", as_operand(z, "+-"),
                      as_operand(monomial_text({.power = power}, stored), "+-"));
    } else if (opcode.starts_with("rot{") && opcode.ends_with('}')) {
      const double degrees = Numeral(opcode.substr(4, opcode.size() - 5)).to_double();
      if (std::abs(degrees) > limits::kDegrees)
        throw InputError(in_quotes(opcode) + " is outside the limits");
      apply(1, rotation(degrees));
    } else if (!add_fold(opcode, pending)) {
      throw InputError(fmt::format("the opcode {} is unknown, or out of place", in_quotes(opcode)));
    }
  }
  apply(1, 1);
  return z + " + c";
}

Step step_of_opcodes(const std::string& program) {
  std::vector<std::string_view> opcodes = split_words(program);
  if (opcodes.empty() || opcodes.back() != "add") throw InputError("the last opcode must be \"add\"");
  opcodes.pop_back();
  const std::optional<Step> plain = plain_step(opcodes);
  return plain ? *plain : step_of_map(map_text(opcodes));
}

/// It has one register, so the second factor of a product must be a power of what is stored there, and the
/// first must do without it.
bool fits_opcodes(const Stage& stage) {
  constexpr double kSinglePrecision = 2e-7;
  if (stage.first.power == 0 || std::abs(std::abs(stage.first.factor) - 1) > kSinglePrecision) return false;
  if (stage.operation == '+') return stage.second.factor == 0.0;
  return stage.operation == '*' && stage.second.fold == Fold{} && stage.second.factor == 1.0 &&
         std::has_single_bit(static_cast<unsigned>(stage.first.power));
}

/// With the fewest digits that give the same rounding.
std::string rotation_opcodes(std::complex<double> factor) {
  if (factor == 1.0) return "";
  if (factor == -1.0) return "negx negy ";
  const double degrees = std::arg(factor) * 180 / std::numbers::pi;
  for (int digits = 1; digits <= std::numeric_limits<float>::max_digits10; ++digits) {
    for (const double turn : {0, 360, -360}) {
      const double rounded = Numeral(fmt::format("{:.{}g}", degrees + turn, digits)).to_double();
      if (rotation(rounded) == factor) return fmt::format("rot{{{}}} ", rounded);
    }
  }
  return fmt::format("rot{{{}}} ", static_cast<float>(degrees));
}

std::string stage_opcodes(const Stage& stage) {
  const auto power = static_cast<unsigned>(stage.first.power);
  std::string program =
      fmt::format("{}{}{}", stage.operation == '*' ? "store " : "", fold_opcodes(stage.first.fold),
                  std::has_single_bit(power) ? "" : "store ");
  for (unsigned bit = std::bit_floor(power) / 2; bit > 0; bit /= 2)
    program += (power & bit) != 0 ? "sqr mul " : "sqr ";
  for (int i = 0; i < stage.second.power; ++i) program += "mul ";
  return program + rotation_opcodes(stage.first.factor);
}

}  // namespace

Step read_opcodes(const Field& field) {
  const std::string program = lower_case(field.string());
  return field.checked([&] { return step_of_opcodes(program); });
}

std::string write_opcodes(const Step& step, const Losses& losses) {
  std::string program;
  for (const Stage& stage : stages_of(step, fits_opcodes)) program += stage_opcodes(stage);
  if (program.empty()) losses.refuse("formula", fmt::format("the map {}", in_quotes(step.map)));
  program += "add";
  if (!exactly_equal(expression_of(step_of_opcodes(program)), expression_of(step)))
    losses.warn_of_rounding("formula");
  return program;
}

}  // namespace fathom
