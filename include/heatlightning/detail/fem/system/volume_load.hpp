// The load vector of heat that is spread over an area.
#pragma once

#include "heatlightning/detail/fem/system/area_integrals.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to all that it is given.
class VolumeLoad {
 public:
  /// Its parts all give the temperature, or all give heat.
  VolumeLoad(const Problem& problem, const Space& space, const ElementLocator& locator, bool of_temperature)
      : problem_(problem),
        space_(space),
        locator_(locator),
        integrals_(problem, space, locator, [&problem, of_temperature](const Place& z, std::size_t fill) {
          return problem.load_weight(z, fill) *
                 (of_temperature ? AreaIntegrals::relative_capacity(problem, z, fill) : 1);
        }) {}

  /// The integrals in the fine space; empty if nothing was added. Those of a temperature have the capacity in them.
  [[nodiscard]] const std::vector<double>& entries() const { return entries_; }

  void add(const Part& part) {
    if (part.background != 0)
      return add_uniform([&](std::size_t fill) { return part.background * problem_.material(fill).capacity; });
    entries_.resize(space_.size(fine));
    const auto add_element = [&](std::size_t e, std::span<const double> integrals, double /*measure*/) {
      const double factor = part.is_temperature ? problem_.material(space_.elements()[e].fill).capacity : 1;
      for (std::size_t i = 0; i < integrals.size(); ++i) entries_[space_.unknowns(e, fine)[i]] += factor * integrals[i];
    };
    const std::vector<Point> shifts = part.shifts(problem_.boundary);
    if (part.only_in) {
      std::vector<std::size_t> inside;
      for (const Point shift : shifts) {
        for (const std::size_t e : locator_.near_to(part.figure->wall.box.moved(shift))) {
          if (space_.elements()[e].fill == *part.only_in) inside.push_back(e);
        }
      }
      sort_unique(inside);
      for (const std::size_t e : inside) integrals_.over(e, &part, add_element);
      return;
    }
    if (part.figure) {
      for (const Point shift : shifts) integrals_.over({*part.figure, shift}, &part, add_element);
      return;
    }
    for (std::size_t e = 0; e < space_.elements().size(); ++e) {
      const Box box = space_.elements().box(e);
      const auto reaches = [&](Point shift) { return box.gap(part.seed + shift) < part.scatter; };
      if (std::any_of(shifts.begin(), shifts.end(), reaches)) integrals_.over(e, &part, add_element);
    }
  }

  /// Adds heat whose density depends only on the material.
  void add_uniform(FunctionRef<double(std::size_t fill)> density_in) {
    entries_.resize(space_.size(fine));
    for (std::size_t e = 0; e < space_.elements().size(); ++e) {
      const double density = density_in(space_.elements()[e].fill);
      if (density == 0) continue;
      integrals_.for_each_integral(e, fine, [&](Unknown i, double integral) { entries_[i] += density * integral; });
    }
  }

 private:
  const Problem& problem_;
  const Space& space_;
  const ElementLocator& locator_;
  AreaIntegrals integrals_;
  std::vector<double> entries_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
