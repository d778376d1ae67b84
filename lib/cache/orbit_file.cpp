#include "cache/orbit_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <string>

#include "base/cancel.h"
#include "base/checksum.h"
#include "base/limits.h"

namespace fathom {
namespace {

constexpr std::uint64_t kSignature = 0x524f4d4f48544146;  // "FATHOMOR", which also tells the byte order.
constexpr std::size_t kChunkBytes = std::size_t{4} << 20;

template <class Byte, class Visit>
void in_chunks(std::span<Byte> bytes, Monitor& monitor, const Visit& visit) {
  for (std::size_t at = 0; at < bytes.size(); at += kChunkBytes) {
    throw_if_cancelled(monitor);
    visit(bytes.subspan(at, std::min(kChunkBytes, bytes.size() - at)));
  }
}

struct Writer {
  OutputFile& file;
  Monitor& monitor;
  std::uint64_t sum = 0;

  void bytes(Bytes all) {
    in_chunks(all, monitor, [&](Bytes chunk) {
      sum = checksum(chunk, sum);
      file.write({&chunk, 1});
    });
  }
  void value(const auto& item) { bytes(std::as_bytes(std::span(&item, 1))); }
  void list(const auto& items) {
    value(std::uint64_t{items.size()});
    bytes(std::as_bytes(std::span(items)));
  }
  void flag(bool item) { value(std::uint64_t{item}); }
};

struct Reader {
  const InputFile& file;
  Monitor& monitor;
  std::uint64_t sum = 0;
  std::uint64_t offset = 0;

  void bytes(std::span<std::byte> all) {
    in_chunks(all, monitor, [&](std::span<std::byte> chunk) {
      file.read(offset, {reinterpret_cast<char*>(chunk.data()), chunk.size()});
      offset += chunk.size();
      sum = checksum(chunk, sum);
    });
  }
  void value(auto& item) { bytes(std::as_writable_bytes(std::span(&item, 1))); }
  std::uint64_t word() {
    std::uint64_t item = 0;
    value(item);
    return item;
  }
  void list(auto& items) {
    const std::uint64_t size = word();
    require(size <= (file.size() - offset) / sizeof(items[0]));
    items.resize(size);
    bytes(std::as_writable_bytes(std::span(items)));
  }
  void flag(bool& item) { item = word() != 0; }
  void require(bool sound) const {
    if (!sound) file.fail("it is damaged");
  }
};

// The bindings stop compiling when a member is added and not stored.
void transfer(auto& stream, auto& orbit) {
  auto& [phase, critical, ending, z, raised, shortcuts] = orbit;
  stream.value(phase);
  stream.flag(critical);
  stream.value(ending);
  for (auto* track : {&z, &raised}) {
    auto& [points, tiny] = *track;
    stream.list(points);
    stream.list(tiny);
  }
  stream.list(shortcuts);
}

}  // namespace

void write_orbit_file(std::string_view key, const Reference& reference, OutputFile& file, Monitor& monitor) {
  const auto& [orbits] = reference;
  Writer writer{file, monitor};
  writer.value(kSignature);
  writer.value(kOrbitFileVersion);
  writer.list(key);
  writer.value(std::uint64_t{orbits.size()});
  for (const Orbit& orbit : orbits) transfer(writer, orbit);
  writer.value(std::uint64_t{writer.sum});
}

Reference read_orbit_file(std::string_view key, const InputFile& file, Monitor& monitor) {
  Reader reader{file, monitor};
  reader.require(reader.word() == kSignature);
  if (const std::uint64_t version = reader.word(); version != kOrbitFileVersion) {
    file.fail(fmt::format("it has version {}, and this fathom reads version {}", version, kOrbitFileVersion));
  }
  std::string stored_key;
  reader.list(stored_key);
  const std::uint64_t orbits = reader.word();
  reader.require(orbits <= limits::kFormulaSteps + 1);
  Reference reference{std::vector<Orbit>(orbits)};
  for (Orbit& orbit : reference.orbits) transfer(reader, orbit);
  const std::uint64_t sum = reader.sum;
  reader.require(reader.word() == sum && reader.offset == file.size());
  if (stored_key != key) file.fail("it is for another location");
  return reference;
}

}  // namespace fathom
