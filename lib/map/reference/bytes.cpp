// A version, the stray points and the precision; then for each orbit its tip and its segments, as they lie
// in memory.
#include <cstring>

#include "fathom/error.h"
#include "map/reference/reference.h"

namespace fathom {
namespace {

/// Raise it when a segment changes, or anything that is derived from a map.
constexpr std::int64_t kVersion = 1;

class Writer {
 public:
  template <class T>
  void value(const T& item) {
    bytes.append(reinterpret_cast<const char*>(&item), sizeof(T));
  }

  template <class List>
  void list(const List& items) {
    value(items.size());
    if (!items.empty())
      bytes.append(reinterpret_cast<const char*>(items.data()), std::span(items).size_bytes());
  }

  /// Enough digits to give the same bits again. Only the tip of an orbit that has ended is not finite.
  void number(const BigFloat& big) {
    list(mpfr_number_p(big) != 0 ? big.to_decimal(static_cast<std::size_t>(big.bits()) / 3 + 3) : "0");
  }

  std::string bytes;
};

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  static void require(bool condition) {
    if (!condition)
      throw InputError("the stored orbits are damaged, or belong to another version or formula");
  }

  template <class T>
  void value(T& item) {
    take(&item, sizeof(T));
  }

  template <class T>
  T next() {
    T item{};
    value(item);
    return item;
  }

  template <class List>
  void list(List& items) {
    const auto size = next<std::size_t>();
    require(size <= rest_.size() / sizeof(items[0]));
    items.resize(size);
    if (size > 0) take(items.data(), std::span(items).size_bytes());
  }

  void number(BigFloat& big) {
    std::string decimal;
    list(decimal);
    big = BigFloat(decimal, big.bits());
  }

  bool done() const { return rest_.empty(); }

 private:
  void take(void* place, std::size_t size) {
    require(size <= rest_.size());
    std::memcpy(place, rest_.data(), size);
    rest_.remove_prefix(size);
  }

  std::string_view rest_;
};

template <class Archive, class Tip>
void transfer_tip(Archive& archive, Tip& tip) {
  archive.number(tip.z.re);
  archive.number(tip.z.im);
  archive.value(tip.phase);
  archive.value(tip.slope);
  archive.value(tip.bytes);
}

template <class Archive, class Segment>
void transfer_segment(Archive& archive, Segment& segment) {
  archive.value(segment.head);
  archive.list(segment.rows);
  archive.list(segment.operands);
  archive.list(segment.tree);
}

}  // namespace

std::string MapReference::to_bytes() const {
  Writer writer;
  writer.value(kVersion);
  writer.list(strays_);
  for (const std::int64_t mark : {bits, std::ssize(orbits_)}) writer.value(mark);
  for (GrowingOrbit& orbit : orbits_) {
    const std::lock_guard lock(orbit.mutex);
    transfer_tip(writer, orbit.tip);
    writer.value(orbit.segments.size());
    for (const maps::Segment& segment : orbit.segments) transfer_segment(writer, segment);
  }
  return std::move(writer.bytes);
}

void MapReference::restore(std::string_view bytes) {
  Reader reader(bytes);
  Reader::require(reader.next<std::int64_t>() == kVersion);
  reader.list(strays_);
  Monitor monitor;
  if (!strays_.empty()) start(monitor);
  for (const std::int64_t mark : {bits, std::ssize(orbits_)})
    Reader::require(reader.next<std::int64_t>() == mark);
  for (GrowingOrbit& orbit : orbits_) {
    transfer_tip(reader, orbit.tip);
    for (auto left = reader.next<std::size_t>(); left > 0; --left)
      transfer_segment(reader, orbit.segments.emplace_back());
  }
  Reader::require(reader.done());
}

}  // namespace fathom
