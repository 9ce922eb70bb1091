// The two uses of complex numbers.
#pragma once

#include <complex>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error \
    "heatlightning needs NaN, infinity and sums in the order written: compile this file without -ffast-math or -Ofast"
#endif

namespace heatlightning {

/// A point x + iy of the plane, or a vector in it.
using Point = std::complex<double>;
/// A value of the Laplace variable s, or of a transform.
using Complex = std::complex<double>;

}  // namespace heatlightning
