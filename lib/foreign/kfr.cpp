#include "foreign/kfr.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "base/limits.h"
#include "foreign/key_value_text.h"
#include "foreign/kfr_look.h"
#include "foreign/losses.h"
#include "location/named_formulas.h"
#include "location/transform.h"
#include "location/values.h"
#include "text/words.h"

namespace fathom {
namespace {

/// For each FractalType that fathom has.
constexpr std::array<int, 10> kHighestPower = {limits::kPower, 5, 5, 5, 5, 2, 2, 2, 2, 2};
constexpr int kTypes = kHighestPower.size();
constexpr int kBuffalo = 2;
constexpr int kFirstVersionWithTodaysBuffalo = 2150100;
constexpr int kWrittenVersion = 2150500;
constexpr double kHighBailout = 10000;
constexpr int kCustomPreset = 3;

void refuse_other_shapes(const Field& root) {
  if (root.find("Location") && root.find("Size"))
    root.fail("Imagina's .imt is not supported; save the location as .kfr");
  for (const char* key : {"UseHybridFormula", "SeedR", "SeedI", "ExponentialMap"}) {
    if (const auto field = changed(root, key, 0))
      field->fail("this setting changes the shape, and is not supported");
  }
  for (const char* key : {"real", "imag"}) {
    if (const auto weight = root.find(key); weight && read_finite(*weight) <= 0) {
      weight->fail("an escape test without this component changes the shape, and is not supported");
    }
  }
}

void warn_of_ignored_settings(const Field& root, Monitor& monitor) {
  const auto warn = [&](const char* key, double neutral, std::string_view what) {
    if (const auto field = changed(root, key, neutral)) monitor.warn(field->describe(what));
  };
  for (const char* key : {"real", "imag", "BailoutNormPreset"})
    warn(key, 1, "ignored; the escape test is always a circle");
  warn(root.find("SmoothingMethod") ? "SmoothingMethod" : "SmoothMethod", 0,
       "linear smoothing is not supported; using logarithmic");
  constexpr std::string_view kObsolete =
      "ignored, as by Kalles Fraktaler since 2.15.1; the view may differ from the original";
  warn("Rotate", 0, kObsolete);
  warn("Ratio", 360, kObsolete);
}

Step read_formula(const Field& root) {
  int type = 0;
  if (const auto field = root.find("FractalType")) {
    if (read_finite(*field) >= kTypes)
      field->fail(
          fmt::format("formula {} is not supported, only 0 to {}", in_quotes(field->string()), kTypes - 1));
    type = static_cast<int>(field->integer(0, kTypes - 1));
  }
  Step step = named_formulas()[type].step;
  if (const auto field = root.find("Power")) {
    step.power = read_power(*field);
    if (step.power > kHighestPower[type])
      field->fail(fmt::format("FractalType {} has no power above {}", type, kHighestPower[type]));
  }
  // A file with no version may be old, or may have been typed today, so it gets today's formula.
  const double version = number_or(root, "Version", kFirstVersionWithTodaysBuffalo);
  if (type == kBuffalo && step.power == 2 && version < kFirstVersionWithTodaysBuffalo)
    step.after.neg_im = true;
  return step;
}

Transform read_transform(const Field& root) {
  Transform transform;
  if (const auto rotate = root.find("RotateAngle")) transform.rotate = -read_degrees(*rotate);
  if (const auto amount = root.find("StretchAmount")) {
    transform.matrix = stretch_matrix({amount->number(-100, 100), number_or(root, "StretchAngle", 0)});
    amount->checked([&] { check_matrix(transform.matrix); });
  }
  // Its rows count downwards, so its imaginary axis points down unless the picture is mirrored again.
  transform.matrix = flip_screen(transform.matrix);
  if (const auto up = root.find("ImagPointsUp"); up && up->boolean())
    transform.matrix = flip_plane(transform.matrix);
  return transform;
}

void merge_escape_radius(const Field& root, Draft& draft, Monitor& monitor) {
  Location& location = draft.location;
  std::optional<Field> preset = root.find("BailoutRadiusPreset");
  if (!preset) preset = root.find("SmoothMethod");
  if (preset) {
    const std::array<double, 4> radii = {kHighBailout, 2, std::exp2(1.0 / (location.formula[0].power - 1)),
                                         number_or(root, "BailoutRadiusCustom", 2)};
    draft.set_escape_radius(
        nearest_escape_radius(radii[preset->integer(0, kCustomPreset)], *preset, monitor));
  } else if (!draft.has_escape_radius) {
    location.escape_radius = kHighBailout;
  }
}

std::complex<double> folded(std::complex<double> z, const Fold& fold) {
  const double re = fold.abs_re ? std::abs(z.real()) : z.real();
  const double im = fold.abs_im ? std::abs(z.imag()) : z.imag();
  return {fold.neg_re ? -re : re, fold.neg_im ? -im : im};
}

/// Different folds can make the same map: a conjugate before the power, or after it. Both steps are
/// homogeneous, so points that visit every sector of the unit circle decide.
bool same_map(const Step& a, const Step& b) {
  const auto image = [](const Step& step, std::complex<double> z) {
    return folded(std::pow(folded(z, step.before), step.power), step.after);
  };
  for (int radians = 1; radians <= 16 * a.power; ++radians) {
    const std::complex<double> z = std::polar<double>(1, radians);
    if (std::abs(image(a, z) - image(b, z)) > 1e-9) return false;
  }
  return a.power == b.power;
}

int fractal_type(const std::vector<Step>& formula, const Losses& losses) {
  const auto all_steps_are = [&](const Step& one) {
    return std::all_of(formula.begin(), formula.end(), [&](const Step& step) { return same_map(step, one); });
  };
  if (!all_steps_are(formula[0])) losses.refuse("formula", "a hybrid");
  for (int type = 0; type < kTypes; ++type) {
    Step step = named_formulas()[type].step;
    step.power = formula[0].power;
    if (step.power <= kHighestPower[type] && same_map(formula[0], step)) return type;
  }
  losses.refuse("formula", "these folds at this power");
}

std::string upper_exponent(std::string number) {
  std::replace(number.begin(), number.end(), 'e', 'E');
  return number;
}

}  // namespace

void merge_kfr(const Field& root, Draft& draft, Monitor& monitor) {
  refuse_other_shapes(root);
  const auto re = root.find("Re");
  const auto im = root.find("Im");
  const auto zoom = root.find("Zoom");
  if (!re && !im && !zoom) {
    if (!root.find("Colors")) root.fail("not a Kalles Fraktaler location: it has no Re, Im, Zoom or Colors");
    return merge_kfp(root, draft, monitor);
  }
  for (const char* key : {"Re", "Im", "Zoom"}) {
    if (!root.find(key))
      monitor.warn(root.describe(fmt::format("{} is missing; is the file cut short?", key)));
  }

  Location& location = draft.location;
  draft.start_view();
  if (re) location.center.re = read_coordinate(*re);
  if (im) location.center.im = read_coordinate(*im);
  if (zoom) draft.set_zoom(read_zoom(*zoom));
  if (const auto iterations = root.find("Iterations")) draft.set_iterations(read_iterations(*iterations));
  if (const auto period = root.find("Period")) location.period = read_period(*period);
  location.formula = {read_formula(root)};
  location.transform = read_transform(root);
  merge_escape_radius(root, draft, monitor);
  warn_of_ignored_settings(root, monitor);
  merge_kf_colors(root, draft, monitor);
}

std::string write_kfr(const Location& location, const std::string& name, Monitor& monitor) {
  const Losses losses(name, ".kfr", monitor);
  if (location.julia) losses.refuse("julia", "a Julia set");
  const int type = fractal_type(location.formula, losses);

  const Matrix downwards = flip_screen(location.transform.matrix);
  const bool up = determinant(downwards) < 0;
  const PolarForm form = polar_form(up ? flip_plane(downwards) : downwards);

  Json keys = Json::object();
  keys.add("Re", Json::string(upper_exponent(location.center.re)));
  keys.add("Im", Json::string(upper_exponent(location.center.im)));
  keys.add("Zoom", Json::string(upper_exponent(losses.zoom_with_scale(location, form.scale))));
  keys.add("Iterations", Json::integer(losses.fixed_iterations(location)));
  keys.add("FractalType", Json::integer(type));
  keys.add("Power", Json::integer(location.formula[0].power));
  keys.add("SmoothMethod", Json::integer(0));
  keys.add("BailoutRadiusPreset", Json::integer(location.escape_radius == kHighBailout ? 0 : kCustomPreset));
  keys.add("BailoutRadiusCustom", Json::number(location.escape_radius));
  keys.add("RotateAngle", Json::number(form.rotate - location.transform.rotate));
  keys.add("StretchAngle", Json::number(form.stretch.angle));
  keys.add("StretchAmount", Json::number(form.stretch.amount));
  keys.add("ImagPointsUp", Json::integer(up ? 1 : 0));
  keys.add("Period", Json::integer(location.period));
  if (location.look) add_kf_colors(*location.look, keys, losses);
  keys.add("Version", Json::integer(kWrittenVersion));

  const Location plain;
  if (location.width != plain.width || location.height != plain.height || location.samples != plain.samples) {
    losses.warn("image", "the image's size or samples");
  }
  if (!location.credit.empty()) losses.warn("credit", "a credit");
  return write_key_values(keys);
}

}  // namespace fathom
