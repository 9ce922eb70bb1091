#!/bin/sh
# Runs the bundled program as its users do.
. "$(dirname "$0")/support/expect.sh"

row() { tr -s ' ' <log | grep -qx -- "$1" || { echo "no row \"$1\" in:"; cat log; exit 1; }; }

# A layer is blocked across, and the value that conducts must be named.
mask layer.npy 000000 111111 000000 000000
expect 2 'give --conducts V. Of the pixels, 0 has 75%; 1 has 25%' layer.npy
expect 0 'the pixels of value 0' layer.npy --conducts 0 --diffusivity 2
row 'porosity 0.75'
row 'conductivity 1.5 0 0'
row 'tortuosity 1 inf'
expect 0 'the pixels of value 1' layer.npy --conducts 1
row 'conductivity 0.25 0 0'
expect 2 'no pixel has a value that --conducts names; the values are "0", "1"' layer.npy --conducts 255

# Phases, in series and side by side.
mask bars.npy 00110012 00110012 00110012
expect 0 '0.57142' bars.npy --fill 1=0.5 --fill 2=0.25 --tolerance 1e-5
expect 0 'value 0 and 2' bars.npy --conducts 0 --conducts 2 --fill 1=0.25 --tolerance 1e-5
row 'conductivity 0.470588[0-9]* 0 0.71875'
expect 0 'nothing gets through along x' bars.npy --fill 1 --fill 2=0
expect 2 'no body has the value "3"' bars.npy --fill 3=1
printf 'id,diffusivity\n1,0.5\n2,\n' >phases.csv
expect 2 'these have no diffusivity: "2"' bars.npy --properties phases.csv
expect 0 '1 solid, 1 filled' bars.npy --properties phases.csv --fill 0
# A gap parts the regions of one phase too: each of two bars gives up half a pixel more.
mask pair.npy 0110110 0110110
expect 0 '0 solid, 2 filled' pair.npy --conducts 0 --fill 1=2 --gap 2
row 'porosity 0.57[0-9]*'
mask grey.npy 123121 898789 213122 111232
expect 0 'nothing gets through along y' grey.npy --threshold 5 --conducts 0
row 'porosity 0.75'

# Nothing slips past at the frame, nor between pixels that touch at a corner.
mask stairs.npy 001000 001100 000010 000110 000100
expect 0 'nothing gets through along x' stairs.npy --conducts 0

# A film at 45 degrees is a laminate, wherever it crosses the period's sides and whichever value it has. A sixth of
# 0.01 gives 0.835 along it and 1/17.5 across.
mask diagonal.npy 100000 010000 001000 000100 000010 000001
mask shifted.npy 000100 000010 000001 100000 010000 001000
for film in diagonal.npy shifted.npy; do
  for phases in '0 --fill 0.01' '1 --diffusivity 0.01 --fill 1'; do
    # shellcheck disable=SC2086
    expect 0 'one period' $film --repeat --table film.csv --conducts $phases
    awk -F, 'NR == 2 { exit (($3 - $4) * 17.5 - 1)^2 > 1e-4 || (($3 + $4) / 0.835 - 1)^2 > 1e-4 }' film.csv || { cat log; exit 1; }
  done
done

# In series: 3/4 + 1/(4 * 0.5), and two membranes. The frame makes no third, in a period or in a mirror.
expect 0 'one period' layer.npy --conducts 0 --repeat --fill 0.5,permeability:2 --table /dev/stdout
row 'conductivity 0.875 0 0.666667'
grep -q '^inf,0.75,0.87' log
expect 0 'mirrored' layer.npy --conducts 0 --fill 0.5,permeability:2 --times 1e7 --tolerance 1e-4 --output pictures
row '1e+07 0.87[45][0-9]* 0 0.6666[0-9]*'
grep -q '^time,porosity,conductivity_xx' pictures/tortuosity.csv
grep -qa flux_xy pictures/flux.vtk
! command -v gnuplot >/dev/null || { test -s pictures/flux.png && test -s pictures/diffusivity.png; }

# Several files and planes, of which some are all pore or all solid, and one cannot be read.
PLANES=3 mask stack.npy 00000 00000 11111 11111 00000 11111
expect 2 'is a stack of 3 planes' stack.npy --conducts 0
expect 0 'stack.npy, plane 3' stack.npy --plane all layer.npy --conducts 0 --times 1 --output batch
[ "$(grep ^inf batch/tortuosity.csv | cut -d, -f2,13,14 | xargs)" = '1,stack.npy,1 0,stack.npy,2 0.5,stack.npy,3 0.75,layer.npy,1' ]
grep -q '^inf,0,0,0,0,0,0,0,inf,inf,' batch/tortuosity.csv
test -s batch/flux_4.vtk
expect 2 'holds results of another run' layer.npy --conducts 0 --output batch
expect 0 'plane 2' stack.npy --plane all --conducts 0 --fill 1=0.5 --repeat --table /dev/stdout
grep -q '^inf,0,0.\(5\|49999\)' log
expect 2 'left out missing.npy' layer.npy missing.npy stairs.npy --conducts 0 --table some.csv
[ "$(wc -l <some.csv)" -eq 3 ]
expect 2 'would write over stairs.npy' layer.npy stairs.npy --conducts 0 --table stairs.npy

# Outlines: Obnosov's squares.
printf 'x,y\n0.7,0\n1.2,0\n1.2,0.5\n0.7,0.5\n' >square.csv
expect 0 '1.5442' square.csv --fill 10 --repeat --sample 0,0,1,1 --tolerance 1e-5
expect 1 'was missed' square.csv --sample 0,-1,2,1 --tolerance 1e-18
# Mirrored, a circle in the middle of a square is Rayleigh's array, which conducts 0.67163 at a radius of 1/4.
printf 'x,y,r\n0.5,0.5,0.25\n' >circle.csv
expect 0 'mirrored' circle.csv --sample 0,0,1,1 --times 1e6 --tolerance 1e-5
row 'conductivity 0.6716[23][0-9]* 0 0.6716[0-9]*'
row '1e+06 0.8357[0-9]* .*'
expect 2 '--repeat needs --sample' square.csv --repeat
expect 2 'reaches beyond it' square.csv --sample 0,-1,1,1 --times 1
expect 2 'are for images' square.csv --conducts 1
expect 2 'X0 below X1' square.csv --sample 1,0,0,1
expect 2 'reaches beyond the frame' layer.npy --conducts 0 --sample 0,0,9,1
printf 'id,x,y\nr,0,0\nr,4,0\nr,0,4\n' >triangle.csv
expect 2 'upright rectangle' triangle.csv --room r
expect 0 'Exit status' --help
