# shellcheck shell=bash disable=SC2154 # scripts/bench loads this, and defines the rest.

# find against the render of the same view, and then twelve Julia morphings.
part_find() {
  local scene
  (($#)) || set -- kf_e14 kf_e50 trees_e227 sss_e694 kf_e1086 julia_morphing_e1744
  for scene in "$@"; do
    duel fathom find "$(file_of "$scene")" -o "$work/found.json" vs \
      fathom render "$(file_of "$scene")" --size 1920x1080 "${raw[@]}"
    printf '%-24s find %6.2f s, render %6.2f s\n' "$(basename "$scene" .json)" "$first" "$second"
  done
  printf '%-24s %6.2f s\n' "12 morphings" "$(seconds_once fathom find "$(file_of kf_e14)" --morph 12 -o "$work/found.json")"
}
