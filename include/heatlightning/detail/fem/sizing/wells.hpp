// The wells of a potential, in which a field is judged as probes are.
#pragma once

#include "heatlightning/detail/fem/sizing/size_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The bottoms of the deepest wells in a box, as far as a grid shows them. There are none if the potential has no
/// ridge.
inline std::vector<Place> find_wells(const Problem& problem, const Box& box) {
  constexpr std::size_t count = 48, most_wells = 64;
  constexpr double least_step = 1e-9;  // of the potential; a smaller one may be rounding
  const auto point = [&](std::size_t k) { return grid_sample(box, count, k); };
  const std::vector<double> heights = tabulated(count * count, [&](std::size_t k) {
    return problem.boundary.locate(point(k)).region == none ? not_a_number : problem.drift.unchecked(point(k));
  });
  // It is NaN in a solid and off the grid, and so neither above nor below.
  const auto height = [&](std::size_t i, std::size_t j) {
    return i < count && j < count ? heights[j * count + i] : not_a_number;
  };
  bool any_ridge = false;
  std::vector<std::size_t> bottoms;
  for (std::size_t k = 0; k < heights.size(); ++k) {
    const std::size_t i = k % count, j = k / count;
    const double below = heights[k] - least_step, above = heights[k] + least_step;
    bool has_lower = false, has_higher = false;
    for (const auto& [first, second] : {std::pair(height(i - 1, j), height(i + 1, j)),
                                        {height(i, j - 1), height(i, j + 1)},
                                        {height(i - 1, j - 1), height(i + 1, j + 1)},
                                        {height(i + 1, j - 1), height(i - 1, j + 1)}}) {
      any_ridge = any_ridge || (first < below && second < below);
      // Of a level valley, only the first point counts.
      has_lower = has_lower || first < above || second < below;
      has_higher = has_higher || first > above || second > above;
    }
    if (has_higher && !has_lower) bottoms.push_back(k);
  }
  std::stable_sort(bottoms.begin(), bottoms.end(),
                   [&](std::size_t a, std::size_t b) { return heights[a] < heights[b]; });
  bottoms.resize(any_ridge ? std::min(most_wells, bottoms.size()) : 0);
  return mapped(bottoms, [&](std::size_t k) { return problem.boundary.locate(point(k)).place; });
}

/// The level of the heat in a well is decided far from it, on the ridges and passes round it, where the field itself is
/// too faint to show an error. The adjoint of a value in the well shows it. The field of a backward problem is not
/// faint there.
inline void add_well_probes(TransferQuery& query) {
  const Problem& problem = query.problem();
  if (!query.wants_whole_field() || !problem.drift.given || problem.drift.backward) return;
  if (query.outputs.size() > 0 && !query.judges_outputs()) return;
  Box box = problem.boundary.box();
  if (problem.boundary.open()) {
    box.add(source_box(query));
    box = Box::round(box.centre(), 2 * box.radius());
    for (const Horizon::Disc& disc : problem.horizon.discs)
      box = box.intersection(Box::round(disc.centre, disc.radius));
  }
  for (const Place& bottom : find_wells(problem, box)) query.outputs.add(PointValue{bottom});
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
