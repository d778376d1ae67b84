#include "render/verify.h"

#include <fmt/format.h>

#include "command.h"
#include "location_options.h"
#include "shared_options.h"
#include "terminal.h"

namespace fathom::cli {
namespace {

constexpr std::int64_t kDefaultCount = 32;
constexpr std::int64_t kMostCount = 10'000'000;

std::string describe(const Reading& reading) {
  if (!reading.escaped) return "no escape";
  return fmt::format("count {:.4f}, distance ({:.4g}, {:.4g})", reading.count, reading.de_x, reading.de_y);
}

int run(const Arguments& arguments, Monitor& monitor) {
  const Location location = load_location(arguments, monitor);
  const std::int64_t count = arguments.integer("--count", 1, kMostCount).value_or(kDefaultCount);
  const Frame frame(location, frame_options(arguments), monitor);
  const std::vector<Verdict> verdicts = verify(location, frame, count, monitor);
  std::string report;
  std::size_t wrong = 0;
  for (const Verdict& verdict : verdicts) {
    if (verdict.is_right()) continue;
    ++wrong;
    report += fmt::format("pixel {},{}: {}; should be {}\n", verdict.column, verdict.row,
                          describe(verdict.rendered), describe(verdict.exact));
  }
  print_result(report + fmt::format("{} of {} samples agree with direct iteration\n", verdicts.size() - wrong,
                                    verdicts.size()));
  return wrong == 0 ? kExitDone : kExitFailed;
}

}  // namespace

Command verify_command() {
  return {"verify",
          "Hold rendered samples against direct high-precision iteration",
          "LOCATION",
          join({{{"--count", "N", "How many pixels to check (default: 32)"}},
                location_options(),
                accuracy_options()}),
          {"fathom verify examples/flake.json --count 100"},
          run};
}

}  // namespace fathom::cli
