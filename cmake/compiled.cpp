// The machinery, compiled once. The target heatlightning::compiled builds this, and its users see only declarations.
#undef HEATLIGHTNING_COMPILED
#define HEATLIGHTNING_INLINE
#include <heatlightning/heatlightning.hpp>
