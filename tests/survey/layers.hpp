// The transformed heat equation in concentric rings, or in parallel slabs, with membranes between them. In each layer a
// mode is a sum of two known functions, so a small linear system gives it.
#pragma once

#include <heatlightning/lightning/bessel.hpp>

#include "bromwich.hpp"

namespace scenes {

using Wide = std::complex<long double>;

/// exp(-z) I_n(z) for n = 0 or 1: by the trapezoid rule on its integral, or from afar by its asymptotic series.
inline Complex bessel_i_scaled(int n, Complex z) {
  Complex sum, term = 1;
  if (std::abs(z) < 2) {
    term = n == 0 ? 1 : z / 2.0;
    for (int k = 1; k < 20; ++k) sum += std::exchange(term, term * z * z / (4.0 * k * (k + n)));
    return sum * std::exp(-z);
  }
  if (z.real() > 20) {
    for (int k = 1; k < 30; ++k)
      sum += std::exchange(term, term * ((2.0 * k - 1) * (2 * k - 1) - 4 * n) / (8.0 * k * z));
    return sum / std::sqrt(2 * pi * z);
  }
  const int count = 30 + static_cast<int>(std::abs(z));
  for (int k = 0; k < count; ++k) {
    const double angle = pi * (k + 0.5) / count;
    sum += std::exp(-2.0 * z * std::pow(std::sin(angle / 2), 2)) * std::cos(n * angle);
  }
  return sum / static_cast<double>(count);
}

struct Layers {
  struct Layer {
    double from, to;  ///< the last may reach to infinity
    hl::Material material;
    double resistance = 0;  ///< of the membrane at `to`
  };

  /// It takes in reactivity (u - value); an infinite reactivity holds it there.
  struct End {
    double reactivity = 0, value = 0;
  };

  bool round = false;
  std::vector<Layer> all{};
  End first{}, last{};

  /// In a mode that varies along the layers with some wavenumber, for a transform at s, or steady at 0. Heat is per
  /// unit length of the slabs, or for the whole of the rings.
  class Mode {
   public:
    struct Load {
      double place = -1, heat = 0;  ///< a source, spread along the layers
      double uniform = 0;           ///< the initial temperature
      Complex lasting = 0;          ///< the factor of production and of the ends' values
      double below = 0;  ///< a further initial temperature, up to the `place`; the contents leave out its sites
    };

    Mode(const Layers& layers, Complex s, double wavenumber, const Load& load) : round_(layers.round) {
      for (std::size_t k = 0; k < layers.all.size(); ++k) {
        const auto& [from, to, own, resistance] = layers.all[k];
        // Each kind of site holds (on U + its start) / (s + off).
        Complex held = 1, unreleased = 0, supply = load.uniform + load.lasting * (own.production / own.capacity);
        for (const auto [on, off] : own.binding) {
          held += on / (s + off);
          unreleased += on / off * load.uniform / (s + off);
          supply += on * load.uniform / (s + off);
        }
        const Complex rate = s * held + double(own.decay_rate);
        sites_.push_back(
            {held, double(own.capacity) * unreleased * (to < infinity ? (to - from) * measure((from + to) / 2) : 0)});
        Piece piece{
            k, from, to, own, std::sqrt(rate / double(own.diffusivity) + wavenumber * wavenumber), supply / rate};
        const Complex extra = load.below * held / rate;
        if (load.place >= to) piece.level += extra;
        if (load.place > from && load.place < to) {
          pieces_.push_back(piece);
          pieces_.back().level += extra;
          pieces_.back().to = piece.from = load.place;
          pieces_.back().heat = load.heat;
        }
        piece.resistance = resistance;
        pieces_.push_back(piece);
      }
      solve(layers, load.lasting);
    }

    [[nodiscard]] Complex value(double x, std::size_t layer) const { return at(x, layer)[0]; }
    /// Towards larger x.
    [[nodiscard]] Complex flow(double x, std::size_t layer) const { return -measure(x) * at(x, layer)[1]; }

    /// With what is bound.
    [[nodiscard]] Complex content(std::size_t layer) const {
      return sites_[layer][0] * free_content(layer) + sites_[layer][1];
    }

    /// By quadrature where the layer is so thin, beside its diffusion length, that the balance of heat would cancel.
    [[nodiscard]] Complex free_content(std::size_t layer) const {
      Complex sum;
      for (std::size_t p = 0; p < pieces_.size(); ++p) {
        const Piece& own = pieces_[p];
        if (own.layer != layer) continue;
        if (std::abs(own.alpha) * (own.to - own.from) > 1) {
          const double size = own.to < infinity ? (own.to - own.from) * measure((own.from + own.to) / 2) : 0;
          sum +=
              double(own.material.capacity) * own.level * size +
              ((own.to < infinity ? measure(own.to) * in(p, own.to)[1] : 0) - measure(own.from) * in(p, own.from)[1]) /
                  (double(own.material.diffusivity) * own.alpha * own.alpha);
          continue;
        }
        const hl::detail::GaussRule& rule = hl::detail::gauss(round_ ? 40 : 10);
        for (std::size_t q = 0; q < rule.size(); ++q) {
          const double x = own.from + (own.to - own.from) * rule.nodes[q];
          sum += own.material.capacity * rule.weights[q] * (own.to - own.from) * measure(x) * in(p, x)[0];
        }
      }
      return sum;
    }

   private:
    struct Piece {
      std::size_t layer;
      double from, to;
      hl::Material material;
      Complex alpha, level;
      double resistance = 0, heat = 0;  ///< at `to`
    };

    [[nodiscard]] double measure(double x) const { return round_ ? 2 * pi * x : 1; }

    /// The value, and the conductivity times the slope, of the function that grows with x, or of the other.
    [[nodiscard]] std::array<Complex, 2> function(const Piece& own, bool grows, double x) const {
      const Complex alpha = own.alpha, slope = own.material.conductivity() * alpha;
      if (grows ? own.to == infinity : round_ && own.from == 0) return {};
      if (!round_ && own.to < infinity && std::abs(alpha) * (own.to - own.from) < 1) {
        const Complex even = std::cosh(alpha * (x - own.from)), odd = std::sinh(alpha * (x - own.from));
        return grows ? std::array{odd / alpha, slope * even / alpha} : std::array{even, slope * odd};
      }
      const Complex size = std::exp(grows ? alpha * (x - own.to) : alpha * (own.from - x));
      if (!round_) return {size, (grows ? slope : -slope) * size};
      if (grows) return {size * bessel_i_scaled(0, alpha * x), size * slope * bessel_i_scaled(1, alpha * x)};
      return {size * hl::bessel_k_scaled(0, alpha * x), -size * slope * hl::bessel_k_scaled(1, alpha * x)};
    }

    [[nodiscard]] std::array<Complex, 2> in(std::size_t p, double x) const {
      const auto [a, b] = function(pieces_[p], true, x);
      const auto [c, d] = function(pieces_[p], false, x);
      return {Complex(Wide(pieces_[p].level) + factors_[2 * p] * Wide(a) + factors_[2 * p + 1] * Wide(c)),
              Complex(factors_[2 * p] * Wide(b) + factors_[2 * p + 1] * Wide(d))};
    }

    [[nodiscard]] std::array<Complex, 2> at(double x, std::size_t layer) const {
      std::size_t p = 0;
      while (pieces_[p].layer < layer || (pieces_[p].to < x && p + 1 < pieces_.size() && pieces_[p + 1].layer == layer))
        ++p;
      return in(p, x);
    }

    void solve(const Layers& layers, Complex lasting) {
      const std::size_t n = 2 * pieces_.size();
      std::vector<std::vector<Wide>> rows(n, std::vector<Wide>(n + 1));
      // Adds a times the value and b times the flux of a piece, at x, to a row.
      const auto add = [&](std::size_t row, std::size_t p, double x, double a, double b) {
        for (std::size_t k = 0; k < 2; ++k) {
          const auto [value, flux] = function(pieces_[p], k == 0, x);
          rows[row][2 * p + k] += Wide(a) * Wide(value) + Wide(b) * Wide(flux);
        }
        rows[row][n] -= Wide(a) * Wide(pieces_[p].level);
      };
      const auto end = [&](std::size_t row, std::size_t p, double x, const End& wall, double outwards) {
        const double weight = wall.reactivity == infinity ? 1 : wall.reactivity;
        add(row, p, x, weight, wall.reactivity == infinity ? 0 : outwards);
        rows[row][n] += Wide(weight * wall.value * lasting);
      };
      rows[0][1] = round_ && pieces_[0].from == 0 ? 1 : 0;
      if (rows[0][1] == 0.0L) end(0, 0, pieces_[0].from, layers.first, -1);
      rows[n - 1][n - 2] = pieces_.back().to == infinity ? 1 : 0;
      if (pieces_.back().to < infinity) end(n - 1, pieces_.size() - 1, pieces_.back().to, layers.last, 1);
      for (std::size_t p = 0; p + 1 < pieces_.size(); ++p) {
        const double x = pieces_[p].to;
        add(2 * p + 1, p, x, 1, pieces_[p].resistance);
        add(2 * p + 1, p + 1, x, -1, 0);
        add(2 * p + 2, p, x, 0, 1);
        add(2 * p + 2, p + 1, x, 0, -1);
        rows[2 * p + 2][n] += pieces_[p].heat / measure(x);
      }
      factors_ = solution(rows);
    }

    /// Gauss and Jordan's elimination, with rows scaled, and iterative refinement.
    static std::vector<Wide> solution(const std::vector<std::vector<Wide>>& given) {
      const std::size_t n = given.size();
      std::vector<Wide> x(n);
      for (int step = 0; step < 3; ++step) {
        auto rows = given;
        for (std::vector<Wide>& row : rows) {
          long double size = 0;
          for (std::size_t j = 0; j < n; ++j) {
            row[n] -= row[j] * x[j];
            size = std::max(size, std::abs(row[j]));
          }
          for (Wide& entry : row) entry /= size;
        }
        for (std::size_t j = 0; j < n; ++j) {
          for (std::size_t i = j + 1; i < n; ++i) {
            if (std::norm(rows[i][j]) > std::norm(rows[j][j])) std::swap(rows[i], rows[j]);
          }
          for (std::size_t i = 0; i < n; ++i) {
            const Wide factor = i == j || rows[i][j] == 0.0L ? 0 : rows[i][j] / rows[j][j];
            for (std::size_t k = j; k <= n && factor != 0.0L; ++k) rows[i][k] -= factor * rows[j][k];
          }
        }
        for (std::size_t j = 0; j < n; ++j) x[j] += rows[j][n] / rows[j][j];
      }
      return x;
    }

    bool round_;
    std::vector<Piece> pieces_;
    std::vector<std::array<Complex, 2>> sites_;  ///< a layer's content is the first times its free one, plus the second
    std::vector<Wide> factors_;
  };
};

}  // namespace scenes
