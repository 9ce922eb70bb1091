// A function on a shape, convolved with the heat kernel or its transform by quadrature.
#pragma once

#include "heatlightning/detail/model/convolution.hpp"
#include "heatlightning/detail/model/figure_part.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class PatchPart final : public FigurePart {
 public:
  PatchPart(const Patch& patch, const Problem& problem)
      : PatchPart({patch.support.outline(), "the patch"}, patch.value, {}, problem) {}

  PatchPart(const UniformIn& start, const Problem& problem)
      : PatchPart({problem.boundary.shape(start.body), "the start in " + problem.boundary.name(start.body)},
                  start.value, start.body, problem) {}

  PatchPart(Figure support, Density value, std::optional<std::size_t> body, const Problem& problem)
      : value_(std::move(value)) {
    only_in = body;
    const double tolerance = problem.options.tolerance;
    constant = value_.constant();
    spare_order = tolerance < 1e-7 ? 8 : 4;
    std::vector<Sampled> queue;
    cut_off(std::move(support), problem, [&](const Trapezoid& cell, double capacity) {
      queue.push_back({{cell}, capacity});
    });
    resolve(std::move(queue), std::max(tolerance / 1000, 1e-13));
    if (problem.plain()) find_features(problem.boundary, tolerance);
  }

  [[nodiscard]] Jet<double> at(Point z, double spread, double accuracy) const override {
    const double log_accuracy = log_accuracy_for(std::min(peak_, integral_ / (4 * pi * spread)), accuracy);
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

  [[nodiscard]] double error_floor(double spread) const override {
    if (heat_ == 0) return 0;
    return std::max(std::min(unresolved_peak_, unresolved_heat_ * kernel_peak(spread)) / scales(spread).temperature,
                    unresolved_heat_ / heat_);
  }

  [[nodiscard]] double density(const Place& z) const override {
    const double value = value_(z.point());
    if (!std::isfinite(value))
      refuse("the initial temperature is ", std::isnan(value) ? "NaN" : "infinite", " at ", z.point());
    return value;
  }

 private:
  struct Sampled : Cell {
    double capacity = 0, peak = 0, integral = 0, unresolved = 0;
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
    for (const Cell& cell : cells) Convolution(shape, cell, z, integrand).add(cell.trapezoid);
    return sum;
  }

  /// Samples the density on an order-by-order rule, and reads its last Legendre coefficients in both directions.
  [[nodiscard]] Sampled measure(const Sampled& area, std::size_t order) const {
    Sampled cell{{area.trapezoid, to_double(order - 3)}, area.capacity};
    std::vector<double> values(2 * order * order);  // by lines of one v, then by lines of one u
    std::size_t k = 0;
    area.trapezoid.for_each_point({order, order}, [&](const Place& z, double weight) {
      const double value = values[k % order * order + k / order] = values[order * order + k] = density(z);
      cell.peak = std::max(cell.peak, std::abs(value));
      cell.integral += weight * std::abs(value);
      ++k;
    });
    const GaussRule& rule = gauss(order);
    for (std::size_t i = 0; i < 2 * order && !constant; ++i)
      cell.unresolved = std::max(cell.unresolved, rule.unresolved(&values[i * order]));
    // A jump can hide between the last nodes and a side, and would then do so all along it.
    std::vector<double> basis(order);
    for (std::size_t side = 0; side < 4 && !constant; ++side) {
      const double end = side % 2 == 0 ? 1e-9 : 1 - 1e-9, middle = rule.nodes[order / 2];
      const Place z = area.trapezoid.place(area.trapezoid.section(side < 2 ? end : middle).at(side < 2 ? middle : end));
      rule.interpolate(end, basis);
      const double expected = inner_product(basis.data(), &values[(side / 2 * order + order / 2) * order], order);
      cell.unresolved = std::fmax(cell.unresolved, std::abs(value_(z.point()) - expected) / 8);
    }
    return cell;
  }

  /// Halves the cells, largest first, until the density is a polynomial on each. A jump or kink exhausts the budget
  /// instead, and what is left unresolved goes into the error estimate.
  void resolve(std::vector<Sampled> queue, double relative) {
    constexpr std::size_t most_splits = 200;
    const std::size_t order = constant ? 3 : 24;
    const auto sample = [&](Sampled& cell) {
      cell = measure(cell, order);
      peak_ = std::max(peak_, cell.peak);
    };

    for (Sampled& cell : queue) sample(cell);
    for (std::size_t splits = 0, next = 0; next < queue.size(); ++next) {
      Sampled cell = queue[next];
      const bool resolved = cell.unresolved <= relative * peak_;
      if (!resolved && splits++ < most_splits) {
        for (const Trapezoid& half : cell.trapezoid.halves())
          sample(queue.emplace_back(Sampled{{half}, cell.capacity}));
        continue;
      }
      for (std::size_t lower = 3; resolved && lower < order; lower *= 2) {
        const Sampled cheaper = measure(cell, lower);
        if (cheaper.unresolved > relative * peak_ || std::abs(cheaper.integral - cell.integral) > 1e-2 * cell.integral)
          continue;
        cell.degree = cheaper.degree;
        break;
      }
      if (constant) cell.integral = cell.peak * cell.trapezoid.area();
      integral_ += cell.integral;
      heat_ += cell.capacity * cell.integral;
      unresolved_peak_ = std::max(unresolved_peak_, resolved ? 0 : 4 * cell.unresolved);
      unresolved_heat_ += resolved ? 0 : 4 * cell.unresolved * cell.capacity * cell.trapezoid.area();
      if (cell.peak > 0) cells.push_back({cell.trapezoid, cell.degree});
    }
  }

  /// The transform is singular like r^2 log r at the support's vertices, and where its sides graze or cross a wall.
  void find_features(const Boundary& boundary, double tolerance) {
    const double size = covered.radius();
    // Closer than this to such a point, a term in r^2 is below the tolerance.
    const double floor = 1e-3 * std::sqrt(std::max(tolerance, 1e-14)) * size;
    const std::vector<Edge>& sides = figure->wall.edges;
    for (const Edge& side : sides) {
      if (side.box.gap(covered) > floor) continue;
      if (!side.closed) features.push_back({side.start, floor, size});
      for (const std::size_t i : boundary.tree().near_to(side.box, side.length)) {
        const Edge& edge = boundary.edges()[i];
        const Approach approach = closest_approach(side, edge);
        reaches_walls = reaches_walls || approach.distance < floor;
        const Point wall = edge.closed || !side.straight() ? approach.place : edge.start;
        const double distance = side.distance({wall});
        // A curve's field goes on smoothly as far as its centre.
        if (distance < side.length && side.straight())
          features.push_back({side.at(side.foot({wall})).point(), floor, size});
        if (distance < side.length && !side.straight()) features.push_back({wall, distance + size / 4, size});
      }
    }
    const BoxTree rim = BoxTree::of(sides);
    for (const Cell& cell : cells) {
      const Box box = cell.trapezoid.box();
      if (cell.degree > 8) features.push_back({box.centre(), 2 * box.radius()});
      for (const Point corner : cell.trapezoid.corners()) {
        const Point z = cell.trapezoid.place(corner).point();
        if (!(boundary.distance(z) < floor)) continue;
        reaches_walls = true;
        if (rim.least(z, [&](std::size_t k) { return sides[k].distance({z}); }) < floor)
          features.push_back({z, floor, size});
      }
    }
  }

  Density value_;
  double unresolved_peak_ = 0, unresolved_heat_ = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
