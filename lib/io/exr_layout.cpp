#include "io/exr_layout.h"

#include <fmt/format.h>

#include <algorithm>

#include "fathom/error.h"
#include "text/words.h"

namespace fathom {
namespace {

struct Word {
  std::string_view text;
  ExrChannels channels;
};

constexpr std::array<Word, 10> kWords = {{
    {"raw", kRawChannels},
    {"n", kCountChannel},
    {"nf", kFractionChannel},
    {"t", kAngleChannel},
    {"de", kDistanceChannels},
    {"rgb", kRgbChannels},
    {"stripe", kStripeChannel},
    {"interior", kInteriorChannel},
    {"period", kPeriodChannel},
    {"attractor", kAttractorChannel},
}};

}  // namespace

ExrChannels parse_channels(std::string_view list) {
  ExrChannels channels = kNoChannels;
  for (const std::string_view text : split(list, ',')) {
    const auto* word = std::ranges::find(kWords, name_key(text), &Word::text);
    if (word == kWords.end()) {
      std::array<std::string_view, kWords.size()> known;
      std::ranges::transform(kWords, known.begin(), &Word::text);
      throw InputError(fmt::format("channels: {} is not one of {}", in_quotes(text), fmt::join(known, ", ")));
    }
    channels = channels | word->channels;
  }
  return channels;
}

std::string to_text(ExrChannels channels) {
  std::vector<std::string_view> words;
  for (const Word& word : kWords) {
    if (without(word.channels, channels) != kNoChannels) continue;
    words.push_back(word.text);
    channels = without(channels, word.channels);
  }
  return fmt::format("{}", fmt::join(words, ","));
}

}  // namespace fathom
