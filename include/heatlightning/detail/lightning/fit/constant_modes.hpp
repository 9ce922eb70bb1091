// The constant mode of each closed region that little heat leaves.
#pragma once

#include "heatlightning/detail/lightning/fit/helmholtz_problem.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The solution in such a region is nearly a large constant. Poles could make that only with gradients that cancel to
/// more digits than a double has. So it is taken out beforehand, as a multiple of I0(alpha r), whose gradient keeps its
/// digits however small it is. The balance of heat gives the multiple, and the poles fit the rest.
///
/// If nothing at all leaves a closed region at s = 0, it is sealed, and the level is such that it holds no heat.
class ConstantModes {
 public:
  ConstantModes() = default;

  /// The levels start at 0. The modes refer to the problem.
  ConstantModes(const Problem& problem, const HelmholtzProblem& equation)
      : boundary_(&problem.boundary), alpha_squared_(equation.alpha * equation.alpha) {
    if (equation.alpha == 0.0) {
      sealed_ = problem.drains();
      sealed_.flip();
    }
    for (std::size_t region = 0; region < boundary_->regions().size() && equation.demand.focus.edges.empty();
         ++region) {
      const Region& extent = boundary_->regions()[region];
      const bool weak =
          equation.conductances[region] < closed_conductance && std::abs(equation.alpha) * extent.box.radius() <= 1;
      if (!weak && !(sealed(region) && extent.area < infinity)) continue;
      closed_.resize(boundary_->regions().size());
      closed_[region] = true;
    }
    levels.resize(equation.loads * closed_.size());
  }

  std::vector<Complex> levels;  ///< for each load and region; empty if no region needs one

  /// Sets the levels of a load by Green's identity with the mode, given its fitted field at the check points, or 0.
  /// That needs the field's values alone. Its gradient is off by little, but a weak region would magnify that.
  void balance(const Problem& problem, const HelmholtzProblem& equation, const Layout& layout, const Kernel& kernel,
               std::size_t load, std::span<const Jet<Complex>> fitted = {}) {
    if (levels.empty()) return;
    std::vector<Complex> supplies(closed_.size()), uptakes(closed_.size());
    std::vector<double> sizes(closed_.size()), gross(closed_.size());
    for (std::size_t i = 0; i < layout.checks.size(); ++i) {
      const WallPoint& point = layout.checks[i];
      const std::size_t region = region_of(point);
      if (!closed_[region] || point.weight == 0) continue;
      if (sealed(region)) {
        // Green's identity with r^2 / 4 gives the integral of the solution over the region.
        const Point d = point.place.from(centre(region));
        const double area = -point.weight * dot(d, point.normal) / 2;
        uptakes[region] += area;
        sizes[region] += std::abs(area);
        supplies[region] +=
            point.weight * dot(d, d) / 4 * wall_data(equation, load, point) / equation.conductivity -
            area * (incident_at(equation, load, kernel, point.place).value + (fitted.empty() ? 0 : fitted[i].value));
        continue;
      }
      const Condition condition(problem, point);
      const Jet<Complex> mode_value = mode(region, point.place);
      const double weight = point.weight / condition.weight;
      const Complex taken = weight * condition.row.apply(mode_value);
      uptakes[region] += mode_value.value * taken;
      sizes[region] += modulus(taken);
      const Complex given = weight * mode_value.value *
                            (condition.data_factor * wall_data(equation, load, point) -
                             condition.row.apply(incident_at(equation, load, kernel, point.place)));
      supplies[region] += given - (fitted.empty() ? 0 : fitted[i].value * taken);
      gross[region] += modulus(given);
    }
    if (!sealed_.empty()) {
      equation.for_each_point(load, [&](Point z, Complex heat) {
        const std::size_t region = boundary_->locate(z).region;
        if (region != none && closed_[region] && sealed(region))
          supplies[region] += heat * std::norm(z - centre(region)) / 4.0;
      });
    }
    gains_.assign(closed_.size(), infinity);
    roundings_.assign(closed_.size(), 0);
    for (std::size_t k = 0; k < closed_.size(); ++k) {
      if (uptakes[k] == 0.0) continue;
      levels[load * closed_.size() + k] = supplies[k] / uptakes[k];
      gains_[k] = sizes[k] / modulus(uptakes[k]);
      roundings_[k] = pole_safety::level_rounding * gross[k] / modulus(uptakes[k]);
    }
  }

  [[nodiscard]] Complex level(std::size_t load, std::size_t region) const {
    return levels[load * closed_.size() + region];
  }
  /// The error of a region's level, over that of the field's values on its walls. Infinite if it has none.
  [[nodiscard]] double gain(std::size_t region) const { return gains_.empty() ? infinity : gains_[region]; }
  /// What rounding leaves in a level. Where sources and sinks cancel, that can be more than the level itself.
  [[nodiscard]] double rounding(std::size_t region) const { return roundings_[region]; }

  [[nodiscard]] Jet<Complex> at(std::size_t load, const WallPoint& point) const {
    return levels.empty() ? Jet<Complex>() : in(region_of(point), load, point.place);
  }
  [[nodiscard]] Jet<Complex> at(std::size_t load, const Place& z) const {
    return levels.empty() ? Jet<Complex>() : in(closed_.size() == 1 ? 0 : boundary_->region(z), load, z);
  }

 private:
  [[nodiscard]] bool sealed(std::size_t region) const { return !sealed_.empty() && sealed_[region]; }
  [[nodiscard]] Point centre(std::size_t region) const { return boundary_->regions()[region].box.centre(); }

  [[nodiscard]] std::size_t region_of(const WallPoint& point) const {
    return boundary_->region(boundary_->edges()[point.edge]);
  }

  [[nodiscard]] Jet<Complex> in(std::size_t region, std::size_t load, const Place& z) const {
    return region == none || !closed_[region] ? Jet<Complex>() : level(load, region) * mode(region, z);
  }

  /// I0 and its gradient, from their power series.
  [[nodiscard]] Jet<Complex> mode(std::size_t region, const Place& z) const {
    const Point d = z.from(centre(region));
    const Complex x = alpha_squared_ * dot(d, d) / 4.0;
    Complex value = 1, slope = 1;
    for (double k = 9; k > 0; --k) {
      value = 1.0 + times(x, value) / (k * k);
      slope = 1.0 + times(x, slope) / (k * (k + 1));
    }
    slope = times(slope, alpha_squared_) / 2.0;
    return {value, slope * d.real(), slope * d.imag()};
  }

  const Boundary* boundary_ = nullptr;
  Complex alpha_squared_;
  std::vector<bool> closed_, sealed_;
  std::vector<double> gains_, roundings_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
