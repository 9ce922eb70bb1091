// The integrals of the shape functions against heat that is spread over an area.
#pragma once

#include "heatlightning/detail/fem/space/curved_overlap.hpp"
#include "heatlightning/detail/fem/space/element_locator.hpp"
#include "heatlightning/detail/fem/space/space.hpp"
#include "heatlightning/detail/model/part.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The mesh must resolve the density, but need not follow the rim of a patch. It refers to all that it is given.
class VolumeLoad {
 public:
  VolumeLoad(const Problem& problem, const Space& space, const ElementLocator& locator)
      : problem_(problem),
        space_(space),
        elements_(space.elements()),
        locator_(locator),
        tolerance_(problem.options.tolerance) {}

  /// The integrals in the fine space; empty if nothing was added. Those of a temperature have the capacity in them.
  [[nodiscard]] const std::vector<double>& entries() const { return entries_; }

  void add(const Part& part) {
    if (part.background != 0)
      return add_uniform([&](std::size_t fill) { return part.background * problem_.material(fill).capacity; });
    entries_.resize(space_.size(fine));
    const std::vector<Point> shifts = part.shifts(problem_.boundary);
    const BoxTree cells = BoxTree::of(part.cells, [](const Part::Cell& cell) { return cell.triangle.box(); });
    for (std::size_t e = 0; e < elements_.size(); ++e) {
      const Box box = elements_.box(e);
      const auto reaches = [&](Point shift) { return box.gap(part.seed + shift) < part.scatter; };
      if (part.width > 0 && std::any_of(shifts.begin(), shifts.end(), reaches)) add_whole({part, 0}, e);
      for (const Point shift : shifts) {
        cells.for_each_near(box.moved(-shift), 0, [&](std::size_t k) {
          add_overlap({part, shift}, part.cells[k].triangle.moved(shift), e);
        });
      }
    }
  }

  /// Adds heat whose density depends only on the material.
  void add_uniform(FunctionRef<double(std::size_t fill)> density_in) {
    entries_.resize(space_.size(fine));
    for (std::size_t e = 0; e < elements_.size(); ++e) {
      const double density = density_in(elements_[e].fill);
      if (density == 0) continue;
      space_.for_each_integral(e, fine, [&](Unknown i, double integral) { entries_[i] += density * integral; });
    }
  }

 private:
  /// Below this tolerance, the rule for polynomials has too few degrees to spare.
  static constexpr double smooth_until = 1e-7;

  struct Copy {
    const Part& original;
    Point shift;
  };

  [[nodiscard]] double capacity(std::size_t e) const { return problem_.material(elements_[e].fill).capacity; }

  /// The heat per unit area.
  [[nodiscard]] double density(const Copy& part, std::size_t e, const Place& z) const {
    return (part.original.is_temperature ? capacity(e) : 1) * part.original.density({z.anchor - part.shift, z.offset});
  }

  void add_whole(const Copy& part, std::size_t e) {
    const ElementKind& kind = space_.kind(e);
    const ShapeTable& table =
        tolerance_ < smooth_until ? ShapeTable::of(kind.degree, PointSet::graded) : table_for(elements_, e, kind);
    std::vector<double> heat;
    for (const WeightedPoint& point : table.points) {
      const ElementMap map = elements_.map(e, point.at);
      heat.push_back(point.weight * std::abs(map.jacobian()) * density(part, e, map.place));
    }
    const std::span<const Unknown> at = space_.unknowns(e, fine);
    for (std::size_t i = 0; i < at.size(); ++i)
      entries_[at[i]] += inner_product(heat.data(), table.values(kind.index(i)), heat.size());
  }

  /// From here on, a point is its coordinates 1 and 2 in the triangle of an element's vertices.
  static Barycentric barycentric(Point x) { return {1 - x.real() - x.imag(), x.real(), x.imag()}; }

  void add_overlap(const Copy& part, const Triangle& cell, std::size_t e) {
    const Point origin = elements_.point(e, 0), u = elements_.point(e, 1) - origin, v = elements_.point(e, 2) - origin;
    const double margin = elements_.margin(e);
    bool whole = true;
    for (const auto& [from, to] : cell.sides()) {
      for (const Point z : {origin, origin + u, origin + v})
        whole = whole && cross(to - from, z - from) >= margin * modulus(to - from);
    }
    if (whole) return add_whole(part, e);
    if (elements_.curved(e)) {
      const std::size_t order = space_.kind(e).degree + (tolerance_ < smooth_until || space_.kind(e).singular ? 12 : 4);
      return CurvedOverlap(elements_, e, cell).for_each_point(order, [&](const Place& z, double area) {
        add_point(area * density(part, e, z), {e, locator_.inverse(e, z)});
      });
    }
    // The element is clipped by the cell, for its own corners then stay exact.
    std::vector<Point> polygon{0, 1, imaginary};
    for (const auto& [from, to] : cell.sides()) {
      const auto height = [&, start = from, along = to - from](Point x) {
        return cross(along, (origin - start) + x.real() * u + x.imag() * v);
      };
      const std::vector<Point> before = std::exchange(polygon, {});
      for (std::size_t k = 0; k < before.size(); ++k) {
        const Point a = before[k], b = before[(k + 1) % before.size()];
        if (height(a) >= 0) polygon.push_back(a);
        if ((height(a) >= 0) != (height(b) >= 0)) polygon.push_back(a + height(a) / (height(a) - height(b)) * (b - a));
      }
    }
    const double negligible = 1e-4 * tolerance_ * std::min(1.0, cell.area() / elements_[e].twice_area);
    for (std::size_t k = 2; k < polygon.size(); ++k)
      add_piece(part, {polygon[0], polygon[k - 1], polygon[k]}, e, negligible);
  }

  /// Integrates over a piece of an element. The piece is halved towards the vertices of a singular element.
  void add_piece(const Copy& part, const Triangle& piece, std::size_t e, double negligible) {
    if (!(piece.area() > negligible)) return;
    const bool large = square(piece.diameter()) > 30 * std::sqrt(tolerance_);
    bool halve = large && tolerance_ < smooth_until && piece.diameter() > 0.6;
    for (const Point vertex : {Point(0, 0), Point(1, 0), Point(0, 1)})
      halve = halve ||
              (large && space_.kind(e).singular && modulus(piece.nearest(vertex) - vertex) < 0.3 * piece.diameter());
    if (halve) {
      for (const Triangle& half : piece.halves()) add_piece(part, half, e, negligible);
      return;
    }
    const Point origin = elements_.point(e, 0), u = elements_.point(e, 1) - origin, v = elements_.point(e, 2) - origin;
    for (const WeightedPoint& point : ShapeTable::of(space_.kind(e).degree, PointSet::smooth).points) {
      const Point x = point.at[0] * piece.a + point.at[1] * piece.b + point.at[2] * piece.c;
      const Place z{origin, x.real() * u + x.imag() * v};
      const double heat = 2 * point.weight * piece.area() * elements_[e].twice_area * density(part, e, z);
      add_point(heat, {e, barycentric(x)});
    }
  }

  void add_point(double heat, const ElementPoint& point) {
    space_.for_each_function(point, fine, [&](Unknown i, const Jet<double>& f) { entries_[i] += heat * f.value; });
  }

  const Problem& problem_;
  const Space& space_;
  const ElementList& elements_;
  const ElementLocator& locator_;
  double tolerance_;
  std::vector<double> entries_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
