# shellcheck shell=bash
# Sourced by the scripts that build and test for other platforms. Each takes ctest's arguments, and CMake's in
# $CMAKE_OPTIONS. Their builds stay in build/, and later runs reuse them.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../../scripts/setup.sh"
# shellcheck disable=SC2034 # The other scripts use it.
read -ra cmake_options <<<"${CMAKE_OPTIONS:-}"

# debian_tree FOLDER SUITE [MMDEBSTRAP OPTION...]: from the mirror that this machine uses.
debian_tree() {
  [[ ! -e $1/complete ]] || return 0
  install_packages debian-archive-keyring mmdebstrap
  local mirror
  # shellcheck disable=SC2016 # It is apt's variable.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  rm -rf --one-file-system "$1"
  mkdir -p "$(dirname "$1")"
  mmdebstrap "${@:3}" "$2" "$1" "deb $mirror $2 main"
  touch "$1/complete"
}
