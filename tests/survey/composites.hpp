// Effective conductivities by other methods: laminates, arrays of disks, and checkerboards. The medium's is 1.
#pragma once

#include "layers.hpp"

namespace scenes {

/// Layers that repeat with the period 1. A solid has no capacity.
struct Laminate {
  struct Layer {
    double thickness;
    hl::Material material;
    double resistance;  ///< of the membranes between it and the next
  };
  std::vector<Layer> all{};

  [[nodiscard]] double mean(const std::function<double(const hl::Material&)>& property) const {
    double sum = 0;
    for (const Layer& own : all) sum += own.thickness * property(own.material);
    return sum;
  }

  [[nodiscard]] double across() const {
    double sum = 0;
    for (const Layer& own : all) sum += own.thickness / own.material.conductivity() + own.resistance;
    return 1 / sum;
  }

  /// The mean flux across, at s. The unknowns are the fluxes through the tops of the layers.
  [[nodiscard]] Complex across(Complex s) const {
    const std::size_t n = all.size();
    std::vector<std::vector<Wide>> rows(n, std::vector<Wide>(n + 1));
    std::vector<Wide> depths(n);
    for (std::size_t top = 0; top < n; ++top) {
      const std::size_t bottom = (top + n - 1) % n;
      const auto& [thickness, material, resistance] = all[top];
      rows[top][top] += std::min(resistance, 1e200);
      if (material.capacity == 0) continue;
      const Wide alpha = std::sqrt(Wide(s / double(material.diffusivity))), x = alpha * Wide(thickness),
                 k = material.conductivity();
      const Wide decay = std::exp(-x), own = 1.0L / (k * alpha * std::tanh(x)),
                 other = own * 2.0L * decay / (1.0L + decay * decay);
      depths[top] = std::tanh(x / 2.0L) / alpha;
      for (const auto& [i, j] : {std::pair(top, bottom), {bottom, top}}) {
        rows[i][i] += own;
        rows[i][j] -= other;
        rows[i][n] += depths[top];
      }
    }
    for (std::size_t k = 0; k < n; ++k) {
      for (std::size_t i = 0; i < n; ++i) {
        const Wide factor = i == k ? 0 : rows[i][k] / rows[k][k];
        for (std::size_t j = 0; j <= n; ++j) rows[i][j] -= factor * rows[k][j];
      }
    }
    const auto flux = [&](std::size_t i) { return rows[i % n][n] / rows[i % n][i % n]; };
    Wide sum;
    for (std::size_t i = 0; i < n; ++i) {
      const Wide k = all[i].material.conductivity();
      sum += k * (Wide(all[i].thickness) - 2.0L * depths[i]) + depths[i] * (flux(i) + flux(i + n - 1));
    }
    return Complex(sum);
  }
};

/// Rayleigh's multipoles (Phil. Mag. 34, 1892), for a disk at each point of the lattice of 1 and tau, which is reduced.
inline hl::Tensor disk_array(Complex tau, double radius, double conductivity, double resistance) {
  constexpr std::size_t terms = 150;
  // Eisenstein's sums of the powers -2k: three from their Fourier series, and the rest by recurrence.
  const long double p2 = std::pow(std::numbers::pi_v<long double>, 2);
  std::vector<Wide> sums{0, p2 / 3, p2 * p2 / 45, 2 * p2 * p2 * p2 / 945};
  for (std::size_t k = 1; k <= 3; ++k) {
    Wide series;
    for (int n = 1; n < 30; ++n) {
      const Wide q = std::exp(Wide(0, 2 * std::sqrt(p2) * n) * Wide(tau));
      series += std::pow(static_cast<long double>(n), 2 * k - 1) * q / (1.0L - q);
    }
    sums[k] *= 1.0L + std::array{-24.0L, 240.0L, -504.0L}[k - 1] * series;
  }
  for (std::size_t k = 4; k <= 2 * terms; ++k) {
    Wide sum;
    for (std::size_t m = 2; m + 2 <= k; ++m) sum += Wide((2 * m - 1) * (2 * (k - m) - 1)) * sums[m] * sums[k - m];
    sums.push_back(3.0L * sum / Wide((2 * k + 1) * (k - 3) * (2 * k - 1)));
  }
  std::vector<Complex> coupling;
  for (std::size_t i = 0; i < terms; ++i) {
    for (std::size_t j = 0; j < terms; ++j) {
      const long double m = 2 * i + 1, n = 2 * j + 1;
      coupling.emplace_back(sums[i + j + 1] * std::exp(std::lgamma(n + m) - std::lgamma(m + 1) - std::lgamma(n) +
                                                       (n + m) * std::log(static_cast<long double>(radius))));
    }
  }
  std::array<Complex, 2> gradients, fluxes;
  for (std::size_t c = 0; c < 2; ++c) {
    const Complex linear = c == 0 ? 1 : Complex(0, 1);
    std::vector<Complex> poles(terms);
    for (double change = 1; change > 1e-15;) {
      change = 0;
      for (std::size_t i = 0; i < terms; ++i) {
        const double felt = conductivity / (1 + (2 * static_cast<double>(i) + 1) * conductivity * resistance / radius);
        const Complex incoming = (i == 0 ? linear * radius : 0) -
                                 std::inner_product(poles.begin(), poles.end(), &coupling[i * terms], Complex());
        const Complex next = (1 - felt) / (1 + felt) * std::conj(incoming);
        change = std::max(change, std::abs(next - std::exchange(poles[i], next)));
      }
    }
    // The complex potential gains `linear` along 1, and this along tau.
    const Complex gain = linear * tau - Complex(0, 2 * pi) * radius * poles[0];
    const Complex slope = (gain - linear * tau.real()) / tau.imag();
    gradients[c] = {linear.real(), slope.real()};
    fluxes[c] = {slope.imag(), -linear.imag()};
  }
  const double area = hl::detail::cross(gradients[0], gradients[1]);
  const Complex along_x = (fluxes[0] * gradients[1].imag() - fluxes[1] * gradients[0].imag()) / area;
  return {along_x.real(), along_x.imag(),
          (fluxes[1] * gradients[0].real() - fluxes[0] * gradients[1].real()).imag() / area};
}

/// Of four squares, with a and b in one row and d and c above them: the formula of Mortola and Steffe, as proved by
/// Craster and Obnosov (J. Math. Phys. 42, 2001) and by Milton (the same volume).
inline hl::Tensor checkerboard(double a, double b, double c, double d) {
  const double common = (a * b * c + a * b * d + a * c * d + b * c * d) / (a + b + c + d);
  const double ratio = (a + d) * (b + c) / ((a + b) * (c + d));
  return {std::sqrt(common * ratio), 0, std::sqrt(common / ratio)};
}

}  // namespace scenes
