#include "map/exact_orbit.h"

#include <optional>
#include <vector>

#include "map/reference/map_formula.h"
#include "map/reference/tape.h"

namespace fathom {

std::shared_ptr<const MapFormula> compile_formula(const Location& location) {
  return std::make_shared<MapFormula>(location);
}

struct ExactMapOrbit::State {
  State(std::shared_ptr<const MapFormula> steps, const BigComplex& pixel)
      : formula(std::move(steps)),
        c(formula->c_of(pixel)),
        z(formula->first_z_of(pixel)),
        count(formula->first_count()),
        slope(formula->is_julia() ? Linear::times(Complex{1, 0}) : Linear{}),
        tapes(formula->phases()) {}

  std::shared_ptr<const MapFormula> formula;
  BigComplex c;
  BigComplex z;
  std::int64_t count;
  Linear slope;
  std::vector<std::optional<maps::Tape>> tapes;  // By phase.
};

ExactMapOrbit::ExactMapOrbit(std::shared_ptr<const MapFormula> formula, const BigComplex& pixel)
    : state_(std::make_unique<State>(std::move(formula), pixel)) {
  if (count() < 0) advance();
}

ExactMapOrbit::~ExactMapOrbit() = default;

std::int64_t ExactMapOrbit::count() const { return state_->count; }

const BigComplex& ExactMapOrbit::z() const { return state_->z; }

const Linear& ExactMapOrbit::slope() const { return state_->slope; }

StepSlopes ExactMapOrbit::advance() {
  State& state = *state_;
  const int phase = state.formula->phase_at(state.count++);
  const maps::MapStep& step = state.formula->step(phase);
  std::optional<maps::Tape>& tape = state.tapes[phase];
  if (!tape) tape.emplace(step.graph, step.exact_nodes(), state.c);
  tape->run(state.z);
  state.z = tape->big(step.exact.value);
  state.z.set_bits(state.c.re.bits());

  StepSlopes slopes{tape->matrix(step.exact.by_z), tape->matrix(step.exact.by_c),
                    tape->size(step.by_zz) * 0.5, maps::kPoleValue};
  for (const auto* edges : {&step.creases, &step.poles}) {
    for (const maps::Sloped& edge : *edges) {
      const HdrFloat rate = tape->size(edge.by_z);
      if (rate.mantissa != 0) slopes.crease = std::min(slopes.crease, abs((*tape)[edge.value]) / rate);
    }
  }
  state.slope = slopes.by_z * state.slope + slopes.by_c;
  return slopes;
}

void ExactMapOrbit::move_to(const BigComplex& z, std::int64_t count) {
  state_->z = z;
  state_->count = count;
  state_->slope = {};
}

}  // namespace fathom
