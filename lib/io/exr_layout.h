#pragma once

#include <string_view>

namespace fathom {

enum class ExrCompression { kNone, kZip };

/// The quantities in an EXR. The default is the raw layout of Kalles Fraktaler and Fraktaler 3.
struct ExrChannels {
  bool count = true;      ///< N, or N0 and N1.
  bool fraction = true;   ///< NF.
  bool angle = true;      ///< T.
  bool distance = true;   ///< DEX and DEY.
  bool rgb = false;       ///< R, G and B.
  bool stripe = false;    ///< STRIPE.
  bool interior = false;  ///< IDE.
  bool period = false;    ///< PERIOD.

  bool operator==(const ExrChannels&) const = default;
};

constexpr ExrChannels kNoChannels = {.count = false, .fraction = false, .angle = false, .distance = false};

/// Reads a list such as "raw,rgb". Throws an InputError that gives the known words.
ExrChannels parse_channels(std::string_view list);

}  // namespace fathom
