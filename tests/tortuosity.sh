#!/bin/sh
# Runs the bundled program as its users do.
. "$(dirname "$0")/support/expect.sh"

# mask FILE ROW...: a NumPy array with a pixel for each digit.
mask() {
  file=$1
  shift
  printf '\223NUMPY\001\000\106\000%-69s\n' "{'descr': '|u1', 'fortran_order': False, 'shape': ($#, ${#1}), }" >"$file"
  printf %s "$@" | tr 0-9 '\000-\011' >>"$file"
}
row() { tr -s ' ' <log | grep -qx -- "$1" || { echo "no row \"$1\" in:"; cat log; exit 1; }; }

# A layer is blocked across, and the value that conducts is named.
mask layer.npy 000000 111111 000000 000000
expect 0 'the pixels of value 0' layer.npy --diffusivity 2
row 'porosity 0.75'
row 'conductivity 1.5 0 0'
row 'tortuosity 1 inf'
expect 0 'the pixels of value 1' layer.npy --conducts 1
row 'conductivity 0.25 0 0'
expect 2 'with pores of the value 5: nothing conducts' layer.npy --conducts 5

# Nothing slips past at the frame, nor between pixels that touch at a corner.
mask stairs.npy 001000 001100 000010 000110 000100
expect 0 'nothing gets through along x' stairs.npy

# In series: 3/4 + 1/(4 * 0.5), and two membranes. The frame makes no third, in a period or in a mirror.
expect 0 'one period' layer.npy --repeat --fill 0.5,permeability:2 --table /dev/stdout
row 'conductivity 0.875 0 0.666667'
grep -q '^inf,0.75,0.87' log
expect 0 'mirrored' layer.npy --fill 0.5,permeability:2 --times 1e7 --tolerance 1e-4 --output pictures
row '1e+07 0.87[45][0-9]* 0 0.6666[0-9]*'
grep -q '^time,porosity,conductivity_xx' pictures/tortuosity.csv
! command -v gnuplot >/dev/null || { test -s pictures/flux.png && test -s pictures/diffusivity.png; }
mask uneven.npy 1100 1100 0000 0011 0011 0000
expect 0 'seems to be no period' uneven.npy --repeat --fill 1 --pixel-size 3

# Outlines: Obnosov's squares.
printf 'x,y\n0.7,0\n1.2,0\n1.2,0.5\n0.7,0.5\n' >square.csv
expect 0 '1.5442' square.csv --fill 10 --repeat --sample 0,0,1,1 --tolerance 1e-5
expect 1 'was missed' square.csv --sample 0,-1,2,1 --tolerance 1e-18
expect 2 '--repeat needs --sample' square.csv --repeat
expect 2 'reaches beyond it' square.csv --sample 0,-1,1,1 --times 1
expect 2 'X0 below X1' square.csv --sample 1,0,0,1
expect 2 'reaches beyond the frame' layer.npy --sample 0,0,9,1
printf 'id,x,y\nr,0,0\nr,4,0\nr,0,4\n' >triangle.csv
expect 2 'upright rectangle' triangle.csv --room r
expect 0 'Exit status' --help
