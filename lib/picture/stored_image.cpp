#include "picture/stored_image.h"

#include <fmt/format.h>

#include "fathom/error.h"

namespace fathom {

StoredImage::StoredImage(const std::string& file_path) : path(file_path) {
  const auto file = std::make_shared<const InputFile>(path);
  name = file->name();
  info = read_image_info(*file);
  if (info.format != ImageFormat::kExr) fail("a PNG holds no raw data; render to an .exr file instead");
  const ExrReader reader(*file);
  channels = reader.channels();
  iterations = reader.iterations();
  if (file->in_memory()) piped = file;
}

std::optional<ColorFit> StoredImage::fit() const {
  const auto text = info.text.find(kFitKey);
  if (text == info.text.end()) return std::nullopt;
  const auto parsed = parse_fit(text->second);
  if (!parsed) fail(fmt::format("the attribute {} is damaged", kFitKey));
  return parsed;
}

void StoredImage::fail(std::string_view cause) const { throw InputError(fmt::format("{}: {}", name, cause)); }

void RowReader::read(const StoredImage& image, int top, int rows, Samples& samples, Colors& colors) {
  Decoder* decoder = decoders_.acquire();
  if (decoder->image != &image) {
    decoder->reader.reset();
    decoder->file = image.piped ? image.piped : std::make_shared<InputFile>(image.path);
    const ImageInfo& info = decoder->reader.emplace(*decoder->file).info();
    if (info.width != image.info.width || info.height != image.info.height) {
      image.fail("the file changed while it was being read");
    }
    decoder->image = &image;
  }
  decoder->reader->read(top, rows, samples, colors);
  decoders_.release(decoder);
}

}  // namespace fathom
