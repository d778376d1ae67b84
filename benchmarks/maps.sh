# shellcheck shell=bash disable=SC2034,SC2154
# Sourced by scripts/bench. A cubic map with two terms at 1e100: its step beside that of {"power": 3}, and
# what jumps save it.

# The nanoseconds that one thread takes for a pixel's step, as the median of the runs.
nanoseconds_per_step() {
  local figures=() run
  for ((run = 0; run < runs; ++run)); do
    fathom render "$@" --no-bla "${raw[@]}" --stats "$work/stats.json"
    figures+=("$(jq '1e9 * .seconds.pixels * .threads / (.steps_per_pixel * .width * .height)' "$work/stats.json")")
  done
  median "${figures[@]}"
}

part_maps() {
  local map=("$(file_of redshift_rider_e100)" --size 640x360 --iterations 100000)
  local power=("$root/benchmarks/cubic_e100.json" --size 640x360 --iterations 100000)
  first=$(nanoseconds_per_step "${power[@]}")
  second=$(nanoseconds_per_step "${map[@]}")
  row "ns a step: power 3, map" && echo
  duel fathom render "${map[@]}" "${raw[@]}" vs fathom render "${map[@]}" "${raw[@]}" --no-bla
  row "seconds: jumps, none" && echo
}
