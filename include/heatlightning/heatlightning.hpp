// Everything but the opt-in headers: io/, reference/ and mpi.hpp.
#pragma once

#include "heat_solver.hpp"
#include "helmholtz_solver.hpp"
#include "steady.hpp"
#include "version.hpp"
