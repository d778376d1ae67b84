#include "number/big.h"

#include <memory>

#include "fathom/error.h"

namespace fathom {

BigFloat::BigFloat(std::int64_t bits) {
  mpfr_init2(*this, bits);
  mpfr_set_zero(*this, 1);
}

BigFloat::BigFloat(const std::string& decimal, std::int64_t bits) : BigFloat(bits) {
  if (mpfr_set_str(*this, decimal.c_str(), 10, MPFR_RNDN) != 0 || mpfr_number_p(*this) == 0) {
    throw InputError("not a decimal number: " + decimal.substr(0, 40));
  }
}

BigFloat::BigFloat(const BigFloat& other) : BigFloat(other.bits()) { *this = other; }

BigFloat& BigFloat::operator=(const BigFloat& other) {
  if (this == &other) return *this;
  if (bits() != other.bits()) mpfr_set_prec(*this, other.bits());
  mpfr_set(*this, other, MPFR_RNDN);
  return *this;
}

std::int64_t BigFloat::bits() const { return mpfr_get_prec(*this); }

void BigFloat::set_bits(std::int64_t bits) { mpfr_prec_round(*this, bits, MPFR_RNDN); }

void BigFloat::add(HdrFloat offset) {
  if (offset.mantissa == 0) return;
  BigFloat term(53);
  mpfr_set_d(term, offset.mantissa, MPFR_RNDN);
  mpfr_mul_2si(term, term, offset.exponent, MPFR_RNDN);
  mpfr_add(*this, *this, term, MPFR_RNDN);
}

HdrFloat BigFloat::to_hdr() const {
  long exponent = 0;
  const double mantissa = mpfr_get_d_2exp(&exponent, *this, MPFR_RNDN);
  return {mantissa, exponent};
}

std::string BigFloat::to_decimal(std::size_t digits) const {
  if (mpfr_zero_p(*this) != 0) return "0";
  mpfr_exp_t point = 0;
  const std::unique_ptr<char, void (*)(char*)> raw(
      mpfr_get_str(nullptr, &point, 10, digits, *this, MPFR_RNDN), mpfr_free_str);
  std::string text = raw.get();
  const std::size_t first = text.front() == '-' ? 1 : 0;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.size() > first + 1) text.insert(first + 1, 1, '.');
  if (point != 1) text.append(1, 'e').append(std::to_string(point - 1));
  return text;
}

void BigFloat::transfer(Archive& archive) {
  std::int64_t precision = bits();
  archive.values(precision);
  constexpr std::int64_t kMostBits = std::int64_t{1} << 32;
  if (precision < MPFR_PREC_MIN || precision > kMostBits) throw InputError("a stored number is damaged");
  const std::size_t size = mpfr_custom_get_size(precision);
  if (precision != bits()) mpfr_set_prec(*this, precision);
  archive.values(value_._mpfr_sign, value_._mpfr_exp);
  // Zero leaves its limbs as they were.
  if (mpfr_regular_p(*this) != 0)
    archive.bytes({static_cast<std::byte*>(mpfr_custom_get_significand(*this)), size});
}

}  // namespace fathom
