// The temperature at many points, from pieces that are refined until it is good to the eye.
#pragma once

#include "substitution.hpp"

namespace heatlightning::detail {

struct Painting {
  std::vector<double> values;
  double error = infinity;  ///< over the larger of the brightest value and the given scale
  Point worst;
};

/// There is one reading, and the values are in units of its heat scale. The points must be in the heat.
inline Painting paint(const Problem& problem, std::span<const Load> loads, const Readings& readings,
                      std::span<const Point> points, double scale, double tolerance, const Team& team) {
  constexpr std::size_t most_rounds = 14;
  const std::vector<std::vector<Complex>>& weights = readings.all[0].weights;
  Tessellation tessellation(problem, loads, readings, tolerance / 100, false);
  for (std::size_t round = 0;; ++round) {
    const Pieces pieces(problem, tessellation, team);
    std::vector<std::vector<std::size_t>> members(pieces.tree.pieces().size());
    const std::vector<std::size_t> homes =
        map_points(points, pieces.threads, [&](Point z) { return pieces.locate(z); });
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Triangle home = pieces.mesh.triangle(pieces.tree.pieces()[homes[i]]);
      if (modulus(home.nearest(points[i]) - points[i]) <= 1e-6 * home.diameter()) members[homes[i]].push_back(i);
    }
    Network network(pieces);
    Substitution substitution(network);
    Painting painting{std::vector<double>(points.size()), 0, {}};
    std::vector<double> gaps(points.size());
    Meter meter(problem.options, round, readings.nodes.size());
    for (std::size_t j = 0; j < readings.nodes.size(); ++j) {
      meter.count([&](const Advance& advance) { network.factorise(readings.nodes[j], advance); });
      for (std::size_t first = 0; first < loads.size(); first += lane_count) {
        const std::size_t count = std::min(lane_count, loads.size() - first);
        ComplexLanes weight;
        for (std::size_t lane = 0; lane < count; ++lane) weight.set(lane, weights[first + lane][j]);
        substitution.solve(
            loads.subspan(first, count), [&](std::size_t k, const std::array<Substitution::Series, 2>& series) {
              if (members[k].empty()) return;
              const Piece piece = pieces.piece(k, network.alpha());
              Coefficients low, high;
              for (std::size_t f = 0; f < piece_functions; ++f)
                std::tie(low[f], high[f]) = std::pair((weight * series[0][f]).sum(), (weight * series[1][f]).sum());
              for (const std::size_t i : members[k]) {
                const Coefficients functions = piece.at(points[i]);
                for (std::size_t f = 0; f < piece_functions; ++f) {
                  painting.values[i] += times(functions[f], high[f]).real();
                  gaps[i] += times(functions[f], high[f] - low[f]).real();
                }
              }
            });
      }
    }
    team.sum(painting.values);
    team.sum(gaps);
    // Beside an emitter the series leave out the part that is infinite at it, which counts until its piece is a speck.
    for (std::size_t load = 1; load < loads.size(); ++load) {
      for (const PointSource& emitter : loads[load].sources) {
        const std::size_t k = pieces.locate(emitter.position);
        const double speck = 1e-6 * pieces.mesh.triangle(pieces.tree.pieces()[k]).diameter();
        for (const std::size_t i : members[k])
          gaps[i] = modulus(points[i] - emitter.position) > speck ? scale * 1e3 : 0;
      }
    }
    double brightest = scale;
    for (const double value : painting.values) brightest = std::max(brightest, std::abs(value));
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double error = 2 * std::abs(gaps[i]) / brightest + tolerance / 10;
      if (error > painting.error) painting.worst = points[i];
      painting.error = worse(painting.error, error);
      if (error > tolerance / 2) tessellation.mark(pieces.tree.pieces()[homes[i]], square(tolerance / 3 / error));
    }
    if (painting.error <= tolerance || round == most_rounds || !tessellation.conform()) return painting;
  }
}

}  // namespace heatlightning::detail
