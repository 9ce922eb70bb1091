// How far a leak of heat through a wall can raise the temperature, where the way out is narrow.
#pragma once

#include "heatlightning/detail/lightning/clustering/layout.hpp"
#include "heatlightning/detail/lightning/fit/safety_factors.hpp"

namespace heatlightning::detail {

class Channels {
 public:
  Channels(const Problem& problem, const Layout& layout, double wavenumber)
      : problem_(problem), layout_(layout), resistances_(layout.panels.size()) {
    const std::vector<Edge>& edges = problem.boundary.edges();
    std::vector<std::vector<std::size_t>> panels(edges.size());
    std::vector<double> narrowest(edges.size());
    for (std::size_t p = 0; p < layout.panels.size(); ++p) {
      const Panel& panel = layout.panels[p];
      const std::size_t i = middle(panel).edge;
      panels[i].push_back(p);
      // Along a wall that absorbs, a leak does not get far.
      if (panel.narrowness > 0)
        narrowest[i] =
            std::max(narrowest[i],
                     std::min(panel.narrowness,
                              problem.walls[i].fixed ? infinity : std::sqrt(panel.narrowness / absorption(panel))));
    }
    std::vector<bool> done(edges.size());
    for (std::size_t first = 0; first < edges.size(); ++first) {
      std::vector<std::size_t> loop;
      for (std::size_t i = first; !done[i]; i = edges[i].next) {
        done[i] = true;
        sort_by(panels[i], [&](std::size_t p) { return edges[i].foot(middle(layout.panels[p]).place); });
        for (const std::size_t p : panels[i])
          resistances_[p] =
              pole_safety::dead_end * std::max({narrowest[i], narrowest[edges[i].previous], narrowest[edges[i].next]});
        loop.insert(loop.end(), panels[i].begin(), panels[i].end());
      }
      walk(loop, wavenumber);
      std::reverse(loop.begin(), loop.end());
      walk(loop, wavenumber);
    }
  }

  /// The rise, times D, for a unit leak through a panel: the length over the width of the channel that it must pass.
  [[nodiscard]] double resistance(std::size_t panel) const { return resistances_[panel]; }

  [[nodiscard]] double most_resistance() const { return largest_of(resistances_); }

  /// The reactivity of a panel's wall, times its scale over D.
  [[nodiscard]] double absorption(const Panel& panel) const {
    return wall_coefficient(problem_.walls[middle(panel).edge]) * middle(panel).scale / problem_.unit_conductivity();
  }

 private:
  [[nodiscard]] const WallPoint& middle(const Panel& panel) const {
    return layout_.checks[panel.first + panel.count / 2];
  }

  /// No resistance is more than that of the way along the wall to a fixed value, or to a place wide enough to hold the
  /// heat.
  void walk(const std::vector<std::size_t>& loop, double wavenumber) {
    double way = infinity;
    for (std::size_t k = 0; k < 2 * loop.size(); ++k) {
      const std::size_t p = loop[k % loop.size()];
      const Panel& panel = layout_.panels[p];
      const double inverse_gap = panel.narrowness / middle(panel).scale;
      for (const WallPoint& point : std::span(layout_.checks).subspan(panel.first, panel.count))
        way += point.weight * inverse_gap;
      if (inverse_gap <= wavenumber || problem_.walls[middle(panel).edge].fixed) way = 0;
      resistances_[p] = std::min(resistances_[p], way);
    }
  }

  const Problem& problem_;
  const Layout& layout_;
  std::vector<double> resistances_;
};

}  // namespace heatlightning::detail
