// Analytic curves from samples: a Fourier series, and a spline whose joints are blurred.
#pragma once

#include "heatlightning/detail/domain/primitives/arc_length_curve.hpp"

namespace heatlightning::detail {

/// The sums over j of values[j] exp(-2 pi i j k / n), for a power of two n.
inline std::vector<Point> fourier_transform(const std::vector<Point>& values) {
  const std::size_t half = values.size() / 2;
  if (half == 0) return values;
  std::array<std::vector<Point>, 2> parts;
  for (std::size_t j = 0; j < values.size(); ++j) parts[j % 2].push_back(values[j]);
  const std::vector<Point> even = fourier_transform(parts[0]), odd = fourier_transform(parts[1]);
  std::vector<Point> all(values.size());
  for (std::size_t k = 0; k < half; ++k) {
    const Point turned = odd[k] * std::polar(1.0, -pi * to_double(k) / to_double(half));
    all[k] = even[k] + turned;
    all[k + half] = even[k] - turned;
  }
  return all;
}

/// A closed curve of period 2 pi.
struct FourierCurve {
  Point mean;
  std::vector<std::array<Point, 2>> modes;  ///< the factors of exp(i k u) and exp(-i k u), from k = 1

  /// The series through samples at equal steps, whose number is a power of two.
  explicit FourierCurve(const std::vector<Point>& samples) {
    std::vector<Point> offsets = samples;
    for (Point& z : offsets) z = (z - samples[0]) / to_double(samples.size());
    const std::vector<Point> c = fourier_transform(offsets);
    mean = samples[0] + c[0];
    for (std::size_t k = 1; 2 * k < c.size(); ++k) modes.push_back({c[k], c[c.size() - k]});
  }

  /// The point at the parameter u, as an offset from the mean.
  Motion operator()(double u) const {
    const Point turn = std::polar(1.0, u), back = std::conj(turn);
    Motion forward{}, backward{};
    for (std::size_t k = modes.size(); k > 0; --k) {
      forward = {times(forward.at + modes[k - 1][0], turn),
                 times(forward.velocity + to_double(k) * modes[k - 1][0], turn)};
      backward = {times(backward.at + modes[k - 1][1], back),
                  times(backward.velocity + to_double(k) * modes[k - 1][1], back)};
    }
    return {forward.at + backward.at, imaginary * (forward.velocity - backward.velocity)};
  }
};

/// The series of a function, to rounding. Throws if it is not closed, or not smooth enough to have one.
inline FourierCurve fourier_curve(const std::function<Point(double)>& curve) {
  const auto at = [&](double u) {
    const Point z = curve(u);
    if (!is_finite(z) || std::abs(z) > limits::length)
      require_point(z, text("curve: the point at the parameter ", u).c_str());
    return z;
  };
  for (std::size_t count = 64;; count *= 2) {
    std::vector<Point> samples;
    double size = 0, extent = 0, speed = 0;
    for (std::size_t j = 0; j < count; ++j) {
      samples.push_back(at(2 * pi * to_double(j) / to_double(count)));
      size = std::max(size, modulus(samples[j]));
      extent = std::max(extent, modulus(samples[j] - samples[0]));
      if (j > 0) speed = std::max(speed, modulus(samples[j] - samples[j - 1]) * to_double(count));
    }
    const double rounding = epsilon * (size + speed);
    if (modulus(at(2 * pi) - samples[0]) > 64 * rounding)
      refuse("curve: it is not closed, for it starts at ", samples[0], " and is at ", at(2 * pi),
             " at the parameter 2 pi");
    if (!(extent > 1e3 * rounding)) refuse("curve: it stands still at ", samples[0]);
    FourierCurve series(samples);
    const double noise = 2 * rounding / std::sqrt(to_double(count));
    while (!series.modes.empty() && modulus(series.modes.back()[0]) + modulus(series.modes.back()[1]) < noise)
      series.modes.pop_back();
    // Between the samples, where a mode that they alias would show.
    bool matches = 8 * series.modes.size() < 3 * count;
    for (int k = 0; k < 48 && matches; ++k) {
      const double u = 2 * pi * std::fmod(0.1 + k * std::numbers::phi, 1);
      matches = modulus(series.mean + series(u).at - at(u)) < 1e3 * rounding;
    }
    if (matches) return series;
    if (count < 32768) continue;
    std::pair<double, std::size_t> roughest{0, 0};
    for (int order = 0; order < 3; ++order) {  // sixth differences
      const std::vector<Point> before = samples;
      for (std::size_t j = 0; j < count; ++j)
        samples[j] = before[(j + 1) % count] - 2.0 * before[j] + before[(j + count - 1) % count];
    }
    for (std::size_t j = 0; j < count; ++j) roughest = std::max(roughest, {modulus(samples[j]), j});
    refuse("curve: it is not smooth near the parameter ",
           std::round(2e3 * pi * to_double(roughest.second) / to_double(count)) / 1e3,
           "; for corners use ArcPolygon, and for a curve through points use Spline");
  }
}

/// The closed cubic spline whose parameter grows by the square root of each distance.
class CubicSpline {
 public:
  /// The points are distinct from their neighbours.
  explicit CubicSpline(const std::vector<Point>& points) : knots_{0} {
    for (std::size_t i = 0; i < points.size(); ++i)
      knots_.push_back(knots_[i] + std::sqrt(modulus(points[(i + 1) % points.size()] - points[i])));
    pass_through(points);
  }

  /// The parameter of each point, and then the period.
  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }

  /// Makes the spline pass through other points, at the same knots.
  void pass_through(const std::vector<Point>& v) {
    const std::size_t n = v.size();
    values_ = v;
    bends_.assign(n, 0);  // second derivatives; the system is diagonally dominant, and each sweep halves their error
    for (std::size_t k = 0; k < 56 * n; ++k) {
      const std::size_t i = k % n, before = (k + n - 1) % n, after = (k + 1) % n;
      bends_[i] = (6.0 * ((v[after] - v[i]) / step(i) - (v[i] - v[before]) / step(before)) -
                   step(before) * bends_[before] - step(i) * bends_[after]) /
                  (2 * (step(before) + step(i)));
    }
  }

  /// The point at a `share` of the way from point i to the next.
  [[nodiscard]] Motion at(std::size_t i, double share) const {
    const double b = share, a = 1 - b, h = step(i);
    const Point p = bends_[i], q = bends_[(i + 1) % bends_.size()],
                span = values_[(i + 1) % values_.size()] - values_[i];
    return {values_[i] + b * span - h * h * a * b / 6 * ((1 + a) * p + (1 + b) * q),
            span / h + h / 6 * ((1 - 3 * a * a) * p + (3 * b * b - 1) * q)};
  }

  /// The spline with each joint's |x|^3 turned into x^3 erf(x / width), which makes the curve analytic.
  [[nodiscard]] Motion blurred(double u) const {
    const std::size_t n = values_.size();
    const auto i =
        static_cast<std::size_t>(std::upper_bound(knots_.begin() + 1, knots_.end() - 1, u) - knots_.begin()) - 1;
    Motion motion = at(i, (u - knots_[i]) / step(i));
    const auto third = [&](std::size_t k) { return (bends_[(k + 1) % n] - bends_[k % n]) / step(k); };
    // No joint is blurred farther than four steps to either side.
    for (const bool ahead : {false, true}) {
      double x = u - knots_[ahead ? i + 1 : i];
      for (std::size_t count = 0, k = 5 * n + i + (ahead ? 1 : 0); count < 4; ++count) {
        const double width = this->width(k), y = std::abs(x) / width, left = std::erfc(y);
        const Point jump = (third(k) - third(k - 1)) / 12.0;
        motion.at -= jump * std::abs(x * x * x) * left;
        motion.velocity -= jump * x * std::abs(x) * (3 * left - 2 / std::sqrt(pi) * y * std::exp(-y * y));
        x += ahead ? -step(k++) : step(--k);
      }
    }
    return motion;
  }

 private:
  [[nodiscard]] double step(std::size_t i) const {
    return knots_[i % (knots_.size() - 1) + 1] - knots_[i % (knots_.size() - 1)];
  }
  [[nodiscard]] double width(std::size_t k) const {
    return std::min({(step(k) + step(k + 1) + step(k + 2) + step(k + 3)) / 6.5,
                     (step(k - 1) + step(k - 2) + step(k - 3) + step(k - 4)) / 6.5, 0.7 * step(k), 0.7 * step(k - 1)});
  }

  std::vector<double> knots_;
  std::vector<Point> values_, bends_;
};

}  // namespace heatlightning::detail
