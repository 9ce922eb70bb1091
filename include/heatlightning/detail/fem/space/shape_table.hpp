// The shape functions at all the points of a set.
#pragma once

#include "heatlightning/detail/fem/space/point_sets.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Some of the functions of a set, in any order.
class ShapeTable {
 public:
  /// The table has the functions that are `chosen` from the set. It shares their values with all other tables.
  ShapeTable(const ShapeSet& set, std::span<const std::size_t> chosen, const PointSet& points) {
    const std::size_t degree = set.key.degree;
    groups_[3] = Group::of({degree}, points);
    for (std::size_t at = 0; at < 3; ++at) {
      if (!set.radial[at]) continue;
      ShapeSet::Key key;
      key.kinds[at] = set.key.kinds[at];
      key.vertex_degrees[at] = std::min(degree, tabulated_degree(set.key.vertex_degrees[at]));
      groups_[at] = Group::of(key, points);
    }
    rows_ = mapped(chosen, [&](std::size_t f) {
      const std::size_t at = set.functions[f].singular_at;
      return &groups_[std::min<std::size_t>(at, 3)]
                  ->entries[3 * (at == none ? f : f - set.first_singular[at]) * size()];
    });
  }

  [[nodiscard]] const std::vector<WeightedPoint>& points() const { return groups_[3]->points; }
  [[nodiscard]] std::size_t size() const { return points().size(); }

  /// The values of one function at all the points.
  [[nodiscard]] const double* values(std::size_t i) const { return rows_[i]; }
  [[nodiscard]] const double* dx(std::size_t i) const { return values(i) + size(); }
  [[nodiscard]] const double* dy(std::size_t i) const { return dx(i) + size(); }

 private:
  /// The polynomials, or the functions of one vertex.
  struct Group {
    std::vector<WeightedPoint> points;
    std::vector<double> entries;

    /// Made when first needed.
    static std::shared_ptr<const Group> of(const ShapeSet::Key& key, const PointSet& points) {
      static const Recent<std::pair<ShapeSet::Key, PointSet>, std::shared_ptr<const Group>> made(512);
      return made.get({key, points}, [&] { return std::make_shared<Group>(ShapeSet(key), points.points()); });
    }

    Group(const ShapeSet& set, std::vector<WeightedPoint> points_)
        : points(std::move(points_)), entries(3 * set.functions.size() * points.size()) {
      for (std::size_t q = 0; q < points.size(); ++q) {
        const ShapeValues shapes(set, points[q].at, points[q].depth);
        for (std::size_t f = 0; f < set.functions.size(); ++f) {
          const Jet<double> jet = shapes(set.functions[f]);
          double* entry = &entries[3 * f * points.size() + q];
          entry[0] = jet.value;
          entry[points.size()] = jet.dx;
          entry[2 * points.size()] = jet.dy;
        }
      }
    }
  };

  std::array<std::shared_ptr<const Group>, 4> groups_;  ///< of each vertex, and then the polynomials
  std::vector<const double*> rows_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
