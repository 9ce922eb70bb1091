// The mean density on each body's wall, for the table.
#pragma once

#include "heat.hpp"
#include "tables.hpp"

namespace examples::capture {

/// A wall that is held has its value, and a strong wall's mean follows from its rate to the tolerance. Among many
/// vertices a solve for all means would cost several times that for the shares. There a weak wall's mean is from its
/// rate too, and only the others are solved for, to fewer digits.
struct WallMeans {
  Table::Values values;  ///< NaN for a body that has no exposed wall
  std::string notice;
  bool converged = true;

  WallMeans(const Request& request, const Bodies& bodies, const hl::HeatSolver<hl::Scene>& of_shares,
            const hl::InitialHeat& heat, const Table& table)
      : values(bodies.kinds.size(), std::vector(table.times.size(), std::nan(""))) {
    const bool full = request.full_field || bodies.few_corners();
    std::vector<hl::Probe> probes;
    for (std::size_t k = 0; k < values.size() && !table.of_first; ++k) {
      const Kind& kind = bodies.kinds[k];
      const double length = of_shares.exposed_length(k);
      const bool strong = kind.wall.reactivity * length >= 4 * std::numbers::pi * request.most_diffusivity();
      const bool even =
          !kind.material && kind.sides.empty() && !kind.wall.gives_off() && (!request.revolve || kind.wall.absorbing());
      if (length > 0 && !(even && (strong || (!full && kind.wall.reactivity > 0)))) {
        probes.emplace_back(hl::MeanOnWall{k});
        continue;
      }
      for (std::size_t i = 0; i < table.times.size() && length > 0; ++i)
        values[k][i] =
            kind.wall.value + (kind.wall.absorbing() ? 0 : table.rate[k][i] / (kind.wall.reactivity * length));
    }
    if (probes.empty()) return;
    const double tolerance = std::max(request.options.tolerance, full ? 0 : 1e-2);
    const hl::HeatSolver solver = solver_for(request, bodies, tolerance);
    const auto take = [&](const auto& solved, std::size_t i, const std::vector<double>& means) {
      for (std::size_t p = 0; p < probes.size(); ++p)
        values[std::get<hl::MeanOnWall>(probes[p].kind).body][i] = means[p];
      converged = solved.converged();
      if (i == 0 && (tolerance > request.options.tolerance || !converged))
        notice =
            text("the means on the walls are good to ", rounded(solved.error_estimate()), " of the density's scale",
                 converged ? "; --full-field solves them to the tolerance\n" : ", which misses the tolerance\n");
    };
    if (table.steady()) {
      const hl::Readings steady = solver.measure(heat, probes);
      take(steady, 0, steady.values());
      return;
    }
    const hl::Curves curves = solver.measure(heat, probes, {table.times.front(), table.times.back()});
    for (std::size_t i = 0; i < table.times.size(); ++i) take(curves, i, curves.values(table.times[i]));
  }
};

}  // namespace examples::capture
