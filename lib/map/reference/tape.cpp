#include "map/reference/tape.h"

namespace fathom::maps {
namespace {

using Op = Graph::Op;
constexpr mpfr_rnd_t kNearest = MPFR_RNDN;

/// Short constants make quick products.
void trim(BigFloat& value) { value.set_bits(std::max<std::int64_t>(mpfr_min_prec(value), 2)); }

}  // namespace

Tape::Tape(const Graph& graph, std::span<const int> outputs, const BigComplex& c)
    : graph_(graph), places_(graph.size()), first_(c.re.bits()), second_(c.re.bits()) {
  const std::vector<bool> wanted = graph.needed(outputs, Graph::Pace::kFixed);
  for (int node = 0; node < graph.size(); ++node) {
    if (!wanted[node] && node != Graph::kZ) continue;
    places_[node] = static_cast<int>(values_.size());
    BigComplex& value = values_.emplace_back(c.re.bits());
    if (node == Graph::kC) value = c;
    if (node == Graph::kI) mpfr_set_ui(value.im, 1, kNearest);
    if (graph[node].pace == Graph::Pace::kFixed) {
      compute(node);
      trim(value.re);
      trim(value.im);
    } else if (node != Graph::kZ) {
      varying_.push_back(node);
    }
  }
}

void Tape::run(const BigComplex& z) {
  values_[places_[Graph::kZ]] = z;
  for (const int node : varying_) compute(node);
}

void Tape::compute(int node) {
  const Graph::Node& at = graph_[node];
  BigComplex& out = values_[places_[node]];
  const BigComplex& a = at.a < 0 ? out : big(at.a);
  switch (at.op) {
    case Op::kInput:
      break;
    case Op::kNumber:
      out.re = BigFloat(at.decimal, out.re.bits());
      break;
    case Op::kAdd:
      mpfr_add(out.re, a.re, big(at.b).re, kNearest);
      if (!at.real) mpfr_add(out.im, a.im, big(at.b).im, kNearest);
      break;
    case Op::kMultiply:
      multiply(out, at.a, at.b);
      break;
    case Op::kInverse:
      invert(out, a);
      break;
    case Op::kRe:
      mpfr_set(out.re, a.re, kNearest);
      break;
    case Op::kIm:
      mpfr_set(out.re, a.im, kNearest);
      break;
    case Op::kConj:
      mpfr_set(out.re, a.re, kNearest);
      mpfr_neg(out.im, a.im, kNearest);
      break;
    case Op::kSign:
      mpfr_set_si(out.re, mpfr_sgn(a.re) < 0 ? -1 : 1, kNearest);
      break;
  }
}

void Tape::multiply(BigComplex& out, int a, int b) {
  if (graph_[a].real) std::swap(a, b);
  const BigComplex& x = big(a);
  const BigComplex& y = big(b);
  if (graph_[b].real) {
    mpfr_mul(out.re, x.re, y.re, kNearest);
    if (!graph_[a].real) mpfr_mul(out.im, x.im, y.re, kNearest);
  } else if (a == b) {
    mpfr_add(first_, x.re, x.im, kNearest);
    mpfr_sub(second_, x.re, x.im, kNearest);
    mpfr_mul(out.re, first_, second_, kNearest);
    mpfr_mul(out.im, x.re, x.im, kNearest);
    mpfr_mul_2ui(out.im, out.im, 1, kNearest);
  } else {
    mpfr_mul(first_, x.re, y.re, kNearest);
    mpfr_mul(second_, x.im, y.im, kNearest);
    mpfr_sub(out.re, first_, second_, kNearest);
    mpfr_mul(first_, x.re, y.im, kNearest);
    mpfr_mul(second_, x.im, y.re, kNearest);
    mpfr_add(out.im, first_, second_, kNearest);
  }
}

void Tape::invert(BigComplex& out, const BigComplex& a) {
  mpfr_sqr(first_, a.re, kNearest);
  mpfr_sqr(second_, a.im, kNearest);
  mpfr_add(first_, first_, second_, kNearest);
  if (mpfr_zero_p(first_) != 0) {
    mpfr_set_ui_2exp(out.re, 1, kPoleValue.exponent, kNearest);
    mpfr_set_zero(out.im, 1);
    return;
  }
  mpfr_div(out.re, a.re, first_, kNearest);
  mpfr_div(out.im, a.im, first_, kNearest);
  mpfr_neg(out.im, out.im, kNearest);
}

HdrComplex Tape::operator[](int node) const { return rounded(big(node)); }

Linear Tape::matrix(const Partials& nodes) const {
  return nodes.size() == 1 ? Linear::times((*this)[nodes[0]]) : Linear{(*this)[nodes[0]], (*this)[nodes[1]]};
}

HdrFloat Tape::size(const Partials& nodes) const {
  HdrFloat sum;
  for (const int node : nodes) {
    if (node != Graph::kZero) sum = sum + norm((*this)[node]);
  }
  return sqrt(sum);
}

HdrComplex rounded(const BigComplex& z) {
  const bool finite = mpfr_number_p(z.re) != 0 && mpfr_number_p(z.im) != 0;
  return finite ? z.to_hdr().value() : HdrComplex(kPoleValue, 0);
}

HdrComplex rounded_difference(const BigComplex& a, const BigComplex& b) {
  BigComplex gap(53);
  mpfr_sub(gap.re, a.re, b.re, kNearest);
  mpfr_sub(gap.im, a.im, b.im, kNearest);
  return rounded(gap);
}

}  // namespace fathom::maps
