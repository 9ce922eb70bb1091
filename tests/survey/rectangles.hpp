// Rooms of one or more rectangles with any walls. Their solutions are products of one-dimensional ones.
#pragma once

#include "bromwich.hpp"
#include "tests/support/traced_scenes.hpp"

namespace scenes {

/// The interval from 0 to `length`, with D = 1. An infinite reactivity absorbs.
struct Slab {
  double length = 1;
  std::array<double, 2> reactivity{};

  /// The solutions of u'' = s u. A wall has p du/dn = q u - g, with p + q = 1. Nothing in them cancels or overflows.
  class Transform {
   public:
    Transform(const Slab& slab, Complex s) : length_(slab.length), alpha_(std::sqrt(s)) {
      for (std::size_t side = 0; side < 2; ++side) {
        p[side] = 1 / (1 + slab.reactivity[side]);
        q[side] = p[side] == 0 ? 1 : slab.reactivity[side] * p[side];
      }
      wronskian_ = p[1] * slope(0) + q[1] * value(0, length_);
    }

    std::array<double, 2> p{}, q{};

    [[nodiscard]] Complex green(double x, double y) const {
      return value(0, std::min(x, y)) * value(1, length_ - std::max(x, y)) * std::exp(-alpha_ * std::abs(x - y)) /
             wronskian_;
    }
    /// With g = 1 on one side. Times q, it is also the flux into that side from a source at x.
    [[nodiscard]] Complex driven(std::size_t side, double x) const {
      return value(1 - side, side == 0 ? length_ - x : x) * std::exp(-alpha_ * (side == 0 ? x : length_ - x)) /
             wronskian_;
    }
    [[nodiscard]] Complex driven_integral(std::size_t side) const {
      return (p[1 - side] * sinh(length_) + 2 * q[1 - side] * std::pow(sinh(length_ / 2), 2)) / wronskian_;
    }
    [[nodiscard]] Complex driven_flux(std::size_t side, std::size_t into) const {
      return (into == side ? -slope(1 - side) : q[into] * std::exp(-alpha_ * length_)) / wronskian_;
    }

   private:
    /// sinh(alpha x) / alpha. Like the next two, it is divided by exp(alpha x).
    [[nodiscard]] Complex sinh(double x) const {
      const Complex z = alpha_ * x;
      return z == 0.0 ? x : (z.real() < 1 ? std::sinh(z) * std::exp(-z) : (1.0 - std::exp(-2.0 * z)) / 2.0) / alpha_;
    }
    /// Of the solution that meets one side's condition: at a distance from there, and its slope at the other side.
    [[nodiscard]] Complex value(std::size_t side, double x) const {
      return p[side] + (q[side] - p[side] * alpha_) * sinh(x);
    }
    [[nodiscard]] Complex slope(std::size_t side) const {
      return q[side] + (p[side] * alpha_ - q[side]) * alpha_ * sinh(length_);
    }

    double length_;
    Complex alpha_, wronskian_;
  };

  /// What is left at time t, and the flux into each side: from a source at x, or from a uniform start.
  struct State {
    double heat = 0;
    std::array<double, 2> flux{};
  };
  [[nodiscard]] State state(std::optional<double> x, double t) const {
    State now{x ? 1 : length};
    for (const auto& [s, weight] : Bromwich::at(t).nodes) {
      const Transform u(*this, s);
      for (std::size_t side = 0; side < 2; ++side) {
        const Complex flux =
            u.q[side] == 0 ? 0 : weight * u.q[side] * (x ? u.driven(side, *x) : u.driven_integral(side));
        now.flux[side] += flux.real();
        now.heat -= (flux / s).real();
      }
    }
    return now;
  }

  /// By reciprocity, a uniform start leaves at y what a source there leaves in all.
  [[nodiscard]] double temperature(std::optional<double> x, double y, double t) const {
    return x ? Bromwich::at(t)([&](Complex s) { return Transform(*this, s).green(*x, y); }) : state(y, t).heat;
  }

  /// k^2, where k length = the sum over the sides of atan(reactivity / k).
  [[nodiscard]] double slowest_rate() const {
    double low = 1e-100, high = 4 / length;
    for (int step = 0; step < 70; ++step) {
      const double k = std::sqrt(low * high);
      (k * length < std::atan(reactivity[0] / k) + std::atan(reactivity[1] / k) ? low : high) = k;
    }
    return low * high;
  }
};

/// Its sides are the left, right, lower and upper.
struct Rectangle {
  double left = 0;
  Slab x, y;
  std::array<std::pair<std::size_t, std::size_t>, 4> edges{};  ///< the body and the edge of each side

  /// What is left, and then the flux into each side; from a source, or a uniform start.
  using State = std::array<double, 5>;
  using Start = std::optional<Point>;

  [[nodiscard]] double reactivity(std::size_t side) const { return (side < 2 ? x : y).reactivity[side % 2]; }
  [[nodiscard]] double slowest_rate() const { return x.slowest_rate() + y.slowest_rate(); }

  [[nodiscard]] State state(Start z, double t, double decay) const {
    const Slab::State a = x.state(along(z), t), b = y.state(across(z), t);
    State all{a.heat * b.heat, a.flux[0] * b.heat, a.flux[1] * b.heat, b.flux[0] * a.heat, b.flux[1] * a.heat};
    for (double& own : all) own *= std::exp(-decay * t);
    return all;
  }

  [[nodiscard]] double temperature(Start z, Point at, double t, double decay) const {
    return x.temperature(along(z), at.real() - left, t) * y.temperature(across(z), at.imag(), t) * std::exp(-decay * t);
  }

  /// Calls add(time, weight) for the integral between two times, in panels that grow geometrically.
  static void integrate(double from, double to, const std::function<void(double, double)>& add) {
    const hl::detail::GaussRule& rule = hl::detail::gauss(20);
    while (from < to) {
      const double next = std::min(6 * from, to);
      for (std::size_t i = 0; i < rule.size(); ++i)
        add(from + (next - from) * rule.nodes[i], (next - from) * rule.weights[i]);
      from = next;
    }
  }

  /// Adds the integral of the state between two times. Before 1e-36, nothing has happened.
  void accumulate(Start z, double from, double to, double decay, State& sum) const {
    integrate(std::max(from, 1e-36), std::min(to, 45 / (slowest_rate() + decay)), [&](double t, double weight) {
      const State now = state(z, t, decay);
      for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += weight * now[k];
    });
  }

 private:
  [[nodiscard]] std::optional<double> along(Start z) const {
    return z ? std::optional(std::clamp(z->real() - left, 0.0, x.length)) : std::nullopt;
  }
  static std::optional<double> across(Start z) { return z ? std::optional(z->imag()) : std::nullopt; }
};

/// A row of rectangles, with bars or slits between them. The first one's left side may be a bar too.
struct Rooms {
  std::vector<Rectangle> parts;
  hl::Scene scene{};
  bool slits = false;

  /// With walls that reflect, until their reactivities are set.
  Rooms(Dice& dice, std::size_t count, double height, bool bar_first) : parts(count) {
    const double bar = dice.integer(0, 2) == 0 ? 0 : dice.decades(-2, -0.3);
    slits = bar == 0 && count > 1;
    Vertices outline{bar_first ? -0.25 : 0};
    for (std::size_t k = 0; k < count; ++k) {
      const double left = k == 0 ? 0 : parts[k - 1].left + parts[k - 1].x.length + bar;
      parts[k] = {left, {k == 0 ? 1 : dice.decades(-2, 0)}, {height}};
      parts[k].edges = {{{0, 2 * count + 1}, {0, count}, {0, k}, {0, 2 * count - k}}};
      outline.emplace_back(left + parts[k].x.length + (k + 1 < count ? bar / 2 : 0));
    }
    for (std::size_t k = count + 1; k-- > 0;) outline.push_back(outline[k] + Point(0, height));
    scene.enclose(hl::Polygon(outline));
    if (bar_first) parts[0].edges[0] = {scene.add(box({-0.5, -1}, {0, 2})), 1};
    for (std::size_t k = 1; k < count; ++k) {
      const Point low(parts[k].left - bar, -1), high(parts[k].left, 2);
      const std::size_t body = slits ? scene.add(hl::Slit(low, high)) : scene.add(box(low, high));
      parts[k - 1].edges[1] = {body, slits ? 0 : 3};
      parts[k].edges[0] = {body, 1};
    }
  }

  /// With reactivities in this unit.
  [[nodiscard]] hl::BoundaryConditions walls(double unit) const {
    hl::BoundaryConditions all;
    for (const Rectangle& part : parts) {
      for (std::size_t side = 0; side < 4; ++side) {
        const auto [body, edge] = part.edges[side];
        if (part.reactivity(side) < infinity) all.set(body, edge, hl::Robin{part.reactivity(side) * unit});
      }
    }
    return all;
  }
};

}  // namespace scenes
