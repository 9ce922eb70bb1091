// The constants that the poles' error estimate rests on.
//
// The error of a fit solves the same equation, with the residual as its wall data. So the largest residual would bound
// it, if that were known everywhere and were the residual of a value. These factors cover the rest, and the surveys of
// docs/accuracy.md test them.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail::pole_safety {

/// The largest residual on the walls over the largest at a check point, with room for the interior to exceed it.
inline constexpr double between_check_points = 2;
/// A residual r on a panel puts about this times D r into the panel's integral of the normal derivative.
inline constexpr double flux_noise = 5;

// A derivative's residual is a leak of heat, which builds up a temperature.

/// The panels' leaks have either sign, so their effects add like a random walk. This is the multiple of its root mean
/// square that is allowed for.
inline constexpr double leaks_added = 1.5;
/// The check points integrate a residual only roughly. So the net leak into a region counts as this multiple of their
/// sum, plus the second times the root of the sum of the panels' squares.
inline constexpr double net_leak = 2, unresolved_leak = 0.5;
/// A leak drives off no more heat than itself, on each side of the place where it is.
inline constexpr double flux_from_leak = 2;
/// The resistance of a door that is 1e-8 of its room, which a leak may have to pass.
inline constexpr double neck_resistance = 12;
/// A channel with one way out has this times the narrowness of its panels, whose scale is a sixteenth of its length or
/// more.
inline constexpr double dead_end = 16;

// The quadrature of the flux.

/// A wall of a small reactivity takes in at most this times what the field's error would give it.
inline constexpr double weak_wall = 2;
/// The factor for the flux that is closer to a vertex than any check point, which is extrapolated from the last one.
inline constexpr double beyond_last_point = 1.5;
/// Across a cusp, the rounding of two values is divided by the gap. That is about ten times larger in the tail of a
/// panel's Legendre series than in its integral, so this share of the tail is ample.
inline constexpr double cusp_rounding = 0.3;

// The parts of a fit that no residual shows.

/// At a point source the transform has a large constant, which the contour inverts as if it were a mode of this size.
inline constexpr double value_at_source = 80;

/// Series, quadratures and cut-offs get this share of the error allowed.
inline constexpr double inner_share = 1e-3;
/// Large coefficients that cancel on the walls do not where the kernel's range ends. A few such columns can meet there.
inline constexpr double cut_off_columns = 4;
/// The rounding of a closed region's level, over the sum of the sizes of all that gives it heat.
inline constexpr double level_rounding = 32 * epsilon;

// Single queries.

/// The slowest rate's bounds are from probes, and from an s that is off the real axis. Their spread, and the fit's
/// error in them, both count so many times.
inline constexpr double slowest_rate = 5;
/// The flux errors of a tail are those of weighted fits, whose weights only approximate the way to the target.
inline constexpr double weighted_fit = 2;

}  // namespace heatlightning::detail::pole_safety
