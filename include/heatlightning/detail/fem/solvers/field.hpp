// The value and the gradient anywhere, from the coefficients of the fine space.
#pragma once

#include "heatlightning/detail/fem/solvers/transfer_solution.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Evaluates fields in the fine space. It refers to the query, the discs and the solution.
class ElementField {
 public:
  ElementField(const TransferQuery& query, const ExclusionDiscs& discs, const TransferSolution& solution)
      : problem_(query.problem()), discs_(discs), solution_(solution), unit_(query.problem().unit_conductivity()) {
    const ElementList& elements = solution.space.elements();
    if (!query.transient() && removal_rate(query.problem().medium(), query.stationary()->s) == 0.0 &&
        !problem_.horizon.held)
      far_ = {elements.farthest(query.problem().boundary.box().centre(), 0, elements.size()), {1, 0, 0}};
  }

  /// The field at z, whose unknowns have these `coefficients` and whose emitters act with the `factor` of their load.
  /// Where no heat has come from the walls, it is the `background`. On a membrane, a `fill` chooses the side.
  template <class T>
  requires std::same_as<T, double> || std::same_as<T, Complex>
  [[nodiscard]] Jet<T> at(const Place& z, FunctionRef<T(Unknown)> coefficients, FunctionRef<T(std::size_t load)> factor,
                          T background, bool with_gradient, std::optional<std::size_t> fill = {}) const {
    if (const auto& [centre, radius, shape] = problem_.horizon.covered; modulus(z.from(centre)) > radius)
      refuse("the point ", z.point(),
             " is too far out: in these media the field has no end, and is solved only within ", to_digits(radius, 3),
             " of ", centre, ". A probe can read it there");
    const auto plain = [&](const Place& place, double slack) {
      ElementPoint point = solution_.locator.find(place, slack, fill);
      const bool beyond = point.element == none;
      if (beyond) point = far_;
      if (point.element == none) return Jet<T>{background};
      Jet<T> sum;
      solution_.space.for_each_function(point, fine, [&](Unknown i, const Jet<double>& f) {
        sum += coefficients(i) / unit_ * Jet<T>{f.value, f.dx, f.dy};
      });
      if (!problem_.drift || problem_.drift.backward) return sum;
      const ElementList& elements = solution_.space.elements();
      const Place at = beyond ? Place{elements.point(point.element, 0)} : place;
      const std::size_t in = elements[point.element].fill;
      const Point slope =
          with_gradient ? problem_.drift.gradient(at, in,
                                                  1e-5 * std::min(problem_.boundary.box().radius(),
                                                                  100 * elements.triangle(point.element).diameter()))
                        : 0;
      return T(problem_.boltzmann(at, in)) *
             Jet<T>{sum.value, sum.dx - slope.real() * sum.value, sum.dy - slope.imag() * sum.value};
    };
    if (const ExclusionDisc* quiet = quiet_round(z, factor)) {
      const double radius = quiet->quiet_radius;
      const Point way = z.from(quiet->centre);
      if (!quiet->clear)
        return plain({quiet->centre, radius / quiet->radius * quiet->on_circle(z).offset}, 0.01 * radius);
      const double share = (1 + way.imag() / radius) / 2;
      const Jet<T> above = plain({quiet->centre, {0, radius}}, 0.01 * radius),
                   below = plain({quiet->centre, {0, -radius}}, 0.01 * radius);
      return {share * above.value + (1 - share) * below.value, T(), (above.value - below.value) / (2 * radius)};
    }
    const ExclusionDisc* disc = nullptr;
    T strength{};
    discs_.for_each_holding(z.point(), [&](const ExclusionDisc& candidate) {
      if (candidate.load == none) return;
      disc = &candidate;
      strength += factor(candidate.load) * candidate.strength / unit_;
    });
    if (disc == nullptr) return plain(z, 0);
    if (disc->on_axis) {
      const Place rim = disc->on_circle(z);
      const double closer = disc->radius / std::max(modulus(z.from(disc->centre)), epsilon * disc->radius);
      const Jet<T> there = plain(rim, 0.01 * disc->radius);
      return T(closer) * Jet<T>{there.value, closer * there.dx, closer * there.dy};
    }

    const auto logarithm = [&](Point way) {
      const Point slope = -way / dot(way, way);
      return strength * Jet<T>{-std::log(modulus(way) / disc->radius), slope.real(), slope.imag()};
    };
    const Point rim = disc->on_circle(z).offset, way = z.from(disc->centre);
    // At the emitter itself it is as large as rounding lets it be next to it.
    Jet<T> sum = logarithm(way != 0.0 ? way : rim * std::max(1e-30, epsilon * modulus(disc->centre) / disc->radius));
    const double share = disc->free ? (1 + modulus(way) / disc->radius) / 2 : 1;
    for (const auto& [offset, weight] : {std::pair(rim, share), std::pair(-rim, 1 - share)}) {
      if (weight == 0) continue;
      sum += T(weight) * plain({disc->centre, offset}, 0.01 * disc->radius);
      sum += T(-weight) * logarithm(offset);
    }
    return sum;
  }

  [[nodiscard]] bool in_disc(Point z) const { return discs_.holding(z) != nullptr; }

 private:
  /// The disc of an emitter on the axis, if z is within its quiet radius and all the emitters there are off.
  template <class T>
  [[nodiscard]] const ExclusionDisc* quiet_round(const Place& z, FunctionRef<T(std::size_t load)> factor) const {
    const ExclusionDisc* found = nullptr;
    T strength{};
    for (const ExclusionDisc& disc : discs_.on_axis()) {
      if (modulus(z.from(disc.centre)) >= disc.quiet_radius) continue;
      found = &disc;
      strength += factor(disc.load) * disc.strength;
    }
    return strength == T() ? found : nullptr;
  }

  const Problem& problem_;
  const ExclusionDiscs& discs_;
  const TransferSolution& solution_;
  double unit_;
  ElementPoint far_;  ///< what stands for all beyond the frame, if the heat has no end
};

class ElementTemperature final : public Temperature {
 public:
  /// The `background` is the temperature far from everything. It refers to the loads, the field and the elements.
  ElementTemperature(const Loads& loads, const ElementField& field, const ElementList& elements, double time,
                     double background, std::vector<double> coefficients)
      : loads_(loads),
        field_(field),
        elements_(elements),
        time_(time),
        background_(background),
        coefficients_(std::move(coefficients)) {}

  [[nodiscard]] Jet<double> at(const Place& z, bool with_gradient) const override { return in({}, z, with_gradient); }

  [[nodiscard]] std::vector<double> values(const Grid& grid) const override {
    return map_points(grid, loads_.problem().options.threads, [&](Point z) {
      return evaluate_at(loads_.problem().boundary, z, [&](const Place& place) { return at(place, false).value; });
    });
  }

  [[nodiscard]] double flux_density(std::size_t edge, double position) const override {
    const Place z = loads_.problem().boundary.edges()[edge].at(position);
    return flux_density_from(
        loads_.problem(), edge, position, [&](std::size_t fill) { return in(fill, z, true); },
        loads_.wall_value(edge, z.point(), time_));
  }

  /// Only walls with data count, for on a wall that is held at 0 the elements are 0.
  [[nodiscard]] double relative_wall_error() const override {
    double most = 0, size = 0;
    for (const WallSide& side : elements_.walls()) {
      if (!loads_.problem().walls[side.edge].fixed || loads_.of_edge(side.edge) == none) continue;
      Barycentric middle{0.5, 0.5, 0.5};
      middle[side.side] = 0;
      const Place z = elements_.map(side.element, middle).place;
      if (field_.in_disc(z.point())) continue;
      const double f = loads_.wall_value(side.edge, z.point(), time_);
      most = worse(most, std::abs(at(z, false).value - f));
      size = std::max(size, std::abs(loads_.free_space(z.point(), time_, 1e-3 * std::abs(f)).value - f));
    }
    return size == 0 ? 0 : most / size;
  }

 private:
  [[nodiscard]] Jet<double> in(std::optional<std::size_t> fill, const Place& z, bool with_gradient) const {
    return field_.at<double>(
        z, [&](Unknown i) { return coefficients_[i]; },
        [&](std::size_t load) { return loads_.signal(load).value(time_); }, background_, with_gradient, fill);
  }

  const Loads& loads_;
  const ElementField& field_;
  const ElementList& elements_;
  double time_, background_;
  std::vector<double> coefficients_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
