// The constants that the elements' error estimate rests on.
//
// The estimate starts from the difference between the solutions in two nested spaces, and from the increment of the
// last Lanczos steps. Neither is a bound. These factors turn them into one, and the surveys of docs/accuracy.md test
// them.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail::element_safety {

// The shares of the tolerance that the mesh may not use.

inline constexpr double contour_share = 0.03, lanczos_share = 0.2;
/// This share is for the heat that passes beyond the elements.
inline constexpr double truncation_share = 0.01;

// Outputs, from their differences between the spaces.

/// The fine space has a tenth of the coarse one's error, and seldom a third. So half the largest difference among many
/// like outputs bounds their errors.
inline constexpr double among_many_outputs = 0.5;
/// One difference can be small by accident. So this is added, times the largest difference's share of them all.
inline constexpr double lone_output = 1;
/// The flux into an edge ends at two corners, where it converges more slowly than the flux into a body.
inline constexpr double edge_flux = 3;
/// At a membrane's end the error falls like the degree p to the power -2, so a difference shows 2 / p of it. This is
/// p / 2 + 1 for the highest degree in a space, and no less than 5.
inline double membrane_flux(std::size_t degree) { return std::max(5.0, to_double(degree) / 2 + 1); }
/// Beside a narrow wedge no circulation is taken out, and a good conductor's flux density goes like 1 / sqrt(r). The
/// error of the edges there then falls only like 1 / p, and gets this factor more.
inline constexpr double beside_narrow_wedge = 4;
/// Errors of opposite signs can hide in a difference, so this share of their dual-weighted bound is added to it.
inline constexpr double dual_weighted_share = 0.1;
/// An edge's error that is so many times that share comes from the ends of the edge, which no energy shows. The
/// energies explain it only up to the second multiple.
inline constexpr double edge_error_suspect = 10, edge_error_certain = 30;

// Means of the temperature.

/// A value at a point converges only as fast as the field does, and a mean over a small area is like one.
inline constexpr double mean = 2;

/// With sites, the solution and the adjoint keep kinks along the rims of patches and shapes. Across those, one more
/// degree gains only a third.
inline constexpr double mean_with_sites = 4;

/// For the same reason nothing cancels in its error, and so it has this larger share of its dual-weighted bound.
inline constexpr double mean_dual_weighted_share = 1;

/// At a point source the transform has a large constant, which the contour inverts as if it were a mode of this size.
inline constexpr double value_at_source = 20;

// Functions of position, and drift.

/// What two rules differ by on a function is this share, or more, of the error of the first.
inline constexpr double unresolved = 3;
/// A tensor whose eigenvalues have this ratio makes the elements obtuse, and then each degree gains less. They are
/// stretched by its root.
inline double anisotropy(double ratio) { return std::max(1 + std::log10(ratio), std::sqrt(ratio) / 6); }
/// A drift magnifies the errors of a contour, which two contours then show. Their difference is multiplied by this.
inline constexpr double between_contours = 3;
/// The error of a temperature over its size, for an error of 1 in the potential of a flow.
inline constexpr double flow = 4;

// The field.

/// Where the solution is analytic, or a corner's singular functions follow it, a degree leaves a quarter of the error
/// and seldom more than half.
inline constexpr double smooth_field = 1.2;
/// Where a coefficient rises and falls within an element, one degree can gain less than half.
inline constexpr double varying_field = 2;
/// At any other corner, and along a kink, the error at degree p can go like 1 / p^2. Then it is (p - 1) / 2 times the
/// difference between the spaces.
inline double rough_field(std::size_t degree) { return std::max(3.5, to_double(degree - 1) / 2); }
/// In space, what sites give back round a point source makes a cone, whose error can go like 1 / p.
inline double conical_field(std::size_t degree) { return 2 * rough_field(degree); }
/// The rounding at a point that is released in space, over the sum of the sizes of the transforms that cancel there.
inline constexpr double cancellation_in_space = epsilon / 4;
/// The rounding of a value, over the field's size: a sum over about a hundred functions and tens of Lanczos vectors.
inline constexpr double field_rounding = 256 * epsilon;

/// The factor for a corner with a power of the distance that is this `ratio` outside the exponents of its singular
/// functions. Each degree then removes only a small share of that term's error, and the difference shows only that
/// share.
inline double uncovered_power(double ratio) { return ratio > 1.004 ? 2 * ratio : 1; }
/// At a tiny power, the stiffness round a corner is 1 / power^2 times that along the radius, and so is its rounding.
inline double severe_corner_rounding(double power) { return 4 * epsilon / square(power); }

// The Lanczos recurrences, from the increment of their last few steps.

/// With fewer steps, a model may not yet have carried the heat to the bodies, and its increment means nothing.
inline constexpr std::size_t least_steps = 5;
/// For the same reason, the coarse space takes at least this share of the steps that its shift was chosen for.
inline constexpr double least_share_of_steps = 0.6;
/// For one time, two steps shrink the error fivefold, so what is left is well below the increment.
inline constexpr double increment_at_one_time = 0.7;
/// The first few steps gain less, where the heat has hardly reached a body.
inline constexpr double early_increment = 1.5;
/// A mean by a patch converges less evenly than a flux, for the start is rough just where the adjoint is.
inline constexpr double increment_of_means = 1.5;
/// Off the real axis, the error shrinks by tan(angle / 4) a step, where the angle is that of s as seen from the branch
/// point. This sums the geometric series, twice over.
inline double increment_at_one_s(double angle) { return 2 / (1 - std::tan(std::abs(angle) / 4)); }
/// With Dirichlet data that vary in time and one shift, the flux converges like 1 / m in the number m of steps. So its
/// error is about m / 2 increments.
inline double increment_at_held_wall(std::size_t steps) { return std::max(1.0, to_double(steps) / 2); }
/// Where the heat has hardly arrived, the model is mostly ripple, which dies slowly and can seem to stand still. An
/// output is all ripple if its increment is a tenth of its value.
inline double rippling_increment(double increment, double value) {
  return 1 + 6 * (increment > 0 ? std::min(1.0, 10 * increment / std::abs(value)) : 0);
}
/// The basis vectors peak in different places, so this share of the sum of their increments bounds the field's.
inline constexpr double field_increment = 0.5;

// The slowest rate.

/// What the fine space lacks of the inverse operator is at most this times what it adds to the coarse one. As for the
/// outputs, that share is seldom above a half.
inline constexpr double saturation = 1;
/// A slower mode with a small part in the start hides until the residual is so many times smaller than its lead.
inline constexpr double faintest_mode = 30;

/// The rounding of the rate of one of many modes, over that rate plus the shift.
inline constexpr double mode_rounding = 1e3 * epsilon;

// The conductivity.

/// The error of the steady energy over its difference between the spaces, if that is spread over many elements. The
/// second is added, times the share of the difference that one element has.
inline constexpr double energy_among_many = 0.6, energy_in_one_element = 6;
/// In time, the difference can cancel between the nodes. So this share of the difference at a real s, which is an
/// energy and cannot cancel, is added.
inline constexpr double transient_energy_share = 0.3;
/// The rounding of the transient conductivity, which is a difference of two terms of the size of the scale.
inline constexpr double transient_conductivity_rounding = 1e3 * epsilon;

// Derivatives.

/// The Lanczos steps that derivatives get beyond those that their outputs have `taken`.
inline std::size_t derivative_steps(std::size_t taken) { return 2 + taken / 6; }

}  // namespace heatlightning::detail::element_safety
