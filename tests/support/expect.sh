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

# near FILE ROW COLUMN VALUE [DISTANCE]
near() {
  awk -F, "NR == $2 { d = \$$3 - ($4); ok = d * d < (${5:-1e-5})^2 } END { exit !ok }" "$1" || { echo "$*:"; cat "$1"; exit 1; }
}

# mask FILE ROW...: a NumPy array with a pixel for each digit. If PLANES is set, the rows are those of so many planes.
mask() {
  file=$1
  shift
  printf '\223NUMPY\001\000\106\000%-69s\n' \
    "{'descr':'|u1','fortran_order':False,'shape':(${PLANES:-1},$(($# / ${PLANES:-1})),${#1})}" >"$file"
  printf %s "$@" | tr 0-9 '\000-\011' >>"$file"
}
