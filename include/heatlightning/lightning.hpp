// The stages of the lightning method, to compose by hand; docs/stages.md walks through them. `HeatSolver` places its
// poles by itself, and needs none of this header.
#pragma once

#include "heatlightning/lightning/basis.hpp"
#include "heatlightning/lightning/bessel.hpp"
#include "heatlightning/lightning/clustering.hpp"
#include "heatlightning/lightning/least_squares.hpp"
#include "heatlightning/lightning/talbot.hpp"
