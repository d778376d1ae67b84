#include "location/json_format.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "base/limits.h"
#include "location/named_formulas.h"
#include "location/transform.h"
#include "location/values.h"
#include "look/look_json.h"

namespace fathom {
namespace {

constexpr std::array<std::pair<std::string_view, bool Fold::*>, 4> kFoldKeys = {{{"abs_re", &Fold::abs_re},
                                                                                 {"abs_im", &Fold::abs_im},
                                                                                 {"neg_re", &Fold::neg_re},
                                                                                 {"neg_im", &Fold::neg_im}}};
constexpr std::array<std::pair<std::string_view, Fold Step::*>, 2> kFoldPrefixes = {
    {{"", &Step::before}, {"post_", &Step::after}}};

void check_version(const Field& field) {
  const std::int64_t version = field.integer(1, std::numeric_limits<int>::max());
  if (version > kLocationVersion) {
    field.fail(fmt::format("the file is of version {}, from a newer fathom; this one reads version {}",
                           version, kLocationVersion));
  }
}

void merge_coordinates(const Field& field, Coordinates& point) {
  field.allow_keys({"re", "im"});
  if (const auto re = field.find("re")) point.re = read_coordinate(*re);
  if (const auto im = field.find("im")) point.im = read_coordinate(*im);
}

void merge_julia(const Field& field, std::optional<Coordinates>& julia) {
  if (field.is_null()) {
    julia.reset();
    return;
  }
  merge_coordinates(field, julia ? *julia : julia.emplace());
}

Step read_step(const Field& field) {
  if (field.is_string()) {
    std::array<std::string_view, kNamedFormulas.size()> names;
    std::transform(kNamedFormulas.begin(), kNamedFormulas.end(), names.begin(),
                   [](const NamedFormula& named) { return named.name; });
    return kNamedFormulas[field.choice(names)].step;
  }
  field.allow_keys({"power", "abs_re", "abs_im", "neg_re", "neg_im", "post_abs_re", "post_abs_im",
                    "post_neg_re", "post_neg_im"});
  Step step;
  if (const auto power = field.find("power")) step.power = read_power(*power);
  for (const auto& [prefix, fold] : kFoldPrefixes) {
    for (const auto& [key, flag] : kFoldKeys) {
      if (const auto value = field.find(fmt::format("{}{}", prefix, key)))
        step.*fold.*flag = value->boolean();
    }
  }
  return step;
}

std::vector<Step> read_formula(const Field& field) {
  if (!field.is_array()) return {read_step(field)};
  std::vector<Step> steps;
  for (const Field& step : field.items(1, limits::kFormulaSteps)) steps.push_back(read_step(step));
  return steps;
}

void merge_transform(const Field& field, Transform& transform) {
  field.allow_keys({"rotate", "matrix"});
  if (const auto rotate = field.find("rotate")) transform.rotate = read_degrees(*rotate);
  if (const auto matrix = field.find("matrix")) {
    const std::vector<Field> rows = matrix->items(2, 2);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::vector<Field> row = rows[i].items(2, 2);
      transform.matrix[i] = {read_finite(row[0]), read_finite(row[1])};
    }
    check_matrix(transform.matrix, *matrix);
  }
}

void merge_image(const Field& field, Draft& draft) {
  field.allow_keys({"width", "height", "samples"});
  Location& location = draft.location;
  if (const auto width = field.find("width")) draft.set_size(read_image_side(*width), location.height);
  if (const auto height = field.find("height")) draft.set_size(location.width, read_image_side(*height));
  if (const auto samples = field.find("samples"))
    location.samples = static_cast<int>(samples->integer(1, limits::kSamples));
}

void merge_look_field(const Field& field, Draft& draft) {
  Look look = look_of(draft.location);
  merge_look(field, look);
  draft.set_look(std::move(look));
}

/// A look and a location have no key in common, so the first key tells them apart.
bool is_bare_look(const Field& root) {
  return !root.json().items.empty() && is_look_key(root.json().items[0].key);
}

Json coordinates_to_json(const Coordinates& point) {
  return Json::object().add("re", Json::string(point.re)).add("im", Json::string(point.im));
}

Json formula_to_json(const std::vector<Step>& formula) {
  for (const NamedFormula& named : kNamedFormulas) {
    if (formula == std::vector{named.step}) return Json::string(named.name);
  }
  std::vector<Json> steps;
  for (const Step& step : formula) {
    Json& object = steps.emplace_back(Json::object()).add("power", Json::integer(step.power));
    for (const auto& [prefix, fold] : kFoldPrefixes) {
      for (const auto& [key, flag] : kFoldKeys) {
        if (step.*fold.*flag) object.add(fmt::format("{}{}", prefix, key), Json::boolean(true));
      }
    }
  }
  return Json::array(std::move(steps));
}

Json transform_to_json(const Transform& transform) {
  const auto row = [&](int i) {
    return Json::array({Json::number(transform.matrix[i][0]), Json::number(transform.matrix[i][1])});
  };
  return Json::object()
      .add("rotate", Json::number(transform.rotate))
      .add("matrix", Json::array({row(0), row(1)}));
}

}  // namespace

void merge_json(const Field& root, Draft& draft) {
  // A newer file may have keys that are unknown here; its version is the better message.
  if (const auto version = root.find("version")) check_version(*version);
  if (is_bare_look(root)) return merge_look_field(root, draft);
  root.allow_keys({"center", "zoom", "iterations", "escape_radius", "formula", "julia", "transform", "period",
                   "image", "look", "credit", "version", "$schema"});
  Location& location = draft.location;
  if (const auto center = root.find("center")) {
    merge_coordinates(*center, location.center);
    draft.has_view = true;
  }
  if (const auto zoom = root.find("zoom")) draft.set_zoom(read_zoom(*zoom));
  if (const auto iterations = root.find("iterations")) {
    draft.set_iterations(iterations->is_name("auto") ? std::nullopt
                                                     : std::optional(read_iterations(*iterations)));
  }
  if (const auto radius = root.find("escape_radius")) {
    draft.set_escape_radius(radius->number(limits::kMinEscapeRadius, limits::kMaxEscapeRadius));
  }
  if (const auto formula = root.find("formula")) location.formula = read_formula(*formula);
  if (const auto julia = root.find("julia")) merge_julia(*julia, location.julia);
  if (const auto transform = root.find("transform")) merge_transform(*transform, location.transform);
  if (const auto period = root.find("period")) location.period = read_period(*period);
  if (const auto image = root.find("image")) merge_image(*image, draft);
  if (const auto look = root.find("look")) merge_look_field(*look, draft);
  if (const auto credit = root.find("credit")) location.credit = credit->is_null() ? "" : credit->string();
}

Json location_to_json(const Location& location) {
  Json root = Json::object();
  root.add("version", Json::integer(kLocationVersion));
  root.add("center", coordinates_to_json(location.center));
  root.add("zoom", Json::string(location.zoom));
  root.add("iterations", location.iterations ? Json::integer(*location.iterations) : Json::string("auto"));
  root.add("escape_radius", Json::number(location.escape_radius));
  root.add("formula", formula_to_json(location.formula));
  if (location.julia) root.add("julia", coordinates_to_json(*location.julia));
  if (location.transform != Transform{}) root.add("transform", transform_to_json(location.transform));
  if (location.period != 0) root.add("period", Json::integer(location.period));
  root.add("image", Json::object()
                        .add("width", Json::integer(location.width))
                        .add("height", Json::integer(location.height))
                        .add("samples", Json::integer(location.samples)));
  if (location.look) root.add("look", look_to_json(*location.look));
  if (!location.credit.empty()) root.add("credit", Json::string(location.credit));
  return root;
}

}  // namespace fathom
