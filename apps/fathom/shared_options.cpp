#include "shared_options.h"

#include <fmt/core.h>

#include <filesystem>

#include "fathom/error.h"

namespace fathom::cli {
namespace {

constexpr double kMinEpsilon = 1e-30;
constexpr double kMaxEpsilon = 0.5;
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
    options.epsilon = arguments.number("--epsilon", kMinEpsilon, kMaxEpsilon);
  }
  return options;
}

Options batch_options(std::string_view shard_help) {
  return {
      {"--exr-compression", "zip|none", "How EXR files are stored (default: zip)"},
      {"--stats", "FILE", "Write times and counts of work as JSON"},
      {"--cache", "DIR", "Keep reference orbits between runs"},
      {"--shard", "K/N", shard_help},
  };
}

bool compress_exr(const Arguments& arguments) {
  return arguments.choice("--exr-compression", {"zip", "none"}) == "zip";
}

ShardChoice shard_choice(const Arguments& arguments) {
  const std::string text = arguments.text("--shard").value_or("0/1");
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos)
    throw InputError(fmt::format("--shard: '{}' is not K/N, such as 0/4", text));
  const auto count = parse_integer("--shard, N", text.substr(slash + 1), 1, kMaxShards);
  const auto index = parse_integer("--shard, K", text.substr(0, slash), 0, count - 1);
  return {static_cast<int>(index), static_cast<int>(count)};
}

void refuse_input_as_output(const Arguments& arguments, const std::string& path) {
  const std::filesystem::path output = path == "-" ? "/dev/stdout" : path;
  std::error_code absent;
  if (!std::filesystem::is_regular_file(output, absent)) return;
  for (const std::string& input : arguments.inputs) {
    if (std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, output, absent)) {
      throw InputError(fmt::format("{}: the output would replace an input of this run", path));
    }
  }
}

}  // namespace fathom::cli
