// Everything but the opt-in headers: io/, reference/, mpi.hpp and mumps.hpp.
#pragma once

#include "basis/bessel.hpp"
#include "effective.hpp"
#include "heat_solver.hpp"
#include "helmholtz_solver.hpp"
#include "inversion/contour.hpp"
#include "steady.hpp"
#include "version.hpp"
