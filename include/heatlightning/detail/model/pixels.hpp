// Values on a grid, bilinear between its points, and their exact integrals against polynomials.
#pragma once

#include "heatlightning/detail/domain/primitives/trapezoid.hpp"
#include "heatlightning/detail/util/simd.hpp"
#include "heatlightning/problem/initial_conditions.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class Pixels {
 public:
  static constexpr std::size_t most_order = 16;

  /// The rules are right to `log_accuracy`, for functions that vary no faster than their trapezoid is large.
  Pixels(Image image, double log_accuracy) : image_(std::move(image)), log_accuracy_(log_accuracy) {}

  [[nodiscard]] const Image& image() const { return image_; }

  /// The largest |value| in a box.
  [[nodiscard]] double peak(const Box& box) const {
    const Grid& grid = image_.grid;
    const auto range = [&](Point axis, std::size_t count) {
      const auto index = [&](Point z) { return dot(z - grid.low, axis) / dot(grid.spacing(), axis); };
      return std::pair(round_up(std::floor(index(box.low))), std::min(count, round_up(index(box.high)) + 1));
    };
    const auto [first, end] = range(1, grid.columns);
    double most = 0;
    for (auto [row, rows] = range(imaginary, grid.rows); row < rows && first < end; ++row) {
      const std::span<const double> line(&image_.values[row * grid.columns + first], end - first);
      most = std::max(most, largest_of(line, [](double value) { return std::abs(value); }));
    }
    return most;
  }

  /// Calls visit(place, weight) for the points of an upright trapezoid's Gauss rule. The weights integrate the image
  /// times the interpolant through those points. Along a line of one u the integral is exact. Across the lines, it is
  /// smooth between those that meet a point of the grid, or have an end on a line of it.
  void for_each_point(const Trapezoid& cell, std::array<std::size_t, 2> orders,
                      FunctionRef<void(const Place&, double)> visit) const {
    for (std::size_t& order : orders) order = std::clamp<std::size_t>(order, 2, most_order);
    const Frame frame(image_.grid, cell);
    const GaussRule& in_u = gauss(orders[0]);
    const double smoothness = std::log(8 * std::max(1.0, cell.lengths()[0] * frame.across.scale));
    const GaussRule& rule = gauss(std::min(round_up(log_accuracy_ / smoothness / 2 + 1), orders[0] / 2 + 3));
    std::array<Moments, most_order> sums{};
    Moments basis{};
    std::vector<double> knots;
    const std::vector<double> breaks = breaks_in(cell, frame);
    for (std::size_t k = 0; k < rule.size() * (breaks.size() - 1); ++k) {
      const double from = breaks[k / rule.size()], width = breaks[k / rule.size() + 1] - from;
      const double u = from + width * rule.nodes[k % rule.size()];
      const Trapezoid::Section line = cell.section(u);
      const Moments along = moments(frame, line, orders[1], knots);
      const double weight = rule.weights[k % rule.size()] * width * cell.width() * line.height / 2;
      in_u.interpolate(u, basis);
      for (std::size_t i = 0; i < orders[0]; ++i)
        add_multiple(sums[i].data(), weight * basis[i], along.data(), most_order);
    }
    std::size_t k = 0;
    cell.for_each_point(orders, [&](const Place& z, double /*weight*/) {
      visit(z, inner_product(lagrange(orders[1])[k % orders[1]].data(), sums[k / orders[1]].data(), most_order));
      ++k;
    });
  }

 private:
  using Moments = std::array<double, most_order>;

  /// How a coordinate of a trapezoid's frame runs through the grid.
  struct Index {
    double start, scale;
    std::size_t count, stride;

    [[nodiscard]] double operator()(double x) const { return start + scale * x; }

    /// The first point of the pixel that has an index.
    [[nodiscard]] std::size_t pixel(double index) const {
      return static_cast<std::size_t>(std::clamp(index, 0.0, to_double(count - 2)));
    }
  };

  struct Frame {
    Index across, along;  ///< for x and y

    Frame(const Grid& grid, const Trapezoid& cell) {
      const Point start = cell.origin - grid.low, step = grid.spacing();
      across = {start.real() / step.real(), 1 / step.real(), grid.columns, 1};
      along = {start.imag() / step.imag(), 1 / step.imag(), grid.rows, grid.columns};
      if (cell.axis == 1.0) return;
      assert(cell.axis == imaginary);
      std::swap(across, along);
      along.scale = -along.scale;
    }
  };

  /// The values of u between which the integrals along the lines are smooth. A curve counts as straight over a quarter
  /// of a pixel, and over a sixteenth of the trapezoid.
  static std::vector<double> breaks_in(const Trapezoid& cell, const Frame& frame) {
    std::vector<double> breaks{0, 1};
    const auto add_between = [&](double from, double to, double first, double last) {
      for (double index = std::floor(std::min(first, last)) + 1; index < std::max(first, last); ++index)
        breaks.push_back(from + (to - from) * (index - first) / (last - first));
    };
    add_between(0, 1, frame.across(cell.left), frame.across(cell.right));
    const std::size_t steps = cell.curved() ? 16 + round_up(4 * cell.width() * frame.across.scale) : 1;
    Trapezoid::Section before = cell.section(0);
    for (std::size_t k = 1; k <= steps; ++k) {
      const double from = to_double(k - 1) / to_double(steps), to = to_double(k) / to_double(steps);
      const Trapezoid::Section line = cell.section(to);
      for (const double v : {0.0, 1.0})
        add_between(from, to, frame.along(before.at(v).imag()), frame.along(line.at(v).imag()));
      if (cell.curved() && k % (steps / 4) == 0) breaks.push_back(to);
      before = line;
    }
    sort_unique(breaks);
    return breaks;
  }

  /// The integrals of the image times r^k, as r runs along a line from -1 to 1. They come from integrating by parts
  /// twice, which leaves a sum over the kinks.
  [[nodiscard]] Moments moments(const Frame& frame, const Trapezoid::Section& line, std::size_t count,
                                std::vector<double>& buffer) const {
    const double column = frame.across(line.x);
    const std::size_t pixel = frame.across.pixel(column);
    const double share = column - to_double(pixel);
    const double *left = &image_.values[pixel * frame.across.stride], *right = left + frame.across.stride;
    const double middle = frame.along(line.at(0.5).imag()), signed_half = frame.along.scale * line.height / 2,
                 half = std::abs(signed_half);
    const std::size_t first = frame.along.pixel(middle - half), kinks = frame.along.pixel(middle + half) - first;
    buffer.resize(std::max(buffer.size(), kinks + 2 + lane_count));
    for (std::size_t i = 0, k = first * frame.along.stride; i < kinks + 2; ++i, k += frame.along.stride)
      buffer[i] = left[k] + share * (right[k] - left[k]);

    const double first_slope = buffer[1] - buffer[0], last_slope = buffer[kinks + 1] - buffer[kinks];
    const double start = buffer[0] + first_slope * (middle - half - to_double(first));
    const double end = buffer[kinks] + last_slope * (middle + half - to_double(first + kinks));

    std::array<Lanes, most_order> sums{};
    Lanes lane{};
    for (std::size_t k = 0; k < lane_count; ++k) lane[k] = to_double(k);
    for (std::size_t i = 0; i < kinks; i += lane_count) {
      const Lanes r = (lane + (to_double(first + 1 + i) - middle)) / half;
      const Lanes kink = load_lanes(&buffer[i + 2]) - 2 * load_lanes(&buffer[i + 1]) + load_lanes(&buffer[i]);
      Lanes term = lane < to_double(kinks - i) ? kink * r : Lanes{};
      for (std::size_t k = 0; k < count; ++k) sums[k] += term *= r;
    }
    Moments all{};
    double parity = 1, sense = 1;
    for (std::size_t k = 0; k < count; ++k, parity = -parity, sense *= std::copysign(1.0, signed_half)) {
      const double bent = half * (total(sums[k]) - last_slope + parity * first_slope) / to_double(k + 2);
      all[k] = sense * (end + parity * start + bent) / to_double(k + 1);
    }
    return all;
  }

  /// For each node of a Gauss rule, the coefficients of its Lagrange polynomial in r.
  static const std::array<Moments, most_order>& lagrange(std::size_t order) {
    static const auto all = tabulated(most_order + 1, [](std::size_t count) {
      std::array<Moments, most_order> table{};
      for (std::size_t j = 0; j < count && count > 1; ++j) {
        std::array<Complex, most_order> values{};
        values[j] = 1;
        gauss(count).to_monomials(values);
        for (std::size_t k = 0; k < count; ++k) table[j][k] = values[k].real();
      }
      return table;
    });
    return all[order];
  }

  Image image_;
  double log_accuracy_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
