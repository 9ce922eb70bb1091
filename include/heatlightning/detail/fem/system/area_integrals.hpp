// The integrals of an element's shape functions over the part of it that a figure covers, or against a part's density.
#pragma once

#include "heatlightning/detail/fem/space/element_locator.hpp"
#include "heatlightning/detail/fem/space/overlap.hpp"
#include "heatlightning/detail/fem/space/space.hpp"
#include "heatlightning/detail/model/part.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The mesh must resolve a smooth density, but need not follow a figure's outline or an image's pixels. It refers to
/// the space and the locator.
class AreaIntegrals {
 public:
  /// Is called with an element, the integrals of its functions in the fine space, and the area or the volume that they
  /// are over.
  using Visit = FunctionRef<void(std::size_t e, std::span<const double> integrals, double measure)>;
  /// A factor in the integrals. It must be 1 in the materials that have no weights, and is not called there.
  using Weight = std::function<double(const Place&, std::size_t fill)>;

  AreaIntegrals(const Problem& problem, const Space& space, const ElementLocator& locator, Weight weight)
      : problem_(problem),
        space_(space),
        elements_(space.elements()),
        locator_(locator),
        weight_(std::move(weight)),
        tolerance_(std::clamp(problem.options.tolerance, 1e-13, 0.1)) {}

  /// The capacity at a point over its material's typical one.
  static double relative_capacity(const Problem& problem, const Place& z, std::size_t fill) {
    return problem.material(fill).has_functions()
               ? problem.local(z.point(), fill).capacity / problem.material(fill).capacity
               : 1;
  }

  /// Integrates over a copy of a figure, with the density of a `part` on it, or with 1 if that is null.
  void over(const FigureCopy& copy, const Part* part, Visit visit) const {
    const bool pixelated = part != nullptr && part->pixelated;
    for (const std::size_t e : locator_.near_to(copy.box())) {
      const Overlap overlap(elements_, e, copy, pixelated);
      if (!overlap.whole && overlap.cells.empty()) continue;
      Sums sums{std::vector<double>(space_.kind(e).sizes[fine])};
      if (overlap.whole && !pixelated) {
        add_whole(part, copy.shift, e, sums);
      } else {
        const double area = space_.kind(e).singular ? sum_of(overlap.cells, &Trapezoid::area) : 0;
        for (const Trapezoid& cell : overlap.cells) add_cell(part, copy.shift, cell, area, e, sums);
      }
      visit(e, sums.integrals, sums.measure);
    }
  }

  /// Integrates over the whole of one element.
  void over(std::size_t e, const Part* part, Visit visit) const {
    Sums sums{std::vector<double>(space_.kind(e).sizes[fine])};
    add_whole(part, 0, e, sums);
    visit(e, sums.integrals, sums.measure);
  }

  /// Calls visit(unknown, the integral of its function over an element), and returns the integral of the weight.
  double for_each_integral(std::size_t e, SpaceLevel level, FunctionRef<void(Unknown, double)> visit) const {
    double whole = 0;
    over(e, nullptr, [&](std::size_t /*e*/, std::span<const double> integrals, double /*measure*/) {
      for (std::size_t i = 0; const Unknown unknown : space_.unknowns(e, level)) visit(unknown, integrals[i++]);
      whole = integrals[0] + integrals[1] + integrals[2];
    });
    return whole;
  }

 private:
  struct Sums {
    std::vector<double> integrals;
    double measure = 0;
  };

  [[nodiscard]] bool weighted(std::size_t e) const { return problem_.weighted(elements_[e].fill); }

  /// Below this tolerance, the rule for polynomials has too few degrees to spare.
  static constexpr double smooth_until = 1e-7;

  void add_whole(const Part* part, Point shift, std::size_t e, Sums& sums) const {
    const bool constant = part == nullptr || part->constant;
    const double density = constant && part != nullptr ? part->density({part->seed}) : 1;
    if (constant && !weighted(e)) {
      double* sum = sums.integrals.data();
      space_.for_each_integral(e, fine, [&](Unknown /*i*/, double integral) { *sum++ = density * integral; });
      sums.measure = sums.integrals[0] + sums.integrals[1] + sums.integrals[2];
      return;
    }
    const ElementKind& kind = space_.kind(e);
    const ShapeTable& table =
        kind.table(rule_for(problem_, elements_, e, kind, tolerance_ < smooth_until && !constant ? 8 : 0));
    std::optional<MediaSampler> sampler;
    if (weighted(e)) sampler.emplace(problem_, elements_, e);
    const std::vector<double> heat = mapped(table.points(), [&](const WeightedPoint& point) {
      const ElementMap map = elements_.map(e, point.at);
      const double area = point.weight * std::abs(map.jacobian());
      sums.measure += area * problem_.boundary.girth(map.place.point());
      return area * (sampler ? weight_(sampler->place(point.at), elements_[e].fill) : 1) *
             (constant ? density : part->density({map.place.anchor - shift, map.place.offset}));
    });
    for (std::size_t i = 0; i < kind.sizes[fine]; ++i)
      sums.integrals[i] = inner_product(heat.data(), table.values(i), heat.size());
  }

  /// A trapezoid is halved towards the singular vertices. It is a part of one with the `whole` area.
  void add_cell(const Part* part, Point shift, const Trapezoid& cell, double whole, std::size_t e, Sums& sums) const {
    const ElementKind& kind = space_.kind(e);
    const bool counts = kind.singular && cell.area() > std::sqrt(tolerance_) / 4 * whole;
    if (const std::optional<bool> in_u = counts ? halving(cell, e) : std::nullopt) {
      for (const Trapezoid& half : cell.halves(*in_u)) add_cell(part, shift, half, whole, e, sums);
      return;
    }
    const double log_accuracy = 2 - std::log(tolerance_);
    const std::size_t spare = (kind.singular || elements_.curved(e) ? round_up(log_accuracy / 4) : 0) +
                              (weighted(e) ? kind.degree / 2 + 3 : 0);
    const std::array orders{(kind.degree + 3) / 2 + std::max(spare, cell.extra_order(log_accuracy)),
                            (kind.degree + 2) / 2 + spare};
    const auto add = [&](const Place& z, double weight) {
      const Place here{cell.origin, z.offset};
      const ShapeValues values = kind.at(locator_.inverse(e, here));
      sums.measure += weight * problem_.boundary.girth(here.point());
      if (weighted(e)) weight *= weight_(here, elements_[e].fill);
      for (std::size_t i = 0; i < kind.sizes[fine]; ++i) sums.integrals[i] += weight * values(kind.function(i)).value;
    };
    if (part == nullptr) return cell.for_each_point(orders, add);
    Trapezoid original = cell;
    original.origin -= shift;
    part->for_each_point(original, orders, add);
  }

  /// A singular function goes with a power of rho, which is 1 less its vertex's coordinate. Returns whether to halve a
  /// trapezoid in u or in v, so that rho varies less over it; or nothing if it varies little.
  [[nodiscard]] std::optional<bool> halving(const Trapezoid& cell, std::size_t e) const {
    const ElementKind& kind = space_.kind(e);
    const std::vector<Barycentric> corners =
        mapped(cell.corners(), [&](Point corner) { return locator_.inverse(e, cell.place(corner)); });
    for (std::size_t vertex = 0; vertex < 3; ++vertex) {
      const auto rho = [&](std::size_t k) { return 1 - corners[k][vertex]; };
      const auto [least, most] = std::minmax({rho(0), rho(1), rho(2), rho(3)});
      if (!kind.singular_at[vertex] || most <= 3 * least) continue;
      return std::max(std::abs(rho(1) - rho(0)), std::abs(rho(2) - rho(3))) >=
             std::max(std::abs(rho(3) - rho(0)), std::abs(rho(2) - rho(1)));
    }
    return {};
  }

  const Problem& problem_;
  const Space& space_;
  const ElementList& elements_;
  const ElementLocator& locator_;
  Weight weight_;
  double tolerance_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
