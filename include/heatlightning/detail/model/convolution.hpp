// The integral over a trapezoid of a smooth density times a radial kernel, for a target anywhere.
#pragma once

#include "heatlightning/detail/model/part.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct KernelShape {
  double wavenumber = 0;  ///< the kernel varies no faster than exp(wavenumber r)
  double range = 0;       ///< the distance beyond which the kernel is negligible
  bool singular = false;  ///< like log r, with gradient 1/r
  double log_accuracy = 0;
};

/// `integrand(offset, weight)` is called for each quadrature point, with its offset from the target.
template <class Integrand>
class Convolution {
 public:
  /// It takes the parts of one cell.
  Convolution(const KernelShape& shape, const Part::Cell& cell, const Place& target, const Integrand& integrand)
      : shape_(shape),
        density_degree_(cell.degree),
        integrand_(integrand),
        target_(times(target.from(cell.trapezoid.origin), std::conj(cell.trapezoid.axis))) {}

  void add(const Trapezoid& cell, double depth = 0) {
    const std::array corners = cell.corners();
    const Point nearest = nearest_to(corners, target_);
    const double distance = std::max(0.0, modulus(nearest - target_) - cell.sagitta());
    if (distance > shape_.range || depth > 3 * shape_.log_accuracy) return;
    const auto [along, across] = cell.lengths();
    const double size = std::max(along, across);
    if (size <= 4 * epsilon * modulus(nearest)) return;  // what halving leaves of a tip that the target is on
    const bool close = shape_.singular && distance < size / 4;
    if (size * shape_.wavenumber > (close ? 6 : 24)) {
      for (const Trapezoid& half : cell.halves(along >= across)) add(half, depth + 1);
    } else if (close && cell.curved()) {
      const std::optional<bool> in_u = distortion(cell);
      if (!in_u) return add_straightened(cell);
      for (const Trapezoid& half : cell.halves(*in_u)) add(half, depth + 1);
    } else if (close) {
      add_fans(corners, [&](Point z, double weight) { integrand_(times(cell.axis, z), weight); });
    } else {
      const double log_accuracy = shape_.log_accuracy * (1 - square(distance / shape_.range));
      const auto order = [&](double length) {
        return order_for(length, shape_.singular ? distance : infinity, log_accuracy);
      };
      const Point target = times(cell.axis, target_);
      cell.for_each_point({std::max(order(along), cell.extra_order(log_accuracy) + order(along) / 2), order(across)},
                          [&](const Place& z, double weight) { integrand_(z.offset - target, weight); });
    }
  }

 private:
  using Corners = std::array<Point, 4>;

  static Point nearest_to(const Corners& corners, Point z) {
    Point best = corners[0];
    bool inside = z.real() >= corners[0].real() && z.real() <= corners[1].real();
    for (std::size_t k = 0; k < 4; ++k) {
      const Point from = corners[k], to = corners[(k + 1) % 4], candidate = nearest_on_segment(z, from, to);
      inside = inside && (k % 2 == 1 || cross(to - from, z - from) >= 0);
      if (std::norm(candidate - z) < std::norm(best - z)) best = candidate;
    }
    return inside ? z : best;
  }

  /// Whether a trapezoid must be halved in u, or in v, to come close to a parallelogram; nothing if it is close.
  static std::optional<bool> distortion(const Trapezoid& cell) {
    constexpr double allowed = 0.2;
    const Trapezoid::Section middle = cell.section(0.5);
    for (const Trapezoid::Section& end : {cell.section(0), cell.section(1)}) {
      if (std::max({std::abs(end.height / middle.height - 1), std::abs(end.lower_slope - middle.lower_slope),
                    std::abs(end.upper_slope - middle.upper_slope)}) > allowed / 2)
        return true;
    }
    return std::abs(middle.upper_slope - middle.lower_slope) > allowed ? std::optional(false) : std::nullopt;
  }

  /// Takes the rule of the parallelogram that is tangent to the trapezoid next to the target.
  void add_straightened(const Trapezoid& cell) {
    const double u = std::clamp((target_.real() - cell.left) / cell.width(), 0.0, 1.0);
    const Trapezoid::Section line = cell.section(u);
    const double v = std::clamp((target_.imag() - line.y) / line.height, 0.0, 1.0);
    const Point step = cell.width() * Point(1, std::lerp(line.lower_slope, line.upper_slope, v)), rise(0, line.height),
                first = line.at(0) - u * step;
    add_fans({first, first + step, first + step + rise, first + rise}, [&](Point z, double weight) {
      const Point way = z + (target_ - first);
      const double its_u = way.real() / cell.width();
      const Trapezoid::Section its_line = cell.section(its_u);
      integrand_(times(cell.axis, its_line.at((way - its_u * step).imag() / line.height) - target_),
                 weight * its_line.height / line.height);
    });
  }
  [[nodiscard]] std::size_t order_for(double length, double distance, double log_accuracy) const {
    // The ellipse is cautious: a singularity beside a panel is as far as one this much nearer in line with it.
    const double in_line = std::hypot(distance, length / 2);
    return round_up(
        (polynomial_degree(length, in_line, log_accuracy, shape_.wavenumber, log_accuracy) + density_degree_) / 2 + 2);
  }

  /// Calls visit(offset from the target, weight) for the points of a rule on a convex polygon.
  template <std::invocable<Point, double> Visit>
  void add_fans(const Corners& corners, const Visit& visit) {
    const Point apex = nearest_to(corners, target_) - target_;
    for (std::size_t k = 0; k < 4; ++k) add_fan(apex, corners[k] - target_, corners[(k + 1) % 4] - target_, visit);
  }

  /// Polar coordinates about `apex`, the polygon's nearest point to the target. The far side is parametrised by
  /// sinh, which is uniform however close it passes.
  template <std::invocable<Point, double> Visit>
  void add_fan(Point apex, Point from, Point to, const Visit& visit) {
    const double length = modulus(to - from);
    const Point along = (to - from) / length;
    const double height = cross(along, apex - from);
    if (!(height > 4 * epsilon * length && length > 4 * epsilon * height)) return;
    const double first = std::asinh(dot(from - apex, along) / height);
    const double span = std::asinh(dot(to - apex, along) / height) - first;
    const double panels = std::ceil(span / 1.5);
    const GaussRule& rule = gauss(round_up(shape_.log_accuracy / 2.4 + density_degree_ / 4 + 2));
    for (std::size_t panel = 0; panel < round_up(panels); ++panel) {
      for (std::size_t i = 0; i < rule.size(); ++i) {
        const double v = first + span * (to_double(panel) + rule.nodes[i]) / panels;
        add_ray(apex, height * (std::sinh(v) - imaginary) * along,
                square(height) * std::cosh(v) * rule.weights[i] * span / panels, visit);
      }
    }
  }

  /// Panels shrink towards the apex until they are as short as the target is far, or hold nothing that counts.
  template <std::invocable<Point, double> Visit>
  void add_ray(Point apex, Point ray, double weight, const Visit& visit) {
    const double gap = modulus(apex) / modulus(ray);
    // At the apex itself the gradient's integrand is bounded and r log r is all that is rough.
    const double power = gap < std::exp(-shape_.log_accuracy) ? 2 : 1;
    for (double outer = 1; outer > 0;) {
      const double log_accuracy = shape_.log_accuracy + power * std::log(outer);
      const double inner = outer < gap || log_accuracy < 4 ? 0 : outer / 5;
      const GaussRule& rule = gauss(round_up(log_accuracy / 1.9 + outer * (density_degree_ / 2 + 2) + 1));
      for (std::size_t i = 0; i < rule.size(); ++i) {
        const double u = inner + (outer - inner) * rule.nodes[i];
        visit(apex + u * ray, weight * u * (outer - inner) * rule.weights[i]);
      }
      outer = inner;
    }
  }

  KernelShape shape_;
  double density_degree_;
  const Integrand& integrand_;
  Point target_;  ///< in the cell's frame
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
