// A function on a polygon, convolved with the heat kernel or its transform by quadrature.
#pragma once

#include "heatlightning/detail/model/convolution.hpp"
#include "heatlightning/detail/model/part.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class PatchPart final : public Part {
 public:
  PatchPart(const Patch& patch, const Problem& problem) : value_(patch.value) {
    const Boundary& boundary = problem.boundary;
    const double tolerance = problem.options.tolerance;
    const BodyWall support(patch.support.outline(), "the support");
    box_ = support.box;
    is_temperature = true;
    for (const Edge& edge : support.edges) rim.push_back(edge.start);
    const std::vector<Triangle> triangles = triangulate(rim);
    for (const Triangle& triangle : triangles) require_clear(triangle, boundary);
    const double area = sum_of(triangles, &Triangle::area);
    if (std::abs(area / patch.support.area() - 1) > 1e-9) refuse("the support is too nearly degenerate to triangulate");
    seed = (triangles[0].a + triangles[0].b + triangles[0].c) / 3.0;
    for (const Triangle& triangle : triangles) capacity_ = std::max(capacity_, capacity_under(triangle, problem));
    resolve(triangles, std::max(tolerance / 1000, 1e-13));
    find_features(support, boundary, tolerance);
  }

  [[nodiscard]] Jet<double> at(Point z, double spread, double accuracy) const override {
    const double log_accuracy = log_accuracy_for(scales(spread).temperature, accuracy);
    // A Gaussian needs the same degree as a wave of this number, out to where it is negligible.
    const KernelShape shape{std::sqrt(log_accuracy / spread) / 2, std::sqrt(4 * spread * log_accuracy), false,
                            log_accuracy};
    return convolve<double>({z}, shape, [&](Point d) { return heat_kernel(d, spread); });
  }

  [[nodiscard]] Jet<Complex> transform(const Kernel& kernel, const Place& z, double accuracy) const override {
    const double log_accuracy = log_accuracy_for(std::exp(radiator(std::abs(kernel.alpha())).log_accuracy), accuracy);
    const KernelShape shape{std::abs(kernel.alpha()), (log_accuracy + 3) / kernel.alpha().real(), true, log_accuracy};
    return convolve<Complex>(z, shape, [&](Point d) { return d == 0.0 ? Jet<Complex>() : green(kernel, d); });
  }

  [[nodiscard]] Scales scales(double spread) const override {
    return {std::min(peak_, capacity_ * heat_ / (4 * pi * spread)), capacity_ * heat_};
  }

  [[nodiscard]] double error_floor(double spread) const override {
    if (heat_ == 0) return 0;
    return std::max(std::min(unresolved_peak_, unresolved_heat_ / (4 * pi * spread)) / scales(spread).temperature,
                    unresolved_heat_ / heat_);
  }

  [[nodiscard]] Radiator radiator(double wavenumber) const override {
    return {box_.centre(), box_.radius(),
            std::log(std::min(peak_ / square(wavenumber), 2 * heat_ * green_size(wavenumber, box_.radius())))};
  }

  [[nodiscard]] double density(const Place& z) const override {
    const double value = value_(z.point());
    if (!std::isfinite(value))
      refuse("the initial temperature is ", std::isnan(value) ? "NaN" : "infinite", " at ", z.point());
    return value;
  }

 private:
  struct Sampled : Cell {
    double peak = 0, heat = 0, unresolved = 0;
  };

  static double log_accuracy_for(double size, double accuracy) {
    return std::clamp(std::log(size / accuracy), 6.0, 35.0);
  }

  template <class T, class Radial>
  [[nodiscard]] Jet<T> convolve(const Place& z, const KernelShape& shape, const Radial& radial) const {
    Jet<T> sum;
    const Point origin = z.point();
    const auto integrand = [&](Point offset, double weight) {
      const Jet<T> k = radial(-offset);
      const double w = weight * density({origin, offset});
      sum += {w * k.value, w * k.dx, w * k.dy};
    };
    for (const Cell& cell : cells) {
      const Triangle& t = cell.triangle;
      Convolution(shape, cell.degree, integrand).add({-z.from(t.a), -z.from(t.b), -z.from(t.c)});
    }
    return sum;
  }

  /// Samples the density on an order-by-order rule, and reads its last Legendre coefficients in both directions.
  [[nodiscard]] Sampled measure(const Triangle& triangle, std::size_t order) const {
    const GaussRule& rule = gauss(order);
    std::vector<double> values(2 * order * order);  // by rows, then by columns
    Sampled cell{{triangle, to_double(order - 3)}};
    for (std::size_t i = 0; i < order; ++i) {
      for (std::size_t j = 0; j < order; ++j) {
        const double value = density({triangle.at(rule.nodes[i], rule.nodes[j])});
        values[i * order + j] = values[(order + j) * order + i] = value;
        cell.peak = std::max(cell.peak, std::abs(value));
        cell.heat += 2 * triangle.area() * rule.nodes[i] * rule.weights[i] * rule.weights[j] * std::abs(value);
      }
    }
    for (std::size_t i = 0; i < 2 * order; ++i)
      cell.unresolved = std::max(cell.unresolved, rule.unresolved(&values[i * order]));
    return cell;
  }

  /// Halves triangles, largest first, until the density is a polynomial on each. A jump or kink exhausts the
  /// budget instead, and what is left unresolved goes into the error estimate.
  void resolve(const std::vector<Triangle>& triangles, double relative) {
    constexpr std::size_t order = 24, most_splits = 200;
    std::vector<Sampled> queue;
    const auto enqueue = [&](const Triangle& triangle) {
      queue.push_back(measure(triangle, order));
      peak_ = std::max(peak_, queue.back().peak);
    };
    for (const Triangle& triangle : triangles) enqueue(triangle);
    for (std::size_t splits = 0, next = 0; next < queue.size(); ++next) {
      Sampled cell = queue[next];
      const bool resolved = cell.unresolved <= relative * peak_;
      if (!resolved && splits++ < most_splits) {
        for (const Triangle& half : cell.triangle.halves()) enqueue(half);
        continue;
      }
      for (std::size_t lower = 3; resolved && lower < order; lower *= 2) {
        const Sampled cheaper = measure(cell.triangle, lower);
        if (cheaper.unresolved > relative * peak_ || std::abs(cheaper.heat - cell.heat) > 1e-2 * cell.heat) continue;
        cell.degree = cheaper.degree;
        break;
      }
      heat_ += cell.heat;
      unresolved_peak_ = std::max(unresolved_peak_, resolved ? 0 : 4 * cell.unresolved);
      unresolved_heat_ += resolved ? 0 : 4 * cell.unresolved * cell.triangle.area();
      if (cell.peak > 0) cells.push_back({cell.triangle, cell.degree});
    }
  }

  /// Shrunk by a hair, so that it does not meet what it only touches, even if they have moved by the `way`.
  static Triangle core_of(const Triangle& t, double way) {
    const Point centre = (t.a + t.b + t.c) / 3.0;
    const double shrink =
        1 - std::min(0.5, 256 * epsilon * (modulus(centre) + way + t.diameter()) * t.diameter() / t.area());
    return {centre + shrink * (t.a - centre), centre + shrink * (t.b - centre), centre + shrink * (t.c - centre)};
  }

  static bool meets(const Triangle& t, const Edge& edge) {
    if (edge.box.gap(t.box()) > 0) return false;
    bool overlaps = t.holds(edge.start);
    for (const auto& [from, to] : t.sides())
      overlaps = overlaps || closest_approach(edge, Edge::segment(from, to)).distance == 0;
    return overlaps;
  }

  /// The walls and membranes that pass through a triangle, or through a copy of it.
  static void for_each_met(const Triangle& t, const Boundary& boundary, FunctionRef<void(const Edge&)> visit) {
    for (const Point shift : boundary.shifts(t.box(), "the initial heat")) {
      const Triangle core =
          core_of(t.moved(shift), boundary.lattice() ? modulus(shift) + modulus(boundary.lattice()->b()) : 0);
      for (const Edge& edge : boundary.edges()) {
        if (!edge.on_rim() && meets(core, edge)) visit(edge);
      }
    }
  }

  /// Refuses a triangle of the support that meets a wall, or lies in a solid.
  static void require_clear(const Triangle& t, const Boundary& boundary) {
    boundary.require_in_fluid((t.a + t.b + t.c) / 3.0, "a part of the initial heat's support", true);
    for_each_met(t, boundary, [&](const Edge& edge) {
      if (!edge.membrane())
        refuse("the initial heat's support overlaps edge ", edge.number, " of ", boundary.name(edge.body),
               "; it may only touch a wall");
    });
  }

  /// The largest capacity of the materials under a triangle.
  static double capacity_under(const Triangle& t, const Problem& problem) {
    double most = equilibrium_capacity(problem.material(problem.boundary.fill_at((t.a + t.b + t.c) / 3.0)));
    for_each_met(t, problem.boundary,
                 [&](const Edge& edge) { most = std::max(most, equilibrium_capacity(problem.material(edge.fill))); });
    return most;
  }

  /// The transform is singular like r^2 log r at the support's vertices, and where its sides graze a wall.
  void find_features(const BodyWall& support, const Boundary& boundary, double tolerance) {
    // Closer than this to such a point, a term in r^2 is below the tolerance.
    const double floor = 1e-3 * std::sqrt(std::max(tolerance, 1e-14)) * box_.radius();
    for (const Edge& side : support.edges) {
      features.push_back({side.start, floor, box_.radius()});
      for (const Edge& edge : boundary.edges()) {
        if (edge.box.gap(side.box) > side.length) continue;
        const Approach approach = closest_approach(side, edge);
        reaches_walls = reaches_walls || approach.distance < floor;
        const Point wall = edge.closed ? approach.place : edge.start;
        if (side.distance({wall}) < side.length)
          features.push_back({side.at(side.foot({wall})).point(), floor, box_.radius()});
      }
    }
    for (const Cell& cell : cells) {
      const Triangle& t = cell.triangle;
      if (cell.degree > 8) features.push_back({(t.a + t.b + t.c) / 3.0, t.diameter()});
    }
  }

  Density value_;
  Box box_;
  double capacity_ = 0;  ///< the largest under it
  double peak_ = 0, heat_ = 0, unresolved_peak_ = 0, unresolved_heat_ = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
