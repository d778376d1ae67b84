// Run by the build: prints the man page ("man") or the bash completion ("bash").
#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <string_view>

#include "command.h"
#include "look/named.h"

namespace fathom::cli {
namespace {

constexpr std::string_view kManStart = R"(.SH NAME
fathom \- render deep zooms of the Mandelbrot set and its relatives
.SH SYNOPSIS
.B fathom
.I COMMAND
.RI [ LOCATION ...]
.RI [ OPTION ...]
.br
.B fathom \-\-help | \-\-version
.SH DESCRIPTION
A location is a JSON file, a file of Kalles Fraktaler, Fraktaler 3, rust-fractal, DeepDrill or Imagina,
pasted coordinates, a Very Plotter URL, an image from fathom, Kalles Fraktaler or Fraktaler 3,
or \- for standard input.
Several locations merge from left to right, and options override them.
Progress and errors go to standard error.
An output appears whole or not at all, and never replaces an input.
.SH COMMANDS
)";

constexpr std::string_view kManEnd = R"(.SH EXIT STATUS
0 done; 1 failed while running, or verify found a wrong sample; 2 bad usage or input;
130 and 143 after SIGINT and SIGTERM.
.SH FILES
Under the prefix of the installation,
.I share/fathom
has example locations, their JSON Schema and a script for Slurm, and
.I share/doc/fathom
has the manual.
.SH SEE ALSO
.BR ffmpeg (1),
.BR parallel (1),
.BR sbatch (1)
)";

constexpr std::string_view kCompletionStart =
    R"sh(# bash completion for fathom. Where nothing is offered, bash completes file names.
_fathom() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} offers=
  case ${COMP_WORDS[1]}/$before/$word in
)sh";

constexpr std::string_view kCompletionEnd = R"sh(  esac
  mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
}
complete -o default -F _fathom fathom
)sh";

std::string roff(std::string_view text) {
  std::string result = "\\&";
  for (const char letter : text) {
    result += letter == '-'    ? "\\-"
              : letter == '\\' ? "\\e"
              : letter == '\'' ? "\\(aq"
                               : std::string(1, letter);
  }
  return result;
}

void print_man_page() {
  fmt::print(".TH FATHOM 1 \"\" \"fathom {}\"\n.ad l\n{}", FATHOM_VERSION, kManStart);
  for (const Command& command : commands()) {
    fmt::print(".SS fathom {} {}\n{}.\n", command.name, roff(command.inputs), roff(command.summary));
    for (const Option& option : command.options) {
      fmt::print(".TP\n\\fB{}{}\\fR \\fI{}\\fR\n{}.\n", option.name == "--output" ? "\\-o, " : "",
                 roff(option.name), roff(option.value), roff(option.help));
    }
    fmt::print(".PP\nExamples:\n");
    for (const std::string_view example : command.examples) fmt::print(".IP\n{}\n", roff(example));
  }
  fmt::print("{}", kManEnd);
}

std::string choices_of(const Option& option) {
  std::string choices;
  if (option.name == "--look") {
    for (const NamedLook& look : named_looks()) choices += fmt::format("{} ", look.name);
  } else if (option.value.find('|') != std::string_view::npos) {
    // Capitals stand for a value, as in "N|auto".
    for (const char letter : option.value) {
      if (letter < 'A' || letter > 'Z') choices += letter == '|' ? ' ' : letter;
    }
  }
  return choices;
}

void print_completion() {
  fmt::print("{}", kCompletionStart);
  std::string names;
  for (const Command& command : commands()) {
    names += fmt::format("{} ", command.name);
    std::string options;
    for (const Option& option : command.options) {
      options += fmt::format("{} ", option.name);
      if (option.value.empty()) continue;
      fmt::print("    {}/{}/*) offers='{}' ;;\n", command.name, option.name, choices_of(option));
    }
    fmt::print("    {}/*/-*) offers='{}--help' ;;\n", command.name, options);
  }
  fmt::print("    *) ((COMP_CWORD > 1)) || offers='{}--help --version' ;;\n{}", names, kCompletionEnd);
}

}  // namespace
}  // namespace fathom::cli

int main(int argc, char** argv) {
  const std::string_view wanted = argc == 2 ? argv[1] : "";
  if (wanted == "man") {
    fathom::cli::print_man_page();
  } else if (wanted == "bash") {
    fathom::cli::print_completion();
  } else {
    return fathom::cli::kExitBadInput;
  }
}
