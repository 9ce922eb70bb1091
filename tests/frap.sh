#!/bin/sh
# Runs `frap` as its users do. The second argument is the program that makes a movie, whose diffusivity is 4.
. "$(dirname "$0")/support/expect.sh"

"$2" bound.tif cell.csv >log
expect 0 'the data support binding' bound.tif --cell cell.csv --binding --table p.csv --output out --format svg
grep -q 'frame 9 is the first after the bleach' log
grep -q 'pixel size 0.25 um' log
grep -q '^parameter,value,standard_error,low,high$' p.csv
near p.csv 2 2 4 0.25; near p.csv 3 2 0.3 0.03; near p.csv 4 2 0.2 0.01
cmp p.csv out/frap.csv
near out/recovery.csv 113 1 22.2; near out/recovery.csv 113 4 0 0.01

# With twice the pixel size and half the frame time, the diffusivity is eight times larger.
"$2" still.tif cell.csv 0 0.25 >log
printf 'spot,"POLYGON((30 50,40 50,40 60,30 60))"\n' | cat cell.csv - >both.csv
expect 0 'the data do not support binding' still.tif --cell both.csv --id cell --immobile --pixel-size 0.5 --frame-time 0.1 \
  --first-after 9 --dark 100 --table p.csv
near p.csv 2 2 32 1; near p.csv 3 2 0.25 0.01

expect 2 'name the cell with --id' still.tif --cell both.csv
expect 2 'counts from 1' still.tif --cell cell.csv --first-after 8
expect 2 'the fit needs 8 frames' still.tif --cell cell.csv --first-after 118
expect 2 'no brighter than the dark level' still.tif --cell cell.csv --dark 5000
expect 2 '--cell is missing' still.tif
expect 2 'would write over cell.csv' still.tif --cell cell.csv --table cell.csv
echo 'POLYGON((0 0,200 0,200 90,0 90))' >wide.wkt
expect 2 "past the movie's 128 by 96 pixels" still.tif --cell wide.wkt
echo 'POLYGON((0 0,128 0,128 96,0 96))' >frame.wkt
expect 2 'give it with --dark' still.tif --cell frame.wkt
expect 2 'no brighter than the dark level' still.tif --cell frame.wkt --dark 500
echo 'POLYGON((5 5,120 5,120 80,5 80))' >loose.wkt
expect 2 'of the outline is dark before the bleach' still.tif --cell loose.wkt
expect 2 'save the movie as a TIFF stack' cell.csv --cell cell.csv

# An array records nothing but its values.
rows=$(for frame in $(seq 144); do echo 555555555555; done)
PLANES=12 mask even.npy $rows
echo 'POLYGON((0 0,12 0,12 12,0 12))' >frame.wkt
expect 2 'give --pixel-size L, or --unit px' even.npy --cell frame.wkt
expect 2 'no frame shows a bleach beyond doubt' even.npy --cell frame.wkt --unit px --dark 0
expect 2 'give it with --frame-time' even.npy --cell frame.wkt --unit px --dark 0 --first-after 3
expect 2 'nothing was bleached' even.npy --cell frame.wkt --unit px --dark 0 --first-after 3 --frame-time 1
