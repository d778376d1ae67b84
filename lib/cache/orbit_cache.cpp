#include "cache/orbit_cache.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <chrono>
#include <thread>
#include <utility>

#include "base/cancel.h"
#include "base/checksum.h"
#include "cache/archive_file.h"
#include "cache/checkpoint_files.h"
#include "fathom/location_io.h"
#include "io/descriptor.h"
#include "map/engine.h"
#include "render/lens.h"
#include "render/reference.h"

namespace fathom {
namespace {

namespace fs = std::filesystem;

// The right to compute one orbit. It only saves work: files appear whole, so where locks are lost or do
// not exist, the worst is that several processes write the same bytes.
class Turn {
 public:
  Turn(fs::path path, Monitor& monitor)
      : path_(std::move(path)), lock_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666)) {
    while (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      throw_if_cancelled(monitor);
      monitor.progress("waiting for another process's orbit", 0);
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
  ~Turn() { unlink(path_.c_str()); }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;

  void end() { lock_ = Descriptor(); }

 private:
  fs::path path_;
  Descriptor lock_;
};

// The whole view is in the key, so that a picture has the same bits with the cache and without.
std::string key_of(Location location, Projection projection) {
  location.look = nullptr;
  location.credit.clear();
  location.samples = 1;
  return fmt::format("{}\n{}", static_cast<int>(projection), to_json(location));
}

/// A reference as it is stored.
struct Contents {
  std::shared_ptr<Reference> reference = std::make_shared<Reference>();
  std::string map_bytes;

  void transfer(Archive& archive, std::uint64_t version) {
    std::vector<Orbit>& orbits = reference->orbits;
    orbits.resize(archive.count(orbits.size(), sizeof(std::uint64_t)));
    for (Orbit& orbit : orbits) orbit.transfer(archive, version);
    if (version > 1) archive.list(map_bytes);
  }
};

fs::path stem_of(const fs::path& folder, const std::string& key, std::uint64_t version) {
  return folder / fmt::format("{}.v{}", digest(key), version);
}

/// Null if the file is not sound.
std::shared_ptr<const Reference> load(const fs::path& path, const ArchiveLabel& label,
                                      const Location& location, Projection projection, Monitor& monitor) {
  try {
    Contents contents;
    read_archive(
        InputFile(path), label, [&](Archive& archive) { contents.transfer(archive, label.version); },
        monitor);
    if (!contents.map_bytes.empty()) {
      contents.reference->map =
          map_reference_from_bytes(contents.map_bytes, location, Lens(location, projection).view());
    }
    monitor.note(fmt::format("the reference orbit comes from {}", path.string()));
    return contents.reference;
  } catch (const InputError& error) {
    monitor.warn(fmt::format("{}; the orbit is computed again", error.what()));
    return nullptr;
  }
}

}  // namespace

std::shared_ptr<const Reference> cached_reference(const std::optional<fs::path>& folder,
                                                  const Location& location, Projection projection,
                                                  Monitor& monitor) {
  if (!folder) return compute_reference(location, projection, monitor);
  std::error_code error;
  fs::create_directories(*folder, error);
  if (error) throw InputError(fmt::format("cannot use {} as a cache: {}", folder->string(), error.message()));

  const std::string key = key_of(location, projection);
  const fs::path stem = stem_of(*folder, key, kOrbitVersion);
  const fs::path path = stem.string() + ".orbit";
  Turn turn(path.string() + ".fathom-tmp", monitor);
  for (std::uint64_t version = kOrbitVersion; version > 0; --version) {
    const fs::path stored = stem_of(*folder, key, version).string() + ".orbit";
    if (!fs::is_regular_file(stored, error)) continue;
    turn.end();
    if (auto reference = load(stored, {version, key}, location, projection, monitor)) return reference;
  }

  OutputFile file(path, monitor);
  CheckpointFiles checkpoints(stem, key, monitor);
  auto reference = compute_reference(location, projection, monitor, {.checkpoints = &checkpoints});
  Contents contents{reference, reference->map ? map_reference_to_bytes(*reference->map) : ""};
  try {
    write_archive(
        file, {kOrbitVersion, key}, [&](Archive& archive) { contents.transfer(archive, kOrbitVersion); },
        monitor);
    checkpoints.remove_all();
  } catch (const Error& failure) {
    throw_if_cancelled(monitor);
    monitor.warn(fmt::format("{}; the orbit is not kept", failure.what()));
  }
  return reference;
}

}  // namespace fathom
