#include "zoom/stamp.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/checksum.h"
#include "fathom/error.h"
#include "io/exr_checksum.h"
#include "io/image_info.h"
#include "picture/outputs.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr std::string_view kVersionLine = "version: 1";

// A damaged stamp must not pass for other settings.
std::string sealed(std::string_view body) { return fmt::format("{}\n{}", body, digest(body)); }

bool is_sealed(std::string_view text) { return text == sealed(text.substr(0, text.rfind('\n'))); }

std::string line_of(const Stamp::Setting& setting) { return setting.name + ": " + setting.value; }

// Reading from a pipe would block.
bool is_file(const std::filesystem::path& path) {
  std::error_code absent;
  return std::filesystem::is_regular_file(path, absent);
}

// Empty if it cannot be read.
ImageInfo stored_info(const std::filesystem::path& path) {
  try {
    return read_image_info(path);
  } catch (const InputError&) {
    return {};
  }
}

std::string stamp_in(ImageInfo info) { return info.text[std::string(kSequenceKey)]; }

}  // namespace

std::string Stamp::text(int frame) const {
  std::string body(kVersionLine);
  for (const Setting& setting : settings_) body += '\n' + line_of(setting);
  return sealed(fmt::format("{}\nframe: {}", body, frame));
}

std::string Stamp::series_of(std::string_view text) {
  return is_sealed(text) ? std::string(text.substr(0, text.rfind("\nframe: "))) : "";
}

std::string Stamp::value_in(std::string_view text, std::string_view name) {
  const std::string start = line_of({std::string(name), ""});
  for (const std::string_view line : split(text, '\n')) {
    if (line.starts_with(start)) return std::string(line.substr(start.size()));
  }
  return {};
}

bool Stamp::is_finished(const std::filesystem::path& path, int frame) const {
  if (!is_file(path)) return false;
  const ImageInfo info = stored_info(path);
  if (info.format == ImageFormat::kExr && !info.text.contains(kExrChecksumKey)) return false;
  return stamp_in(info) == text(frame) && image_is_whole(path);
}

std::string Stamp::conflict(const std::filesystem::path& path) const {
  if (!is_file(path)) return {};
  const std::string stored = stamp_in(stored_info(path));
  if (!stored.empty()) return is_sealed(stored) ? difference(stored) : "";
  // The stamp is read again, as another shard may just have mended the file.
  const bool foreign = image_is_whole(path) && stamp_in(stored_info(path)).empty();
  return foreign ? "it is not a frame of a zoom by this version of fathom" : "";
}

std::string Stamp::difference(std::string_view stored) const {
  const std::string series = series_of(stored);
  const std::vector<std::string_view> lines = split(series, '\n');
  if (lines.front() != kVersionLine) return "it was made by a newer version of fathom";
  const auto other = [](std::string_view name) {
    return fmt::format("it was made with other settings ({})", printable(name));
  };
  for (const Setting& setting : settings_) {
    if (std::ranges::count(lines, line_of(setting)) == 0) return other(setting.name);
  }
  if (lines.size() == settings_.size() + 1) return {};
  return other(lines.back().substr(0, lines.back().find(':')));
}

}  // namespace fathom
