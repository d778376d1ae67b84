#include "look/look_json.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "look/named.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr std::array<std::string_view, 3> kBlends = {"oklab", "srgb", "cosine"};
constexpr std::array<std::string_view, 13> kTransfers = {
    "fit", "histogram", "range", "linear",   "root",          "cube_root",   "fourth_root",
    "log", "log_log",   "atan",  "distance", "distance_root", "distance_log"};
constexpr std::size_t kMaxLights = 8;
constexpr double kMaxDegrees = 1e6;

// The settings of each object, listed once for reading and for writing.

template <typename Visitor>
void settings(Light& light, Visitor& visit) {
  visit("azimuth", light.azimuth, -kMaxDegrees, kMaxDegrees);
  visit("elevation", light.elevation, 0, 90);
  visit("color", light.color);
  visit("intensity", light.intensity, 0, 100);
  visit("specular", light.specular, 0, 100);
  visit("gloss", light.gloss, 1, 10000);
}

template <typename Visitor>
void settings(Filaments& filaments, Visitor& visit) {
  visit("strength", filaments.strength, 0, 1);
  visit("width", filaments.width, 1e-6, 1e6);
  visit("color", filaments.color);
  visit("fit", filaments.fit);
}

template <typename Visitor>
void settings(Ground& ground, Visitor& visit) {
  visit("strength", ground.strength, 0, 1);
  visit("margin", ground.margin, 0, 100);
  visit("color", ground.color);
}

template <typename Visitor>
void settings(Slopes& slopes, Visitor& visit) {
  visit("strength", slopes.strength, 0, 100);
  visit("depth", slopes.depth, -1e12, 1e12);
  visit("angle", slopes.angle, -kMaxDegrees, kMaxDegrees);
}

template <typename Visitor>
void settings(Interior& interior, Visitor& visit) {
  visit("color", interior.color);
  visit("glow", interior.glow);
  visit("glow_width", interior.glow_width, 1e-6, 100);
  visit("period_tint", interior.period_tint, 0, 1);
}

template <typename Visitor>
void settings(Look& look, Visitor& visit) {
  visit("palette", look.palette);
  visit("blend", look.blend, kBlends);
  visit("transfer", look.transfer, kTransfers);
  visit("cycle", look.cycle);
  visit("repeats", look.repeats, -1e6, 1e6);
  visit("offset", look.offset, -1e6, 1e6);
  visit("count_offset", look.count_offset, -1e15, 1e15);
  visit("flat", look.flat);
  visit("angle_hue", look.angle_hue, -1000, 1000);
  visit("normal_hue", look.normal_hue, -1000, 1000);
  visit("stripe_hue", look.stripe_hue, -1000, 1000);
  visit("stripes", look.stripes, -10, 10);
  visit("stripe_relief", look.stripe_relief, -10, 10);
  visit("binary", look.binary, 0, 1);
  visit("lights", look.lights);
  visit("ambient", look.ambient, 0, 100);
  visit("relief", look.relief, -100, 100);
  visit("ripples", look.ripples, -100, 100);
  visit("metallic", look.metallic, 0, 1);
  visit.object("ground", look.ground);
  visit.object("filaments", look.filaments);
  visit.object("slopes", look.slopes);
  visit.object("interior", look.interior);
}

template <typename Object>
void read_object(const Field& field, Object& object, std::vector<std::string_view> keys = {});
template <typename Object>
Json write_object(Object object);

template <typename Named>
const Named& choose(const Field& field, std::span<const Named> table) {
  return table[field.choice(names_of(table))];
}

void read(const Field& field, double& number, double min, double max) { number = field.number(min, max); }
Json write(double number, double /*min*/, double /*max*/) { return Json::number(number); }

void read(const Field& field, bool& flag) { flag = field.boolean(); }
Json write(bool flag) { return Json::boolean(flag); }

template <typename Enum>
void read(const Field& field, Enum& value, std::span<const std::string_view> names) {
  value = static_cast<Enum>(field.choice(names));
}
template <typename Enum>
Json write(Enum value, std::span<const std::string_view> names) {
  return Json::string(names[static_cast<std::size_t>(value)]);
}

void read(const Field& field, std::optional<double>& cycle) {
  cycle = field.is_name("auto") || field.is_null() ? std::nullopt : std::optional(field.number(1e-30, 1e30));
}
Json write(const std::optional<double>& cycle) { return cycle ? Json::number(*cycle) : Json::string("auto"); }

void read(const Field& field, Color& color) {
  if (field.is_array()) {
    const std::vector<Field> bytes = field.items(3, 3);
    const auto byte = [&](std::size_t k) { return static_cast<std::uint8_t>(bytes[k].integer(0, 255)); };
    color = {byte(0), byte(1), byte(2)};
    return;
  }
  std::string_view typed = trim(field.string());
  if (typed.starts_with('#')) typed.remove_prefix(1);
  std::string digits;
  for (const char digit : typed) digits.append(typed.size() == 3 ? 2 : 1, digit);
  std::uint32_t code = 0;
  const char* end = digits.data() + digits.size();
  if (digits.size() != 6 || std::from_chars(digits.data(), end, code, 16).ptr != end) {
    field.fail(in_quotes(field.string()) + " is not a colour; write \"#rrggbb\" or [red, green, blue]");
  }
  color = rgb(code);
}
Json write(Color color) {
  return Json::string(fmt::format("#{:02x}{:02x}{:02x}", color.r, color.g, color.b));
}

void read(const Field& field, std::optional<Color>& color) {
  if (field.is_null() || field.is_name("none")) {
    color.reset();
  } else {
    read(field, color.emplace());
  }
}
Json write(const std::optional<Color>& color) { return color ? write(*color) : Json::string("none"); }

void read(const Field& field, Palette& palette) {
  if (field.is_string()) {
    palette = choose(field, named_palettes()).palette;
    return;
  }
  const std::vector<Field> items = field.items(1, kMaxStops);
  palette = evenly_spaced(std::vector<Color>(items.size()));
  for (std::size_t k = 0; k < items.size(); ++k) {
    const Field& item = items[k];
    if (item.is_object()) {
      item.allow_keys({"at", "color"});
      if (const auto at = item.find("at")) palette[k].at = at->number(0, 1);
    }
    read(item.is_object() ? item.at("color") : item, palette[k].color);
    if (k > 0 && palette[k].at < palette[k - 1].at) item.fail("this stop lies before the one above it");
  }
}
Json write(const Palette& palette) {
  const Palette even = evenly_spaced(std::vector<Color>(palette.size()));
  Json list = Json::array();
  for (std::size_t k = 0; k < palette.size(); ++k) {
    const auto [at, color] = palette[k];
    list.items.push_back(at == even[k].at
                             ? write(color)
                             : Json::object().add("at", Json::number(at)).add("color", write(color)));
  }
  return list;
}

void read(const Field& field, std::vector<Light>& lights) {
  lights.clear();
  for (const Field& item : field.items(0, kMaxLights)) read_object(item, lights.emplace_back());
}
Json write(const std::vector<Light>& lights) {
  Json list = Json::array();
  for (const Light& light : lights) list.items.push_back(write_object(light));
  return list;
}

struct KeyLister {
  std::vector<std::string_view>& keys;

  void operator()(std::string_view key, const auto&... /*unused*/) const { keys.push_back(key); }
  void object(std::string_view key, const auto& /*unused*/) const { keys.push_back(key); }
};

struct Reader {
  const Field& field;

  void operator()(std::string_view key, auto& value, const auto&... range) const {
    if (const auto member = field.find(key)) read(*member, value, range...);
  }
  void object(std::string_view key, auto& value) const {
    if (const auto member = field.find(key)) read_object(*member, value);
  }
};

struct Writer {
  Json json = Json::object();

  void operator()(std::string_view key, const auto& value, const auto&... range) {
    json.add(key, write(value, range...));
  }
  void object(std::string_view key, const auto& value) { json.add(key, write_object(value)); }
};

template <typename Object>
void read_object(const Field& field, Object& object, std::vector<std::string_view> keys) {
  const KeyLister lister = {keys};
  settings(object, lister);
  field.allow_keys(keys);
  const Reader reader = {field};
  settings(object, reader);
}

template <typename Object>
Json write_object(Object object) {
  Writer writer;
  settings(object, writer);
  return writer.json;
}

}  // namespace

void merge_look(const Field& field, Look& look) {
  const std::optional<Field> name = field.is_string() ? field : field.find("name");
  if (name) look = choose(*name, named_looks()).look;
  if (!field.is_string()) read_object(field, look, {"name"});
}

bool is_look_key(std::string_view key) {
  Look look;
  std::vector<std::string_view> keys = {"name"};
  const KeyLister lister = {keys};
  settings(look, lister);
  return std::ranges::any_of(keys, [&](std::string_view known) { return same_name(key, known); });
}

Json look_to_json(const Look& look) { return write_object(look); }

}  // namespace fathom
