// A field on a fine grid. Away from the walls, a few samples of a block stand for all its points.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/detail/util/parallel.hpp"
#include "heatlightning/detail/util/simd.hpp"
#include "heatlightning/geometry/grid.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// `field` must have no source but the walls, so that it is smooth on the scale of the distance to them.
class GridValues {
 public:
  using Function = std::function<double(Point)>;

  /// The field has the size `scale`, and `error` relative to that. The interpolation adds a hundredth of it.
  GridValues(const Grid& grid, const Boundary& boundary, Function field, double scale, double error)
      : grid_(grid),
        boundary_(boundary),
        field_(std::move(field)),
        accuracy_(error * scale / 100),
        rule_(gauss(round_up(4 - 0.6 * std::log(std::clamp(error, 1e-16, 1.0))))),
        values_(grid.size()) {}

  [[nodiscard]] std::vector<double> compute(unsigned threads) && {
    constexpr std::size_t side = 128;
    const std::size_t across = (grid_.columns + side - 1) / side;
    parallel_for(across * ((grid_.rows + side - 1) / side), threads, [&](std::size_t k) {
      const std::size_t column = k % across * side;
      const std::size_t row = k / across * side;
      fill({column, std::min(side, grid_.columns - column)}, {row, std::min(side, grid_.rows - row)});
    });
    return std::move(values_);
  }

 private:
  struct Run {
    std::size_t first, count;

    [[nodiscard]] std::array<Run, 2> halves() const {
      return {{{first, count / 2}, {first + count / 2, count - count / 2}}};
    }
  };

  void fill(Run x, Run y) {
    if (x.count * y.count > 2 * rule_.size() * rule_.size() && std::min(x.count, y.count) > 1) {
      if (interpolate(x, y)) return;
      for (const Run left : x.halves()) {
        for (const Run lower : y.halves()) fill(left, lower);
      }
      return;
    }
    for (std::size_t row = y.first; row < y.first + y.count; ++row) {
      for (std::size_t i = row * grid_.columns + x.first, k = 0; k < x.count; ++i, ++k) values_[i] = field_(grid_[i]);
    }
  }

  /// Fills a block from a few samples. Returns false if the block is near a wall, or its samples are not resolved.
  bool interpolate(Run x, Run y) {
    const Point low = grid_[y.first * grid_.columns + x.first];
    const Point span = grid_[(y.first + y.count - 1) * grid_.columns + x.first + x.count - 1] - low;
    const Point centre = low + span / 2.0;
    if (boundary_.distance(centre) <= modulus(span) || boundary_.locate(centre).region == none) return false;
    const std::size_t n = rule_.size();
    std::vector<double> samples(n * n), basis(n);
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t i = 0; i < n; ++i)
        samples[j * n + i] = field_(low + Point(span.real() * rule_.nodes[i], span.imag() * rule_.nodes[j]));
      if (!(rule_.unresolved(&samples[j * n]) <= accuracy_)) return false;
    }
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) basis[j] = samples[j * n + i];
      if (!(rule_.unresolved(basis) <= accuracy_)) return false;
    }
    std::vector<double> lines(n * x.count);
    for (std::size_t k = 0; k < x.count; ++k) {
      rule_.interpolate(to_double(k) / to_double(x.count - 1), basis);
      for (std::size_t j = 0; j < n; ++j) lines[j * x.count + k] = inner_product(basis.data(), &samples[j * n], n);
    }
    for (std::size_t k = 0; k < y.count; ++k) {
      rule_.interpolate(to_double(k) / to_double(y.count - 1), basis);
      for (std::size_t j = 0; j < n; ++j)
        add_multiple(&values_[(y.first + k) * grid_.columns + x.first], basis[j], &lines[j * x.count], x.count);
    }
    return true;
  }

  const Grid& grid_;
  const Boundary& boundary_;
  Function field_;
  double accuracy_;
  const GaussRule& rule_;
  std::vector<double> values_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
