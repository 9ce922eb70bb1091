// The sources that are points, as the elements take them.
#pragma once

#include "heatlightning/detail/fem/sizing/exclusion_discs.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// How a source's heat is shared among the edges at a corner depends on the direction in which it lies from there,
/// however close it is. So the mesh must resolve that distance. From a corner between membranes there is no direction.
/// A source there is put on a small circle, with a density that goes with each sector's conductivity. That is how its
/// heat leaves the corner, and so outside the circle the two differ by the square of its radius.
class PointLoads {
 public:
  struct Source {
    Place place;
    std::size_t load;
    double heat;
    std::size_t fill;  ///< the body in which it counts as released
  };
  /// Heat that passes through the first edge of a membrane, towards its body, on the way to a circle.
  struct Crossing {
    std::size_t edge, load;
    double heat;
  };

  PointLoads(const TransferQuery& query, const DiffusionLengths& lengths, const ExclusionDiscs& discs) {
    const Problem& problem = query.problem();
    const Boundary& boundary = problem.boundary;
    for (const Loads::Source* given : acting_sources(query)) {
      const std::optional<PointSource> point = as_point(*given->part);
      if (!point) continue;
      const Point z = point->position;
      const Source source{{z}, given->load, point->strength, boundary.fill_at(z)};
      const std::size_t corner = query.outputs.has<EdgeFlux>() ? problem.corner_at(z) : none;
      if (corner != none && Fan(problem, corner).has_circle()) {
        const Fan fan(problem, corner);
        for (const std::size_t i : fan.edges) {
          if (!isotropic(problem.local(z, boundary.edges()[i].fill).anisotropy))
            refuse("the source at ", z,
                   " is on a corner of a material with a tensor, where the fluxes into the edges are not found; move "
                   "it off, or ask only what the bodies capture");
        }
        const ExclusionDisc* disc = discs.holding(z);
        const double radius =
            std::min(fan.radius(lengths, ErrorBudget(query).whole), disc != nullptr ? disc->radius / 8 : infinity);
        add_circle(source, fan, radius);
        add_crossings(source, fan);
        continue;
      }
      sources.push_back(source);
      if (query.judges_outputs()) resolve_corners(query, z);
    }
    for (const ExclusionDisc& disc : discs.all()) {
      if (disc.size < infinity) seeds.push_back({disc.centre, disc.centre, disc.size * disc.radius});
    }
    for (const Point z : conical_points(query)) {
      const double share = std::max(10 * ErrorBudget(query).whole, 1e-4);
      seeds.push_back({z, z, share * lengths.at(problem, z, boundary.fill_at(z))});
    }
    std::vector<Point> places;
    for (const Loads::Source& source : query.loads->sources()) {
      if (source.part->scatter < infinity) places.push_back(source.part->seed);
    }
    for (const std::size_t k : query.outputs.means()) places.push_back(box_of(query.outputs[k], boundary).centre());
    resolve_cusps(boundary, places);
    resolve_singularities(query);
  }

  std::vector<Source> sources;
  std::vector<Crossing> crossings;
  std::vector<Grading::Seed> seeds;  ///< for the first mesh

 private:
  /// The sectors at a corner.
  struct Fan {
    const Problem& problem;
    std::vector<std::size_t> edges;
    Point centre;
    double conductance = 0;

    Fan(const Problem& problem_, std::size_t corner)
        : problem(problem_), edges(problem.boundary.fan(corner)), centre(edge(0).start) {
      for (std::size_t k = 0; k < edges.size(); ++k) conductance += angle(k) * conductivity(k);
    }

    [[nodiscard]] const Edge& edge(std::size_t k) const { return problem.boundary.edges()[edges[k]]; }
    [[nodiscard]] double angle(std::size_t k) const { return problem.boundary.fluid_angle(edge(k)); }
    [[nodiscard]] double conductivity(std::size_t k) const {
      return problem.local(centre, edge(k).fill).mean_conductivity();
    }
    [[nodiscard]] double share(std::size_t k) const { return angle(k) * conductivity(k) / conductance; }

    /// Whether a source at the centre is put on a circle. Where a wall ends the fan, the heat has only one way into
    /// each sector. In a cusp, no mesh can follow a circle.
    [[nodiscard]] bool has_circle() const { return edge(0).membrane() && !problem.boundary.cusp_in_fan(edges[0]); }

    /// The radius of a circle that stands for the centre to well within the tolerance.
    [[nodiscard]] double radius(const DiffusionLengths& lengths, double tolerance) const {
      const double error = 0.01 * tolerance;
      const std::vector<Edge>& all = problem.boundary.edges();
      double clear = problem.boundary.tree().least(
          centre, [&](std::size_t i) { return all[i].ends_at(centre) ? all[i].length : all[i].distance({centre}); });
      double straight = infinity;  // how far the sectors keep their shares
      for (std::size_t k = 0; k < edges.size(); ++k) {
        clear = std::min(clear, lengths.in(problem.material_at(edges[k])));
        const double most = std::max(conductivity(k), problem.material_at(edge(k).opposite).conductivity());
        straight = std::min(straight, error * conductance / (most * std::abs(edge(k).curvature(0))));
      }
      if (problem.weighted()) straight = std::min(straight, clear * error);
      return std::max(std::min(clear * std::sqrt(error), straight), 1e4 * epsilon * modulus(centre));
    }
  };

  /// Tangent walls have no length of their own, and an element that ends at their contact serves no source or probe
  /// well.
  void resolve_cusps(const Boundary& boundary, std::span<const Point> places) {
    for (const Edge& edge : boundary.edges()) {
      if (!(boundary.fluid_angle(edge) < 0.01)) continue;
      double least = edge.length;
      for (const Point z : places) {
        const double distance = std::max(modulus(z - edge.start), boundary.cusp_radius(edge));
        if (distance > 0) least = std::min(least, distance);
      }
      if (least < edge.length) seeds.push_back({edge.start, edge.start, least / 4});
    }
  }

  /// At an emitter, and where the value of a wall jumps, the temperature varies on every scale. So the mesh must
  /// resolve the distance from there to each mean, or the size of that mean. What is bound round a point source varies
  /// in the same way.
  void resolve_singularities(const TransferQuery& query) {
    if (!query.has_means()) return;
    const Boundary& boundary = query.problem().boundary;
    const std::vector<Box> boxes =
        mapped(query.outputs.means(), [&](std::size_t k) { return box_of(query.outputs[k], boundary); });
    const BoxTree tree(boxes);
    const auto resolve = [&](Point z) {
      const double length = tree.least(z, [&](std::size_t k) { return std::max(boxes[k].gap(z), boxes[k].radius()); });
      seeds.push_back({z, z, std::max(length / 2, 1e4 * epsilon * modulus(z))});
    };
    for (const Source& source : sources) {
      if (source.load > 0 || query.stationary() || query.problem().site_count() > 0) resolve(source.place.point());
    }
    for (std::size_t i = 0; i < boundary.edges().size(); ++i) {
      if (query.loads->jumps(i)) resolve(boundary.edges()[i].start);
    }
  }

  /// Resolves the distance from z to those corners of the nearest edge where two fluxes meet. Their adjoints are rough
  /// there, and so no element may reach from z to such a corner.
  void resolve_corners(const TransferQuery& query, Point z) {
    const Problem& problem = query.problem();
    const std::vector<Edge>& edges = problem.boundary.edges();
    const std::size_t nearest = problem.boundary.nearest(z);
    if (nearest == none || problem.corner_at(z) != none) return;
    for (const std::size_t i : {nearest, edges[nearest].next}) {
      const Edge& edge = edges[i];
      const bool two_bodies = edges[edge.previous].body != edge.body && problem.walls[i].absorbs();
      if (!edge.closed && !problem.boundary.starts_on_rim(i) && (query.outputs.has<EdgeFlux>() || two_bodies))
        seeds.push_back({z, z, std::max(modulus(edge.start - z) / 3, problem.boundary.cusp_radius(edge))});
    }
  }

  /// Spreads a source over a circle, by a Gauss rule on each quarter turn.
  void add_circle(const Source& source, const Fan& fan, double radius) {
    const GaussRule& rule = gauss(8);
    for (std::size_t k = 0; k < fan.edges.size(); ++k) {
      const std::size_t panels = round_up(fan.angle(k) / (0.51 * pi));
      for (std::size_t j = 0; j < panels * rule.size(); ++j) {
        const std::size_t panel = j / rule.size(), node = j % rule.size();
        const double turn = fan.angle(k) * (to_double(panel) + rule.nodes[node]) / to_double(panels);
        sources.push_back({{fan.centre, imaginary * fan.edge(k).normal(0) * std::polar(radius, -turn)},
                           source.load,
                           source.heat * fan.share(k) * rule.weights[node] / to_double(panels),
                           source.fill});
      }
    }
    seeds.push_back({fan.centre, fan.centre, radius / 2});
  }

  /// Adds the heat that crosses membranes on its way to the circle. From the sector that it is released in, as much
  /// heat goes round the corner one way as the other.
  void add_crossings(const Source& source, const Fan& fan) {
    const std::size_t count = fan.edges.size();
    std::size_t home = 0;
    while (home + 1 < count && fan.edge(home).fill != source.fill) ++home;
    std::vector<double> inflow(count);  // into each sector, through its own edge
    for (std::size_t k = 1; k < count; ++k) inflow[k] = inflow[k - 1] + (k - 1 == home ? 1 : 0) - fan.share(k - 1);
    const double mean = std::accumulate(inflow.begin(), inflow.end(), 0.0) / to_double(count);
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = fan.edges[k], first = std::min(i, fan.edge(k).opposite);
      crossings.push_back({first, source.load, (first == i ? -1 : 1) * source.heat * (inflow[k] - mean)});
    }
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
