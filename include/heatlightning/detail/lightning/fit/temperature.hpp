// The temperature at one time from the fits of a contour: the free-space part plus the inverted scattered part, so
// that the sum is finite at a source. The start's free-space part is exact, unless the medium binds.
#pragma once

#include "heatlightning/detail/lightning/fit/adaptive_fit.hpp"
#include "heatlightning/detail/query/grid_values.hpp"
#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class FittedTemperature final : public Temperature {
 public:
  /// It refers to the loads, the nodes and their `check_points`. `emitted` has for each node the weight of each load.
  FittedTemperature(const Loads& loads, std::span<const AdaptiveFit> nodes, std::span<const Point> check_points,
                    double time, double scale, Rule::Weights weights, std::vector<Mix> emitted)
      : loads_(loads),
        nodes_(nodes),
        check_points_(check_points),
        time_(time),
        scale_(scale),
        weights_(std::move(weights)),
        emitted_(std::move(emitted)) {}

  [[nodiscard]] Jet<double> at(const Place& z, bool with_gradient) const override {
    return scattered(z, with_gradient) += free_space(z.point());
  }

  [[nodiscard]] std::vector<double> values(const Grid& grid) const override {
    const auto from_walls = [this](Point z) {
      const auto field = [&](const Place& place) { return scattered(place, false).value; };
      return evaluate_at(problem().boundary, z, field, -infinity);
    };
    const unsigned threads = problem().options.threads;
    std::vector<double> all = GridValues(grid, problem().boundary, from_walls, scale_, weights_.error).compute(threads);
    parallel_for_blocks(all.size(), threads, [&](std::size_t i) {
      if (!std::isnan(all[i])) all[i] = std::isinf(all[i]) ? 0 : all[i] + free_space(grid[i]).value;
    });
    return all;
  }

  [[nodiscard]] double flux_density(std::size_t edge, double position) const override {
    const Edge& part = problem().boundary.edges()[edge];
    const double scale = std::min(part.length, diffusion_length(problem().medium(), 1 / time_)) / 4;
    const WallPoint point{part.at(position), part.normal(position), edge, scale};
    const Jet<double> u = at(point.place, true);
    const double supply = loads_.wall_value(edge, point.place.point(), time_);
    return detail::flux_density(problem(), point, {u.value, u.dx, u.dy}, supply).real();
  }

  [[nodiscard]] double relative_wall_error() const override {
    double most = 0, size = 0;
    for (const Point z : check_points_) {
      const Location where = problem().boundary.locate(z);
      if (where.edge == none || !problem().walls[where.edge].fixed) continue;
      const double f = loads_.wall_value(where.edge, z, time_);
      most = worse(most, std::abs(at(where.place, false).value - f));
      size = std::max(size, std::abs(free_space(z).value - f));
    }
    return most == 0 ? 0 : most / size;
  }

 private:
  [[nodiscard]] const Problem& problem() const { return loads_.problem(); }

  [[nodiscard]] Jet<double> free_space(Point z) const {
    const double accuracy = pole_safety::inner_share * problem().options.tolerance * scale_;
    const bool exact = problem().medium().binding.empty();
    Jet<double> sum = exact ? loads_.free_space(z, time_, accuracy) : Jet<double>();
    for (const auto& [part, load] : loads_.sources()) {
      if (load > 0 || !exact) sum += inverted(*part, load, {z}, accuracy / to_double(loads_.sources().size()));
    }
    return sum;
  }

  /// At a point source of the start, the transform has a logarithm that is the same at every s. That stands for the
  /// instant t = 0, and is taken out.
  [[nodiscard]] Jet<double> inverted(const Part& part, std::size_t load, Place z, double accuracy) const {
    Jet<Complex> common;
    if (load == 0 && part.point()) {
      const double least = 1e-8 * diffusion_length(problem().medium(), 1 / time_);
      if (modulus(z.from(part.seed)) < least) z = {part.seed, least};
      const Jet<double> first = real_part(part.transform(*nodes_[0].best.kernel, z, 0));
      common = {-first.value, -first.dx, -first.dy};
    }
    Jet<double> sum;
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      const Complex factor =
          emitted_[j][load] * part.weight(problem().medium(), nodes_[j].equation.s) / problem().unit_conductivity();
      if (factor == 0.0) continue;
      const double allowed = accuracy / modulus(factor) / to_double(nodes_.size());
      sum += real_part(factor * (part.transform(*nodes_[j].best.kernel, z, allowed) += common));
    }
    return sum;
  }

  [[nodiscard]] Jet<double> scattered(const Place& z, bool with_gradient) const {
    Jet<double> sum;
    for (std::size_t load = 0; load < weights_.loads.size(); ++load) {
      for (std::size_t j = 0; j < weights_.loads[load].size(); ++j) {
        const Complex weight = weights_.loads[load][j];
        if (weight != 0.0) sum += real_part(weight * nodes_[j].best.scattered(load, z, with_gradient));
      }
    }
    return sum;
  }

  const Loads& loads_;
  std::span<const AdaptiveFit> nodes_;
  std::span<const Point> check_points_;
  double time_, scale_;
  Rule::Weights weights_;
  std::vector<Mix> emitted_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
