# What the tests of the bundled programs share. A program's path is their first argument.
set -eu
program=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# expect STATUS WORDS ARGUMENT...
expect() {
  want=$1 words=$2 got=0
  shift 2
  "$program" "$@" >log 2>&1 || got=$?
  [ "$got" = "$want" ] && grep -qF -- "$words" log && return
  echo "${program##*/} $*: wanted status $want and \"$words\", but got status $got and:"
  cat log
  exit 1
}
