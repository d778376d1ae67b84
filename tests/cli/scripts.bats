#!/usr/bin/env bats
# The scripts that set up and check a checkout.
load common

ROOT=$BATS_TEST_DIRNAME/../..

@test "with no apt-get, the set-up names what is needed and goes on" {
  mkdir bin
  ln -s "$(command -v dirname)" "$(command -v readlink)" bin
  # shellcheck disable=SC2016 # The inner shell expands it.
  PATH=$PWD/bin FATHOM_BUILD_DIR=$PWD/build "$BASH" -ec 'source "$0"; install_packages' "$ROOT/scripts/setup.sh" 2>log
  grep -q libmpfr-dev log
}

@test "the check of layers finds an include against the order, and a folder that is not listed" {
  mkdir -p .ci docs include apps lib/{low,high}
  cp "$ROOT/.ci/layers" .ci
  # shellcheck disable=SC2016 # The backticks are Markdown's.
  printf '## Folders\n| `lib/low/` | |\n| `lib/high/` | |\n' >docs/architecture.md
  echo '#include "low/a.h"' >lib/high/b.h
  .ci/layers
  echo '#include "high/b.h"' >lib/low/a.h
  echo >apps/c.cpp
  run ! .ci/layers
  [[ $output == *"apps/c.cpp: its folder"*"lib/low/a.h:1: lib/low/ includes lib/high/"* ]]
}

@test "the check of the manual fails on an error or an unexpected warning" {
  page() {
    # shellcheck disable=SC2016 # The backticks are Markdown's.
    printf '```sh\n%s\n```\n' "$1" >page.md
    "$ROOT/tests/manual/run" "$FATHOM" page.md
  }
  page 'fathom convert -o a.json'
  run ! page 'fathom convert absent.json -o a.json'
  run ! page 'fathom convert -o a.kfr'
  page 'fathom convert -o a.kfr # warns'
}
