#include "io/deflate.h"

#include <isa-l/igzip_lib.h>

#include <memory>

#include "fathom/error.h"

namespace fathom {

std::span<const std::uint8_t> compress(std::span<const std::uint8_t> data, DeflateForm form,
                                       std::vector<std::uint8_t>& buffer) {
  // The buffer holds the compressor's tables, then the output. Stored blocks bound that.
  constexpr std::size_t kTableBytes = ISAL_DEF_LVL1_DEFAULT;
  const std::size_t bound = data.size() + data.size() / 1000 + 64;
  if (buffer.size() < kTableBytes + bound) buffer.resize(kTableBytes + bound);

  const auto stream = std::make_unique_for_overwrite<isal_zstream>();
  isal_deflate_stateless_init(stream.get());
  stream->level = 1;
  stream->level_buf = buffer.data();
  stream->level_buf_size = kTableBytes;
  stream->next_in = const_cast<std::uint8_t*>(data.data());
  stream->avail_in = static_cast<std::uint32_t>(data.size());
  stream->next_out = buffer.data() + kTableBytes;
  stream->avail_out = static_cast<std::uint32_t>(bound);
  const bool whole = form == DeflateForm::kZlib;
  stream->gzip_flag = whole ? IGZIP_ZLIB : IGZIP_DEFLATE;
  stream->flush = whole ? NO_FLUSH : FULL_FLUSH;
  stream->end_of_stream = whole ? 1 : 0;
  if (isal_deflate_stateless(stream.get()) != COMP_OK) throw Error("the image could not be compressed");
  return {buffer.data() + kTableBytes, stream->total_out};
}

}  // namespace fathom
