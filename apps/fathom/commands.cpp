#include "command.h"

namespace fathom::cli {

// Each is defined in the file of its name.
Command color_command();
Command convert_command();
Command find_command();
Command verify_command();
Command merge_command();
Command render_command();
Command zoom_command();

std::vector<Command> commands() {
  std::vector<Command> all = {render_command(), zoom_command(),   color_command(),  merge_command(),
                              find_command(),   verify_command(), convert_command()};
  const Options common = {
      {"--threads", "N", "Threads to use (default: all that the process may use)"},
      {"--instruction-set", "avx512|avx2|sse4|neon|scalar",
       "The vector instructions to use (default: the best that the CPU has)"},
      {"--quiet", "", "Print only warnings and errors"},
  };
  for (Command& command : all) command.options = join({command.options, common});
  return all;
}

}  // namespace fathom::cli
