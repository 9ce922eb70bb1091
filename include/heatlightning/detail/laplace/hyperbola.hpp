// One set of nodes for a whole range of times.
//
// The nodes lie on the hyperbola s = mu (1 + sin(iu - a)) of Weideman and Trefethen (Math. Comp. 76, 2007), at
// equal steps of u. But the weights are not their trapezoid rule's. Every solution is a mixture of modes
// exp(-lambda t), whose transforms are 1 / (s + lambda), so the weights are fitted to those by least squares.
// That converges almost twice as fast in the nodes, and lets them stay further from the negative axis.
#pragma once

#include "heatlightning/detail/laplace/mode.hpp"
#include "heatlightning/detail/util/simd.hpp"
#include "heatlightning/lightning/talbot.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The decay rates on which weights for these nodes are fitted, times the `last` time that they are for.
inline std::vector<double> sample_rates(std::span<const Complex> nodes, double step, double last) {
  double lowest = infinity, highest = 0;
  for (const Complex s : nodes) {
    lowest = std::min(lowest, std::abs(s) * last / 2);
    highest = std::max(highest, std::abs(s) * last);
  }
  std::vector<double> rates = spaced_rates(lowest, 30 * highest, step / 4);
  rates.push_back(1e4 * highest);
  return rates;
}

/// The weights for times up to `last`, and not far below it.
class FittedWeights {
 public:
  /// `last` is the unit of time of the modes. `damping` keeps the weights small, where the modes' own weights grow like
  /// the rate to the power `growth`.
  FittedWeights(std::span<const Complex> nodes, double last, std::vector<Mode> modes, double damping, double growth = 1)
      : last_(last), modes_(std::move(modes)), triangle_(2 * nodes.size()) {
    rows_ = modes_.size() + 2 * nodes.size();
    rows_ += (lane_count - rows_ % lane_count) % lane_count;
    for (const Complex node : nodes) {
      const Complex s = node * last;
      const double size = std::abs(s);
      for (const Complex unit : {Complex(size, 0), Complex(0, size)}) {
        std::vector<double> column =
            mapped(modes_, [&](const Mode& mode) { return mode.weight * times(unit, mode.transform(s)).real(); });
        column.resize(rows_);
        column[rows_ - 2 * nodes.size() + basis_.size()] = damping * std::pow(1 + size, growth);
        // Twice, since the columns are nearly dependent.
        std::vector<double>& parts = triangle_[basis_.size()] = project(column);
        add_multiple(parts.data(), 1, project(column).data(), parts.size());
        parts.push_back(std::sqrt(inner_product(column.data(), column.data(), rows_)));
        for (double& entry : column) entry /= parts.back();
        basis_.push_back(std::move(column));
      }
      sizes_.push_back(size / last);
    }
  }

  /// The weights that invert at a time.
  [[nodiscard]] std::vector<Complex> at(double time) const {
    std::vector<double> wanted = mapped(modes_, [&](const Mode& mode) { return mode.at(time / last_); });
    return giving(wanted);
  }

  /// The weights that turn each mode's transform into what is `wanted`. That is left holding what they miss.
  [[nodiscard]] std::vector<Complex> giving(std::vector<double>& wanted) const {
    for (std::size_t i = 0; i < modes_.size(); ++i) wanted[i] *= modes_[i].weight;
    wanted.resize(rows_);
    std::vector<double> x = project(wanted);
    wanted.resize(modes_.size());
    for (std::size_t i = 0; i < modes_.size(); ++i) wanted[i] /= modes_[i].weight;
    for (std::size_t k = x.size(); k-- > 0;) {
      x[k] /= triangle_[k][k];
      add_multiple(x.data(), -x[k], triangle_[k].data(), k);
    }
    return tabulated(sizes_.size(), [&](std::size_t j) { return sizes_[j] * Complex(x[2 * j], x[2 * j + 1]); });
  }

 private:
  /// Takes the basis out of `column` by Gram-Schmidt, and returns its parts.
  std::vector<double> project(std::vector<double>& column) const {
    std::vector<double> parts(basis_.size());
    std::size_t k = 0;
    for (; k + 4 <= parts.size(); k += 4) take_out<4>(&basis_[k], column.data(), &parts[k]);
    for (; k < parts.size(); ++k) take_out<1>(&basis_[k], column.data(), &parts[k]);
    return parts;
  }

  /// The basis is orthonormal to rounding, so several of its vectors can share their passes over the column.
  template <std::size_t Count>
  void take_out(const std::vector<double>* vectors, double* column, double* parts) const {
    std::array<const double*, Count> q{};
    for (std::size_t k = 0; k < Count; ++k) q[k] = vectors[k].data();
    const std::size_t rows = rows_;
    std::array<Lanes, Count> sums{};
    for (std::size_t i = 0; i < rows; i += lane_count) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) sums[k] += load_lanes(q[k] + i) * load_lanes(column + i);
    }
    std::array<double, Count> projections{};
    for (std::size_t k = 0; k < Count; ++k) parts[k] = projections[k] = total(sums[k]);
    for (std::size_t i = 0; i < rows; i += lane_count) {
      Lanes rest = load_lanes(column + i);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < Count; ++k) rest -= projections[k] * load_lanes(q[k] + i);
      store_lanes(column + i, rest);
    }
  }

  double last_;
  std::vector<Mode> modes_;
  std::size_t rows_ = 0;  ///< whole registers
  std::vector<double> sizes_;
  std::vector<std::vector<double>> basis_, triangle_;  ///< the columns of Q and of R
};

/// Nodes that serve the times of a range to about exp(-`log_accuracy`).
struct Hyperbola {
  double step;
  double reach;    ///< a node with a larger |s| t has no say
  double damping;  ///< for the weights
  std::vector<Complex> nodes;

  Hyperbola(TimeRange range, double log_accuracy)
      : step(6.9 / std::min(log_accuracy + 1, 0.75 * log_accuracy + 5.5)),
        reach(2.4 * (log_accuracy + 1)),
        damping(std::max(std::exp(-log_accuracy - 5.5), 1e-16)) {
    // From a search for the fewest nodes whose weights magnify the fits' errors no more than tenfold.
    constexpr double angle = 0.3, scale = 2.5;
    for (double k = 0.5; nodes.empty() || std::abs(nodes.back()) * range.first < reach; ++k)
      nodes.push_back(scale / range.last * (1.0 + std::sin(Complex(-angle, k * step))));
  }
};

/// `order` is that of the transforms' pole at s = 0.
inline Contour hyperbolic_contour(TimeRange range, double log_accuracy, int order) {
  const auto [step, reach, damping, nodes] = Hyperbola(range, log_accuracy);
  Contour contour{range, nodes};
  const std::size_t count = std::max<std::size_t>(1, round_up(2 * std::log10(range.last / range.first)));
  const double ratio = std::pow(range.last / range.first, 1 / to_double(count));
  const auto spans = std::make_shared<std::vector<std::pair<double, FittedWeights>>>();
  for (double first = range.last / ratio; spans->size() < count; first /= ratio) {
    std::size_t used = 1;
    while (used < contour.nodes.size() && std::abs(contour.nodes[used - 1]) * first < reach) ++used;
    const std::span<const Complex> used_nodes(contour.nodes.data(), used);
    const double last = first * ratio;
    spans->emplace_back(
        first, FittedWeights(used_nodes, last, modes_of(sample_rates(used_nodes, step, last), order), damping));
  }
  contour.rule = [spans, size = contour.nodes.size()](double time) {
    const auto span = std::find_if(spans->begin(), spans->end() - 1,
                                   [time](const auto& candidate) { return time >= candidate.first; });
    std::vector<Complex> weights = span->second.at(time);
    weights.resize(size);
    return weights;
  };
  return contour;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
