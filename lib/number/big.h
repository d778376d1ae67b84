// Arbitrary precision. MPFR is called directly, because the operators of its C++ wrappers take their
// precision from a process-wide default.
#pragma once

// MPFR's macros would bypass the conversions of BigFloat.
#define MPFR_USE_NO_MACRO

#include <cstdint>
#include <string>
// After cstdint, which makes it declare its functions of 64-bit integers.
#include <mpfr.h>

#include "base/archive.h"
#include "fathom/location.h"
#include "number/hdr.h"

namespace fathom {

/// A number of a stated precision, which converts to MPFR's pointer types.
class BigFloat {
 public:
  /// Zero.
  explicit BigFloat(std::int64_t bits);
  BigFloat(const std::string& decimal, std::int64_t bits);
  BigFloat(const BigFloat& other);
  BigFloat& operator=(const BigFloat& other);
  ~BigFloat() { mpfr_clear(&value_); }

  // NOLINTBEGIN(google-explicit-constructor): these make MPFR calls read as they do in its manual
  operator mpfr_ptr() { return &value_; }
  operator mpfr_srcptr() const { return &value_; }
  // NOLINTEND(google-explicit-constructor)

  std::int64_t bits() const;
  /// Changes the precision, rounding the value if it falls.
  void set_bits(std::int64_t bits);
  void add(HdrFloat offset);

  HdrFloat to_hdr() const;
  /// Scientific notation with that many significant digits, whatever the locale.
  std::string to_decimal(std::size_t digits) const;

  void transfer(Archive& archive);

 private:
  __mpfr_struct value_;
};

struct BigComplex {
  BigFloat re;
  BigFloat im;

  explicit BigComplex(std::int64_t bits) : re(bits), im(bits) {}
  BigComplex(const Coordinates& point, std::int64_t bits) : re(point.re, bits), im(point.im, bits) {}

  void set_bits(std::int64_t bits) {
    re.set_bits(bits);
    im.set_bits(bits);
  }
  void add(const HdrComplex& offset) {
    re.add(offset.re());
    im.add(offset.im());
  }
  HdrPoint to_hdr() const { return {re.to_hdr(), im.to_hdr()}; }
  void transfer(Archive& archive) {
    re.transfer(archive);
    im.transfer(archive);
  }
};

}  // namespace fathom
