#!/bin/sh
# Large files under caps on memory and processor time, which work that is not linear would pass many times over.
. "$(dirname "$0")/support/expect.sh"
ulimit -v 2000000
ulimit -t 60

# repeat COUNT TEXT
repeat() { yes -- "$2" | head -n "$1"; }

# dots SIDE: an image with a region in every fourth pixel. The side has four digits.
dots() {
  printf '\223NUMPY\1\0\74\0%s' "{'descr':'|u1','fortran_order':False,'shape':($1,$1)}   "
  repeat $(($1 / 2)) "$(repeat $(($1 / 2)) x. | tr -d '\n')$(repeat $(($1 - 1)) . | tr -d '\n')" | tr 'x.\n' '\1\0\0'
}
dots 5000 >dots.npy
expect 2 'the limit of 2000000 regions' dots.npy --list
dots 1420 >dots.npy
expect 2 'the file has 504100 bodies' dots.npy --list

{ echo 'POLYGON((' && repeat 310000 "$(repeat 100 '1 1,' | tr -d '\n')" && echo '0 0))'; } >long.wkt
expect 2 'the limit of 30000000 vertices' long.wkt --list

# Within the limits of a file, and past those of the solver.
awk 'BEGIN { print "x,y"; for (k = 0; k < 5000000; ++k) print k "," k % 2; print "0,9" }' >long.csv
expect 2 '5000001 vertices; the limit is 5000000' long.csv --list

# With a string for each of its 80 million cells, this would take 2.4 GiB.
awk 'BEGIN {
  for (c = 0; c < 197; ++c) { names = names "m" c ","; cells = cells "0," }
  print names "id,x,y"
  for (k = 0; k < 400000; ++k) print cells int(k / 4) "," 2 * int(k / 4) + (k % 4 % 3 > 0) "," (k % 4 > 1)
}' >wide.csv
expect 0 'id "99999": (199998, 0) (199999, 0) (199999, 1) (199998, 1)' wide.csv --list

echo '{}' >empty.json
if ! "$program" empty.json --list 2>&1 | grep -q 'built without'; then
  { echo '{"type":"Polygon","coordinates":[[' && repeat 310000 "$(repeat 100 '[1,1],' | tr -d '\n')" && echo '[0,0]]]}'; } >long.json
  expect 2 'the limit of 30000000 vertices' long.json --list
fi

# One spur in a body with 40,000 parts, and as many holes in a wall of 40,000 vertices.
awk 'BEGIN {
  printf "id,wkt\na,\"MULTIPOLYGON(((0 0,-1 -1,0 0"
  for (k = 1; k < 40000; ++k) printf ",%g %d", k / 50, k % 2
  printf ",800 900,0 900)"
  for (k = 0; k < 40000; ++k) { x = 3 * (k % 200) + 5; y = 3 * int(k / 200) + 5; printf ",(%d %d,%d %d,%d %d)", x, y, x + 2, y, x, y + 2 }
  printf ")"
  for (k = 0; k < 40000; ++k) { x = 3 * (k % 200) + 900; y = 3 * int(k / 200); printf ",((%d %d,%d %d,%d %d))", x, y, x + 2, y, x, y + 2 }
  print ")\""
}' >parts.csv
"$program" parts.csv --list >/dev/null 2>log || true
grep -q 'dropped spurs\|Repairs need GEOS' log
