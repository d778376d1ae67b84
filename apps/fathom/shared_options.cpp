#include "shared_options.h"

#include <fmt/core.h>

#include "fathom/error.h"

namespace fathom::cli {
namespace {

constexpr double kMinEpsilon = 1e-30;
constexpr int kMaxShards = 1'000'000;

}  // namespace

Option output_option(std::string_view value, std::string_view help, bool repeats) {
  return {.name = "--output", .value = value, .help = help, .repeats = repeats, .required = true};
}

Options accuracy_options() {
  return {
      {"--no-bla", "", "Plain perturbation, with every step taken"},
      {"--epsilon", "E|auto", "The tolerance of skipped steps (default: auto)"},
  };
}

FrameOptions frame_options(const Arguments& arguments) {
  FrameOptions options;
  options.bla = !arguments.has("--no-bla");
  if (arguments.text("--epsilon") != "auto") {
    options.epsilon = arguments.number("--epsilon", kMinEpsilon, FrameOptions::kMaxEpsilon);
  }
  return options;
}

Option exr_compression_option() {
  return {"--exr-compression", "zip|none", "How EXR files are stored (default: zip)"};
}

Option stats_option() { return {"--stats", "FILE", "Write times and counts of work as JSON"}; }

Option cache_option() { return {"--cache", "DIR", "Keep reference orbits between runs"}; }

Options batch_options(std::string_view shard_help) {
  return {
      exr_compression_option(),
      stats_option(),
      cache_option(),
      {"--shard", "K/N", shard_help},
  };
}

Shard shard_choice(const Arguments& arguments) {
  const std::string text = arguments.text("--shard").value_or("0/1");
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos)
    throw InputError(fmt::format("--shard: '{}' is not K/N, such as 0/4", text));
  const auto count = parse_integer("--shard, N", text.substr(slash + 1), 1, kMaxShards);
  const auto index = parse_integer("--shard, K", text.substr(0, slash), 0, count - 1);
  return {static_cast<int>(index), static_cast<int>(count)};
}

}  // namespace fathom::cli
