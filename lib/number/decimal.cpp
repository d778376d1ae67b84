#include "number/decimal.h"

#include "number/big.h"

namespace fathom {

HdrFloat parse_hdr(const std::string& decimal) { return BigFloat(decimal, 53).to_hdr(); }

std::string to_decimal(HdrFloat value, int digits) {
  BigFloat big(53);
  big.add(value);
  return big.to_decimal(digits);
}

}  // namespace fathom
