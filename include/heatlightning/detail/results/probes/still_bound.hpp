// The heat that was bound at t = 0, and has not yet been released. It has not moved, and so needs no solve.
#pragma once

#include "heatlightning/detail/results/probes/probe_list.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class StillBound {
 public:
  StillBound(const ProbeList& probes, const Loads& loads) : terms_(probes.size()) {
    const Problem& problem = probes.problem();
    std::optional<ByFill> everywhere;
    for (std::size_t k = 0; k < probes.size() && problem.site_count() > 0; ++k) {
      if (!probes[k].mean || capacity_of(*probes[k].mean) == 0) continue;
      const auto& area = std::get<AreaMean>(*probes[k].mean);
      if (!area.figure && !everywhere) everywhere = started(problem, loads, nullptr);
      for (const auto& [fill, integral] :
           area.figure ? started(problem, loads, area.figure.get()) : ByFill{{area.body, (*everywhere)[area.body]}}) {
        const Coefficients& material = problem.material(fill);
        for (const auto [on, off] : material.binding) terms_[k].push_back({integral * on / off, off});
      }
    }
  }

  /// Its part in the amount that a probe reads.
  [[nodiscard]] double operator()(std::size_t probe, double time) const {
    return sum_of(terms_[probe], [&](const Term& term) { return term.heat * std::exp(-term.rate * time); });
  }

 private:
  struct Term {
    double heat, rate;
  };
  using ByFill = std::map<std::size_t, double>;

  /// The integral of the capacity times the initial temperature in each material: within a figure or, if that is null,
  /// in all filled bodies.
  static ByFill started(const Problem& problem, const Loads& loads, const Figure* figure) {
    const Boundary& boundary = problem.boundary;
    const auto capacity = [&](const Place& z, std::size_t fill) { return problem.local(z.point(), fill).capacity; };
    ByFill sums;
    std::map<std::size_t, double> in_bodies;
    for (const Loads::Source& source : loads.sources()) {
      if (source.part->only_in) in_bodies[*source.part->only_in] += source.part->density({source.part->seed});
    }
    if (const double background = loads.background(); background != 0 || !in_bodies.empty()) {
      if (problem.most(&Coefficients::has_functions) == 0) {
        if (figure != nullptr) sums = conducting_areas(boundary, *figure);
        for (const std::size_t k : boundary.fills()) {
          if (figure == nullptr && k != none) sums[k] = boundary.area_of(k);
        }
        for (auto& [fill, sum] : sums) sum *= problem.material(fill).capacity;
      } else {
        const auto add = [&](std::size_t /*region*/, std::size_t fill, double heat) { sums[fill] += heat; };
        if (figure == nullptr) integrate_over(boundary, boundary.box(), capacity, add);
        for (const Point way :
             figure != nullptr ? boundary.shifts(figure->wall.box, figure->name) : std::vector<Point>())
          integrate_over(boundary, {*figure, way}, capacity, add);
      }
      for (auto& [fill, sum] : sums) sum *= background + in_bodies[fill];
    }
    for (const Loads::Source& source : loads.sources()) {
      const Part& part = *source.part;
      for (const Point shift : part.figure && !part.only_in ? part.shifts(boundary) : std::vector<Point>()) {
        const auto add = [&](Trapezoid cell, const Location& where) {
          cell.origin -= shift;
          const std::size_t fill = boundary.fill_at(where.place.point());
          sums[fill] += part.integral(
              cell, [&](const Place& z) { return capacity(z + shift, fill) * boundary.girth(z.point()); });
        };
        if (figure == nullptr) {
          for_each_conducting(boundary, {{*part.figure, shift}}, part.pixelated, add);
          continue;
        }
        for (const Point way : boundary.shifts(figure->wall.box, figure->name))
          for_each_conducting(boundary, {{*part.figure, shift}, {*figure, way}}, part.pixelated, add);
      }
    }
    return sums;
  }

  std::vector<std::vector<Term>> terms_;  ///< for each probe
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
