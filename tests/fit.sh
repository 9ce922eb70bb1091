#!/bin/sh
# Runs `capture --fit` as its users do.
. "$(dirname "$0")/support/expect.sh"

# Between a held circle of radius e and a reactive one of radius 1, the steady rate is 2 pi held / (1 + 1 / reactivity).
printf 'id,x,y,r\ncore,5,7,1\nring,5,7,2.718281828459045\n' >ring.csv
printf 'id,value,sigma\ncore,9.42477796,0.01\n' >steady.csv
ring='ring.csv --room ring --wall ring=held:2 --wall core=robin:1 --steady'
expect 0 'core=reactivity' $ring --fit core=reactivity --data steady.csv --table p.csv
grep -q '^parameter,value,standard_error,low,high$' p.csv
near p.csv 2 2 3; near p.csv 2 3 0.0127324
printf 'probe;value\n1;1,25\n' >point.csv
expect 0 'errors are unknown' $ring --probe 6.6487212707,7 --fit core=reactivity --data point.csv --table p.csv
near p.csv 2 2 3

# What the program wrote is fitted back: its long table, its wide one, and its curves.
printf 'id,x,y,r\n1,0,0,1\n2,4,0,1\nfar,2,4,1\n' >cells.csv
truth='cells.csv --source 2.2,1 --diffusivity 2 --wall robin:0.5 --times 1:8:3 --tolerance 1e-8 --probe 2,-1 --probe 0,2'
"$program" $truth --table long.csv --curves curves.csv >log
printf 'time,captured by 1,captured by far\n' >wide.csv
awk -F, '$1 == 1 { a[$2] = $3 } $1 == "far" { print $2 "," a[$2] "," $3 }' long.csv >>wide.csv
guess='cells.csv --source 2,1.5 --wall robin:1'
expect 0 'files are in' $guess --fit source,diffusivity,reactivity --data long.csv --output found --curves r.csv
near found/fit.csv 2 2 2.2; near found/fit.csv 3 2 1; near found/fit.csv 4 2 2; near found/fit.csv 5 2 0.5
grep -q '^captured by far,8,' r.csv
cmp r.csv found/residuals.csv
for data in wide curves; do
  expect 0 'diffusivity' cells.csv --source 2.2,1 --wall robin:0.5 --probe 2,-1 --probe 0,2 --fit diffusivity --data $data.csv --table p.csv
  near p.csv 2 2 2
done
expect 0 'strength is not identifiable' cells.csv --source 2.2,1 --rate 1 --fit rate,strength --data long.csv

# A filled body's numbers.
cell='cells.csv --source 2.2,1 --fill 1=permeability:0.4,diffusivity:0.7'
"$program" $cell --times 1,3 --tolerance 1e-7 --table long.csv >log
expect 0 '1=permeability' cells.csv --source 2.2,1 --fill 1=permeability:1,diffusivity:0.7 --fit 1=permeability --data long.csv --table p.csv
near p.csv 2 2 0.4

printf 'id,time,value\n1,0,0\n1,1,0.1\n2,1,NA\n7,2,0.2\n' >odd.csv
expect 2 'line 5: no outline or probe has the id "7"' $guess --fit x --data odd.csv
sed -i '$d' odd.csv
expect 0 'left out values at the time 0' $guess --fit x --data odd.csv
expect 2 'names both an outline and a probe' $guess --probe 2,2 --fit x --data odd.csv
expect 2 'fewer observations than parameters' $guess --fit source --data odd.csv
expect 2 'These can be fitted: diffusivity, decay, x, y, strength, reactivity' $guess --fit on --data odd.csv
expect 2 '"decay" needs a first guess above 0' $guess --fit decay --data odd.csv
expect 2 '"x" is named twice' $guess --fit x,source --data odd.csv
expect 2 'need each other' $guess --fit x
expect 2 'has no --times' $guess --fit x --data odd.csv --times 1
expect 2 'give --steady' $guess --fit x --data steady.csv
expect 2 'would write over odd.csv' $guess --fit x --data odd.csv --table odd.csv
