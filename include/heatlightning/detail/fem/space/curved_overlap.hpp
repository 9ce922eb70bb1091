// A quadrature rule for the part of a curved element that a triangle covers.
#pragma once

#include "heatlightning/detail/fem/space/element_list.hpp"

namespace heatlightning::detail {

/// Straight lines sweep the element, from one of its sides to another, and each is clipped exactly. Between the lines
/// that meet a corner of the overlap, all is smooth. It refers to the list.
class CurvedOverlap {
 public:
  using Visit = FunctionRef<void(const Place&, double area)>;

  CurvedOverlap(const ElementList& elements, std::size_t e, const Triangle& cover)
      : elements_(elements),
        e_(e),
        origin_(elements.point(e, 0)),
        cover_{cover.a - origin_, cover.b - origin_, cover.c - origin_} {}

  /// Calls visit(place, area) for each point of a rule with so many Gauss points each way.
  void for_each_point(std::size_t order, Visit visit) const {
    std::array<bool, 3> curved{};
    for (const WallSide& side : elements_.walls(e_)) curved[side.side] = side.bulge != none;
    const auto vertex = [](std::size_t i) { return Barycentric{i == 0 ? 1.0 : 0, i == 1 ? 1.0 : 0, i == 2 ? 1.0 : 0}; };
    for (std::size_t i = 0; i < 3; ++i) {
      const auto [a, b] = side_ends[i];
      if (!curved[i]) return sweep({{{vertex(i), vertex(a)}, {vertex(i), vertex(b)}}}, order, visit);
    }
    const Barycentric middle{1.0 / 3, 1.0 / 3, 1.0 / 3};
    for (const auto [a, b] : side_ends) sweep({{{middle, middle}, {vertex(a), vertex(b)}}}, order, visit);
  }

 private:
  /// The two ends of the lines each move from one point of the reference triangle to another.
  using Rails = std::array<std::array<Barycentric, 2>, 2>;

  [[nodiscard]] std::array<Motion, 2> line(const Rails& rails, double t) const {
    std::array<Motion, 2> ends;
    for (std::size_t k = 0; k < 2; ++k) {
      const auto& [from, to] = rails[k];
      const ElementMap map =
          elements_.map(e_, {std::lerp(from[0], to[0], t), std::lerp(from[1], to[1], t), std::lerp(from[2], to[2], t)});
      ends[k] = {map.place.from(origin_), (to[1] - from[1]) * map.u + (to[2] - from[2]) * map.v};
    }
    return ends;
  }

  /// The parameters at which an end of the line crosses a side of the cover, or the line passes one of its corners.
  [[nodiscard]] std::vector<double> breaks(const Rails& rails) const {
    constexpr std::size_t samples = 32;
    std::vector<double> all{0, 0.5, 1};
    for (std::size_t k = 0; k < 9; ++k) {
      const auto left = [&, side = cover_.sides()[k / 3]](double t) {
        const auto [a, b] = line(rails, t);
        return (k % 3 == 2 ? cross(b.at - a.at, side[0] - a.at)
                           : cross(side[1] - side[0], (k % 3 == 0 ? a : b).at - side[0])) > 0;
      };
      for (std::size_t i = 0; i < samples; ++i) {
        double low = std::max(1e-9, to_double(i) / samples), high = to_double(i + 1) / samples;
        const bool first = left(low);
        if (left(high) == first) continue;
        for (int step = 0; step < 45; ++step) (left((low + high) / 2) == first ? low : high) = (low + high) / 2;
        all.push_back(high);
      }
    }
    std::sort(all.begin(), all.end());
    return all;
  }

  void sweep(const Rails& rails, std::size_t order, Visit visit) const {
    const GaussRule& rule = gauss(order);
    const std::vector<double> panels = breaks(rails);
    for (std::size_t k = 0; k < order * (panels.size() - 1); ++k) {
      const double width = panels[k / order + 1] - panels[k / order];
      const auto [a, b] = line(rails, panels[k / order] + width * rule.nodes[k % order]);
      double low = 0, high = 1;
      for (const auto& [from, to] : cover_.sides()) {
        const double first = cross(to - from, a.at - from), last = cross(to - from, b.at - from);
        if (first < 0) low = std::max(low, last > 0 ? first / (first - last) : 1);
        if (last < 0) high = std::min(high, first > 0 ? first / (first - last) : 0);
      }
      for (std::size_t j = 0; j < order && low < high; ++j) {
        const double r = low + (high - low) * rule.nodes[j];
        const double jacobian = std::abs(cross(a.velocity + r * (b.velocity - a.velocity), b.at - a.at));
        visit({origin_, a.at + r * (b.at - a.at)},
              jacobian * width * rule.weights[k % order] * (high - low) * rule.weights[j]);
      }
    }
  }

  const ElementList& elements_;
  std::size_t e_;
  Point origin_;
  Triangle cover_;  ///< from the origin
};

}  // namespace heatlightning::detail
