#!/usr/bin/env bats
load common

place() { fathom convert "$@" -o - | jq -c '[.center, .zoom, .iterations, .escape_radius, .formula]'; }

@test "a deep location keeps every digit through each format" {
  fathom convert "$EXAMPLES/julia_morphing_e1744.json" -o a.KFR
  fathom convert a.KFR -o b.F3.toml
  fathom convert b.F3.toml -o c.json
  keys='[.center, .zoom, .iterations]'
  [[ $(jq -c "$keys" c.json) == "$(jq -c "$keys" "$EXAMPLES/julia_morphing_e1744.json")" ]]
}

@test "standard input is recognised by its content, also in UTF-16" {
  for format in json kfr f3.toml; do
    fathom convert "$EXAMPLES/ship_e101.json" --format "$format" -o - | iconv -t UTF-16 >saved
    [[ $(place - <saved) == "$(place "$EXAMPLES/ship_e101.json")" ]]
  done
}

@test "a rendered image is a location, as a file and through a pipe" {
  fathom render "$EXAMPLES/cubic_e40.json" --size 8x6 -o a.png -o a.exr
  for image in a.png a.exr; do
    [[ $(place "$image") == "$(place "$EXAMPLES/cubic_e40.json")" ]]
    [[ $(place <(cat "$image")) == "$(place "$image")" ]]
    head -c -20 "$image" >"cut-$image"
    fails 2 "cut-$image" convert "cut-$image" -o out.json
  done
}

@test "--look takes only the colours of a file" {
  printf 'Re: 1\nIm: 1\nZoom: 9\nColors: 1,2,3,\n' >colors.kfr
  fathom convert --zoom 5 --look colors.kfr -o - | jq -e '.zoom == "5" and .look.palette == ["#030201"]'
  fails 2 "holds no look" convert --look "$EXAMPLES/home.json" -o out.json
}

@test "a conversion that fails leaves the old file" {
  echo old >out.kfr
  fails 2 "julia" convert "$EXAMPLES/julia_e40.json" -o out.kfr
  fails 2 "cannot hold the map" convert --formula magnet -o out.kfr
  fails 2 "absent.json" convert absent.json -o out.kfr
  fails 2 "directory" convert . -o out.kfr
  fails 2 "file size" convert /dev/zero -o out.kfr
  fails 2 ".f3.toml" convert -o out.txt
  [[ $(cat out.kfr) == old && $(ls -A) == out.kfr ]]
}

@test "zooming in from a picture leaves its limit behind, but not a file's" {
  limit() { fathom convert "$@" -o - | jq -r .iterations; }
  echo '{"iterations": 77}' >limit.json
  fathom render limit.json --size 16x9 --quiet -o a.png
  [[ $(limit a.png) == 77 ]]
  [[ $(limit a.png --zoom-by 9) == auto ]]
  [[ $(limit a.png limit.json --zoom-by 9) == 77 ]]
  [[ $(limit a.png --zoom-by 9 --iterations 5) == 5 ]]
}
