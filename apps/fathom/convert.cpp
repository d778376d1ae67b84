#include "command.h"
#include "fathom/error.h"
#include "fathom/location_io.h"
#include "io/output_file.h"
#include "location/fraktaler3.h"
#include "location/kfr.h"
#include "location_options.h"
#include "shared_options.h"
#include "text/words.h"

namespace fathom::cli {
namespace {

std::string_view output_format(const Arguments& arguments, const std::string& path) {
  if (arguments.has("--format") || path == "-")
    return arguments.choice("--format", {"json", "kfr", "f3.toml"});
  const std::string name = lower_case(path);
  for (const std::string_view format : {"json", "kfr", "f3.toml"}) {
    if (name.ends_with(std::string(".").append(format))) return format;
  }
  throw InputError(printable(path) +
                   ": the output's name must end in .json, .kfr or .f3.toml, unless --format is given");
}

int run(const Arguments& arguments, Monitor& monitor) {
  const std::string path = arguments.all("--output").at(0);
  const std::string_view format = output_format(arguments, path);
  const Location location = load_location(arguments, monitor);
  const std::string name = path == "-" ? "standard output" : printable(path);
  const std::string text = format == "json"  ? to_json(location)
                           : format == "kfr" ? write_kfr(location, name, monitor)
                                             : write_fraktaler3(location, name, monitor);
  OutputFile output(path, monitor);
  output.write(text);
  output.commit();
  return kExitDone;
}

}  // namespace

Command convert_command() {
  return {
      .name = "convert",
      .summary = "Write a location as .json, .kfr or .f3.toml, with every digit kept",
      .inputs = "LOCATION",
      .options = join({{output_option("FILE", "The file to write, or - for standard output"),
                        {"--format", "json|kfr|f3.toml",
                         "What to write (default: by the output's extension, and json for -)"}},
                       location_options()}),
      .examples = {"fathom convert examples/flake.json -o flake.kfr",
                   "fathom convert flake.kfr --size 3840x2160 -o flake.f3.toml",
                   "fathom convert flake.png -o -"},
      .run = run,
  };
}

}  // namespace fathom::cli
