// The output of commands that write a location.
#pragma once

#include <string>
#include <string_view>

#include "command.h"
#include "fathom/location.h"
#include "io/output_file.h"

namespace fathom::cli {

/// -o and --format.
Options location_output_options();

/// The file of -o, opened before the work so that a bad name is found at once.
class LocationOutput {
 public:
  LocationOutput(const Arguments& arguments, Monitor& monitor);

  /// In the format that --format or the name says. Warns of what that cannot hold.
  void write(const Location& location);

 private:
  std::string path_;
  std::string_view format_;
  Monitor& monitor_;
  OutputFile file_;
};

}  // namespace fathom::cli
