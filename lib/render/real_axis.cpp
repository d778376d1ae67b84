#include "render/real_axis.h"

#include "number/big.h"
#include "number/decimal.h"

namespace fathom {

RealAxis::RealAxis(const Location& location, const Scene& scene) {
  if (scene.julia || scene.formula.family() != Family::kQuadratic ||
      parse_hdr(location.center.im).mantissa != 0)
    return;
  const auto place_of = [&](double end) {
    BigFloat offset(location.center.re, std::max<std::int64_t>(0, -scene.spacing.exponent) + 128);
    offset.add(-end);
    return -to_double(offset.to_hdr() / scene.spacing);
  };
  low_ = place_of(-2);
  high_ = place_of(0.25);
}

void RealAxis::settle(std::vector<Site>& sites, Samples& out) const {
  if (low_ > high_) return;
  std::erase_if(sites, [&](const Site& site) {
    if (site.u.im != 0 || site.u.re < low_ || site.u.re > high_) return false;
    out.count[site.index] = Samples::kInside;
    out.fraction[site.index] = out.angle[site.index] = out.de_x[site.index] = out.de_y[site.index] = 0;
    if (!out.stripe.empty()) out.stripe[site.index] = 0;
    return true;
  });
}

}  // namespace fathom
