// A small, well-conditioned basis for a family of powers.
#pragma once

#include "heatlightning/detail/util/eigen.hpp"
#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// size exp(-exponent x), which is a power of t = exp(-x).
struct Power {
  double exponent, size;

  /// Writes its values at x, times `weights`. The floor keeps subnormal numbers out.
  void sample(std::span<const double> x, std::span<const double> weights, double* out) const {
    // In runs of a fixed length: Eigen would round the ends of any other according to where it lies in memory.
    constexpr std::size_t run = 8;
    using Run = Eigen::Array<double, run, 1>;
    if (x.size() < run) {
      for (std::size_t i = 0; i < x.size(); ++i)
        out[i] = size * weights[i] * std::exp(std::max(-exponent * x[i], -150.0));
      return;
    }
    for (std::size_t next = 0; next < x.size(); next += run) {
      const std::size_t i = std::min(next, x.size() - run);
      Eigen::Map<Run>(out + i) =
          size * Eigen::Map<const Run>(&weights[i]) * (-exponent * Eigen::Map<const Run>(&x[i])).max(-150).exp();
    }
  }
};

/// Functions, nearly orthonormal over the range of x, that span every power to within `threshold`; each
/// sampled at x, which descends, and times `weights`. Pivoted Gram-Schmidt runs on a short grid of its own, and
/// only the pivots are evaluated at x.
inline std::vector<std::vector<double>> orthonormal_powers(const std::vector<Power>& powers, double threshold,
                                                           std::span<const double> x, std::span<const double> weights) {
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
  using Sampled = std::array<Lanes, samples / lane_count>;
  const auto product = [](const Sampled& a, const Sampled& b) {
    Lanes even{}, odd{};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < a.size(); i += 2) {
      even += a[i] * b[i];
      odd += a[i + 1] * b[i + 1];
    }
    return total(even + odd);
  };
  struct Candidate {
    const Power* power;
    Sampled rest{};
    Column parts{};
    double squared_norm = 0;
  };
  std::vector<Candidate> candidates(powers.size());
  for (std::size_t k = 0; k < powers.size(); ++k) {
    Candidate& candidate = candidates[k];
    candidate.power = &powers[k];
    powers[k].sample(grid, root, reinterpret_cast<double*>(candidate.rest.data()));
    candidate.squared_norm = product(candidate.rest, candidate.rest);
  }
  const std::size_t most = std::min(samples, powers.size());
  std::vector<std::vector<double>> basis;
  for (std::size_t rank = 0; rank < most; ++rank) {
    const auto smaller = [](const Candidate& a, const Candidate& b) { return a.squared_norm < b.squared_norm; };
    Candidate& pivot = *std::max_element(candidates.begin(), candidates.end(), smaller);
    const double size = std::sqrt(std::exchange(pivot.squared_norm, 0));
    if (size < threshold) break;
    for (Lanes& lanes : pivot.rest) lanes *= 1 / size;
    // The products come first, so that those of different candidates overlap.
    for (Candidate& candidate : candidates) {
      if (candidate.squared_norm >= square(threshold)) candidate.parts[rank] = product(pivot.rest, candidate.rest);
    }
    for (Candidate& candidate : candidates) {
      if (candidate.squared_norm < square(threshold)) continue;
      const double part = candidate.parts[rank];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < pivot.rest.size(); ++i) candidate.rest[i] -= part * pivot.rest[i];
      candidate.squared_norm = product(candidate.rest, candidate.rest);
    }
    double* column = basis.emplace_back(x.size()).data();
    pivot.power->sample(x, weights, column);
    for (std::size_t k = 0; k < rank; ++k) add_multiple(column, -pivot.parts[k], basis[k].data(), x.size());
    for (std::size_t i = 0; i < x.size(); ++i) column[i] *= 1 / size;
  }
  return basis;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
