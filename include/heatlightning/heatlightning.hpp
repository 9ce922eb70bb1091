// Everything but the opt-in headers: lightning.hpp, io/, reference/ and mpi.hpp.
#pragma once

#include "heatlightning/effective_medium.hpp"
#include "heatlightning/heat_solver.hpp"
#include "heatlightning/helmholtz_solver.hpp"
#include "heatlightning/lightning/bessel.hpp"
#include "heatlightning/lightning/talbot.hpp"
#include "heatlightning/long_time.hpp"
#include "heatlightning/version.hpp"
