#!/usr/bin/env bats
load common

@test "find writes a location that renders and verifies" {
  run -0 fathom find "$EXAMPLES/kf_e14.json" -o found.json
  [[ $output == *"found period"* ]]
  grep -q '"period"' found.json
  run -0 fathom verify found.json --size 64x36 --iterations 5000 --count 12
  [[ $output == *"12 of 12 samples agree"* ]]
}

@test "find says when there is nothing, and writes nothing" {
  fails 1 "no minibrot" find --center=1,1 --zoom 10 -o found.json
  folder_is_empty
}

@test "verify exits with 1 and names the pixels that are wrong" {
  run -1 fathom verify "$EXAMPLES/ship_e101.json" --size 200x100 --epsilon 0.25 --count 20
  [[ $output == *"pixel "*"should be"* ]]
}

@test "find writes the format that the name says, and its stats" {
  fathom find "$EXAMPLES/kf_e14.json" -o found.json --stats stats.json
  jq -e --argjson period "$(jq .period found.json)" '.seconds.total > 0 and .period == $period' stats.json
  for format in kfr f3.toml; do
    fathom find "$EXAMPLES/kf_e14.json" -o "found.$format"
    fathom convert found.json --format "$format" -o - | cmp - "found.$format"
  done
  fathom find "$EXAMPLES/kf_e14.json" -o /dev/stdout | cmp - found.json
  fails 2 "must end in" find "$EXAMPLES/kf_e14.json" -o found.png
  fails 2 "--no-bla" find "$EXAMPLES/kf_e14.json" --no-bla -o found.json
}

@test "verify shares the cache of render, and writes stats" {
  view=("$EXAMPLES/kf_e50.json" --size 64x36)
  fathom verify "${view[@]}" --count 5 --cache orbits --stats stats.json
  jq -e '.samples_checked == 5 and .samples_wrong == 0 and .orbit_length > 0 and .seconds.total > 0' stats.json
  run -1 folder_is_empty orbits
  before=$(ls -i orbits)
  fathom render "${view[@]}" --cache orbits -o a.png
  [[ $(ls -i orbits) == "$before" ]]
}

@test "a list has one location on each line, and a picture that marks them" {
  fathom find "$EXAMPLES/kf_e14.json" --size 320x180 --list 4 -o list.jsonl -o marked.png
  [[ $(wc -l <list.jsonl) == 4 ]]
  jq -se '[.[].period] == ([.[].period] | sort) and ([.[].center] | unique | length) == 4' list.jsonl
  sed -n 2p list.jsonl | fathom render - --size 32x18 -o second.png
  fathom render "$EXAMPLES/kf_e14.json" --size 320x180 -o plain.png
  run -1 cmp plain.png marked.png
  fathom convert marked.png -o - | jq -e '.zoom | tonumber == 1e14'
  fails 2 ".jsonl" find "$EXAMPLES/kf_e14.json" --list 4 -o list.json
  fails 2 "a.json and b.kfr" find "$EXAMPLES/kf_e14.json" -o a.json -o b.kfr
}

@test "find --at picks the feature that is pointed at" {
  # c = -1.7549 is at this pixel, and the whole set is the minibrot of lowest period.
  fathom find --center=-1,0 --zoom 2 --at 552,538 -o - | jq -e '.period == 3'
  fathom find --center=0,0.9 --zoom 10 --at 962,271 --misiurewicz --to-zoom 1e50 -o - |
    jq -e '.center == {re: "0", im: "1"} and .preperiod == 2 and .period == 2 and .zoom == "1e50"'
}

@test "a morphing depends on its seed alone" {
  fathom find "$EXAMPLES/kf_e14.json" --morph 3 --seed 5 -o a.json
  fathom find "$EXAMPLES/kf_e14.json" --morph 3 --seed 5 --threads 1 --cache kept -o - | cmp - a.json
  fails 2 "z^p + c" find "$EXAMPLES/ship_e101.json" --morph 3 -o b.json
  fails 2 "--seed" find "$EXAMPLES/kf_e14.json" --seed 3 -o b.json
  fails 2 "--seed" find "$EXAMPLES/kf_e14.json" --morph 3 --seed 9223372036854775808 -o b.json # 2^63
  fails 2 "--list" find "$EXAMPLES/kf_e14.json" --morph 3 --list 2 -o b.jsonl
}
