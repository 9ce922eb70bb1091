// One part of the initial heat, spreading in the plane as if there were no walls.
#pragma once

#include "heatlightning/detail/domain/figure.hpp"
#include "heatlightning/detail/model/problem.hpp"
#include "heatlightning/detail/special/kernel.hpp"
#include "heatlightning/problem/initial_conditions.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The sizes that errors are divided by at one time.
struct Scales {
  double temperature = 0, heat = 0;
  double flux = 0;  ///< at least the heat over the time
};

/// Time enters as `spread` = D t, and transforms are with respect to it, so no part needs D.
class Part : public Interface {
 public:
  /// An area on which the density is about a polynomial of some degree.
  struct Cell {
    Trapezoid trapezoid;
    double degree = 0;
  };

  [[nodiscard]] virtual Jet<double> at(Point z, double spread, double accuracy) const = 0;
  /// The solution v of (alpha^2 - Laplacian) v = the initial temperature.
  [[nodiscard]] virtual Jet<Complex> transform(const Kernel& kernel, const Place& z, double accuracy) const = 0;
  [[nodiscard]] virtual Scales scales(double spread) const = 0;
  /// The heat that it has, whatever its signs; 0 for the background, where it is infinite.
  [[nodiscard]] virtual double amount() const { return scales(1).heat; }
  /// The largest |initial temperature|, if it `is_temperature`.
  [[nodiscard]] double peak() const { return scales(std::numeric_limits<double>::min()).temperature; }

  /// The heat that goes with a unit of it, in the transform at s.
  [[nodiscard]] Complex weight(const Coefficients& material, Complex s) const {
    return is_temperature ? start_coefficient(material, s) : 1;
  }

  /// The error that `at` and the inverted `transform` cannot get below, relative to the scales.
  [[nodiscard]] virtual double error_floor(double /*spread*/) const { return 0; }
  /// The disk in which `transform` is large. Its `log_accuracy` is the logarithm of the amplitude alone.
  [[nodiscard]] virtual Radiator radiator(double wavenumber) const = 0;
  /// The heat that it puts at one point, if that is all that it is.
  [[nodiscard]] virtual std::optional<PointSource> point() const { return {}; }
  /// The heat per unit area of a Gaussian with all its copies, or the initial temperature in one of the `cells`.
  [[nodiscard]] virtual double density(const Place& /*z*/) const { return 0; }

  /// Calls visit(place, weight) for a rule that integrates the `density` times a function over a trapezoid. Gauss rules
  /// of these orders must be enough for the function alone.
  virtual void for_each_point(const Trapezoid& cell, std::array<std::size_t, 2> orders,
                              FunctionRef<void(const Place&, double)> visit) const {
    for (std::size_t& order : orders) order += constant ? 0 : spare_order;
    cell.for_each_point(orders, [&](const Place& z, double weight) { visit(z, weight * density(z)); });
  }

  /// The integral of the `density` times a weight, over a trapezoid in its figure.
  [[nodiscard]] virtual double integral(const Trapezoid& cell, FunctionRef<double(const Place&)> weight) const {
    return adaptive_integral(cell, [&](const Place& z) { return density(z) * weight(z); });
  }

  /// The temperature that a unit of heat at the seed spreads to.
  [[nodiscard]] double kernel_peak(double spread) const {
    return 1 / (4 * pi * spread * (girth ? std::max(*girth, std::sqrt(4 * pi * spread)) : 1));
  }

  /// A box round the part, apart from its `background`.
  [[nodiscard]] Box support() const { return figure ? covered : Box::round(seed, width > 0 ? scatter : 0); }

  /// Whether the part is in a region for which `wanted` holds, if only by its scatter. That region is `none` if the
  /// boundary leaves it out.
  [[nodiscard]] bool lies_in(const Boundary& boundary, FunctionRef<bool(std::size_t region)> wanted) const {
    const auto in_wanted = [&](Point z) { return wanted(boundary.locate(z).region); };
    return scatter > 0 || in_wanted(seed) || std::any_of(further_seeds.begin(), further_seeds.end(), in_wanted);
  }

  /// The lattice vectors that move the part's copies to where the edges are. A Gaussian's copies have one `density`
  /// together, so for them it gives only those that are the nearest to some point there.
  [[nodiscard]] std::vector<Point> shifts(const Boundary& boundary) const {
    const std::optional<Lattice>& lattice = boundary.lattice();
    if (!lattice || width == 0) return boundary.shifts(support(), "the initial heat");
    std::vector<Point> all{0};
    for (const Point shift : lattice->neighbours()) {
      if (lattice->box().gap(seed + shift) < scatter) all.push_back(shift);
    }
    return all;
  }

  std::vector<Feature> features;
  Point seed;                            ///< a point that it warms
  std::vector<Point> further_seeds;      ///< one in each other region that a patch covers
  double scatter = 0;                    ///< how far from the seed it also warms regions behind walls
  double background = 0;                 ///< its value everywhere, if it is uniform
  double width = 0;                      ///< if it is a Gaussian about the seed
  std::optional<double> girth;           ///< of its ring, in a scene that is revolved
  std::shared_ptr<const Figure> figure;  ///< if it is a patch or an image
  std::optional<std::size_t> only_in;    ///< the filled body to which it keeps, if any
  Box covered;                           ///< round what of the figure conducts
  std::vector<Box> spots;                ///< round each place where much of a patch or an image may be concentrated
  std::vector<Cell> cells;               ///< those parts of a patch that conduct, and on which it is not 0
  bool constant = false;                 ///< whether it has one value all over its figure
  bool pixelated = false;                ///< whether it is an image, whose trapezoids must be upright
  std::size_t spare_order = 0;           ///< the further Gauss nodes that its density needs on an element
  /// Whether it gives the temperature, with which the sites then start in equilibrium. Otherwise it gives free heat.
  bool is_temperature = false;
  bool reaches_walls = false;
  int pole_order = 1;  ///< at s = 0, in the transform of the cumulative flux
};

/// An estimate of the largest K0(alpha r) / (2 pi) for r >= distance, leaving out its exponential decay.
inline double green_size(double wavenumber, double distance) {
  return (0.7 + std::log1p(1 / (wavenumber * distance))) / (2 * pi);
}

/// The heat kernel at offset d.
inline Jet<double> heat_kernel(Point d, double spread) {
  const double value = std::exp(-dot(d, d) / (4 * spread)) / (4 * pi * spread);
  return {value, -value * d.real() / (2 * spread), -value * d.imag() / (2 * spread)};
}

/// K0(alpha |d|) / (2 pi)
inline Jet<Complex> green(const Kernel& kernel, Point d) {
  const double q = dot(d, d);
  const Quad k = kernel(q) * (1 / (2 * pi));
  return {k.first(), k.second() * (-d.real() / q), k.second() * (-d.imag() / q)};
}

/// The length of some walls, and the area that they sweep out if the scene is revolved.
struct WallExtent {
  double length = 0, surface = 0;

  void add(const Boundary& boundary, const Edge& edge) {
    length += edge.length;
    surface += boundary.surface_of(edge);
  }

  /// It is 1 in the plane.
  [[nodiscard]] double mean_girth() const { return length > 0 ? surface / length : 1; }

  /// The heat that they exchange at a unit temperature, or with a unit background, by the time of `spread`.
  [[nodiscard]] double exchanged_heat(double spread, double capacity = 1) const {
    return mean_girth() * spread + surface * std::sqrt(capacity * spread);
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
