// What an estimate holds, and the energies that its indicators are made from.
#pragma once

#include "heatlightning/detail/fem/system/assembly.hpp"
#include "heatlightning/detail/fem/system/output_functionals.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct Estimate {
  double error = 0;                ///< from the mesh, in the units of the tolerance
  double rounding = 0;             ///< which no refinement can lower
  double dual_weighted_bound = 0;  ///< the part of `error` that stands for what the difference can hide
  OutputErrors of_outputs;         ///< the rest of `error` for each kind of output, if the estimate is of outputs
  std::vector<double> indicators;  ///< for each element; the error goes like their sum
  double explained = 1;            ///< the share of the error that goes like that sum
  double corner_order = 2;  ///< an indicator at a corner goes like the size to this multiple of the leading power
  bool pointwise = false;   ///< whether the error goes like the root of the largest indicator instead
  bool energy = false;      ///< whether the error is that sum, so that each corner's part is known
  /// For each vertex of each element, an indicator of the error that is only close to that vertex. Unless the estimate
  /// is `pointwise`, this may be empty, and each entry is a share of the `error`.
  std::vector<double> at_vertices;
  /// Whether only smaller elements can lower that error of the outputs. If not, higher degrees are tried first.
  bool needs_grading = false;
  /// For each element, the share of the energy of the solution, or of the adjoint, that is in its difference between
  /// the spaces.
  std::vector<double> roughness;

  explicit Estimate(std::size_t elements) : indicators(elements), roughness(elements) {}
};

/// An eigenvalue is judged with the fine space's mass matrix in both spaces. This is the share of the mass of one of
/// two `modes` that each element's quadrature leaves in doubt, and so of the eigenvalue. It is empty if there are no
/// weights.
inline std::vector<double> unresolved_masses(const Assembly& assembly, const VectorPair& modes, std::size_t column) {
  const Space& space = assembly.space();
  std::vector<double> masses =
      tabulated(assembly.problem().weighted() ? space.elements().size() : 0, [&](std::size_t e) {
        const double value =
            largest_of(assembly.unknowns(e).first(3), [&](Unknown i) { return std::abs(modes[i][column]); });
        return equilibrium_capacity(assembly.material(e)) * space.media(e).mass * space.elements()[e].twice_area *
               square(value);
      });
  const double whole = std::accumulate(masses.begin(), masses.end(), 1e-300);
  for (std::size_t e = 0; e < masses.size(); ++e)
    masses[e] *= element_safety::unresolved * space.media(e).unresolved / whole;
  return masses;
}

/// The energies on one element, at s, of a pair of fine solutions and of their differences to the coarse ones.
struct ElementEnergies {
  Pair whole{}, difference{};

  /// A `level` is taken from the fine solutions first.
  ElementEnergies(const Assembly& assembly, std::size_t e, double s, const VectorPair& low, const VectorPair& high,
                  Pair level = Pair{}) {
    const std::span<const Unknown> at = assembly.unknowns(e);

    const auto energy = [&](const auto& coefficient) {
      std::array<Pair, most_functions> x, product;
      x[0] = coefficient(0);
      for (std::size_t i = 1; i < at.size(); ++i) x[i] = coefficient(i);
      assembly.multiply_by_inner(e, s, x.data(), product.data());
      return std::inner_product(x.begin(), x.begin() + at.size(), product.begin(), Pair{});
    };
    whole = energy([&](std::size_t i) { return high[at[i]] - (i < 3 ? level : Pair{}); });
    difference = energy([&](std::size_t i) { return high[at[i]] - (at[i] < low.size() ? low[at[i]] : Pair{}); });
    // What is unresolved of the functions changes an output by that share of the energy itself.
    const ElementMedia& media = assembly.space().media(e);
    constexpr double factor = element_safety::unresolved / element_safety::dual_weighted_share;
    if (media.unresolved + media.unresolved_decay == 0) return;
    const Pair mean = (high[at[0]] + high[at[1]] + high[at[2]]) / 3;
    const double area = assembly.space().elements()[e].twice_area / 2;
    difference += factor * media.unresolved * whole +
                  factor * media.unresolved_decay * assembly.loss_factor(e) * media.mass * area * mean * mean;
  }

  [[nodiscard]] double roughness(std::size_t column) const {
    return whole[column] > 0 ? difference[column] / whole[column] : 0;
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
