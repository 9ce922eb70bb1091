// Cuts the triangles near a wall into thin strips, along lines whose depths grow in geometric steps. A few such
// strips resolve a boundary layer of any thickness (Melenk and Schwab, SIAM J. Numer. Anal. 35, 1998).
#pragma once

#include <map>

#include "heatlightning/detail/fem/mesh/delaunay.hpp"

namespace heatlightning::detail {

/// The boundary layer in front of an edge.
struct WallLayer {
  double first = infinity;  ///< the thickness of the first strip; infinite if there is no layer
  double depth = 0;         ///< beyond this no strips are needed
};

/// A triangulation with its strips. The sides on walls stay whole, so the mesh must be fine where a layer ends or
/// turns.
class LayeredTriangles {
 public:
  /// There is a layer for each edge. Only triangles that are `wanted` get strips.
  LayeredTriangles(const Delaunay& plain, std::span<const WallLayer> layers, FunctionRef<bool(std::size_t t)> wanted)
      : triangles(plain),
        anchors(first_indices(plain.points().size())),
        plain_(plain),
        depths_(3 * plain.size()),
        cuts_(depths_.size()) {
    std::vector<std::size_t> seen_from(plain.size(), none);
    std::vector<std::vector<std::size_t>> on_edge(layers.size());
    for (std::size_t h = 0; h < cuts_.size(); ++h) {
      if (const std::size_t edge = plain.side(h).wall; edge != none && layers[edge].first < infinity && wanted(h / 3))
        on_edge[edge].push_back(h / 3);
    }
    for (std::size_t edge = 0; edge < layers.size(); ++edge) find_depths(edge, layers[edge], on_edge[edge], seen_from);
    for (std::size_t h = 0; h < cuts_.size(); ++h) cut(h);
    for (std::size_t t = 0; t < plain.size(); ++t) subdivide(t);
    triangles.replace(points_, std::move(sides_));
  }

  Delaunay triangles;
  /// For each vertex, that of the plain mesh which it goes with: itself, or the one at the shallow end of its side.
  std::vector<std::size_t> anchors;
  /// For each triangle, the plain one that it is a part of; and for each side, the barycentric coordinates of its first
  /// vertex in that.
  std::vector<std::size_t> parents;
  std::vector<std::array<double, 3>> coordinates;

 private:
  /// Each strip ends so many times deeper than the one before.
  static constexpr double growth = 2.5;

  /// How deep in the nearest layer a side starts, and how much deeper it would lead if the wall were straight.
  struct Depth {
    double start = infinity, rise = 0;
    WallLayer layer{};
  };

  /// A new vertex, by the share of the way along a side.
  struct Cut {
    std::size_t vertex;
    double fraction, depth;
  };

  /// A vertex on the outline of a triangle of the plain mesh.
  struct Stop {
    std::array<double, 3> at;
    std::size_t vertex;
    double depth;             ///< infinite if no strip starts or ends there
    unsigned on;              ///< a bit for each side of the triangle that it is on
    std::size_t wall = none;  ///< of the side from here to the next
    bool open = false;        ///< whether that side has no twin

    /// The same vertex, at the start of a side that crosses the triangle.
    [[nodiscard]] Stop inner() const { return {at, vertex, depth, on}; }
  };

  [[nodiscard]] Point way(std::size_t h) const { return plain_.start(Delaunay::next(h)) - plain_.start(h); }

  [[nodiscard]] int curved_sides(std::size_t t) const {
    return (plain_.curve(3 * t) ? 1 : 0) + (plain_.curve(3 * t + 1) ? 1 : 0) + (plain_.curve(3 * t + 2) ? 1 : 0);
  }

  /// Goes from the triangles that are `due`, which are on an edge, as far as its layer reaches.
  void find_depths(std::size_t index, const WallLayer& layer, std::vector<std::size_t>& due,
                   std::vector<std::size_t>& seen_from) {
    const Edge& edge = plain_.edge(index);
    while (!due.empty()) {
      const std::size_t t = due.back();
      due.pop_back();
      if (std::exchange(seen_from[t], index) == index) continue;
      for (std::size_t h = 3 * t; h < 3 * t + 3; ++h) {
        const double foot = edge.foot({plain_.start(h)});
        const Point away = Place{plain_.start(h)}.from(edge.at(foot).point());
        const double depth = modulus(away);
        if (!(depth < layer.depth)) continue;
        if (depth < depths_[h].start)
          depths_[h] = {depth, dot(depth < layer.first / 100 ? edge.normal(foot) : away / depth, way(h)), layer};
        // Beyond elements that are small for their depth, none needs a cut.
        if (depth > 2 * std::max(plain_.length(h), plain_.length(Delaunay::previous(h)))) continue;
        for (const std::size_t beside : {h, Delaunay::previous(h)}) {
          if (!plain_.bounding(beside)) due.push_back(plain_.side(beside).twin / 3);
        }
      }
    }
  }

  /// Cuts a side that leads out of a layer, but not close to its ends, nor past its middle if it leads into another.
  void cut(std::size_t h) {
    const auto& [start, rise, layer] = depths_[h];
    const std::size_t twin = plain_.side(h).twin;
    if (plain_.bounding(h) || !(rise > 0) || curved_sides(h / 3) > 1 || curved_sides(twin / 3) > 1) return;
    const double end =
        std::min((depths_[twin].rise > 0 ? start + 0.45 * rise : 0.65 * (start + rise)), growth * layer.depth);
    for (double depth = layer.first; depth < end; depth *= growth) {
      if (depth < 1.4 * start) continue;
      cuts_[h].push_back({anchors.size(), (depth - start) / rise, depth});
      anchors.push_back(plain_.side(h).from);
      points_.push_back(plain_.start(h) + cuts_[h].back().fraction * way(h));
    }
  }

  [[nodiscard]] std::vector<Stop> outline(std::size_t t) const {
    std::vector<Stop> stops;
    for (unsigned k = 0; k < 3; ++k) {
      const std::size_t h = 3 * t + k, twin = plain_.side(h).twin, before = plain_.side(Delaunay::previous(h)).twin;
      const auto add = [&](std::size_t vertex, double depth, double here, double next) -> Stop& {
        Stop& stop = stops.emplace_back(Stop{{}, vertex, depth, 1U << k});
        stop.at[k] = here;
        stop.at[(k + 1) % 3] = next;
        return stop;
      };
      const double depth = !cuts_[h].empty()                          ? depths_[h].start
                           : before != none && !cuts_[before].empty() ? depths_[before].start
                                                                      : infinity;
      Stop& corner = add(plain_.side(h).from, depth, 1, 0);
      corner = {corner.at, corner.vertex, depth, corner.on | 1U << (k + 2) % 3, plain_.side(h).wall, twin == none};
      for (const Cut& at : cuts_[h]) add(at.vertex, at.depth, 1 - at.fraction, at.fraction);
      for (std::size_t j = twin == none ? 0 : cuts_[twin].size(); j-- > 0;) {
        const Cut& at = cuts_[twin][j];
        add(at.vertex, at.depth, at.fraction, 1 - at.fraction);
      }
    }
    return stops;
  }

  /// Clips the ears of a triangle's outline, from the walls inwards.
  void subdivide(std::size_t t) {
    std::vector<Stop> stops = outline(t);
    for (;;) {
      const std::size_t n = stops.size();
      std::size_t tip = n == 3 ? 1 : none;
      for (std::size_t i = 0; i < n && n > 3; ++i) {
        const bool cuts_across = (stops[(i + n - 1) % n].on & stops[(i + 1) % n].on) == 0;
        if (cuts_across && (tip == none || stops[i].depth < stops[tip].depth)) tip = i;
      }
      const std::size_t before = (tip + n - 1) % n, after = (tip + 1) % n;
      parents.push_back(t);
      add_side(stops[before], stops[tip]);
      add_side(stops[tip], stops[after]);
      if (n == 3) return add_side(stops[after], stops[before]);
      add_side(stops[after].inner(), stops[before]);
      stops[before] = stops[before].inner();
      stops.erase(stops.begin() + static_cast<std::ptrdiff_t>(tip));
    }
  }

  void add_side(const Stop& from, const Stop& to) {
    const std::size_t h = sides_.size();
    sides_.push_back({from.vertex, none, from.wall});
    coordinates.push_back(from.at);
    if (from.open) return;
    const auto [entry, added] = unmatched_.try_emplace(std::minmax(from.vertex, to.vertex), h);
    if (added) return;
    sides_[sides_[h].twin = entry->second].twin = h;
    unmatched_.erase(entry);
  }

  const Delaunay& plain_;
  std::vector<Depth> depths_;           ///< of each side
  std::vector<std::vector<Cut>> cuts_;  ///< the new vertices on each side that are for its first vertex
  std::vector<Point> points_;
  std::vector<Delaunay::Side> sides_;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> unmatched_;  ///< sides that wait for their twins
};

}  // namespace heatlightning::detail
