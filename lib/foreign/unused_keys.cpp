#include "foreign/unused_keys.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "text/words.h"

namespace fathom {
namespace {

constexpr std::size_t kMostWarnings = 12;

bool holds_a_number(const Json& value) {
  if (value.kind == Json::Kind::kObject) return std::ranges::any_of(value.items, holds_a_number);
  try {
    return !Numeral(value.text).text().empty();
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

void report_unused_keys(const Field& root, std::string_view harmless, Center center, Monitor& monitor) {
  std::set<std::string> known;
  for (const std::string_view key : split_words(harmless)) known.insert(name_key(key));
  std::vector<Field> unused = root.unused();
  std::erase_if(unused, [&](const Field& field) {
    const std::string path = name_key(field.path());
    const bool empty = field.json().text.empty() && field.json().items.empty();
    return empty || known.contains(path) || known.contains(path.substr(0, path.find('.')));
  });

  for (const Field& field : unused) {
    if (center == Center::kMissing && holds_a_number(field.json()))
      field.fail("this key is unknown, and no known keys give both parts of the centre");
  }
  for (std::size_t i = 0; i < std::min(unused.size(), kMostWarnings); ++i)
    monitor.warn(
        unused[i].describe("ignored; the key is unknown, repeated, or one that fathom cannot honour"));
  if (unused.size() > kMostWarnings)
    monitor.warn(root.describe(fmt::format("{} more keys are ignored", unused.size() - kMostWarnings)));
}

}  // namespace fathom
