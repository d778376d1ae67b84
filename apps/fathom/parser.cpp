// The only file that includes CLI11, which is slow to compile.
#include "parser.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "fathom/error.h"

namespace fathom::cli {
namespace {

constexpr const char* kOverview = R"(Examples:
  fathom render examples/flake.json -o flake.png
  fathom render --center=-0.7436438870,0.1318259042 --zoom 1e7 -o seahorse.png
  fathom zoom examples/flake.json --seconds 60 -o flake.mp4

'fathom COMMAND --help' lists a command's options.)";

void declare(const Command& command, CLI::App& app, Arguments& arguments) {
  CLI::App* parser = app.add_subcommand(std::string(command.name), std::string(command.summary));
  parser->group("Commands");
  // Plain callbacks keep each value as typed: CLI11's own lists would split a name such as "[a,b]".
  parser->allow_extras();
  for (const Option& option : command.options) {
    const std::string name(option.name);
    const std::string names = name == "--output" ? "-o,--output" : name;
    const std::string help(option.help);
    if (option.value.empty()) {
      parser->add_flag_callback(
          names, [&arguments, name] { arguments.options[name] = {""}; }, help);
      continue;
    }
    const auto store = [&arguments, name](const CLI::results_t& values) {
      arguments.options[name] = values;
      return true;
    };
    parser->add_option(names, store, help)
        ->type_name(std::string(option.value))
        ->required(option.required)
        ->multi_option_policy(option.repeats ? CLI::MultiOptionPolicy::TakeAll
                                             : CLI::MultiOptionPolicy::Throw);
  }
  std::string examples = "Examples:";
  for (const std::string_view example : command.examples) examples += fmt::format("\n  {}", example);
  parser->footer(examples);
}

std::vector<std::string> inputs_of(const CLI::App& parser) {
  std::vector<std::string> inputs;
  bool options_ended = false;
  for (const std::string& word : parser.remaining()) {
    if (!options_ended && word == "--") {
      options_ended = true;
    } else if (!options_ended && word.size() > 1 && word.front() == '-') {
      throw InputError(fmt::format("unknown option '{}'; see 'fathom {} --help'", word, parser.get_name()));
    } else {
      inputs.push_back(word);
    }
  }
  return inputs;
}

}  // namespace

Request parse_command_line(std::span<const Command> commands, int argc, const char* const* argv) {
  Request request;
  CLI::App app("fathom renders deep zooms of the Mandelbrot set and its relatives.", "fathom");
  app.set_version_flag("--version", FATHOM_VERSION, "Print the version and the instruction set in use");
  app.require_subcommand(0, 1);
  for (const Command& command : commands) declare(command, app, request.arguments);
  app.footer(kOverview);
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    request.reply = app.help();
    return request;
  } catch (const CLI::CallForVersion&) {
    request.reply = fmt::format("fathom {}\n", FATHOM_VERSION);
    return request;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see 'fathom --help'", error.what()));
  }
  for (const Command& command : commands) {
    const CLI::App* parser = app.get_subcommand(std::string(command.name));
    if (!parser->parsed()) continue;
    request.command = &command;
    request.arguments.inputs = inputs_of(*parser);
    return request;
  }
  throw InputError("no command was given; see 'fathom --help'");
}

}  // namespace fathom::cli
