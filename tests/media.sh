#!/bin/sh
# Tensors, maps of the diffusivity, drift, flow and an axis, in `capture` and then in `tortuosity`.
. "$(dirname "$0")/support/expect.sh"

# The paper's square takes in 0.0251458199. So does its image under a shear, with the tensor that the shear makes.
printf 'x,y\n-2,-1\n0,-1\n2,1\n0,1\n' >sheared.csv
expect 0 ' 0.02514' sheared.csv --source 2,0 --times 0.1 --diffusivity 2,1,1
expect 2 'positive definite' sheared.csv --source 2,0 --times 0.1 --diffusivity 1,2,1
expect 2 'with decimal points' sheared.csv --source 2,0 --times 0.1 --diffusivity 1,5

# Far from the body, a drift and a flow both carry the peak, 1 / (4 pi t sqrt(det D)), at their velocity.
for way in drift flow; do
  expect 0 'Readings' sheared.csv --source 100,0 --times 1 --diffusivity 2,1,1 --$way 3,-1 --probe 103,-1 --curves c.csv \
    --tolerance 1e-4
  near c.csv 2 2 0.0795775
done
expect 2 'Peclet number' sheared.csv --source 3,0 --times 1 --flow 1000,0

# A sphere that is held at 1 gives off 4 pi a D; one that takes in k u has u = D / (D + k a) on its wall.
printf 'id,x,y,r\nball,0,0,1\nghost,-5,0,1\n' >ball.csv
expect 0 'behind the axis' ball.csv --revolve --steady --start 1 --wall robin:3 --table t.csv
near t.csv 2 4 9.424778 1e-4
near t.csv 2 9 0.25
expect 0 "files are in" ball.csv --revolve --source 0,2 --times 1 --tolerance 1e-3 --resolution 20 --output out
expect 2 'along the axis' ball.csv --revolve --source 2,0 --times 1 --drift 1,0

# Along the map, the resistance is 1/2 + log 4 + 1/8. The filled body has the medium's diffusivity.
mask cell.npy 0000 0110 0000
mask map.npy 1234 1234 1234
across='cell.npy --room frame --fill capacity:1 --wall left=held:1 --wall right=absorbing --steady --table t.csv'
expect 0 'Rate' $across --diffusivity-map map.npy --probe 0.5,1 --curves c.csv --tolerance 1e-5
near c.csv 2 2 '1 - 0.5 / (0.625 + log(4))' 2e-5
expect 2 'column 0 of row 0 is 0' $across --diffusivity-map cell.npy
mask small.npy 12 12
expect 2 'it is 2 by 2, but the frame is 4 by 3' $across --diffusivity-map small.npy
expect 2 'reaches beyond' cell.npy --source 0.5,0.5 --times 1 --diffusivity-map small.npy
expect 2 'would write over' cell.npy --source 0.5,0.5 --times 1 --diffusivity-map map.npy --table map.npy

# The plume of a unit release, for D = 1 and a velocity of 2.
awk 'BEGIN { print "time,value,sigma"
  for (t = 0.2; t < 1; t += 0.2) print t "," exp(-(1 - 2 * t)^2 / (4 * t)) / (4 * 3.14159265 * t) ",0.01" }' >plume.csv
expect 0 'drift_x' sheared.csv --source 100,0 --probe 101,0 --drift 1.5,0 --fit drift_x --data plume.csv --curves r.csv
near r.csv 2 6 0 5e-4

program=$2
expect 0 'tortuosity' cell.npy --conducts 0 --fill capacity:1 --diffusivity-map map.npy --times 1e6 --table t.csv
for row in 2 3; do near t.csv $row 6 '4 / (0.625 + log(4))' 4e-3; near t.csv $row 8 2.5 4e-3; done
expect 0 'tortuosity' cell.npy --conducts 0 --fill capacity:1 --diffusivity-map map.npy --repeat --table t.csv
near t.csv 2 6 '3 / log(4)' 4e-3
expect 0 'tortuosity' cell.npy --conducts 0 --fill capacity:1 --diffusivity 3,1,2 --repeat --table t.csv
near t.csv 2 7 1 3e-3
near t.csv 2 9 1 1e-3
expect 2 'mirror image' cell.npy --conducts 0 --diffusivity 3,1,2 --times 1
