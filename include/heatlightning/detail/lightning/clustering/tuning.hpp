// The constants of the automatic layout. They set the cost alone: the check judges every fit, whatever its layout.
// They come from minimising the expected time, refinements included, over the scenes of the survey and the paper.
// Accuracies are counted in e-folds, as a `log_accuracy` is.
#pragma once

namespace heatlightning::detail::tuning {

/// A corner's powers converge within this many times D / reactivity, and this share of a wall's radius.
inline constexpr double corner_absorption = 4, corner_bend = 0.5;
/// A corner's line covers at most this share of the radius within which its powers converge,
inline constexpr double corner_share = 0.68;
/// ... this share of the medial axis along its bisector,
inline constexpr double corner_reach = 0.9;
/// ... and this many times 1/|alpha|.
inline constexpr double corner_waves = 6;
/// The e-folds that a corner's columns can spare, since the free poles take up their smooth remainder.
inline constexpr double corner_relief = 4;
/// They take up more of a blunt corner's, which spares this many more times its `bluntness()`.
inline constexpr double blunt_relief = 2.8;
/// Tied poles are a quadrature, whose error is noise that no fit removes. They cost no unknowns, so get more e-folds.
inline constexpr double corner_margin = 5, spine_margin = 4;
/// Free poles lie at most this share of the way to the nearest singularity, or to the medial axis,
inline constexpr double free_depth = 0.9;
/// ... and this many times 1/|alpha| deep; from deeper they cannot follow a fast decay along the wall.
inline constexpr double wave_depth = 6;
/// ... or, in an early tail, this share of the way from the source, with this margin of e-folds.
inline constexpr double beam_depth = 0.2, beam_margin = 8;
/// Depth beyond this share of that way does not widen their spacing: the data sets it.
inline constexpr double free_resolution = 0.52;
/// The end of a blunt corner's line is a weak singularity. The share of the way to it grows by this times
/// `bluntness()`.
inline constexpr double blunt_resolution = 0.35;
/// The e-folds that pay for the curve's kinks and ends,
inline constexpr double free_margin = 4;
/// ... and for the field's growth into the body, for each decay length of depth.
inline constexpr double decay_margin = 1.7;
/// A ring of poles under a closed curve is blurred over this many of them. It then has no kinks, and needs this margin
/// alone.
inline constexpr double ring_blur = 2.5, ring_margin = 1;
/// Free poles start at this share of a convex corner's line, or sooner if it is sharp:
inline constexpr double corner_stretch = 0.9;
/// ... they overlap the end of any tied line by this many depths.
inline constexpr double overlap = 0.5;
/// The arc round a re-entrant corner is far from the walls, and needs only this share of the usual poles.
inline constexpr double fan_density = 0.6;
/// A spine is cheaper than free poles where the depth is below this share of the solution's scale,
inline constexpr double thin_ratio = 0.3;
/// ... over at least this many depths.
inline constexpr double shortest_spine = 4;
/// The e-folds that a spine's polynomials can spare: the ellipse bound is cautious.
inline constexpr double spine_relief = 2;
/// Collocation points for each free pole; and on each of a corner's edges, for each of its columns.
inline constexpr double oversampling = 1.33, corner_sampling = 0.39;
/// Where no free poles lie, the collocation points are this many times the local scale over the `log_accuracy` apart.
inline constexpr double served_spacing = 5.5;
/// The residual of a derivative condition is magnified on its way into the solution; these e-folds pay for that.
inline constexpr double derivative_margin = 5;
/// That residual is not magnified on its way into a flux, so these e-folds do where the field hardly counts.
inline constexpr double flux_derivative_margin = 2;
/// A field that oscillates faster than it decays gets this times |alpha| / Re alpha - 1 more e-folds,
inline constexpr double oscillation_rate = 1.5;
/// ... up to these.
inline constexpr double oscillation_margin = 4;
/// The worst of many edges is worse than the worst of few: by this many e-folds of accuracy for each e-fold past
/// `typical_edges`.
inline constexpr double crowd_margin = 0.55;
inline constexpr double typical_edges = 45;

}  // namespace heatlightning::detail::tuning
