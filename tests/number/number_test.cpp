#include <gtest/gtest.h>

#include <complex>
#include <random>

#include "fathom/error.h"
#include "number/big.h"
#include "number/decimal.h"
#include "number/linear.h"
#include "number/polynomial.h"

namespace fathom {
namespace {

BigFloat big(HdrFloat value) {
  BigFloat result(53);
  result.add(value);
  return result;
}

TEST(HdrFloat, RoundsAsMpfrDoesAtAnyExponent) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> mantissa(-2, 2);
  for (int trial = 0; trial < 2000; ++trial) {
    const auto exponent = static_cast<std::int64_t>(random() % 2'000'000) - 1'000'000;
    const HdrFloat a(trial % 50 == 0 ? 0 : mantissa(random), exponent);
    const HdrFloat b(mantissa(random), exponent + static_cast<std::int64_t>(random() % 140) - 70);
    const auto exact = [&](auto operation) {
      BigFloat result(53);
      operation(result, big(a), big(b), MPFR_RNDN);
      return result.to_hdr();
    };
    EXPECT_EQ(a + b, exact(mpfr_add));
    EXPECT_EQ(a - b, exact(mpfr_sub));
    EXPECT_EQ(a * b, exact(mpfr_mul));
    EXPECT_EQ(a / b, exact(mpfr_div));
    EXPECT_EQ(a < b, mpfr_less_p(big(a), big(b)) != 0);
    BigFloat root(53);
    mpfr_sqrt(root, big(abs(b)), MPFR_RNDN);
    EXPECT_EQ(sqrt(abs(b)), root.to_hdr());
  }
}

TEST(HdrFloat, ZeroLosesToAnyNumber) {
  const HdrFloat tiny(1.5, -900'000'000);
  EXPECT_EQ(HdrFloat() + tiny, tiny);
  EXPECT_EQ(tiny - tiny + tiny, tiny);
  EXPECT_LT(HdrFloat(), tiny);
  EXPECT_LT(-tiny, HdrFloat());
  EXPECT_EQ(to_double(tiny), 0);
}

TEST(HdrComplex, AgreesWithLongDoubleBeyondTheRangeOfDoubles) {
  using Long = std::complex<long double>;
  const auto widen = [](const HdrComplex& z) {
    return Long(z.mantissa.re, z.mantissa.im) * std::ldexp(1.0L, static_cast<int>(z.exponent));
  };
  const HdrComplex a(Complex{0.3, -1.7}, -3000);
  const HdrComplex b(Complex{-5.1, 0.2}, -3004);
  const auto expect_close = [&](const HdrComplex& got, Long truth) {
    EXPECT_LT(std::abs(widen(got) / truth - 1.0L), 1e-15);
  };
  expect_close(a + b, widen(a) + widen(b));
  expect_close(a - b, widen(a) - widen(b));
  expect_close(a * b, widen(a) * widen(b));
  expect_close(a / b, widen(a) / widen(b));
  expect_close(power(a, 5), widen(a) * widen(a) * widen(a) * widen(a) * widen(a));
}

TEST(Decimal, KeepsExponentsBeyondDoubles) {
  EXPECT_NEAR(log2(parse_hdr("1e100000")), 100000 * std::log2(10.0), 1e-9);
  EXPECT_EQ(parse_hdr("-0.375"), HdrFloat(-0.375));
  EXPECT_EQ(to_decimal(parse_hdr("-1.25e-4000"), 10), "-1.25e-4000");
  EXPECT_EQ(to_decimal(3, 5), "3");
  EXPECT_THROW(parse_hdr("1,5"), InputError);
}

TEST(Linear, HasItsSingularValueAndInverse) {
  // [[3, 0], [4, 5]] has the singular values sqrt 45 and sqrt 5.
  const Linear matrix{Complex{3, 4}, Complex{0, 5}};
  EXPECT_NEAR(to_double(abs(matrix)), std::sqrt(45.0), 1e-14);
  EXPECT_EQ(determinant(matrix), HdrFloat(15));
  EXPECT_LT(to_double(abs(inverse(matrix) * HdrComplex(Complex{6, 43}) - Complex{2, 7})), 1e-14);
}

TEST(Polynomial, PowersHaveBinomialTerms) {
  const HdrComplex reference = Complex{2, 0};
  using Series = Polynomial<8>;
  const Series d = Series::line({}, Complex{1, 0});
  const Series offset = power_offset(reference, d + Series::line(reference), d, 4);
  const std::array<double, 6> terms = {0, 32, 24, 8, 1, 0};  // (2 + v)^4 - 16
  for (int order = 0; order < 6; ++order) EXPECT_EQ(to_complex(offset[order]), (Complex{terms[order], 0}));
}

}  // namespace
}  // namespace fathom
