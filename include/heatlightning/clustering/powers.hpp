// A small, well-conditioned basis for a family of powers.
#pragma once

#include <vector>

#include "../support/eigen.hpp"
#include "../support/simd.hpp"

namespace heatlightning::detail {

/// size exp(-exponent x), which is a power of t = exp(-x).
struct Power {
  double exponent, size;

  /// Writes its values at x, times `weights`. The floor keeps subnormal numbers out.
  void sample(std::span<const double> x, std::span<const double> weights, double* out) const {
    // Into an array of Eigen's own: elsewhere it would round differently according to where that lies in memory.
    const Eigen::ArrayXd values =
        (-exponent * Eigen::Map<const Eigen::ArrayXd>(x.data(), to_index(x.size()))).max(-150).exp();
    for (std::size_t i = 0; i < x.size(); ++i) out[i] = size * weights[i] * values[to_index(i)];
  }
};

/// Functions, nearly orthonormal over the range of x, that span every power to within `threshold`; a column each,
/// sampled at x, which descends, and times `weights`. Pivoted Gram-Schmidt runs on a short grid of its own, and
/// only the pivots are evaluated at x.
inline Eigen::MatrixXd orthonormal_powers(const std::vector<Power>& powers, double threshold, std::span<const double> x,
                                          std::span<const double> weights) {
  // Uniform below x = first, where only the highest powers vary, and geometric above it.
  constexpr std::size_t samples = 64;
  constexpr double first = 0.02;
  const double step = std::acosh(1 + x.front() / first) / samples;
  using Column = std::array<double, samples>;
  Column grid{}, root{};
  for (std::size_t i = 0; i < samples; ++i) {
    const double grown = std::exp(step * (to_double(i) + 0.5));
    grid[i] = first * ((grown + 1 / grown) / 2 - 1);
    root[i] = std::sqrt(first * (grown - 1 / grown) / 2 * step);
  }
  struct Candidate {
    const Power* power;
    Column rest{}, parts{};
    double squared_norm = 0;
  };
  std::vector<Candidate> candidates(powers.size());
  for (std::size_t k = 0; k < powers.size(); ++k) {
    Candidate& candidate = candidates[k];
    candidate.power = &powers[k];
    powers[k].sample(grid, root, candidate.rest.data());
    candidate.squared_norm = inner_product(candidate.rest.data(), candidate.rest.data(), samples);
  }
  const std::size_t most = std::min(samples, powers.size());
  Eigen::MatrixXd basis(x.size(), most);
  std::size_t rank = 0;
  for (; rank < most; ++rank) {
    const auto smaller = [](const Candidate& a, const Candidate& b) { return a.squared_norm < b.squared_norm; };
    Candidate pivot = *std::max_element(candidates.begin(), candidates.end(), smaller);
    const double size = std::sqrt(pivot.squared_norm);
    if (size < threshold) break;
    for (Candidate& candidate : candidates) {
      if (candidate.squared_norm < square(threshold)) continue;
      const double part = inner_product(pivot.rest.data(), candidate.rest.data(), samples) / size;
      add_multiple(candidate.rest.data(), -part / size, pivot.rest.data(), samples);
      candidate.parts[rank] = part;
      candidate.squared_norm = inner_product(candidate.rest.data(), candidate.rest.data(), samples);
    }
    double* column = basis.data() + rank * x.size();
    pivot.power->sample(x, weights, column);
    for (std::size_t k = 0; k < rank; ++k) add_multiple(column, -pivot.parts[k], basis.data() + k * x.size(), x.size());
    for (std::size_t i = 0; i < x.size(); ++i) column[i] *= 1 / size;
  }
  basis.conservativeResize(Eigen::NoChange, to_index(rank));
  return basis;
}

}  // namespace heatlightning::detail
