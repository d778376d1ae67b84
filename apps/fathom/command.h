// A command is described as data, from which come its parser, help, man page and completion.
#pragma once

#include <initializer_list>
#include <string_view>
#include <vector>

#include "arguments.h"
#include "fathom/monitor.h"

namespace fathom::cli {

constexpr int kExitDone = 0;
constexpr int kExitFailed = 1;
constexpr int kExitBadInput = 2;

struct Option {
  std::string_view name;   ///< Such as "--size". "--output" also answers to "-o".
  std::string_view value;  ///< What the help calls its value; empty for a switch. "a|b" lists choices.
  std::string_view help;
  bool repeats = false;
  bool required = false;
};

using Options = std::vector<Option>;

struct Command {
  std::string_view name;
  std::string_view summary;
  std::string_view inputs;  ///< What the help calls the arguments that are not options.
  Options options;          ///< Every command also takes --threads, --instruction-set and --quiet.
  std::vector<std::string_view> examples;
  /// Runs in an arena of the right number of threads. Returns the exit status, or throws an Error.
  int (*run)(const Arguments&, Monitor&) = nullptr;
};

inline Options join(std::initializer_list<Options> groups) {
  Options all;
  for (const Options& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

/// Every command, in the order of the help.
std::vector<Command> commands();

}  // namespace fathom::cli
