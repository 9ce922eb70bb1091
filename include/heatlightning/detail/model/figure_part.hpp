// What a patch and an image have in common: a temperature on what conducts of a figure.
#pragma once

#include "heatlightning/detail/model/part.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class FigurePart : public Part {
 public:
  [[nodiscard]] Scales scales(double spread) const final {
    return {std::min(peak_, heat_ * kernel_peak(spread)), heat_};
  }

  [[nodiscard]] Radiator radiator(double wavenumber) const final {
    return {covered.centre(), covered.radius(),
            std::log(std::min(peak_ / square(wavenumber), 2 * integral_ * green_size(wavenumber, covered.radius())))};
  }

 protected:
  /// Sets the figure, and calls visit(trapezoid, capacity) for the parts of it that conduct. The capacity is that of a
  /// unit area at one point, with its girth. In a scene that repeats, they are where the figure is.
  void cut_off(Figure given, const Problem& problem, FunctionRef<void(const Trapezoid&, double capacity)> visit) {
    const Boundary& boundary = problem.boundary;
    figure = std::make_shared<Figure>(std::move(given));
    is_temperature = true;
    std::vector<bool> seeded(boundary.regions().size());
    for (const Point shift : boundary.shifts(figure->wall.box, figure->name)) {
      for_each_conducting(boundary, {{*figure, shift}}, pixelated, [&](Trapezoid cell, const Location& where) {
        const std::size_t fill = boundary.fill_at(where.place.point());
        if (fill != only_in.value_or(fill)) return;
        if (!seeded[where.region]) further_seeds.push_back(where.place.from(shift));
        seeded[where.region] = true;
        cell.origin -= shift;
        covered.add(cell.box());
        visit(cell, problem.local_capacity(where.place, fill) * boundary.girth(where.place.point()));
      });
    }
    if (further_seeds.empty()) figure->refuse_as_empty(boundary);
    if (boundary.revolved()) girth = boundary.girth(covered.centre());
    seed = further_seeds.back();
    further_seeds.pop_back();
    std::map<std::size_t, Box> rings;
    for (const Edge& edge : figure->wall.edges) rings[edge.loop].add(edge.box);
    for (const auto& [loop, box] : rings) {
      if (box.gap(covered) <= 0) spots.push_back(box.intersection(covered));
    }
  }

  double peak_ = 0;
  double integral_ = 0, heat_ = 0;  ///< of |temperature|, and of that times the capacity
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
