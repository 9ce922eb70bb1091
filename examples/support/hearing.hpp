// The picture of an exchange.
#pragma once

#include <heatlightning/exchange.hpp>

#include "panel.hpp"

namespace examples {

/// Each body is coloured by the share of its signal that the others take in. An arrow goes to the one that takes most.
inline Panel who_hears_whom(const hl::Scene& scene, const hl::Grid& grid, const hl::Exchange& heard) {
  Panel panel = plan("who hears whom", scene, grid);
  std::vector<Point> centres;
  centres.reserve(scene.body_count());
  for (std::size_t k = 0; k < scene.body_count(); ++k) centres.push_back(centroid(hl::points_on(scene.outline(k))));
  Curve arrows{"to its main hearer", Style::thin_line, 2};
  double most = 1e-300;
  for (std::size_t from = 0; from < scene.body_count(); ++from) {
    double sum = 0, loudest = 0;
    for (const auto& [to, share] : heard.hearers(from)) {
      if (to != from) std::tie(sum, loudest) = std::pair(sum + share, std::max(loudest, share));
    }
    panel.fills.push_back(sum);
    most = std::max(most, sum);
    for (const auto& [to, share] : heard.hearers(from)) {
      if (to == from || share < loudest || share <= heard.error_estimate()) continue;
      if (scene.outline(from).encloses || scene.outline(to).encloses) continue;
      const Point span = centres[to] - centres[from], tip = centres[from] + 0.8 * span;
      const Point barb = span / std::abs(span) * 0.4 * std::abs(hl::points_on(scene.outline(to))[0] - centres[to]);
      arrows.stroke({centres[from] + 0.15 * span, tip, tip - barb * Point(1, 0.45), tip, tip - barb * Point(1, -0.45)});
    }
  }
  panel.colour = {"share that others take in", false, 0, most};
  if (!arrows.points.empty()) panel.curves.push_back(arrows);
  return panel;
}

}  // namespace examples
