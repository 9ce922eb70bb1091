// What the placement rules have settled so far about one edge.
#pragma once

#include "heatlightning/detail/lightning/clustering/corner.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// How deep poles may lie. A beam from afar is wide and smooth where it lands, and so are the fields of deep poles.
inline double wave_depth(const Demand& demand) {
  return std::max(tuning::wave_depth, tuning::beam_depth * 2 * demand.focus.heaviest) / demand.wavenumber;
}

struct Interval {
  double from = 0, to = 0;
};

struct EdgePlan {
  LocalScales local_scales;
  const Corner* start = nullptr;  ///< null on a whole circle
  const Corner* end = nullptr;
  std::vector<Interval> served{};     ///< by tied lines alone, so needing no free poles
  std::vector<double> collocation{};  ///< positions, apart from the corners' own
  std::vector<double> joints{};       ///< on a slit, where one tied line ends and the next begins

  /// The point at x + step, with the scale by which a derivative is weighted there.
  [[nodiscard]] WallPoint point(std::size_t index, double x, double step = 0) const {
    const Place y = local_scales.at(x, step);
    return {y, local_scales.edge().normal(x + step), index, derivative_scale(y)};
  }

  /// The length that turns the residual of a derivative at y into that of a value.
  [[nodiscard]] double derivative_scale(const Place& y) const {
    return std::min(local_scales.feature(y) / 4, 1 / local_scales.demand().wavenumber);
  }
};

/// Positions along an interval that follow a density.
class Spacing {
 public:
  struct Sample {
    double density, scale;  ///< the density is smooth over `scale`
    double depth = 0;
  };

  template <class Probe>
  Spacing(Interval span, const Probe& probe) {
    Sample last = probe(span.from);
    x_ = {span.from};
    count_ = {0};
    depths_ = {last.depth};
    while (x_.back() < span.to) {
      const double x = std::min(span.to, x_.back() + std::max(last.scale / 5, 8 * epsilon * span.to));
      const Sample next = probe(x);
      count_.push_back(count_.back() + (x - x_.back()) * (last.density + next.density) / 2);
      x_.push_back(x);
      depths_.push_back(next.depth);
      last = next;
    }
  }

  [[nodiscard]] double count() const { return count_.back(); }

  /// The depth at x, interpolated between the samples.
  [[nodiscard]] double depth(double x) const {
    const auto i = static_cast<std::size_t>(std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin());
    return depths_[i - 1] + (depths_[i] - depths_[i - 1]) * (x - x_[i - 1]) / (x_[i] - x_[i - 1]);
  }

  /// `factor` times as many positions as the density asks for, each in the middle of its share.
  [[nodiscard]] std::vector<double> positions(double factor = 1) const {
    const std::size_t n = round_up(factor * count());
    std::vector<double> result;
    for (std::size_t k = 0, i = 0; k < n; ++k) {
      const double due = (to_double(k) + 0.5) / to_double(n) * count();
      while (count_[i + 1] < due) ++i;
      result.push_back(x_[i] + (x_[i + 1] - x_[i]) * (due - count_[i]) / (count_[i + 1] - count_[i]));
    }
    return result;
  }

 private:
  std::vector<double> x_, count_, depths_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
