#include "foreign/kf_formula.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "foreign/kf_hybrid.h"
#include "foreign/kf_types.h"
#include "foreign/map_match.h"
#include "location/map_step.h"
#include "location/named_formulas.h"
#include "location/values.h"

namespace fathom {
namespace {

using Point = std::complex<double>;

constexpr int kBuffalo = 2;
constexpr int kFirstVersionWithTodaysBuffalo = 2150100;
constexpr int kWithPoleAtZero = 79;
constexpr int kNova = 97;

Point read_complex(const Field& root, const char* re, const char* im, double absent_re) {
  constexpr double kLargest = 1e30;
  const auto part = [&](const char* key, double absent) {
    const auto field = root.find(key);
    return field ? field->number(-kLargest, kLargest) : absent;
  };
  return {part(re, absent_re), part(im, 0)};
}

Step read_type(const Field& root, bool has_seed, Monitor& monitor) {
  const auto field = root.find("FractalType");
  const int number = field ? static_cast<int>(field->integer(0, kLastKfType)) : 0;
  auto type = std::ranges::find(kf_types(), number, &KfType::number);
  if (type == kf_types().end()) {
    field->fail(fmt::format("type {} is {}; transcendental functions are not supported", number,
                            transcendental_kf_type(number)));
  }
  int power = type->lowest_power;
  if (const auto stated = root.find("Power")) {
    const int wanted = read_power(*stated);
    const auto with_power = std::ranges::find_if(kf_types(), [&](const KfType& other) {
      return other.number == number && other.lowest_power <= wanted && wanted <= other.highest_power;
    });
    if (with_power != kf_types().end()) {
      type = with_power;
      power = wanted;
    } else {
      monitor.warn(stated->describe(fmt::format(
          "FractalType {} has no power {}; using {}, as Kalles Fraktaler does", number, wanted, power)));
    }
  }
  if (number == kWithPoleAtZero && !has_seed)
    monitor.warn(field->describe(
        "this type divides by z, so every orbit escapes at once unless SeedR or SeedI is set"));

  Step step = type->step(power, read_complex(root, "FactorAR", "FactorAI", 1));
  if (!step.map.empty()) step = field->checked([&] { return step_of_map(step.map); });
  // A file with no version may be old, or may have been typed today, so it gets today's formula.
  const double version = number_or(root, "Version", kFirstVersionWithTodaysBuffalo);
  if (number == kBuffalo && power == 2 && version < kFirstVersionWithTodaysBuffalo) step.after.neg_im = true;
  return step;
}

/// A type's factor is made of the map's own numbers.
std::vector<Point> likely_factors(const Expression& map) {
  constexpr std::size_t kMostParts = 11;
  std::set<double> parts = {0, 1, -1};
  for (const Term& term : map.terms) {
    if (term.kind != Term::Kind::kNumber || parts.size() >= kMostParts) continue;
    const double size = Numeral(term.decimal).to_double();
    parts.insert({size, -size});
  }
  std::vector<Point> factors;
  for (const double re : parts) {
    for (const double im : parts) factors.emplace_back(re, im);
  }
  return factors;
}

void add_type_keys(int number, int power, Json& keys) {
  keys.add("FractalType", Json::integer(number)).add("Power", Json::integer(power));
}

/// Returns false if no type is that step. Those with no factor are preferred.
bool add_type(const Step& step, Json& keys, const Losses& losses) {
  const Expression map = expression_of(step);
  const auto add_if_equal = [&](const KfType& type, Point factor) {
    const int power = std::clamp(step.power, type.lowest_power, type.highest_power);
    const Expression candidate = expression_of(type.step(power, factor));
    if (!nearly_equal(candidate, map)) return false;
    if (!exactly_equal(candidate, map)) losses.warn_of_rounding("formula");
    add_type_keys(type.number, power, keys);
    if (type.has_factor())
      keys.add("FactorAR", Json::number(factor.real())).add("FactorAI", Json::number(factor.imag()));
    return true;
  };
  for (const KfType& type : kf_types()) {
    if (!type.has_factor() && add_if_equal(type, 1)) return true;
  }
  if (step.map.empty()) return false;
  for (const KfType& type : kf_types()) {
    if (!type.has_factor()) continue;
    if (std::ranges::any_of(likely_factors(map), [&](Point factor) { return add_if_equal(type, factor); }))
      return true;
  }
  return false;
}

void add_seed(const std::string& start, Json& keys, const Losses& losses) {
  const Expression expression = parse_start(start);
  const std::optional<Point> seed = constant_value(expression);
  if (!seed) losses.refuse("start", "a start that depends on c");
  if (!exactly_equal(parse_start(constant_text(*seed)), expression)) losses.warn_of_rounding("start");
  keys.add("SeedR", Json::number(seed->real())).add("SeedI", Json::number(seed->imag()));
}

}  // namespace

std::optional<Iteration> read_kf_formula(const Field& root, Monitor& monitor) {
  const Point seed = read_complex(root, "SeedR", "SeedI", 0);
  const bool hybrid = changed(root, "UseHybridFormula", 0).has_value();
  if (!hybrid && seed == 0.0 && !root.find("FractalType") && !root.find("Power")) return std::nullopt;
  Iteration iteration =
      hybrid ? read_kf_hybrid(root.at("HybridFormula")) : Iteration{{read_type(root, seed != 0.0, monitor)}};
  if (seed != 0.0) iteration.start = constant_text(seed);
  return iteration;
}

bool is_kf_nova(const Field& root) {
  return !changed(root, "UseHybridFormula", 0) && number_or(root, "FractalType", 0) >= kNova;
}

void add_kf_formula(const Iteration& iteration, Json& keys, const Losses& losses) {
  // Its Nova is ours moved by 1, which is the same picture.
  const NamedFormula& nova = *std::ranges::find(named_formulas(), "nova", &NamedFormula::name);
  if (iteration == Iteration{{nova.step()}, {}, std::string(nova.start)})
    return add_type_keys(kNova, 3, keys);

  const Expression first = expression_of(iteration.steps[0]);
  const auto is_first = [&](const Step& step) { return exactly_equal(expression_of(step), first); };
  const bool one_step =
      std::ranges::all_of(iteration.steps, is_first) && std::ranges::all_of(iteration.prelude, is_first);
  if (!one_step || !add_type(iteration.steps[0], keys, losses)) {
    add_type_keys(0, 2, keys);
    keys.add("UseHybridFormula", Json::integer(1))
        .add("HybridFormula", Json::string(write_kf_hybrid(iteration, losses)));
  }
  if (!iteration.start.empty()) add_seed(iteration.start, keys, losses);
}

}  // namespace fathom
