// The functions of the distance with which a singular vertex is enriched.
//
// Near a corner the solution is a sum of terms r^lambda times a smooth function of the angle. With rho = 1 - the
// vertex's barycentric coordinate, such a term is rho^lambda times a smooth function along the opposite side. By
// Muentz's formula each further power rho^alpha in the space shrinks its error by |lambda - alpha| / (lambda + alpha).
// So a few fixed exponents serve a whole class of corners, whatever their angles and walls, and all matrices can be
// integrated once, on the reference triangle.
//
// The powers themselves are all but dependent. In x = -log(rho) they are exponentials, which are made orthogonal in
// closed form: the Muentz-Legendre functions L_n have L_n(0) = 1 and L_n' = -alpha_n L_n - 2 sum_{j < n} alpha_j L_j
// (Borwein, Erdelyi and Zhang, Trans. Amer. Math. Soc. 342, 1994).
#pragma once

#include "heatlightning/detail/fem/space/singularity.hpp"
#include "heatlightning/detail/util/gauss.hpp"
#include "heatlightning/detail/util/recent.hpp"
#include "heatlightning/detail/util/sequences.hpp"
#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline constexpr std::size_t most_radial_functions = 200;  ///< of one vertex

/// The degrees fall into a few tiers, within which the functions are hierarchical and share their tables.
inline constexpr std::array<std::size_t, 4> tiers{6, 9, 12, most_degree};

/// The highest degree in the same tier.
inline std::size_t tabulated_degree(std::size_t degree) {
  return *std::lower_bound(tiers.begin(), tiers.end(), degree);
}

/// The radial functions of a class of corners, up to some degree of the vertex. Each is 0 at rho = 0 and at rho = 1.
class RadialFunctions {
 public:
  struct Function {
    std::size_t angular;  ///< the degree of the polynomial along the opposite side that it goes with
    std::size_t order;    ///< the least degree of the vertex that has it
    bool leading;         ///< whether it is for the leading power of a severe corner
    double exponent = 0;  ///< which it adds to the space
  };

  /// Made when first needed. It has at least the functions of this degree.
  static std::shared_ptr<const RadialFunctions> of(Singularity kind, std::size_t degree) {
    static const Recent<std::pair<Singularity, std::size_t>, std::shared_ptr<const RadialFunctions>> made(128);
    return made.get({kind, tabulated_degree(degree)},
                    [&] { return std::make_shared<RadialFunctions>(kind, tabulated_degree(degree)); });
  }

  RadialFunctions(Singularity kind, std::size_t degree)
      : nodes_(gauss(18 + 2 * degree / 3)), panels_(1 + round_up(std::log2(reach(kind, degree) / first_panel))) {
    assert(!kind.smooth() && degree <= most_degree);
    for (std::size_t order = least_degree; order <= degree; ++order) list_functions(kind, order);
    assert(functions.size() <= most_radial_functions);
    stride_ = (2 * functions.size() + lane_count - 1) / lane_count * lane_count;
    table_.resize(panels_ * nodes_.size() * stride_);
    for (std::size_t angular = 1; angular <= degree; ++angular) tabulate(choose_exponents(kind, angular, degree));
  }

  /// Beyond this x, the square of each function is below rounding.
  static double reach(Singularity kind, std::size_t degree) { return (25 + 2 * to_double(degree)) / kind.low(); }

  std::vector<Function> functions;  ///< by their order

  /// The value of each function, and after it rho times its derivative.
  using Values = std::array<double, 2 * most_radial_functions + lane_count>;

  /// Evaluates the first `count` functions at x = -log(rho).
  void evaluate(double x, std::size_t count, Values& values) const {
    const std::size_t panel = x < first_panel ? 0 : 1 + static_cast<std::size_t>(std::ilogb(x / first_panel));
    if (panel >= panels_) return void(std::fill_n(values.begin(), 2 * count, 0.0));
    std::array<double, GaussRule::largest> basis;
    nodes_.interpolate(panel == 0 ? std::max(x / first_panel, -0.1) : x / start_of(panel) - 1, basis);
    for (std::size_t k = 0; k < 2 * count; k += lane_count) {
      Lanes sum{};
      const double* row = &table_[panel * nodes_.size() * stride_ + k];
      for (std::size_t q = 0; q < nodes_.size(); ++q) sum += basis[q] * load_lanes(row + q * stride_);
      store_lanes(&values[k], sum);
    }
  }

 private:
  /// The functions are interpolated on panels in x. After the first, each is twice as long as the one before.
  static constexpr double first_panel = 1.0 / 128;
  static double start_of(std::size_t panel) { return std::ldexp(first_panel, static_cast<int>(panel) - 1); }

  /// The exponents that go with one angular degree, those of the polynomials among them.
  struct Chain {
    /// A function is L_last - L_base, where the base is a polynomial's.
    struct Link {
      std::size_t function, last, base;
    };
    std::vector<double> exponents;
    std::vector<Link> links;
  };

  /// Lists the functions that a vertex gains at one degree. A term's coefficients fall with the angular degree about as
  /// fast as its error does with each exponent, so a higher angular degree needs fewer of those. From the fourth degree
  /// on, each adds an exponent, and so the difference between two degrees shows the error at the corner.
  void list_functions(Singularity kind, std::size_t order) {
    const std::size_t late = kind.severe() ? 1 : kind.low() > 1 ? 2 : 0;
    for (std::size_t angular = 1; angular <= order; ++angular) {
      for (std::size_t rank = 0; rank < order && kind.severe(); ++rank) {
        if (std::max(least_degree + rank, angular + 2 * rank) == order) functions.push_back({angular, order, true});
      }
      for (std::size_t rank = late; rank < order; ++rank) {
        const std::size_t first = rank == 0 ? std::max(least_degree, angular) : std::max(rank + 3, angular + 1 + rank);
        if (first == order) functions.push_back({angular, order, false});
      }
    }
  }

  /// Gives each function of an angular degree the power that the space before it misses most. The function is
  /// orthogonal to all polynomials that are in every space with it, in the tier of this `degree`.
  Chain choose_exponents(Singularity kind, std::size_t angular, std::size_t degree) {
    const std::size_t tier_below = degree > tiers[0] ? *(std::lower_bound(tiers.begin(), tiers.end(), degree) - 1) : 0;
    constexpr std::size_t samples = 96;
    constexpr double fading = 0.4;  // a term's size goes like this to its power
    const double least = std::max(kind.low(), kind.severe() ? 0.6 : 0), most = 12;
    std::array<std::vector<double>, 2> powers, errors;  // of the further terms, and of a severe corner's leading one
    for (std::size_t i = 0; i < samples; ++i) {
      const double share = (to_double(i) + 0.4) / samples;
      powers[0].push_back(least * std::pow(most / least, share));
      powers[1].push_back(kind.low() * std::exp2(share));
      errors[0].push_back(std::pow(fading, powers[0][i]));
      errors[1].push_back(1);
    }
    Chain chain;
    const auto add = [&](double exponent) {
      chain.exponents.push_back(exponent);
      for (std::size_t i = 0; i < 2 * samples; ++i)
        errors[i % 2][i / 2] *= std::abs(powers[i % 2][i / 2] - exponent) / (powers[i % 2][i / 2] + exponent);
    };
    for (std::size_t f = 0, polynomial = angular, base = 0; f < functions.size(); ++f) {
      Function& function = functions[f];
      if (function.angular != angular) continue;
      for (; polynomial <= std::max(function.order, tier_below); ++polynomial) {
        base = chain.exponents.size();
        add(to_double(polynomial));
      }
      const std::vector<double>& missed = errors[function.leading ? 1 : 0];
      const auto worst = static_cast<std::size_t>(std::max_element(missed.begin(), missed.end()) - missed.begin());
      function.exponent = chain.links.empty() ? kind.middle() : powers[function.leading ? 1 : 0][worst];
      chain.links.push_back({f, chain.exponents.size(), base});
      add(function.exponent);
    }
    return chain;
  }

  /// A lower triangular matrix, row after row.
  using Propagator = std::vector<std::vector<double>>;

  /// The matrix that carries the L_n over a short step in x, by its Taylor series.
  static Propagator propagator(std::span<const double> exponents, double step) {
    const std::size_t n = exponents.size();
    Propagator sum = tabulated(n, [](std::size_t i) { return std::vector<double>(i + 1); });
    for (std::size_t j = 0; j < n; ++j) {
      std::vector<double> term(n);
      term[j] = 1;
      for (double m = 1, size = 1; size > epsilon / 16; ++m) {
        double before = size = 0;
        for (std::size_t i = j; i < n; ++i) {
          sum[i][j] += term[i];
          const double own = exponents[i] * term[i];
          term[i] = -step / m * (own + 2 * before);
          before += own;
          size += std::abs(term[i]);
        }
      }
    }
    return sum;
  }

  /// Makes a propagator that of twice its `step`. The diagonal is set anew, so that its rounding does not grow.
  static void double_step(std::span<const double> exponents, double step, Propagator& matrix) {
    for (std::size_t i = matrix.size(); i-- > 0;) {
      std::vector<double>& row = matrix[i];
      const double diagonal = row[i];
      for (std::size_t k = 0; k < i; ++k) {
        const double factor = row[k];
        row[k] *= diagonal;
        add_multiple(row.data(), factor, matrix[k].data(), k + 1);
      }
      row[i] = std::exp(-2 * step * exponents[i]);
    }
  }

  void tabulate(const Chain& chain) {
    const std::span<const double> exponents = chain.exponents;
    std::vector<double> values(exponents.size()), slopes(values.size());
    for (std::size_t q = 0; q < nodes_.size(); ++q) {
      Propagator matrix;
      for (std::size_t panel = 0; panel < panels_; ++panel) {
        if (panel <= 1)
          matrix = propagator(exponents, first_panel * (to_double(panel) + nodes_.nodes[q]));
        else
          double_step(exponents, start_of(panel - 1) * (1 + nodes_.nodes[q]), matrix);
        double before = 0;
        for (std::size_t n = 0; n < values.size(); ++n) {
          values[n] = std::accumulate(matrix[n].begin(), matrix[n].end(), 0.0);
          slopes[n] = exponents[n] * values[n] + 2 * before;
          before += exponents[n] * values[n];
        }
        double* row = &table_[(panel * nodes_.size() + q) * stride_];
        for (const auto& [function, last, base] : chain.links) {
          row[2 * function] = values[last] - values[base];
          row[2 * function + 1] = slopes[last] - slopes[base];
        }
      }
    }
  }

  const GaussRule& nodes_;
  std::size_t panels_, stride_ = 0;
  std::vector<double> table_;  ///< the `Values` at each node of each panel
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
