#!/usr/bin/env bash
# Usage: check_abi.sh TREE INCLUDE
# Checks that the library in TREE and the headers in INCLUDE still have the binary interface of the
# first release. It needs abigail-tools. Any forbidden change gives a non-zero exit status.
set -euo pipefail

if [[ $# != 2 ]]; then
  echo "usage: $0 TREE INCLUDE" >&2
  exit 2
fi
here=$(dirname "$(realpath "$0")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
status=0

fail() {
  echo "FAILED: $1" >&2
  status=1
}

compare() {
  abidiff --no-default-suppression --no-added-syms "$@"
}

# Usage: describe INCLUDE NAME
describe() {
  g++ -std=c++20 -O0 -g -femit-class-debug-always -fPIC -shared -Wno-psabi -I"$1" \
    "$here/probe_1.cpp" -o "$work/$2.so"
  abidw --annotate --no-show-locs "$work/$2.so" >"$work/$2.xml"
}

# The frozen listing has symbols and no types, so the library is compared without its types too.
strip --strip-debug "$1/lib/librunnel.so" -o "$work/librunnel.so"
compare --no-architecture "$here/symbols_1.abi" "$work/librunnel.so" ||
  fail "the library no longer exports all that the first release's headers declare."

tar -xzf "$here/headers_1.tar.gz" -C "$work"
describe "$work" old
describe "$2" new
compare --suppressions "$here/growth.abignore" "$work/old.so" "$work/new.so" ||
  fail "abidiff finds a change in a public type."

# A suppression hides every change to a type, and not just an addition at its end. So the members
# of all types are also compared one by one.
awk -f "$here/check_growth.awk" "$work/old.xml" "$work/new.xml" ||
  fail "a public type has changed in a way that is not permitted."

[[ $status == 0 ]] && echo "The binary interface of the first release is intact."
exit $status
