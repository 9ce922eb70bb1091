// Point sources, Gaussians and the uniform background.
#pragma once

#include "heatlightning/detail/model/part.hpp"
#include "heatlightning/detail/special/bessel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class PointPart final : public Part {
 public:
  /// If it is on a wall, the problem must have a corner there. All its heat goes into the corner's angle.
  PointPart(const PointSource& source, const Problem& problem, const char* name = "the source")
      : source_(source), heat_(source.strength) {
    const Boundary& boundary = problem.boundary;
    require_point(source.position, name);
    require_finite(source.strength, text(name, "'s strength").c_str());
    if (boundary.revolved()) girth = boundary.girth(source.position);
    const auto sectors = problem.sectors_at(source.position);
    double angle = 0;
    bool loose = true;
    for (const auto& [i, sector_angle] : sectors) {
      const Edge& edge = boundary.edges()[i];
      angle += sector_angle;
      loose = loose && !problem.walls[i].fixed && !problem.walls[edge.previous].fixed;
      if (edge.membrane() && problem.walls[i].permeability < infinity)
        refuse(name, " at ", source.position, " is on the membrane of ", boundary.name(edge.body),
               ", and so on both its sides; move it off");
    }
    boundary.require_in_fluid(source.position, name, loose);
    source_.position = boundary.wrapped(source.position);
    if (sectors.empty()) {
      distance_ = boundary.distance(source_.position);
      features = {{source_.position}};
    } else {
      const Edge& edge = boundary.edges()[sectors[0].first];
      if ((!edge.membrane() && boundary.edges()[sectors.back().first].previous != edge.solid_previous) || angle == 0)
        refuse(name, " at ", source.position, " is where two walls touch; move it off that point");
      source_ = {edge.membrane() ? source_.position : edge.start, source.strength * 2 * pi / angle};
      distance_ = 1e-2 * edge.length;
    }
    seed = source_.position;
  }

  [[nodiscard]] Jet<double> at(Point z, double spread, double /*accuracy*/) const override {
    return source_.strength * heat_kernel(z - source_.position, spread);
  }
  [[nodiscard]] Jet<Complex> transform(const Kernel& kernel, const Place& z, double /*accuracy*/) const override {
    return source_.strength * green(kernel, z.from(source_.position));
  }
  [[nodiscard]] Scales scales(double spread) const override {
    return {std::abs(heat_) * kernel_peak(spread), std::abs(heat_)};
  }
  [[nodiscard]] Radiator radiator(double wavenumber) const override {
    return {source_.position, 0, std::log(std::abs(source_.strength) * green_size(wavenumber, distance_))};
  }
  [[nodiscard]] std::optional<PointSource> point() const override { return PointSource{source_.position, heat_}; }

 private:
  PointSource source_;
  double heat_, distance_ = 0;
};

/// A Gaussian is a point source that has already spread for width^2 / 2. Like that, it is heat and not temperature.
class GaussianPart final : public Part {
 public:
  GaussianPart(const Gaussian& gaussian, const Boundary& boundary) : gaussian_(gaussian), lattice_(boundary.lattice()) {
    boundary.require_in_fluid(gaussian.centre, "the Gaussian's centre", true);
    require_positive(gaussian.width, "the Gaussian's width");
    require_finite(gaussian.strength, "the Gaussian's strength");
    seed = gaussian_.centre = boundary.wrapped(gaussian.centre);
    // The sum of the copies of any wider one is as even, to rounding.
    if (lattice_) gaussian_.width = std::min(gaussian.width, 1.4 * modulus(lattice_->b()));
    width = gaussian_.width;
    if (boundary.revolved()) girth = boundary.girth(seed);
    head_start_ = square(width) / 2;
    features = {{seed, 0.8 * width}};
    scatter = reach * width;
    reaches_walls = boundary.distance(seed) < scatter;
  }

  [[nodiscard]] Jet<double> at(Point z, double spread, double /*accuracy*/) const override {
    return gaussian_.strength * heat_kernel(z - gaussian_.centre, spread + head_start_);
  }

  [[nodiscard]] double density(const Place& z) const override {
    const Point way = z.from(gaussian_.centre);
    if (!lattice_)
      return gaussian_.strength * heat_kernel(way, head_start_).value * (girth ? ring_factor(z.point().real()) : 1);
    // The copies stand in rows along the shorter vector, and so few rows are near however long the cell is.
    const double spacing = modulus(lattice_->a());
    const Point turn = std::conj(lattice_->a()) / spacing, offset = way * turn, step = lattice_->b() * turn;
    double sum = 0;
    for (double row = std::ceil((offset.imag() - scatter) / step.imag()); row * step.imag() <= offset.imag() + scatter;
         ++row)
      sum += bell(offset.imag() - row * step.imag()) * periodic_bell(offset.real() - row * step.real(), spacing);
    return gaussian_.strength * sum;
  }

  /// The Laplace integral along the ray at angle -arg alpha, where both of its exponentials decay. The rule is
  /// the trapezoid in the logarithm, squeezed double-exponentially at 0, with the step that its strip allows.
  [[nodiscard]] Jet<Complex> transform(const Kernel& kernel, const Place& z, double /*accuracy*/) const override {
    const Point d = z.from(gaussian_.centre);
    const double q = dot(d, d);
    if (std::sqrt(q) > reach * gaussian_.width + kernel.range()) return {};
    const double size = std::abs(kernel.alpha());
    const Complex ray = std::conj(kernel.alpha()) / size;
    const double step = std::min(0.2, std::asin(std::min(1.0, ray.real())) / 7);
    const double start = 1e-3 * std::min(head_start_, 1 / square(size));
    const double end = std::log(40 / (square(size) * ray.real() * start));
    Complex value, slope;
    for (std::size_t k = 0; k < round_up((end + 3.5) / step); ++k) {
      const double v = to_double(k) * step - 3.5;
      const double squeeze = std::exp(-v);
      const Complex spread = start * std::exp(v - squeeze) * ray;
      const Complex inverse = std::conj(spread + head_start_) / std::norm(spread + head_start_);
      const Complex term =
          std::exp(-kernel.alpha_squared() * spread - q / 4 * inverse) * inverse * spread * (1 + squeeze);
      value += term;
      slope -= term * inverse / 2.0;
    }
    return gaussian_.strength * step / (4 * pi) * Jet<Complex>{value, slope * d.real(), slope * d.imag()};
  }

  [[nodiscard]] Scales scales(double spread) const override {
    return {std::abs(gaussian_.strength) * kernel_peak(spread + head_start_), std::abs(gaussian_.strength)};
  }
  [[nodiscard]] Radiator radiator(double wavenumber) const override {
    const double x = wavenumber * gaussian_.width;
    return {gaussian_.centre, std::min(reach, 1 + x) * gaussian_.width,
            std::log(std::abs(gaussian_.strength) * green_size(wavenumber, gaussian_.width) / (1 + x * x))};
  }

 private:
  static constexpr double reach = 8.5;  ///< widths at which it falls below rounding

  /// In a scene that is revolved it is the Gaussian of space, averaged round its ring. That is the plane's times this
  /// factor.
  [[nodiscard]] double ring_factor(double radius) const {
    return scaled_bessel_i0(std::abs(radius * seed.real()) / square(width)) * bell(0);
  }

  /// The normal density in one dimension.
  [[nodiscard]] double bell(double x) const { return std::exp(-square(x / width) / 2) / (std::sqrt(2 * pi) * width); }

  /// The sum of its copies: term by term if they are narrow, and otherwise by Poisson's summation formula.
  [[nodiscard]] double periodic_bell(double x, double period) const {
    double sum = 0;
    if (3 * width < period) {
      for (double k = std::ceil((x - scatter) / period); k * period <= x + scatter; ++k) sum += bell(x - k * period);
      return sum;
    }
    const double wavenumber = 2 * pi / period;
    for (double k = 1; k * wavenumber * width < reach; ++k)
      sum += std::exp(-square(k * wavenumber * width) / 2) * std::cos(k * wavenumber * x);
    return (1 + 2 * sum) / period;
  }

  Gaussian gaussian_;
  std::optional<Lattice> lattice_;
  double head_start_ = 0;
};

class UniformPart final : public Part {
 public:
  UniformPart(double value, const Boundary& boundary) : box_(boundary.box()) {
    require_finite(value, "the uniform background");

    if (boundary.edges().empty()) box_.add(0);
    background = value;
    scatter = infinity;
    is_temperature = reaches_walls = true;
    pole_order = 2;
  }

  [[nodiscard]] Jet<double> at(Point /*z*/, double /*spread*/, double /*accuracy*/) const override {
    return {background};
  }
  [[nodiscard]] Jet<Complex> transform(const Kernel& kernel, const Place& /*z*/, double /*accuracy*/) const override {
    return {background / kernel.alpha_squared()};
  }
  /// The heat that it gives up depends on the walls, and is left to the `Forcing`.
  [[nodiscard]] Scales scales(double /*spread*/) const override { return {std::abs(background), 0}; }
  [[nodiscard]] Radiator radiator(double wavenumber) const override {
    return {box_.centre(), box_.radius(), std::log(std::abs(background) / square(wavenumber))};
  }

 private:
  Box box_;
};

/// A unit temperature everywhere, at s = 0 alone: the load of the mean first-passage time.
class UniformSupplyPart final : public Part {
 public:
  /// `size` is about that of the transform in the box.
  UniformSupplyPart(const Box& box, double size) : box_(box), size_(size) {
    seed = box.centre();
    background = 1;
    scatter = infinity;
    is_temperature = reaches_walls = true;
  }

  [[nodiscard]] Jet<double> at(Point /*z*/, double /*spread*/, double /*accuracy*/) const override { return {1}; }
  [[nodiscard]] Jet<Complex> transform(const Kernel& kernel, const Place& z, double /*accuracy*/) const override {
    if (kernel.alpha() != 0.0) return {1.0 / kernel.alpha_squared()};
    const Point x = z.from(box_.centre());
    return {-std::norm(x) / 4, -x.real() / 2, -x.imag() / 2};
  }
  [[nodiscard]] Scales scales(double spread) const override { return {1, spread}; }
  [[nodiscard]] Radiator radiator(double /*wavenumber*/) const override {
    return {box_.centre(), box_.radius(), std::log(size_)};
  }

 private:
  Box box_;
  double size_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
