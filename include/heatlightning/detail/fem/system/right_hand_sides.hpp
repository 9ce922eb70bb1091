// The loads of a query as vectors, and what their walls give off.
#pragma once

#include "heatlightning/detail/fem/sizing/point_loads.hpp"
#include "heatlightning/detail/fem/system/assembly.hpp"
#include "heatlightning/detail/fem/system/bound_species.hpp"
#include "heatlightning/detail/fem/system/output_functionals.hpp"
#include "heatlightning/detail/fem/system/volume_load.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The means along a side of a load's density times each of its element's functions, with the weight of a load. That is
/// taken just where the matrix takes its own; beside the axis, a few roundings of the radius would change a held value.
inline std::vector<double> load_moments(const Problem& problem, const Space& space, const WallSide& side,
                                        FunctionRef<double(Point)> density) {
  std::optional<MediaSampler> sampler;
  if (problem.weighted(space.elements()[side.element].fill)) sampler.emplace(problem, space.elements(), side.element);
  return space.moments(side, [&](const Barycentric& at) {
    return density(space.elements().map(side.element, at).place.point()) *
           (sampler ? problem.load_weight(sampler->place(at), space.elements()[side.element].fill) : 1);
  });
}

/// The right-hand sides refer to all that they are given.
class RightHandSides {
 public:
  RightHandSides(const TransferQuery& query, const OutputFunctionals& outputs, const PointLoads& points,
                 const Space& space, const ElementLocator& locator)
      : query_(query),
        loads_(*query.loads),
        outputs_(outputs),
        given_(points),
        space_(space),
        heat_(query.problem(), space, locator, false),
        temperature_(query.problem(), space, locator, true) {
    add_productions(locator);
    if (query.influx() != 0) {
      // Nearly all of the area is as good as infinitely far.
      double area = 0;
      for (std::size_t e = 0; e < space.elements().size(); ++e) area += space.elements()[e].twice_area / 2;
      heat_.add_uniform([&](std::size_t /*fill*/) { return query.influx() / area; });
    }
    for (const Loads::Source* source : acting_sources(query)) {
      const Part& part = *source->part;
      if (!as_point(part)) (part.is_temperature ? temperature_ : heat_).add(part);
      if (part.is_temperature) peak_ += part.peak();
    }
    // No query has a start by body together with another, so one load has all the temperatures.
    std::vector<double> densities(query.problem().materials.size());
    for (const auto& [body, temperature, load] : loads_.body_starts()) {
      densities[body + 1] = temperature * query.problem().material(body).capacity;
      peak_ = std::max(peak_, std::abs(temperature));
      started_load_ = load;
    }
    if (!loads_.body_starts().empty()) temperature_.add_uniform([&](std::size_t fill) { return densities[fill + 1]; });
    for (const PointLoads::Source& source : points.sources) {
      points_.push_back(locator.find(source.place));
      if (points_.back().element == none)
        throw OverLimit(text("the walls near ", source.place.point(), " are too fine for double precision"));
    }
  }

  /// Where the point sources are.
  [[nodiscard]] const std::vector<ElementPoint>& points() const { return points_; }

  /// The temperature that a load's sites start in equilibrium with, if there are any.
  [[nodiscard]] StartTemperature start_of_sites(std::size_t load) const {
    if (load != started_load_ || loads_.problem().site_count() == 0) return {};
    return {temperature_.entries(), peak_, !loads_.problem().drift.backward};
  }

  /// The free heat in each body at that temperature.
  [[nodiscard]] std::vector<double> started() const { return by_body(temperature_); }

  /// The loads that are not 0.
  [[nodiscard]] std::vector<std::size_t> loads() const {
    std::vector<bool> used(loads_.size());
    if (!heat_.entries().empty()) used[0] = true;
    if (!temperature_.entries().empty()) used[started_load_] = true;
    for (const PointLoads::Source& source : given_.sources) used[source.load] = true;
    if (loads_.far_load() != none && !space_.elements().frontier().empty()) used[loads_.far_load()] = true;
    for (const Loads::Production& production : loads_.productions())
      used[production.load] = used[production.load] || query_.acts(production.load);
    for (const WallSide& side : space_.elements().walls()) {
      if (const std::size_t load = loads_.of_edge(side.edge); load != none && query_.acts(load)) used[load] = true;
    }
    std::vector<std::size_t> all = first_indices(used.size());
    std::erase_if(all, [&](std::size_t load) { return !used[load]; });
    return all;
  }

  /// Whether a load holds a wall so firmly that what that gives off and takes in are far larger than their difference.
  [[nodiscard]] bool holds_wall(std::size_t load, const Assembly& assembly) const {
    if (load == loads_.far_load()) return true;
    double conductance = 0;
    for (const WallSide& side : space_.elements().walls()) {
      if (loads_.of_edge(side.edge) == load)
        conductance = std::max(conductance, assembly.conductance(side) / side.length *
                                                loads_.problem().boundary.edges()[side.edge].length);
    }
    return conductance > 10 * loads_.problem().least_conductivity() / loads_.problem().unit_conductivity();
  }

  /// Adds a load at s to one of two vectors. Returns what the walls and bodies give off, with the sign of a flux into
  /// them.
  std::vector<double> add(std::size_t load, const Assembly& assembly, double s, VectorPair& sides,
                          std::size_t column) const {
    std::vector<double> fluxes = add_sources(load, assembly, s, sides, column);
    for (const WallSide& side : space_.elements().walls()) {
      if (loads_.of_edge(side.edge) == load)
        subtract(side, supply(side, assembly, -1), assembly, sides, column, fluxes);
    }
    for (const WallSide& side : load == loads_.far_load() ? assembly.held_frontier() : std::span<const WallSide>()) {
      const std::vector<double> means = load_moments(loads_.problem(), space_, side, [](Point /*z*/) { return 1.0; });
      const double factor = assembly.conductance(side) * loads_.problem().unit_conductivity();
      for (const std::size_t i : assembly.on_side(side))
        sides[assembly.unknowns(side.element)[i]][column] += factor * means[i];
    }
    return fluxes;
  }

  /// Adds a load less what the walls take in of its solution x, and returns the fluxes of x. Both leave out a wall
  /// whose value is fixed, where rounding is all that is left of them. Its flux is that of the solution for the
  /// residual.
  std::vector<double> add_less_walls(std::size_t load, const Assembly& assembly, double s, const VectorPair& x,
                                     VectorPair& residuals, std::size_t column) const {
    std::vector<double> fluxes = add_sources(load, assembly, s, residuals, column);
    for (const WallSide& side : space_.elements().walls()) {
      const double conductance = assembly.conductance(side);
      if (loads_.problem().walls[side.edge].fixed || conductance > beyond_rounding) continue;
      const std::span<const Unknown> at = assembly.unknowns(side.element);
      SideValues taken = loads_.of_edge(side.edge) == load ? supply(side, assembly, -1) : SideValues(at.size());
      const SideProducts products = space_.products(side);
      for (const std::size_t i : assembly.on_side(side)) {
        for (const std::size_t j : assembly.on_side(side))
          taken[i] += products.entry(conductance, i, j) * x[at[j]][column];
      }
      subtract(side, taken, assembly, residuals, column, fluxes);
    }
    return fluxes;
  }

  /// Calls visit(unknown, weight, whether it is of the initial temperature) for the terms of a load in the fine space,
  /// apart from the walls' data. Returns what that gives off in bodies, with the sign of a flux into them.
  template <std::invocable<Unknown, double, bool> Visit>
  std::vector<double> for_each_source(std::size_t load, const Visit& visit) const {
    std::vector<double> fluxes(outputs_.size());
    for (const VolumeLoad* volume : {&heat_, &temperature_}) {
      if (volume->entries().empty() || load != (volume == &heat_ ? 0 : started_load_)) continue;
      for (Unknown i = 0; const double entry : volume->entries()) visit(i++, entry, volume == &temperature_);
      for (std::size_t body = 0; const double heat : by_body(*volume))
        outputs_.add_heat_inside(load, body++, heat, fluxes);
    }
    for (std::size_t k = 0; k < points_.size(); ++k) {
      const PointLoads::Source& source = given_.sources[k];
      if (source.load != load) continue;
      space_.for_each_function(points_[k], fine,
                               [&](Unknown i, const Jet<double>& f) { visit(i, source.heat * f.value, false); });
      outputs_.add_heat_inside(load, source.fill, source.heat, fluxes);
    }
    for (const PointLoads::Crossing& crossing : given_.crossings) {
      if (crossing.load == load) outputs_.add_crossing(crossing.edge, crossing.heat, fluxes);
    }
    for (const Produced& produced : produced_) {
      if (produced.load != load) continue;
      for (const auto& [i, weight] : produced.entries) visit(i, weight, false);
      outputs_.add_heat_inside(load, produced.body, produced.heat, fluxes);
    }
    return fluxes;
  }

  using SideValues = std::vector<double>;  ///< for each function of the side's element

  /// The means along a side of its data times each function, with the weight of a load.
  [[nodiscard]] SideValues moments(const WallSide& side) const {
    const Problem& problem = loads_.problem();
    if (!problem.walls[side.edge].data->density.constant() || (problem.drift && !problem.drift.backward))
      return load_moments(problem, space_, side, [&](Point z) { return problem.data(side.edge, z); });
    const ElementKind& kind = space_.kind(side.element);
    const SideProducts products = space_.products(side);
    const double value = problem.data(side.edge, space_.elements().point(side.element, 0));
    SideValues means(kind.sizes[fine]);
    for (const std::size_t i : kind.on_side[side.side][fine]) means[i] = value * products.mean(i);
    return means;
  }

 private:
  /// The load of one production, and all the heat that it gives.
  struct Produced {
    std::size_t body, load;
    std::vector<std::pair<Unknown, double>> entries{};
    double heat = 0;
  };

  void add_productions(const ElementLocator& locator) {
    const Problem& problem = loads_.problem();
    if (loads_.productions().empty()) return;
    std::vector<std::vector<std::size_t>> inside(problem.materials.size());
    for (std::size_t e = 0; e < space_.elements().size(); ++e) inside[space_.elements()[e].fill + 1].push_back(e);
    for (const Loads::Production& production : loads_.productions()) {
      Produced& produced = produced_.emplace_back(Produced{production.body, production.load});
      const AreaIntegrals integrals(problem, space_, locator, [&](const Place& z, std::size_t fill) {
        return problem.load_weight(z, fill) * production.at(problem, z.point()) / production.density;
      });
      for (const std::size_t e : inside[production.body + 1]) {
        produced.heat += production.density * integrals.for_each_integral(e, fine, [&](Unknown i, double integral) {
          produced.entries.emplace_back(i, production.density * integral);
        });
      }
    }
  }
  /// The heat that a load has in each filled body: the sum of its entries for the vertices.
  [[nodiscard]] std::vector<double> by_body(const VolumeLoad& volume) const {
    const ElementList& elements = space_.elements();
    if (volume.entries().empty() || !loads_.problem().boundary.any_filled()) return {};
    std::vector<double> sums(loads_.problem().boundary.bodies().size());
    std::vector<bool> counted(elements.node_count());
    for (std::size_t k = 0; k < 3 * elements.size(); ++k) {
      const Element& element = elements[k / 3];
      if (element.fill == none || counted[element.nodes[k % 3]]) continue;
      counted[element.nodes[k % 3]] = true;
      sums[element.fill] += volume.entries()[space_.unknowns(k / 3, coarse)[k % 3]];
    }
    return sums;
  }

  std::vector<double> add_sources(std::size_t load, const Assembly& assembly, double s, VectorPair& sides,
                                  std::size_t column) const {
    const bool started = load == started_load_ && !temperature_.entries().empty();
    const std::vector<double> retardations = started ? assembly.retardations(s) : std::vector<double>();
    return for_each_source(load, [&](Unknown i, double weight, bool temperature) {
      if (i < sides.size()) sides[i][column] += temperature ? retardations[i] * weight : weight;
    });
  }

  /// The integrals of a side's data against its functions, times `factor`.
  [[nodiscard]] SideValues supply(const WallSide& side, const Assembly& assembly, double factor) const {
    const Problem& problem = loads_.problem();
    const Wall& wall = problem.walls[side.edge];
    factor *= !wall.absorbs()
                  ? side.length
                  : assembly.conductance(side) * problem.unit_conductivity() / (wall.fixed ? 1 : wall.reactivity);
    return mapped(moments(side), [factor](double mean) { return factor * mean; });
  }

  /// Takes what flows into a side out of a vector, and counts it in the fluxes.
  void subtract(const WallSide& side, const SideValues& taken, const Assembly& assembly, VectorPair& sides,
                std::size_t column, std::vector<double>& fluxes) const {
    for (const std::size_t i : assembly.on_side(side)) sides[assembly.unknowns(side.element)[i]][column] -= taken[i];
    const double flux = taken[side_ends[side.side][0]] + taken[side_ends[side.side][1]];
    outputs_.for_each_on_wall(side.edge, [&](std::size_t k) { fluxes[k] += flux; });
  }

  const TransferQuery& query_;
  const Loads& loads_;
  const OutputFunctionals& outputs_;
  const PointLoads& given_;
  const Space& space_;
  VolumeLoad heat_;         ///< the free heat of the first load
  VolumeLoad temperature_;  ///< the initial temperature of the `started_load_`
  std::size_t started_load_ = 0;
  double peak_ = 0;  ///< a bound on that temperature
  std::vector<ElementPoint> points_;
  std::vector<Produced> produced_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
