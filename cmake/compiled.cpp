// The solver and the readers, compiled once. The target heatlightning::compiled builds this, and its users see only
// declarations.
#undef HEATLIGHTNING_COMPILED
#define HEATLIGHTNING_INLINE
#include <heatlightning/fitting.hpp>
#include <heatlightning/heatlightning.hpp>
#include <heatlightning/io/profile.hpp>
#include <heatlightning/io/properties.hpp>
#include <heatlightning/modes.hpp>
