#include "io/image_info.h"

#include <fmt/format.h>

#include <algorithm>

#include "fathom/error.h"
#include "io/exr_checksum.h"
#include "io/exr_reader.h"
#include "io/png_reader.h"

namespace fathom {
namespace {

ImageFormat format_of(const InputFile& file) {
  std::string start(std::min<std::uint64_t>(file.size(), kPngSignature.size()), '\0');
  file.read(0, start);
  const auto format = sniff_image(start);
  if (!format) file.fail("this is not a PNG or EXR image");
  return *format;
}

}  // namespace

std::optional<ImageFormat> sniff_image(std::string_view start) {
  if (start.starts_with(kPngSignature)) return ImageFormat::kPng;
  if (start.starts_with(kExrSignature)) return ImageFormat::kExr;
  return std::nullopt;
}

ImageInfo read_image_info(const InputFile& file) {
  ImageInfo info = format_of(file) == ImageFormat::kPng ? read_png(file, false) : ExrReader(file).info();
  const auto version = info.text.find(kImageVersionKey);
  if (version != info.text.end() && version->second != std::to_string(kImageVersion)) {
    file.fail(fmt::format("{} is {:.20}, so a newer fathom wrote it; this one reads version {}",
                          kImageVersionKey, version->second, kImageVersion));
  }
  return info;
}

ImageInfo read_image_info(const std::filesystem::path& path) { return read_image_info(InputFile(path)); }

ImageInfo read_image_info(std::string_view bytes, const std::string& name) {
  return read_image_info(InputFile(bytes, name));
}

bool image_is_whole(const std::filesystem::path& path) {
  try {
    const InputFile file(path);
    if (format_of(file) == ImageFormat::kPng) {
      read_png(file, true);
      return true;
    }
    ExrReader reader(file);
    const ImageText& text = reader.info().text;
    if (const auto stored = text.find(kExrChecksumKey); stored != text.end())
      return exr_checksum_holds(file, stored->second);
    reader.decode_all();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace fathom
