#include "zoom/stamp.h"

#include <fmt/core.h>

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
  std::vector<std::string_view> lines = split(stored, '\n');
  if (lines.front() != kVersionLine) return "it was made by a newer version of fathom";
  lines.resize(settings_.size() + 1);
  for (std::size_t i = 0; i < settings_.size(); ++i) {
    if (lines[i + 1] != line_of(settings_[i])) {
      return fmt::format("it was made with other settings ({})", settings_[i].name);
    }
  }
  return {};
}

}  // namespace fathom
