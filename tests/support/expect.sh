# What the tests of the bundled program share. Its path is their first argument.
set -eu
capture=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# expect STATUS WORDS ARGUMENT...
expect() {
  want=$1 words=$2 got=0
  shift 2
  "$capture" "$@" >log 2>&1 || got=$?
  [ "$got" = "$want" ] && grep -qF -- "$words" log && return
  echo "capture $*: wanted status $want and \"$words\", but got status $got and:"
  cat log
  exit 1
}
