// Which parameters the data determine at an optimum, and the covariance of those.
#pragma once

#include "heatlightning/detail/fitting/search.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// All is in the search's coordinates, for a unit noise. A parameter that is pressed against a bound is held there. A
/// direction in which the readings do not change is left out, and all that move along it are free.
struct Covariance {
  LinearModel::Matrix matrix;
  std::vector<bool> held, free;
  std::size_t rank = 0;

  /// The `values` are those after the search's last step. Those that are `pinned` are held too.
  Covariance(const Objective& objective, const Search& search, const std::vector<double>& values,
             std::vector<bool> pinned)
      : held(std::move(pinned)), free(values.size()) {
    const LinearModel& model = *search.current().model;
    const double noise = search.noise();
    const LinearModel::Vector descent = model.descent(search.best_step());
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double outwards = values[k] == objective.parameters[k].high  ? 1
                              : values[k] == objective.parameters[k].low ? -1
                                                                         : 0;
      const double norm = model.column_norm(to_index(k));
      if (norm > 2 * model.column_errors()[to_index(k)] && outwards * descent[to_index(k)] > 0.02 * noise * norm)
        held[k] = true;
    }
    matrix = LinearModel::Matrix::Zero(model.size(), model.size());
    LinearModel::Vector loose = LinearModel::Vector::Zero(model.size());
    double blur = 0;
    for (const auto& [way, image, strength, significant] : model.directions(held)) {
      if (significant) {
        matrix += way.lazyProduct(way.transpose()) / square(strength);
        ++rank;
      } else {
        loose += way.cwiseAbs2();
        blur += way.cwiseProduct(model.column_errors()).squaredNorm();
      }
    }
    for (std::size_t k = 0; k < values.size(); ++k) {
      // The columns' errors turn a loose direction a little towards each of the others.
      const bool moves = std::sqrt(loose[to_index(k)]) > std::min(3 * std::sqrt(blur) * spread(k) + 1e-7, 0.3);
      free[k] = !held[k] && (moves || noise * spread(k) > Search::free_beyond);
    }
  }

  [[nodiscard]] double spread(std::size_t k) const { return std::sqrt(matrix(to_index(k), to_index(k))); }
  [[nodiscard]] double correlation(std::size_t i, std::size_t j) const {
    return std::clamp(matrix(to_index(i), to_index(j)) / (spread(i) * spread(j)), -1.0, 1.0);
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
