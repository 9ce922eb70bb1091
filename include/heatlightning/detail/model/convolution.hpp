// The integral over a triangle of a smooth density times a radial kernel, for a target anywhere.
#pragma once

#include "heatlightning/detail/domain/primitives/triangle.hpp"

namespace heatlightning::detail {

struct KernelShape {
  double wavenumber = 0;  ///< the kernel varies no faster than exp(wavenumber r)
  double range = 0;       ///< the distance beyond which the kernel is negligible
  bool singular = false;  ///< like log r, with gradient 1/r
  double log_accuracy = 0;
};

/// Triangles are given relative to the target. `integrand(offset, weight)` is called for each quadrature point.
template <class Integrand>
class Convolution {
 public:
  /// `density_degree` resolves the density on the triangles that will be added.
  Convolution(const KernelShape& shape, double density_degree, const Integrand& integrand)
      : shape_(shape), density_degree_(density_degree), integrand_(integrand) {}

  void add(const Triangle& t) {
    const Point nearest = t.nearest(0);
    const double distance = modulus(nearest);
    const double size = t.diameter();
    if (distance > shape_.range) return;
    const bool close = shape_.singular && distance < size / 4;
    if (size * shape_.wavenumber > (close ? 6 : 24)) {
      for (const Triangle& half : t.halves()) add(half);
    } else if (close) {
      for (const auto& [from, to] : t.sides()) add_fan(nearest, from, to);
    } else {
      const double log_accuracy = shape_.log_accuracy * (1 - square(distance / shape_.range));
      const GaussRule& rule = rule_for(size, shape_.singular ? distance + size / 2 : infinity, log_accuracy);
      for (std::size_t i = 0; i < rule.size(); ++i) {
        for (std::size_t j = 0; j < rule.size(); ++j) {
          integrand_(t.at(rule.nodes[i], rule.nodes[j]),
                     2 * t.area() * rule.nodes[i] * rule.weights[i] * rule.weights[j]);
        }
      }
    }
  }

 private:
  [[nodiscard]] const GaussRule& rule_for(double length, double distance, double log_accuracy) const {
    // The ellipse is cautious: a singularity beside a panel is as far as one this much nearer in line with it.
    const double in_line = std::hypot(distance - length / 2, length / 2);
    return gauss(round_up(
        (polynomial_degree(length, in_line, log_accuracy, shape_.wavenumber, log_accuracy) + density_degree_) / 2 + 2));
  }

  /// Polar coordinates about `apex`, the triangle's nearest point to the target. The far side is parametrised by
  /// sinh, which is uniform however close it passes.
  void add_fan(Point apex, Point from, Point to) {
    const double length = modulus(to - from);
    const Point along = (to - from) / length;
    const double height = cross(along, apex - from);
    if (height < 4 * epsilon * length) return;
    const double first = std::asinh(dot(from - apex, along) / height);
    const double span = std::asinh(dot(to - apex, along) / height) - first;
    const double panels = std::ceil(span / 1.5);
    const GaussRule& rule = gauss(round_up(shape_.log_accuracy / 2.4 + density_degree_ / 4 + 2));
    for (std::size_t panel = 0; panel < round_up(panels); ++panel) {
      for (std::size_t i = 0; i < rule.size(); ++i) {
        const double v = first + span * (to_double(panel) + rule.nodes[i]) / panels;
        add_ray(apex, height * (std::sinh(v) - imaginary) * along,
                square(height) * std::cosh(v) * rule.weights[i] * span / panels);
      }
    }
  }

  /// Panels shrink towards the apex until they are as short as the target is far, or hold nothing that counts.
  void add_ray(Point apex, Point ray, double weight) {
    const double gap = modulus(apex) / modulus(ray);
    // At the apex itself the gradient's integrand is bounded and r log r is all that is rough.
    const double power = gap < std::exp(-shape_.log_accuracy) ? 2 : 1;
    for (double outer = 1; outer > 0;) {
      const double log_accuracy = shape_.log_accuracy + power * std::log(outer);
      const double inner = outer < gap || log_accuracy < 4 ? 0 : outer / 5;
      const GaussRule& rule = gauss(round_up(log_accuracy / 1.9 + outer * (density_degree_ / 2 + 2) + 1));
      for (std::size_t i = 0; i < rule.size(); ++i) {
        const double u = inner + (outer - inner) * rule.nodes[i];
        integrand_(apex + u * ray, weight * u * (outer - inner) * rule.weights[i]);
      }
      outer = inner;
    }
  }

  KernelShape shape_;
  double density_degree_;
  const Integrand& integrand_;
};

}  // namespace heatlightning::detail
