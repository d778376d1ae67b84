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
