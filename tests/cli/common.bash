# shellcheck shell=bash
# Loaded by every bats file. Each test starts in an empty folder. $FATHOM is the program.
bats_require_minimum_version 1.5.0

export EXAMPLES=$BATS_TEST_DIRNAME/../../examples

setup() {
  mkdir "$BATS_TEST_TMPDIR/work"
  cd "$BATS_TEST_TMPDIR/work" || return
}

fathom() { "$FATHOM" "$@"; }

# fails STATUS WORDS ARGUMENT...: fathom exits with that status, and its message has those words.
fails() {
  local message status=0
  message=$(fathom "${@:3}" 2>&1 >/dev/null) || status=$?
  [[ $status == "$1" && $message == *"$2"* ]] || {
    echo "fathom ${*:3} gave status $status: $message"
    return 1
  }
}

# Waits until a command succeeds, for as long as the slowest machine could need.
eventually() {
  local deadline=$((SECONDS + 60))
  until "$@"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.02
  done
}

folder_is_empty() { [[ -z $(ls -A "${1:-.}") ]]; }
