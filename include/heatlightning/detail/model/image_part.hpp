// An image as the initial temperature. Only the elements take it.
#pragma once

#include "heatlightning/detail/model/figure_part.hpp"
#include "heatlightning/detail/model/pixels.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class ImagePart final : public FigurePart {
 public:
  ImagePart(const Image& image, const Problem& problem)
      : pixels_(checked(image, 3 - std::log(std::clamp(problem.options.tolerance, 1e-13, 0.1)))) {
    pixelated = true;
    std::optional<Pixels> sizes;
    if (std::any_of(image.values.begin(), image.values.end(), [](double value) { return value < 0; }))
      sizes.emplace(Image{image.grid, mapped(image.values, [](double value) { return std::abs(value); })}, 5);
    const Point low = image.grid.low, high = image.grid.high;
    const Outline frame{{low, {high.real(), low.imag()}, high, {low.real(), high.imag()}}};
    cut_off({frame, "the image"}, problem, [&](const Trapezoid& cell, double capacity) {
      peak_ = std::max(peak_, pixels_.peak(cell.box()));
      (sizes ? *sizes : pixels_).for_each_point(cell, {2, 2}, [&](const Place& /*z*/, double weight) {
        integral_ += weight;
        heat_ += capacity * weight;
      });
    });
    if (problem.site_count() > 0) find_spots(image, {0, 0}, {image.grid.columns, image.grid.rows});
  }

  /// The elements ask these two only for a size, and so they give no more than that.
  [[nodiscard]] Jet<double> at(Point /*z*/, double spread, double /*accuracy*/) const override {
    return {std::min(peak_, integral_ / (4 * pi * spread))};
  }
  [[nodiscard]] Jet<Complex> transform(const Kernel& kernel, const Place& z, double /*accuracy*/) const override {
    const double distance = std::max(0.0, covered.gap(z.point()));
    return {std::exp(radiator(std::abs(kernel.alpha())).log_accuracy - kernel.alpha().real() * distance) / 2};
  }

  /// To interpolate a function takes twice the order that integrates it.
  void for_each_point(const Trapezoid& cell, std::array<std::size_t, 2> orders,
                      FunctionRef<void(const Place&, double)> visit) const override {
    pixels_.for_each_point(cell, {2 * orders[0] - 1, 2 * orders[1]}, visit);
  }

  [[nodiscard]] double integral(const Trapezoid& cell, FunctionRef<double(const Place&)> weight) const override {
    double sum = 0;
    for_each_point(cell, {6 + cell.extra_order(30), 6},
                   [&](const Place& z, double share) { sum += share * weight(z); });
    return sum;
  }

 private:
  static Pixels checked(const Image& image, double log_accuracy) {
    const Grid& grid = image.grid;
    if (grid.size() != image.values.size())
      refuse("the image has ", image.values.size(), " values, but its grid has ", grid.columns, " x ", grid.rows,
             " points");
    if (!(grid.spacing().real() > 0 && grid.spacing().imag() > 0))
      refuse("the image has no area: its grid has ", grid.columns, " x ", grid.rows, " points from ", grid.low, " to ",
             grid.high);
    for (std::size_t i = 0; i < image.values.size(); ++i) {
      if (!std::isfinite(image.values[i]))
        refuse("the image is ", std::isnan(image.values[i]) ? "NaN" : "infinite", " in column ", i % grid.columns,
               " of row ", i / grid.columns, ", at ", grid[i]);
    }
    return {image, log_accuracy};
  }

  /// A column and a row.
  using Corner = std::array<std::size_t, 2>;

  /// Halves a block of pixels again and again. A spot has a fair share of all the heat, while neither of its halves
  /// has. Returns the block's integral.
  double find_spots(const Image& image, Corner from, Corner to) {
    const Grid& grid = image.grid;
    const Point step = grid.spacing();
    const std::size_t first = from[1] * grid.columns + from[0], axis = to[0] - from[0] >= to[1] - from[1] ? 0 : 1;
    double sum = std::abs(image.values[first]) * step.real() * step.imag(), larger = 0;
    if (to[axis] - from[axis] > 1) {
      Corner end = to, start = from;
      end[axis] = start[axis] = (from[axis] + to[axis]) / 2;
      const double one = find_spots(image, from, end), other = find_spots(image, start, to);
      sum = one + other;
      larger = std::max(one, other);
    }
    if (const double fair = 0.005 * integral_; sum > fair && larger <= fair)
      spots.push_back({grid[first] - step, grid[(to[1] - 1) * grid.columns + to[0] - 1] + step});
    return sum;
  }

  Pixels pixels_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
