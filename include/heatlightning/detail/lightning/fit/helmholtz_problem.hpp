// One modified Helmholtz problem, as the fit sees it.
#pragma once

#include "heatlightning/detail/lightning/basis/assembly.hpp"
#include "heatlightning/detail/lightning/fit/safety_factors.hpp"
#include "heatlightning/detail/model/loads.hpp"
#include "heatlightning/detail/model/progress_reporter.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Find fields v with (Laplacian - alpha^2) v = 0 such that incident + v meets the wall conditions.
struct HelmholtzProblem {
  Complex s{};
  Complex alpha{};
  double conductivity = 1;
  std::size_t loads = 1;  ///< right-hand sides; they share the layout and the factorisation
  /// The particular solution, to an absolute accuracy.
  std::function<Jet<Complex>(std::size_t load, const Kernel&, const Place&, double accuracy)> incident{};
  /// The transformed data of a load on a driven edge.
  std::function<Complex(std::size_t load, std::size_t edge, Point z)> data{};
  /// Calls visit(place, heat over D) for each point source of a load.
  std::function<void(std::size_t load, FunctionRef<void(Point, Complex)> visit)> for_each_point{};
  /// Radiators here hold log(amplitude); the fit subtracts log(target).
  Demand demand{};
  Box sources{};                  ///< where the incident field comes from
  bool few_values = false;        ///< whether the kernel is used so seldom that a table would not pay
  double target = 0;              ///< the error allowed in a field
  double flux_target = infinity;  ///< the error allowed in a body's flux; infinite if no flux is wanted

  /// The heat, over D, that a unit rise of temperature all over each region drives off, or 1 if that is less.
  std::vector<double> conductances{};
  double least_conductance = 1;

  [[nodiscard]] bool wants_flux() const { return flux_target < infinity; }
  [[nodiscard]] double inner_accuracy() const {
    return pole_safety::inner_share * std::min(target * least_conductance, flux_target / conductivity) *
           std::exp(-demand.focus.heaviest);
  }
};

/// Below this conductance a region is as good as closed: its level is far above what varies in it.
inline constexpr double closed_conductance = 0.1;

/// Marks an edge as carrying data of the given size, in units of temperature.
inline void drive_edge(const Problem& problem, std::size_t edge, double size, Demand& demand, double gain = 1) {
  const Box& box = problem.boundary.edges()[edge].box;
  demand.drives[edge].driven = true;
  demand.radiators.push_back({box.centre(), box.radius(), std::log(size), gain});
}

/// The conductance of each region, as a `HelmholtzProblem` has it. It is small only in a tight room or pocket.
inline std::vector<double> conductances(const Problem& problem, Complex alpha) {
  const Boundary& boundary = problem.boundary;
  std::vector<double> sums = mapped(boundary.regions(), [&](const Region& region) {
    return region.area < infinity ? std::norm(alpha) * region.area : 1;
  });
  for (std::size_t i = 0; i < problem.walls.size(); ++i)
    sums[boundary.region(boundary.edges()[i])] += problem.walls[i].fixed ? 0.3 : problem.biot_number(i);
  // Where nothing leaves at s = 0, a leak does not set the level: the heat that the region holds does.
  for (double& sum : sums) sum = sum > 0 ? std::min(sum, 1.0) : 1;
  return sums;
}

/// The problem at s, with a right-hand side for each mix of the loads or, with no mixes, for each load. It refers to
/// the loads.
inline HelmholtzProblem helmholtz_problem_of(const Loads& loads, Complex s, std::vector<Mix> mixes = {}) {
  const Problem& problem = loads.problem();
  const double conductivity = problem.unit_conductivity();
  HelmholtzProblem equation{s, helmholtz_parameter(problem.medium(), s), conductivity,
                            mixes.empty() ? loads.size() : mixes.size()};
  const double wavenumber = equation.alpha != 0.0   ? std::abs(equation.alpha)
                            : problem.walls.empty() ? 1
                                                    : 0.01 / problem.boundary.box().radius();
  std::vector<double> sizes(loads.size(), mixes.empty() ? 1 : 0);
  for (const Mix& mix : mixes) {
    for (std::size_t load = 0; load < sizes.size(); ++load) sizes[load] = std::max(sizes[load], std::abs(mix[load]));
  }
  equation.conductances = conductances(problem, equation.alpha);
  for (const double conductance : equation.conductances)
    equation.least_conductance = std::min(equation.least_conductance, conductance);
  const auto gain = [&](std::size_t region) {
    return region == none ? 1 : std::max(1.0, closed_conductance / equation.conductances[region]);
  };
  Demand& demand = equation.demand;
  demand.drives.resize(problem.walls.size());
  demand.features = problem.data_features;
  for (const auto& [part, load] : loads.sources()) {
    if (sizes[load] == 0) continue;
    Radiator radiator = part->radiator(wavenumber);
    radiator.log_accuracy += std::log(sizes[load] * std::abs(part->weight(problem.medium(), s)) / conductivity);
    if (part->scatter < infinity && equation.least_conductance < closed_conductance)
      radiator.gain = gain(problem.boundary.locate(part->seed).region);
    demand.radiators.push_back(radiator);
    for (const Feature& feature : part->features) demand.features.push_back(feature);
    equation.sources.add(radiator.centre, radiator.radius);
    for (std::size_t i = 0; part->reaches_walls && i < demand.drives.size(); ++i) demand.drives[i].driven = true;
  }
  for (std::size_t i = 0; i < demand.drives.size(); ++i) {
    demand.drives[i].jumps = loads.jumps(i);
    if (loads.of_edge(i) == none) continue;
    // An ambient value is the level, and has the gain in it already.
    const double edge_gain = gain(problem.boundary.region(problem.boundary.edges()[i]));
    const bool level = problem.walls[i].absorbs() && !problem.walls[i].data->supplied;
    drive_edge(problem, i,
               sizes[loads.of_edge(i)] * loads.wall_temperature_within(i, 1 / wavenumber) / (level ? edge_gain : 1),
               demand, edge_gain);
  }
  const auto factor_of = [all = std::make_shared<const std::vector<Mix>>(std::move(mixes))](std::size_t side,
                                                                                            std::size_t load) {
    return load == none ? 0 : !all->empty() ? (*all)[side][load] : Complex(side == load ? 1 : 0);
  };
  equation.data = [&loads, factor_of](std::size_t side, std::size_t edge, Point z) {
    const Complex factor = factor_of(side, loads.of_edge(edge));
    return factor == 0.0 ? 0 : factor * loads.problem().data(edge, z);
  };
  equation.incident = [&loads, factor_of, conductivity, s](std::size_t side, const Kernel& kernel, const Place& z,
                                                           double accuracy) {
    Jet<Complex> sum;
    for (const auto& [part, load] : loads.sources()) {
      const Complex factor = factor_of(side, load) * part->weight(loads.problem().medium(), s) / conductivity;
      if (factor != 0.0)
        sum += factor * part->transform(kernel, z, accuracy / modulus(factor) / to_double(loads.sources().size()));
    }
    return sum;
  };
  equation.for_each_point = [&loads, factor_of, conductivity](std::size_t side,
                                                              FunctionRef<void(Point, Complex)> visit) {
    for (const auto& [part, load] : loads.sources()) {
      if (const auto point = part->point())
        visit(point->position, factor_of(side, load) * point->strength / conductivity);
    }
  };
  return equation;
}

/// A wall condition at one point, scaled so that its residual measures the error in u.
///
/// A wall that takes in (reactivity u - q) has D du/dn = reactivity u - q, with n into the heat. Divided by
/// D (1/scale + reactivity/D), that blends smoothly from a derivative into a fixed value as the reactivity grows.
struct Condition {
  Row row;
  double data_factor = 1;
  double weight = 0;  ///< of the derivative

  Condition(const Problem& problem, const WallPoint& point) : row{point.place} {
    const Wall& wall = problem.walls[point.edge];
    if (wall.fixed) return;
    const double absorption = wall.reactivity / problem.unit_conductivity();
    weight = 1 / (1 / point.scale + absorption);
    row = {point.place, absorption * weight, -weight * point.normal};
    data_factor = weight / problem.unit_conductivity();
  }
};

inline Complex wall_data(const HelmholtzProblem& equation, std::size_t load, const WallPoint& point) {
  return equation.demand.drives[point.edge].driven ? equation.data(load, point.edge, point.place.point()) : 0;
}

inline Jet<Complex> incident_at(const HelmholtzProblem& equation, std::size_t load, const Kernel& kernel,
                                const Place& place) {
  return equation.incident(load, kernel, place, equation.inner_accuracy());
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
