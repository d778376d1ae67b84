// What the JPEG reader and writer share.
#pragma once

#include <array>
#include <csetjmp>
#include <cstdio>
// After cstdio.
#include <jpeglib.h>

namespace fathom {

/// libjpeg leaves a call that fails by longjmp. This turns that into a result.
struct JpegErrors : jpeg_error_mgr {
  JpegErrors() : jpeg_error_mgr() {
    jpeg_std_error(this);
    error_exit = [](j_common_ptr codec) {
      auto& self = *static_cast<JpegErrors*>(codec->err);
      self.format_message(codec, self.message.data());
      std::longjmp(self.start, 1);
    };
    // It only warns of pixels that are damaged.
    emit_message = [](j_common_ptr codec, int level) {
      if (level < 0) codec->err->error_exit(codec);
    };
  }

  /// `calls` must make nothing that has a destructor.
  template <typename Calls>
  bool succeed(const Calls& calls) {
    if (setjmp(start) != 0) return false;
    calls();
    return true;
  }

  std::jmp_buf start = {};
  std::array<char, JMSG_LENGTH_MAX> message = {};
};

}  // namespace fathom
