#include "picture/stored_image.h"

#include <fmt/format.h>
#include <tbb/enumerable_thread_specific.h>

#include "fathom/error.h"
#include "io/exr_reader.h"

namespace fathom {
namespace {

struct Decoder {
  explicit Decoder(const StoredImage& stored)
      : image(&stored),
        file(stored.piped ? stored.piped : std::make_shared<InputFile>(stored.path)),
        reader(*file) {
    if (reader.info().width != stored.info.width || reader.info().height != stored.info.height) {
      stored.fail("the file changed while it was being read");
    }
  }

  const StoredImage* image;
  std::shared_ptr<const InputFile> file;
  ExrReader reader;
};

}  // namespace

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

struct RowReader::Decoders : tbb::enumerable_thread_specific<std::unique_ptr<Decoder>> {};

RowReader::RowReader() : decoders_(std::make_unique<Decoders>()) {}
RowReader::~RowReader() = default;

void RowReader::read(const StoredImage& image, int top, int rows, Samples& samples, Colors& colors) {
  std::unique_ptr<Decoder>& decoder = decoders_->local();
  if (!decoder || decoder->image != &image) decoder = std::make_unique<Decoder>(image);
  decoder->reader.read(top, rows, samples, colors);
}

}  // namespace fathom
