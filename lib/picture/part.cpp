#include "picture/part.h"

#include <fmt/format.h>

#include <charconv>

#include "fathom/error.h"
#include "picture/exr_contents.h"
#include "text/words.h"

namespace fathom {
namespace {

bool read_int(std::string_view text, int& value) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end();
}

}  // namespace

void write_part(const Part& part, ImageText& text) {
  text.emplace(kShardKey, fmt::format("{}/{}", part.shard.index, part.shard.count));
  text.emplace(kPartChannelsKey, to_text(part.channels));
}

std::optional<Part> read_part(const StoredImage& file) {
  if (!file.info.text.contains(kShardKey)) return std::nullopt;
  const std::string text = file.text(kShardKey);
  const std::vector<std::string_view> numbers = split(text, '/');
  Shard shard;
  if (numbers.size() != 2 || !read_int(numbers[0], shard.index) || !read_int(numbers[1], shard.count) ||
      shard.index < 0 || shard.index >= shard.count) {
    file.fail(fmt::format("{}: {} is not K/N", kShardKey, in_quotes(text)));
  }
  try {
    return Part{shard, parse_channels(file.text(kPartChannelsKey))};
  } catch (const InputError& error) {
    file.fail(error.what());
  }
}

bool can_shade_again(const Location& location, ExrChannels channels) {
  return location.samples == 1 && without(channels_to_shade(location), channels) == kNoChannels;
}

}  // namespace fathom
