// The means of a fitted field, by adaptive Gauss rules.
#pragma once

#include "heatlightning/detail/lightning/fit/helmholtz_problem.hpp"
#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The area within which an error on the walls of a problem shows, if heat gets this far.
inline double area_by_walls(const Problem& problem, double reach) {
  return sum_of(problem.boundary.bodies(), [&](const Body& body) { return reach * (body.perimeter + pi * reach); });
}

/// It refers to all that it is given.
class FittedMeans {
 public:
  using Field = FunctionRef<Complex(const Place&)>;

  /// The `shortest` length of the problem must be the same at every s.
  FittedMeans(const Loads& loads, const HelmholtzProblem& equation, Field field, double shortest)
      : loads_(loads),
        boundary_(loads.problem().boundary),
        equation_(equation),
        field_(field),
        length_(1 / std::abs(equation.alpha)),
        shortest_(shortest) {
    // Between absorbing walls, a source has no tails by which a rule could find it.
    for (const auto& [part, load] : loads.sources()) {
      const double least = 1e-9 * boundary_.box().radius();
      widths_.push_back(
          part->width > 0 ? part->width
                          : std::max(least, part->point() ? boundary_.distance(part->seed) : part->support().radius()));
    }
  }

  [[nodiscard]] Complex operator()(const Output& output) const {
    if (const auto* value = std::get_if<PointValue>(&output)) return at(value->place);
    Sum sum;
    if (const auto* wall = std::get_if<WallMean>(&output)) {
      const Body& body = boundary_.bodies()[wall->body];
      for (std::size_t i = body.first; i < body.end(); ++i)
        add(i, 0, boundary_.edges()[i].length, allowed(body.perimeter), sum);
      return sum.integral / sum.size;
    }
    const auto& mean = std::get<AreaMean>(output);
    const Coefficients& medium = loads_.problem().medium();
    const double area = mean.size / (mean.of_heat ? equilibrium_capacity(medium) : 1);
    // An amount has a scale of its own, however large its area.
    const double counted =
        mean.of_heat ? std::min(area, square(length_) + area_by_walls(loads_.problem(), length_)) : area;
    for_each_conducting(boundary_, {{*mean.figure}}, false,
                        [&](const Trapezoid& cell, const Location& /*where*/) { add(cell, allowed(counted), 0, sum); });
    return sum.integral / sum.size * (mean.of_heat ? retardation(medium, equation_.s) / retardation(medium, 0.0) : 1);
  }

 private:
  static constexpr std::size_t order = 12;

  struct Sum {
    Complex integral;
    double size = 0;
  };

  /// What each panel's interpolant may leave unresolved, times its size. Its rule is far better than that.
  [[nodiscard]] double allowed(double size) const { return 10 * pole_safety::inner_share * equation_.target * size; }

  /// Next to a point source of the start, the transform changes only by a constant, which belongs to t = 0.
  [[nodiscard]] Complex at(Place z) const {
    const double least = 1e-15 * shortest_;
    for (const auto& [part, load] : loads_.sources()) {
      if (!part->point() || load > 0 || modulus(z.from(part->seed)) >= least) continue;
      const std::size_t index = boundary_.locate(part->seed).edge;
      const Edge* edge = index == none ? nullptr : &boundary_.edges()[index];
      z = {part->seed, least * (edge == nullptr ? 1 : edge->normal(edge->foot(z)))};
    }
    return field_(z);
  }

  /// Whether a panel of some radius is so large that its nodes could miss a source, or the layer at an edge other than
  /// its own.
  [[nodiscard]] bool hides(Point centre, double radius, std::size_t edge = none) const {
    const bool wide = radius > 4 * length_;
    for (std::size_t k = 0; k < widths_.size(); ++k) {
      const auto& part = loads_.sources()[k].part;
      const bool small = radius > 3 * widths_[k];
      if (part->background == 0 && (wide || small) && part->support().gap(centre) < 1.5 * radius) return true;
    }
    const auto distance = [&](std::size_t i) { return i == edge ? infinity : boundary_.edges()[i].distance({centre}); };
    return wide && boundary_.tree().least(centre, distance) < 1.5 * radius;
  }

  void add(std::size_t index, double from, double to, double allowed, Sum& sum) const {
    const Edge& edge = boundary_.edges()[index];
    const GaussRule& rule = gauss(order);
    if (const double middle = (from + to) / 2; !hides(edge.at(middle).point(), to - middle, index)) {
      const auto values = mapped(rule.nodes, [&](double x) { return at(edge.at(from + x * (to - from))); });
      if (!(rule.unresolved(values) * (to - from) > allowed) || to - from < 1e3 * epsilon * edge.length) {
        for (std::size_t i = 0; i < order; ++i) sum.integral += rule.weights[i] * (to - from) * values[i];
        sum.size += to - from;
        return;
      }
    }
    add(index, from, (from + to) / 2, allowed, sum);
    add(index, (from + to) / 2, to, allowed, sum);
  }

  void add(const Trapezoid& cell, double allowed, int depth, Sum& sum) const {
    const auto [along, across] = cell.lengths();
    bool in_u = along >= across;
    if (const Box box = cell.box(); !hides(box.centre(), box.radius())) {
      std::array<Complex, 2 * order * order> values{};  // by lines of one v, then by lines of one u
      Sum part;
      std::size_t k = 0;
      cell.for_each_point({order, order}, [&](const Place& z, double weight) {
        part.integral += weight * (values[k % order * order + k / order] = values[order * order + k] = at(z));
        part.size += weight;
        ++k;
      });
      std::array<double, 2> left{};
      double size = 0;
      for (std::size_t i = 0; i < 2 * order; ++i) {
        left[i / order] = std::max(left[i / order], gauss(order).unresolved(&values[i * order]));
        size = std::max(size, std::abs(values[i * order]));
      }
      if (const double most = std::max(left[0], left[1]);
          !(most * part.size > allowed && most > 1e3 * epsilon * size) || depth > 80) {
        sum = {sum.integral + part.integral, sum.size + part.size};
        return;
      }
      in_u = left[0] >= left[1];
    }
    for (const Trapezoid& half : cell.halves(in_u)) add(half, allowed, depth + 1, sum);
  }

  const Loads& loads_;
  const Boundary& boundary_;
  const HelmholtzProblem& equation_;
  Field field_;
  double length_;  ///< over which the transform varies
  double shortest_;
  std::vector<double> widths_;  ///< for each source, the least that the peak of its field can have
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
