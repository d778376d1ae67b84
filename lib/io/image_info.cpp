#include "io/image_info.h"

#include <fmt/core.h>

#include <algorithm>

#include "fathom/error.h"
#include "io/exr_checksum.h"
#include "io/exr_reader.h"
#include "io/jpeg_reader.h"
#include "io/png_reader.h"
#include "text/words.h"

namespace fathom {
namespace {

ImageFormat format_of(const InputFile& file) {
  std::string start(std::min<std::uint64_t>(file.size(), kPngSignature.size()), '\0');
  file.read(0, start);
  const auto format = sniff_image(start);
  if (!format) file.fail("this is not a PNG, JPEG or EXR image");
  return *format;
}

// ImageMagick keeps a comment from one format to another, and may change its key's case.
void unpack_comment(ImageText& text) {
  const auto found =
      std::ranges::find_if(text, [](const auto& entry) { return same_name(entry.first, kCommentKey); });
  if (found == text.end() || !found->second.starts_with(kLocationKey)) return;
  ImageText packed;
  std::string* value = nullptr;
  for (std::string_view rest = found->second; !rest.empty();) {
    const std::string_view line = take_line(rest);
    const std::size_t colon = line.find(": ");
    if (value != nullptr && line.starts_with('\t')) {
      value->append(1, '\n').append(line.substr(1));
    } else if (colon != std::string_view::npos) {
      value = &(packed[std::string(line.substr(0, colon))] = line.substr(colon + 2));
    }
  }
  text.merge(packed);
}

ImageInfo read_any(const InputFile& file, bool decode) {
  const ImageFormat format = format_of(file);
  if (format == ImageFormat::kPng) return read_png(file, decode);
  if (format == ImageFormat::kJpeg) return read_jpeg(file, decode);
  ExrReader reader(file);
  if (!decode) return reader.info();
  const ImageText& text = reader.info().text;
  if (const auto stored = text.find(kExrChecksumKey); stored == text.end()) {
    reader.decode_all();
  } else if (!exr_checksum_holds(file, stored->second)) {
    file.fail("the checksum is wrong");
  }
  return reader.info();
}

}  // namespace

std::string to_comment(const ImageText& text) {
  std::string comment;
  for (const auto& [key, value] : text) {
    comment += key + ": ";
    for (const char letter : value) comment.append(1, letter).append(letter == '\n' ? "\t" : "");
    comment += '\n';
  }
  return comment;
}

std::optional<ImageFormat> sniff_image(std::string_view start) {
  if (start.starts_with(kPngSignature)) return ImageFormat::kPng;
  if (start.starts_with(kJpegSignature)) return ImageFormat::kJpeg;
  if (start.starts_with(kExrSignature)) return ImageFormat::kExr;
  return std::nullopt;
}

ImageInfo read_image_info(const InputFile& file) {
  ImageInfo info = read_any(file, false);
  unpack_comment(info.text);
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
    read_any(InputFile(path), true);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace fathom
