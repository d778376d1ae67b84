#include "io/png_reader.h"

#include <png.h>

#include <algorithm>
#include <csetjmp>
#include <new>
#include <span>
#include <string>

#include "fathom/error.h"

namespace fathom {
namespace {

// libpng reports errors with longjmp, so everything that has a destructor lives here, outside the
// frames that it jumps over.
class PngReader {
 public:
  explicit PngReader(const InputFile& file)
      : file_(file),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning)),
        info_(png_create_info_struct(png_)) {}
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;

  ImageInfo read(bool decode) {
    if (info_ == nullptr) throw std::bad_alloc();
    if (!read_chunks(decode)) throw InputError(error_);
    ImageInfo image = {ImageFormat::kPng,
                       static_cast<int>(png_get_image_width(png_, info_)),
                       static_cast<int>(png_get_image_height(png_, info_)),
                       {}};
    png_textp texts = nullptr;
    const int count = png_get_text(png_, info_, &texts, nullptr);
    for (const png_text& text : std::span(texts, count)) image.text.emplace(text.key, text.text);
    return image;
  }

 private:
  bool read_chunks(bool decode) {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;  // NOLINT(cert-err52-cpp): libpng's only way.
    png_set_read_fn(png_, this, on_read);
    // By default, libpng drops text that is long or damaged with only a warning.
    png_set_chunk_malloc_max(png_, std::max(file_.size(), kMaxInflatedText));
    png_set_chunk_cache_max(png_, kMaxTextChunks);
    png_set_crc_action(png_, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
    if (!decode) {
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, reinterpret_cast<png_const_bytep>("IDAT"), 1);
      png_set_read_user_chunk_fn(png_, nullptr, [](png_structp, png_unknown_chunkp) { return 1; });
    }
    png_read_info(png_, info_);
    if (decode) {
      const png_uint_32 rows = png_get_image_height(png_, info_) * png_set_interlace_handling(png_);
      for (png_uint_32 row = 0; row < rows; ++row) png_read_row(png_, nullptr, nullptr);
    }
    png_read_end(png_, info_);
    return true;
  }

  static void on_read(png_structp png, png_bytep out, std::size_t size) {
    auto& self = *static_cast<PngReader*>(png_get_io_ptr(png));
    try {
      self.file_.read(self.offset_, {reinterpret_cast<char*>(out), size});
      self.offset_ += size;
      // libpng allocates whatever length a chunk claims, so see first that the file reaches that far.
      const bool header = (png_get_io_state(png) & PNG_IO_CHUNK_HDR) != 0;
      if (header) self.file_.read(self.offset_ + png_get_uint_32(out), {});
      return;
    } catch (const InputError& error) {
      self.error_ = error.what();
    }
    png_longjmp(png, 1);
  }

  static void on_error(png_structp png, png_const_charp message) {
    auto& self = *static_cast<PngReader*>(png_get_error_ptr(png));
    self.error_ = self.file_.name() + ": the PNG is damaged: " + message;
    png_longjmp(png, 1);
  }

  static void on_warning(png_structp /*png*/, png_const_charp /*message*/) {}

  static constexpr png_uint_32 kMaxTextChunks = 64;
  static constexpr std::uint64_t kMaxInflatedText = std::uint64_t{8} << 20;

  const InputFile& file_;
  std::uint64_t offset_ = 0;
  std::string error_;
  png_structp png_;
  png_infop info_;
};

}  // namespace

ImageInfo read_png(const InputFile& file, bool decode) { return PngReader(file).read(decode); }

}  // namespace fathom
