// The equation, as a sum of terms. Everything else takes its coefficients from here.
//
// In each material, c u_t = div(c D grad u) - c k u + q. The medium is a material like those of the filled bodies. The
// Laplace transform U of the temperature satisfies a(U, v; s) = b(v; s) for every test function v, where
//
//   a(U, v; s) =   the integral over the materials of  c D grad U . grad v    (stiffness)
//                + the integral over the materials of  c (s + k) U v          (mass)
//                + the integral along the walls of     reactivity U v         (wall)
//                + the integral along the membranes of permeability [U] [v]   (membrane)
//
// and [U] is the jump across a membrane. A fixed value is the limit of a large reactivity, and a perfect contact that
// of a large permeability. The right-hand side b is a sum of `Loads`.
//
// Each term is a coefficient times a symmetric form, and only the mass depends on s. So the elements see the pencil
// K + s M, and the poles see the modified Helmholtz equation (Laplacian - alpha^2) U = 0 in the one material.
#pragma once

#include "heatlightning/problem/boundary_conditions.hpp"

namespace heatlightning::detail {

/// The Laplace variable s, on the real axis or off it.
template <class S>
concept LaplaceVariable = std::same_as<S, double> || std::same_as<S, Complex>;

/// The mass coefficient over the capacity: the rate at which a material takes up the transform at s.
template <LaplaceVariable S>
S removal_rate(const Material& material, S s) {
  return s + material.decay_rate;
}

inline double stiffness_coefficient(const Material& material) { return material.conductivity(); }

template <LaplaceVariable S>
S mass_coefficient(const Material& material, S s) {
  return material.capacity * removal_rate(material, s);
}

/// The part of the mass coefficient that goes with s, and so the coefficient of M in the pencil.
inline double storage_coefficient(const Material& material) { return material.capacity; }

/// The coefficient is infinite if the wall's value is fixed.
inline double wall_coefficient(const Wall& wall) { return wall.fixed ? infinity : wall.reactivity; }

inline double membrane_coefficient(const Wall& wall) { return wall.permeability; }

/// The alpha of the modified Helmholtz equation: the root of the mass coefficient over the stiffness coefficient.
inline Complex helmholtz_parameter(const Material& material, Complex s) {
  return std::sqrt(removal_rate(material, s) / material.diffusivity);
}

/// 1 / |alpha|, the length over which the transform at s varies. With s = 1 / t it is how far heat spreads by time t.
inline double diffusion_length(const Material& material, Complex s) {
  return std::sqrt(material.diffusivity / std::abs(removal_rate(material, s)));
}

/// The share of a uniform temperature that has not decayed by some time, far from all walls.
inline double surviving_share(const Material& material, double time) { return std::exp(-material.decay_rate * time); }

/// Every number that tells one material from another.
inline std::array<double, 5> parameters_of(const Material& material) {
  return {material.diffusivity, material.capacity, material.decay_rate, material.production, material.permeability};
}

}  // namespace heatlightning::detail
