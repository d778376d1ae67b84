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
  local view=(--size 1920x1080 --iterations 100000) map scene
  map=$(file_of redshift_rider_e100)
  first=$(nanoseconds_per_step "$root/benchmarks/cubic_e100.json" "${view[@]}")
  second=$(nanoseconds_per_step "$map" "${view[@]}")
  row "ns a step: power 3, map" && echo
  echo "Seconds with jumps, and without:"
  for scene in "$map" "$root/benchmarks/morphed_map_e100.json"; do
    duel fathom render "$scene" "${view[@]}" "${raw[@]}" vs fathom render "$scene" "${view[@]}" "${raw[@]}" --no-bla
    row "$(basename "$scene" .json)" && echo
  done
}
