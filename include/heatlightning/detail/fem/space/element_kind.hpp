// The shape functions that one element has, in the two nested spaces, and their integrals on the reference triangle.
#pragma once

#include <map>

#include "heatlightning/detail/fem/space/reference_element.hpp"
#include "heatlightning/detail/fem/space/shape_table.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The two nested spaces whose solutions are compared. In the coarse one, every degree is lower by 1.
enum SpaceLevel : std::size_t { coarse, fine };

/// A side with a larger conductance or permeance has values, or jumps, of which only rounding is left.
inline constexpr double beyond_rounding = 1e17;

/// What all elements share that have the same functions.
class ElementKind {
 public:
  struct Key {
    ShapeSet::Key set;
    std::array<std::size_t, 3> side_degrees{};

    /// A side has the higher degree of its two vertices, and the inside the highest of all.
    Key(const std::array<std::size_t, 3>& degrees, const std::array<Singularity, 3>& kinds)
        : set{std::max({degrees[0], degrees[1], degrees[2]}), kinds} {
      for (std::size_t i = 0; i < 3; ++i) {
        assert(degrees[i] >= least_degree && degrees[i] <= most_degree);
        set.vertex_degrees[i] = kinds[i].smooth() ? 0 : degrees[i];
        side_degrees[i] = std::max(degrees[side_ends[i][0]], degrees[side_ends[i][1]]);
      }
    }

    bool operator<(const Key& other) const {
      return side_degrees != other.side_degrees ? side_degrees < other.side_degrees : set < other.set;
    }
  };

  /// Where a function's unknown is: among those that a level adds to an entity.
  struct Slot {
    std::size_t entity, level, rank;
  };

  explicit ElementKind(const Key& key) : degree(key.set.degree), set_(key.set), chosen_(choose(key)) {
    for (std::size_t i = 0; i < chosen_.size(); ++i) {
      const ShapeFunction& f = function(i);
      const std::size_t level = level_of(f, key);
      if (f.singular_at != none) singular = singular_at[f.singular_at] = true;
      for (std::size_t side = 0; side < 3; ++side) {
        for (std::size_t k = level; k <= fine && f.lives_on(side); ++k) on_side[side][k].push_back(i);
      }
      slots.push_back({f.entity, level, counts[f.entity][level]++});
      sizes[level] = sizes[fine] = slots.size();
    }
    stride = (slots.size() + lane_count - 1) / lane_count * lane_count;
    gather_integrals();
  }

  [[nodiscard]] const ShapeFunction& function(std::size_t i) const { return set_.functions[chosen_[i]]; }
  [[nodiscard]] const std::array<Singularity, 3>& singularities() const { return set_.key.kinds; }

  /// One of the four matrices of the reference element.
  [[nodiscard]] const double* area(std::size_t k) const { return reinterpret_cast<const double*>(area_[k].data()); }

  /// What gives the value of each `function` at a point.
  [[nodiscard]] ShapeValues at(const Barycentric& point) const { return {set_, point}; }
  /// Made when first needed.
  [[nodiscard]] const ShapeTable& table(const PointSet& points) const {
    const std::lock_guard lock(guard_);
    return tables_.try_emplace(points, set_, chosen_, points).first->second;
  }
  [[nodiscard]] const ShapeTable& side_table(std::size_t side) const {
    return table({PointSet::first_side + side, degree});
  }

  /// The means over a side of the products of the functions that are not 0 there, and the place of a pair among them.
  [[nodiscard]] const double* side_products(std::size_t side) const { return side_products_[side].data(); }
  [[nodiscard]] std::size_t place_on_side(std::size_t side, std::size_t i, std::size_t j) const {
    return place_on_side_[i][side] * on_side[side][fine].size() + place_on_side_[j][side];
  }

  /// The plain mean of a function over a side. The vertices' functions sum to 1.
  [[nodiscard]] double side_mean(std::size_t side, std::size_t i) const {
    return side_products_[side][place_on_side(side, side_ends[side][0], i)] +
           side_products_[side][place_on_side(side, side_ends[side][1], i)];
  }

  std::size_t degree;
  bool singular = false;               ///< some of its functions are
  std::array<bool, 3> singular_at{};   ///< each vertex
  std::array<std::size_t, 2> sizes{};  ///< of each level. The vertices' functions come first, and the coarse ones next
  std::vector<Slot> slots;
  std::array<std::array<std::size_t, 2>, ShapeFunction::entities> counts{};
  /// For each side and level, the functions that are not 0 there.
  std::array<std::array<std::vector<std::size_t>, 2>, 3> on_side;
  std::size_t stride = 0;  ///< between columns, in whole registers

 private:
  /// The first level that has a function; `none` if neither does.
  static std::size_t level_of(const ShapeFunction& f, const Key& key) {
    const std::size_t most = f.singular_at != none ? key.set.vertex_degrees[f.singular_at]
                             : f.entity >= ShapeFunction::first_side && f.entity < ShapeFunction::inside
                                 ? key.side_degrees[f.of]
                                 : key.set.degree;
    return f.order < most ? coarse : f.order == most ? fine : none;
  }

  [[nodiscard]] std::vector<std::size_t> choose(const Key& key) const {
    std::vector<std::size_t> chosen;
    for (const SpaceLevel level : {coarse, fine}) {
      for (std::size_t k = 0; k < set_.functions.size(); ++k) {
        if (level_of(set_.functions[k], key) == level) chosen.push_back(k);
      }
    }
    return chosen;
  }

  /// The group of a function is its singular vertex, or this for a polynomial.
  static constexpr std::size_t polynomials = 3;

  /// A reference element, and which of its vertices each of this kind's stands for.
  struct Reference {
    std::shared_ptr<const ReferenceElement> unit;
    std::array<std::size_t, 3> vertices{0, 1, 2};
  };

  /// The smallest reference element that has the products of two groups. The singular functions are alike at all
  /// vertices, and so one element serves any two of those.
  [[nodiscard]] Reference reference(std::size_t a, std::size_t b) const {
    const bool two_vertices = a != b && a != polynomials && b != polynomials;
    const auto class_of = [&](std::size_t at) {
      return std::pair(set_.key.kinds[at], tabulated_degree(set_.key.vertex_degrees[at]));
    };
    Reference found;
    if (two_vertices) {
      if (a > b) std::swap(a, b);
      if (class_of(b) < class_of(a)) std::swap(a, b);
      found.vertices[a] = 0;
      found.vertices[b] = 1;
      found.vertices[3 - a - b] = 2;
    }
    ShapeSet::Key key{two_vertices ? 0 : tabulated_degree(degree)};
    for (const std::size_t at : {a, b}) {
      if (at != polynomials)
        std::tie(key.kinds[found.vertices[at]], key.vertex_degrees[found.vertices[at]]) = class_of(at);
    }
    found.unit = ReferenceElement::of(key);
    return found;
  }

  /// A function of a reference element, and the sign that makes it one of this kind.
  struct Source {
    std::size_t index;
    double sign = 1;
  };

  [[nodiscard]] Source source(const Reference& from, std::size_t i) const {
    const ShapeFunction& f = function(i);
    if (f.singular_at == none) return {chosen_[i]};
    const std::size_t index =
        chosen_[i] - set_.first_singular[f.singular_at] + from.unit->set.first_singular[from.vertices[f.singular_at]];
    const auto [first, last] = side_ends[f.singular_at];
    if (from.vertices[first] < from.vertices[last]) return {index};
    // The side opposite runs the other way.
    if (f.degree == 1) return {f.of == first ? index + 1 : index - 1};
    return {index, f.degree % 2 == 0 ? 1.0 : -1.0};
  }

  void gather_integrals() {
    const std::size_t n = slots.size();
    for (std::vector<Lanes>& matrix : area_) matrix.resize(stride / lane_count * n);
    place_on_side_.resize(n, {none, none, none});
    for (std::size_t side = 0; side < 3; ++side) {
      for (std::size_t k = 0; const std::size_t i : on_side[side][fine]) place_on_side_[i][side] = k++;
      side_products_[side].resize(on_side[side][fine].size() * on_side[side][fine].size());
    }
    std::array<std::vector<std::size_t>, 4> groups;
    for (std::size_t i = 0; i < n; ++i) groups[std::min(function(i).singular_at, polynomials)].push_back(i);
    for (std::size_t k = 0; k < 16; ++k) {
      if (!groups[k / 4].empty() && !groups[k % 4].empty())
        gather_block(reference(k / 4, k % 4), groups[k / 4], groups[k % 4]);
    }
  }

  void gather_block(const Reference& from, std::span<const std::size_t> rows, std::span<const std::size_t> columns) {
    const std::vector<Source> sources = mapped(rows, [&](std::size_t i) { return source(from, i); });
    for (const std::size_t j : columns) {
      const Source column = source(from, j);
      const auto entry = [&](const std::vector<double>& matrix, std::size_t i) {
        return column.sign * sources[i].sign *
               matrix[column.index * from.unit->set.functions.size() + sources[i].index];
      };
      for (std::size_t k = 0; k < 4; ++k) {
        const std::vector<double>& matrix = from.unit->area[k < 3 ? from.vertices[k] : k];
        double* target = reinterpret_cast<double*>(area_[k].data()) + j * stride;
        for (std::size_t i = 0; i < rows.size(); ++i) target[rows[i]] = entry(matrix, i);
      }
      for (std::size_t side = 0; side < 3; ++side) {
        for (std::size_t i = 0; i < rows.size() && place_on_side_[j][side] != none; ++i) {
          if (const std::size_t place = place_on_side_[rows[i]][side]; place != none)
            side_products_[side][place_on_side_[j][side] * on_side[side][fine].size() + place] =
                entry(from.unit->side[from.vertices[side]], i);
        }
      }
    }
  }

  ShapeSet set_;
  std::vector<std::size_t> chosen_;  ///< among the functions of the set
  std::vector<std::array<std::size_t, 3>> place_on_side_;
  std::array<std::vector<Lanes>, 4> area_;
  std::array<std::vector<double>, 3> side_products_;
  mutable std::mutex guard_;
  mutable std::map<PointSet, ShapeTable> tables_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
