// The equation, as a sum of terms. Everything else takes its coefficients from here.
//
// In each material, c (u + sum b)_t = div(c D grad u) - c k u + q, and each kind of site has b_t = on u - off b. The
// medium is a material like those of the filled bodies. The Laplace transform U of the temperature satisfies
// a(U, v; s) = b(v; s) for every test function v, where
//
//   a(U, v; s) =   the integral over the materials of  c D grad U . grad v    (stiffness)
//                + the integral over the materials of  c (s R(s) + k) U v     (mass)
//                + the integral along the walls of     reactivity U v         (wall)
//                + the integral along the membranes of permeability [U] [v]   (membrane)
//
// R(s) is the `retardation`, and [U] is the jump across a membrane. A fixed value is the limit of a large reactivity,
// and a perfect contact that of a large permeability. The right-hand side b is a sum of `Loads`.
//
// A material's numbers may be functions of position, and c D a tensor. In a potential phi the unknown is u exp(phi),
// and each integral has the weight exp(-phi). In a scene that is revolved, each has the weight 2 pi x. All stays
// symmetric; `media/` has these coefficients and weights.
//
// Each term is a coefficient times a symmetric form, and only the mass depends on s. So the elements see a pencil
// K + s M, whose unknowns include what is bound; and the poles see the modified Helmholtz equation
// (Laplacian - alpha^2) U = 0 in the one material.
#pragma once

#include <compare>

#include "heatlightning/detail/util/sequences.hpp"
#include "heatlightning/geometry/box.hpp"
#include "heatlightning/problem/boundary_conditions.hpp"

namespace heatlightning::detail {

/// The Laplace variable s, on the real axis or off it.
template <class S>
concept LaplaceVariable = std::same_as<S, double> || std::same_as<S, Complex>;

/// What a material has that is no number.
struct Variation {
  Material given;
  std::string name;                                           ///< for messages
  bool functions = false;                                     ///< whether it has any, and not only a constant tensor
  double least_diffusivity = infinity, most_diffusivity = 0;  ///< in any direction, as far as a survey shows
  double anisotropy = 1;                                      ///< the largest ratio of the tensor's eigenvalues
  /// If the production is a function: the integral of its size, and a box outside which it is negligible. That box is
  /// empty if there is none.
  double output = 0;
  Box producing{};
};

/// The numbers of a material. Where the diffusivity or the capacity varies, these are typical values, which set the
/// scales and the units. A decay or a production that varies is a term of its own, and leaves the uniform one 0.
struct Coefficients {
  double diffusivity = 0, capacity = 1, decay_rate = 0, production = 0, permeability = infinity;
  std::vector<Binding> binding{};
  std::shared_ptr<const Variation> variation{};  ///< null if it is all numbers
  double varying_decay = 0,
         varying_production = 0;  ///< the mean of the one function, and the largest size of the other

  [[nodiscard]] double conductivity() const { return capacity * diffusivity; }
  [[nodiscard]] bool decays() const { return decay_rate > 0 || varying_decay > 0; }
  [[nodiscard]] bool produces() const { return production != 0 || varying_production != 0; }
  [[nodiscard]] bool has_functions() const { return variation && variation->functions; }
  [[nodiscard]] double most_diffusivity() const { return variation ? variation->most_diffusivity : diffusivity; }
};

/// One term of the form: in the material of the filled body `index`, which is `none` for the medium; or along that
/// edge.
struct EquationTerm {
  enum Kind { stiffness, mass, wall, membrane } kind;
  std::size_t index;

  auto operator<=>(const EquationTerm&) const = default;
};

/// R(s) = 1 + sum on / (s + off): the transform of all the heat over that of the free heat, if it starts free.
template <LaplaceVariable S>
S retardation(const Coefficients& material, S s) {
  S sum = 1;
  for (const Binding& site : material.binding) sum += site.on / (s + site.off);
  return sum;
}

/// The mass coefficient over the capacity: the rate at which a material takes up the transform at s.
template <LaplaceVariable S>
S removal_rate(const Coefficients& material, S s) {
  return s * retardation(material, s) + material.decay_rate;
}

inline double stiffness_coefficient(const Coefficients& material) { return material.conductivity(); }

template <LaplaceVariable S>
S mass_coefficient(const Coefficients& material, S s) {
  return material.capacity * removal_rate(material, s);
}

/// The coefficient of the free heat in the pencil's M.
inline double storage_coefficient(const Coefficients& material) { return material.capacity; }

/// The load of a unit initial temperature, whose sites start in equilibrium with it.
template <LaplaceVariable S>
S start_coefficient(const Coefficients& material, S s) {
  return material.capacity * retardation(material, s);
}

/// The heat in a unit area at a unit temperature, once its sites have filled.
inline double equilibrium_capacity(const Coefficients& material) { return start_coefficient(material, 0.0); }

/// The material without sites that acts most like this one over some time. It has the same conductivity.
inline Coefficients apparent(const Coefficients& material, double time) {
  const double factor = retardation(material, 1 / time);
  return {material.diffusivity / factor, material.capacity * factor, material.decay_rate / factor, material.production};
}

/// The coefficient is infinite if the wall's value is fixed.
inline double wall_coefficient(const Wall& wall) { return wall.fixed ? infinity : wall.reactivity; }

inline double membrane_coefficient(const Wall& wall) { return wall.permeability; }

/// The alpha of the modified Helmholtz equation: the root of the mass coefficient over the stiffness coefficient.
inline Complex helmholtz_parameter(const Coefficients& material, Complex s) {
  return std::sqrt(removal_rate(material, s) / material.diffusivity);
}

/// 1 / |alpha|, the length over which the transform at s varies. With s = 1 / t it is how far heat spreads by time t.
inline double diffusion_length(const Coefficients& material, Complex s) {
  return std::sqrt(material.diffusivity / std::abs(removal_rate(material, s)));
}

/// The rates at which a uniform temperature can decay, from the slowest: the zeros of the removal rate at s = -rate.
/// The rates at which the sites release lie between them.
inline std::vector<double> decay_rates(const Coefficients& material) {
  if (material.binding.empty() || material.decay_rate == 0) return {material.decay_rate};
  std::vector<double> ends = mapped(material.binding, &Binding::off);
  sort_unique(ends);
  ends.push_back(2 * (ends.back() + material.decay_rate + sum_of(material.binding, &Binding::on)));
  return tabulated(ends.size(), [&](std::size_t k) {
    double low = k == 0 ? 0 : ends[k - 1], high = ends[k];
    for (double middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2)
      (removal_rate(material, -middle) > 0 ? low : high) = middle;
    return low;
  });
}

/// The transform has its rightmost branch point at minus this.
inline double slowest_decay(const Coefficients& material) { return decay_rates(material)[0]; }

/// The share of a uniform temperature that has not decayed by some time, far from all walls. It is also a particle's
/// chance of survival there. Its transform is R(s) over the removal rate, and this is the sum of the residues.
inline double surviving_share(const Coefficients& material, double time) {
  if (material.decay_rate == 0) return 1;
  return sum_of(decay_rates(material), [&](double rate) {
    const double slope =
        1 + sum_of(material.binding, [&](const Binding& site) { return site.on * site.off / square(site.off - rate); });
    return material.decay_rate / rate / slope * std::exp(-rate * time);
  });
}

/// Every number that tells one material from another. Its functions are known by their typical values alone.
inline std::vector<double> parameters_of(const Coefficients& material) {
  std::vector all{material.diffusivity, material.capacity, material.decay_rate, material.production,
                  material.permeability};
  for (const Binding& site : material.binding) all.insert(all.end(), {site.on, site.off});
  if (!material.variation) return all;
  const Varying<Tensor>& anisotropy = material.variation->given.anisotropy;
  const Tensor tensor = anisotropy.constant() ? Tensor(anisotropy) : Tensor();
  all.insert(all.end(), {tensor.xx, tensor.xy, tensor.yy, material.varying_decay, material.varying_production});
  return all;
}

}  // namespace heatlightning::detail
