#!/bin/sh
# Runs the bundled program as its users do.
. "$(dirname "$0")/support/expect.sh"

# The cumulative flux into the paper's square at t = 0.1 is 0.0251458199.
printf 'x;y\n-1;-1\n1;-1\n1,0;0\n1;1\n-1;1\n' >square.csv
expect 0 ' 0.025146' square.csv --source 2,0 --times 0.1 --tolerance 1e-6 --simplify 0.01
grep -q 'from 5 to 4' log
expect 0 ' 0.0000' square.csv --source=2,0 --times 0.1:1:2 --tolerance 1e-4 --wall reflecting
expect 0 ' 1.000' square.csv --source 0,0 --times 100 --tolerance 1e-4 --room 0 --wall 0=absorbing --wall reflecting
expect 0 '(1, -1) (1, 0)' square.csv --list
expect 0 'Exit status' --help
expect 1 'was missed' square.csv --source 2,0 --times 0.1 --tolerance 1e-18
expect 2 'is inside body 0' square.csv --source 0,0 --times 1
expect 2 'a free point nearby is (1.2, 0.5)' square.csv --source 0.9,0.5 --times 1
expect 2 '--times is missing' square.csv --source 2,0
expect 2 '"soon" is not a finite number' square.csv --source 2,0 --times 1,soon
expect 2 'no outline has the id' square.csv --source 2,0 --times 1 --wall 7=reflecting
expect 2 'no option "--colour"' square.csv --colour red
expect 2 'no option "--colour"' square.csv --colour red --times soon
expect 2 '"sticky" is not absorbing' square.csv --wall sticky --colour red
expect 2 '--table needs a value' square.csv --source 2,0 --times 1 --table --full-field
expect 2 '--table needs a value' square.csv --table -h
expect 2 '--times is given twice' square.csv --times 1 --times 2
expect 2 '"other.csv" is a second' square.csv other.csv --list
expect 2 'cannot read' missing.csv --list
expect 3 'square.csv' square.csv --source 2,0 --times 1 --output square.csv/inside

# Tables, saved outlines, and bodies that touch.
printf 'id,x,y\na,0,0\na,1,0\na,1,1\na,0,1\nb,1,0\nb,2,0\nb,2,1\nb,1,1\n' >pair.csv
expect 0 'b,1,0.' pair.csv --source 1,2 --times 1 --tolerance 1e-3 --table /dev/stdout
expect 0 'id,time,captured,rate' pair.csv --source 1,2 --times 1 --tolerance 1e-3 --table /dev/stdout
"$program" pair.csv --pixel-size 2 --save-outlines saved.csv
expect 0 'id "b": (2, 0) (4, 0)' saved.csv --list
expect 2 '(id "b")' pair.csv --source 1.5,0.5 --times 1

# The table's last columns. A disk in a room that is held at 2 settles at the mean of that and its ambient value.
printf 'id,x,y,r\ncore,5,7,1\nring,5,7,2.718281828459045\n' >ring.csv
"$program" ring.csv --room ring --wall ring=held:2 --wall core=robin:1:4 --steady --tolerance 1e-8 --table t.csv >log
grep -q '^id,time,captured,rate,x,y,area,perimeter,wall_mean' t.csv
near t.csv 2 5 5; near t.csv 2 6 7; near t.csv 2 7 3.14159265; near t.csv 2 8 6.2831853; near t.csv 2 9 3; near t.csv 3 9 2

# Probes: points, a table of them, and outlines. Between the held sides of a frame the steady density is linear.
mask strip.npy 00000000 00010000 00000000
printf 'well;x;y\nA;2,0;1,0\nB;6,0;0,5\nC;7,0;3,0\n' >wells.csv
sides='strip.npy --room frame --fill 1 --wall left=held:8 --wall right=absorbing --steady --tolerance 1e-7 --curves c.csv'
expect 0 'Readings of the probes' $sides --probe 1,1 --probes wells.csv
grep -q '^time,"value at (1,1)",value at A,value at B,value at C' c.csv
near c.csv 2 2 7; near c.csv 2 3 6; near c.csv 2 5 1
printf 'x,y\n2,1\n6,1\n6,9\n' >three.csv
expect 2 'the probe for the value at 2: the point at (6, 9) is outside the room' $sides --probes three.csv
printf '2,9\n2,1\n' >>three.csv
expect 0 'mean over 0' $sides --probes three.csv
near c.csv 2 2 4; near c.csv 2 3 32
expect 2 'is a side of the frame' strip.npy --wall left=held:1 --steady
expect 2 '--curves needs a --probe' strip.npy --source 0,0 --times 1 --curves c.csv

# Starts and binding. A closed frame keeps all: 24 pixels that hold twice their value, and a cell of two with its own.
mask cell.npy 00000000 00011000 00000000
mask grey.npy 90000000 00000000 00000003
printf 'POLYGON ((-1 -1, 9 -1, 9 9, -1 9, -1 -1))\n' >all.wkt
closed='cell.npy --room frame --times 0.5,2 --probes all.wkt --curves c.csv --tolerance 1e-7'
expect 0 'Amount held' $closed --fill on:1,off:1 --binding 3,3 --start 1 --start-image grey.npy
near c.csv 3 3 72
printf 'id,k_on (1/s),k_off (1/s),start value\n1,3,1,5\n' >sites.csv
expect 0 'Amount held' $closed --properties sites.csv --table t.csv
near c.csv 2 3 "20 * $(awk -F, 'NR == 2 { print $8 }' t.csv)"
expect 2 'has a start, but is solid' $closed --start 1=2
expect 2 'the off rate: it must be positive' $closed --start 1 --binding 1,0
mask small.npy 12 34
expect 2 'small.npy: it is 2 by 2, but the frame is 8 by 3' $closed --start-image small.npy
expect 2 'wells.csv: the file is no image' $closed --start-image wells.csv
expect 0 'files are in' strip.npy --source 1,1 --times 1,2 --tolerance 1e-3 --probe 2,2 --window 0,0,4,2 --resolution 5 --output view
[ "$(wc -l <view/field.csv)" = 16 ] && [ "$(wc -l <view/probes.csv)" = 3 ]

# A sheet of nine cells, and a tenth apart, as NumPy saves them. The frame can be the room, which then takes in the rest.
printf '\223NUMPY\1\0\66\0%s' "{'descr':'|u1','fortran_order':False,'shape':(5,7)}   " >sheet.npy
printf '%s' ....... .123.:. .456... .789... ....... | tr '.1-:' '\0\1-\12' >>sheet.npy
expect 2 'unless --gap W parts them, so these secrete, but have no exposed wall: "5"' sheet.npy --wall 5=secreting:1 --times 1
expect 2 'no exposed wall: "5"' sheet.npy --wall 5=secreting:1 --source 0,0 --times 1 --tolerance 1e-2
expect 0 ' 1.00' sheet.npy --room frame --wall reflecting --wall frame=absorbing --source 5,3 --times 100 --tolerance 1e-4
expect 0 'captured' sheet.npy --room frame --wall robin:1 --source 0.5,0.5 --times 1000 --tolerance 1e-4 --table kept.csv
awk -F, '{ all += $3 } $1 == "frame" { frame = $3 } END { exit frame^2 + (all - 1)^2 > 1e-7 }' kept.csv
expect 0 'id "0"' sheet.npy --background 5 --split --plane 1 --list
if script -qec true /dev/null >/dev/null 2>&1; then
  script -qec "'$program' sheet.npy --list" /dev/null >log
  head -n 1 log | grep -q '^10 bodies'
  grep -q '^touching: 9;' log
fi

# Sources that go on. In the end an absorbing body takes all that is given off.
expect 0 ' 6.00' square.csv --source 2,0 --source 0,3:2 --rate 2 --steady --tolerance 1e-5
expect 0 ' 3.00' pair.csv --wall a=secreting:1 --steady --tolerance 1e-5
printf 'time;rate\n0;0\n1,5;2\n3;0\n' >rate.csv
expect 0 ' 3.00' square.csv --room 0 --source 0,0 --rate-file rate.csv --times 20 --tolerance 1e-5
printf '0 1\n2 1\n1 0\n' >rate.csv
expect 2 'line 3: the times must rise' square.csv --source 2,0 --rate-file rate.csv --times 1
expect 2 'no steady state' square.csv --source 2,0 --rate 1 --steady --wall reflecting
expect 0 ' 0.0251' square.csv --source 2,0 --times 0.1 --tolerance 1e-5 --smooth 0.01

# By a half plane's erfc, the first of a million has come by 0.020297 with the chance 0.50.
expect 0 'first arrival 0.02029' square.csv --source 2,0 --times 0.01,0.1 --first-of 1e6 --tolerance 1e-4

# Who hears whom. Two equal bodies hear each other equally, and with no decay all is heard.
printf 'id,x,y\na,0,0\na,1,0\na,1,1\na,0,1\nb,2,0\nb,3,0\nb,3,1\nb,2,1\n' >apart.csv
expect 0 'Pairs above the tolerance: 4' apart.csv --wall robin:1 --exchange pairs.csv --output heard
awk -F, 'NR > 1 { s[$1 $2] = $3 } END { exit (s["ab"] - s["ba"])^2 + (s["aa"] + s["ab"] - 1)^2 > 1e-11 }' pairs.csv
expect 0 'Pairs above the tolerance: 2' apart.csv --wall robin:1 --decay 1000 --exchange pairs.csv
expect 2 'takes back all' apart.csv --exchange pairs.csv

# Each body's own wall. In the end b takes what a gives off and does not take back.
printf 'id;reactivity;secretion;area\na;1;0,25;1\nb;1;0;1\nc;1;1;1\n' >cells.csv
expect 0 'matches no outline: "c"' apart.csv --properties cells.csv --steady --exchange pairs.csv --table end.csv --output heard
grep -qF '"area"' log
awk -F, '$1 $2 == "ab" { s = $3 } $1 $2 == "binf" { r = $4 } END { exit !(s > 0.1 && (s - r)^2 < 1e-10) }' pairs.csv end.csv
printf 'id,secretion\na,1\n' >cells.csv
expect 2 'left with no wall: "b"' apart.csv --properties cells.csv --steady
expect 0 ' 4.00' apart.csv --properties cells.csv --wall absorbing --steady
expect 2 'no wall secretes' apart.csv --properties cells.csv --wall absorbing --wall a=reflecting --steady
printf 'id,reactivity\na,1\nb,NA\n' >cells.csv
expect 2 'left with no wall: "b"' apart.csv --properties cells.csv --list
printf 'id,reactivity\na,1\nB,1\n' >cells.csv
expect 2 'have no row: "b"; and these rows have no outline: "B"' apart.csv --properties cells.csv --wall robin:1 --list
printf 'id,diffusivity,permeability\na,1,0.1\nb,1,\n' >cells.csv
expect 2 'these have no permeability: "b"' apart.csv --properties cells.csv --list
expect 0 'body 1' apart.csv --properties cells.csv --fill permeability:inf --list
printf 'id,wall,secretion\na,absorbing,1\n' >cells.csv
expect 2 'cells.csv: line 2: an absorbing wall' apart.csv --properties cells.csv --steady

# Filled bodies. Of a source on a flat side of the medium itself, erf(1/2t^0.5) erf(1/4t^0.5) / 2 is in the square.
expect 0 ' 0.07191' pair.csv --fill 1 --source 1,0.5 --times 1 --tolerance 1e-5 --table held.csv --output filled
head -n 1 held.csv | grep -qx id,time,captured,rate,content,x,y,area,perimeter,wall_mean
head -n 1 filled/capture.csv | grep -q 'rate into b,content of a,content of b$'
if grep -q nan filled/field.csv; then exit 1; fi
# In the end a cell holds what it produces over its rate of decay, if nothing else takes any.
expect 0 ' 6.000' pair.csv --fill diffusivity:2,permeability:0.5 --fill a=production:3,decay:0.5 --steady
# Dye in the middle of a sheet, with its frame closed, ends up in proportion to the capacities: 3 of 37.
printf 'id,capacity,permeability\n5,3,inf\n' >cells.csv
expect 0 '  -0.91' sheet.npy --room frame --wall reflecting --fill permeability:1 --properties cells.csv --source 2.5,2.5 \
  --times 1000 --tolerance 1e-4
# In a body with decay k, the first of N goes by ln 2 / N k with the chance 1/2.
expect 0 'first arrival 0.00069' square.csv --fill decay:1 --source 0,0 --times 0.01 --first-of 1000 --tolerance 1e-3
expect 2 'no body takes anything in' apart.csv --fill 1 --exchange pairs.csv
expect 0 'so stay solid: "b"' apart.csv --fill 1 --wall b=reflecting --source 0.5,0.5 --times 1 --tolerance 1e-2
expect 2 'outline "b": the capacity must be positive' apart.csv --fill b=capacity:0 --list
expect 2 '--fill: the decay: "nan" is not a finite number' apart.csv --fill decay:nan --list
expect 2 '"porosity" is not diffusivity' apart.csv --fill porosity:1 --list
expect 2 'given twice' apart.csv --fill 1,5 --list
expect 2 'both a --wall and a --fill' apart.csv --fill a=1 --wall a=reflecting --list
expect 2 'every body is filled' apart.csv --fill 1 --wall reflecting --list
expect 2 'no body to fill' square.csv --fill 1 --room 0 --list
expect 2 'is the room' square.csv --fill 0=1 --room 0 --source 0,0 --times 1
expect 2 'production is constant' apart.csv --fill production:1 --rate 2 --times 1
printf 'id,reactivity,decay\na,1,1\n' >cells.csv
expect 2 'line 2: "a" has both a wall and a material' apart.csv --properties cells.csv --list

# Labels and file names stay text.
label='=`touch run`'"'"'$(touch run)@x\'
folder="out '\$(touch run)"
printf 'id\tx\ty\n' >odd.tsv
printf '%s\t%s\t%s\n' "$label" 0 0 "$label" 1 0 "$label" 0 1 b 3 0 b 4 0 b 3 1 >>odd.tsv
expect 0 'files are in' odd.tsv --source 2,2 --times 1,2 --tolerance 1e-2 --output "$folder"
[ ! -e run ]
head -n 1 "$folder/capture.csv" | grep -qF "time,captured by $label,captured by b,"
[ "$(wc -l <"$folder/capture.csv")" -eq 3 ]
grep -qa STRUCTURED_POINTS "$folder/field.vtk"
if command -v gnuplot >/dev/null; then
  head -c 4 "$folder/field.png" | grep -qa PNG
  head -c 4 "$folder/capture.png" | grep -qa PNG
  head -c 4 filled/shares.png | grep -qa PNG
  head -c 4 heard/exchange.png | grep -qa PNG
fi

# An image is drawn as it is shown, with its unit.
if command -v gnuplot >/dev/null; then
  expect 0 'files are in' sheet.npy --source 0,0 --times 1 --tolerance 1e-2 --pixel-size 2 --unit um --output drawn --format svg
  grep -qF '>y (um)<' drawn/field.svg
  grep -B1 '> 10<' drawn/shares.svg | head -n 1 >low
  grep -B1 '> 0<' drawn/shares.svg | head -n 1 | cat - low | awk -F'[,)]' 'NR == 1 { y = $2 } END { exit !($2 > y) }'
  expect 0 'files are in' sheet.npy --source 0,0 --times 1 --tolerance 1e-2 --output printed --format pdf
  head -c 4 printed/capture.pdf | grep -qa PDF
fi

# No output lands on an input or on another output, under any spelling.
cp pair.csv whole.csv
mkdir -p inside
ln -s pair.csv link.csv
ln pair.csv inside/capture.csv
ln -s later.csv dangling.csv
for output in '--table ./inside/../pair.csv' '--exchange link.csv' '--save-outlines inside/capture.csv' '--output inside' \
  '--table later.csv --exchange dangling.csv' '--table new/field.csv --output ./new/' '--table new --output new/' \
  '--rate-file end.csv --table end.csv'; do
  printf '0,1\n1,1\n' >end.csv
  # shellcheck disable=SC2086
  expect 2 'would write over' pair.csv --source 1,2 --times 1 --wall robin:1 $output
done
cmp pair.csv whole.csv

# A folder holds one run's results, and a run that fails leaves it as it was.
expect 2 'holds results of another run' apart.csv --wall robin:1 --exchange pairs.csv --output filled
cp -r filled before
expect 2 'is inside body' pair.csv --source 0.5,0.5 --rate 1 --steady --output filled --overwrite
diff -r filled before
echo notes >filled/mine.txt
expect 0 'files are in' apart.csv --wall robin:1 --exchange filled/pairs.csv --output filled --overwrite
[ "$(find filled -type f ! -name exchange.png | sort | xargs)" = 'filled/mine.txt filled/pairs.csv' ]

# Without gnuplot the data is still written.
PATH=$work "$program" square.csv --source 2,0 --times 1 --tolerance 1e-2 --output plain >log 2>&1
grep -q 'gnuplot is not installed' log
[ -s plain/field.csv ]
