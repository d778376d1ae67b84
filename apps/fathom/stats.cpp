#include "stats.h"

#include "fathom/error.h"

namespace fathom::cli {

StatsFile::StatsFile(const Arguments& arguments, Monitor& monitor) {
  const auto path = arguments.text("--stats");
  if (!path) return;
  for (const std::string& output : arguments.all("--output")) {
    if (same_output(*path, output)) throw InputError("--stats: " + *path + " is also an output");
  }
  file_.emplace(*path, monitor);
}

void StatsFile::write(const Json& stats) {
  if (!file_) return;
  file_->write(write_json(stats));
  file_->commit();
}

}  // namespace fathom::cli
