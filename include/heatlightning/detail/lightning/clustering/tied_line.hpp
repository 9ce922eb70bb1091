// A line of poles that share a few columns, and the tree of proxies that makes it cheap from afar.
#pragma once

#include "heatlightning/detail/lightning/clustering/local_scales.hpp"
#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Poles at `origin` + t `along`: a quadrature rule for a layer whose density is a sum of a few functions.
struct TiedLine {
  Place origin{};
  Point along{};
  std::size_t solid = 0;
  std::vector<double> t{};                                ///< ascending
  std::vector<double> log_accuracy{};                     ///< that each pole's part of the layer needs
  std::vector<std::vector<double>> monopole{}, dipole{};  ///< each density, at each pole
  std::vector<double> panels{};  ///< on a slit, the ends of the panels that the poles are the nodes of
  Place end{};                   ///< ... and the last of them
};

/// The Gauss nodes that give `log_accuracy` on a piece of line, seen from `depth` beside it.
inline std::size_t quadrature_order(double length, double depth, double log_accuracy) {
  return round_up(log_accuracy / (2 * std::asinh(2 * depth / length)));
}

class ProxyTree {
 public:
  ProxyTree(const TiedLine& line, double wavenumber) : line_(line), wavenumber_(wavenumber) {
    cluster_ = {line.origin.anchor, line.along * imaginary, line.solid, line.monopole.size(), line.dipole.size()};
    stride_ = 2 * cluster_.pairs();
    cluster_.weights.reserve(2 * stride_ * line.t.size());
    cluster_.weights.resize(stride_ * line.t.size());
    for (const double t : line.t) add_pole(t);
    for (std::size_t i = 0; i < line.t.size(); ++i) {
      double* weights = &cluster_.weights[stride_ * i];
      for (std::size_t c = 0; c < line.monopole.size(); ++c) weights[2 * c] = line.monopole[c][i];
      for (std::size_t c = 0; c < line.dipole.size(); ++c) weights[2 * c + 1] = line.dipole[c][i];
    }
    cluster_.from = cluster_.poles.front();
    cluster_.to = cluster_.poles.back();
    grow(0, line.t.size());
  }

  [[nodiscard]] Cluster take() { return std::move(cluster_); }

 private:
  /// Proxies serve from this many lengths of their branch away from its middle.
  static constexpr double far_ratio = 1.5;

  void add_pole(double t) {
    t_.push_back(t);
    cluster_.poles.push_back(line_.origin.offset + t * line_.along);
  }

  [[nodiscard]] SlitPanel slit_panel_of(std::size_t panel) const {
    const auto end = [&](std::size_t k) {
      return k + 1 == line_.panels.size() ? line_.end : line_.origin + line_.panels[k] * line_.along;
    };
    const double from = line_.panels[panel], half = (line_.panels[panel + 1] - from) / 2;
    const Place start = cluster_.slit_panels.empty() ? end(panel) : cluster_.slit_panels.back().ends[1];
    return {{start, end(panel + 1)},
            line_.origin.offset + (from + half) * line_.along,
            half * line_.along,
            square(1.7 * half),
            panel * SlitPanel::nodes};
  }

  /// Adds the branch of the poles [first, last). Returns the fewest poles that stand for them from afar.
  std::vector<std::size_t> grow(std::size_t first, std::size_t last) {
    const double a = t_[first];
    const double b = t_[last - 1];
    const std::size_t index = cluster_.branches.size();
    cluster_.branches.push_back({line_.origin.offset + (a + b) / 2 * line_.along});
    std::vector<std::size_t> poles;
    constexpr std::size_t leaf_size = SlitPanel::nodes;
    if (last - first <= leaf_size) {
      cluster_.branches[index] = {0, 0, first, last - first, index + 1};
      if (!line_.panels.empty()) {
        const SlitPanel slit_panel = slit_panel_of(first / leaf_size);
        cluster_.slit_panels.push_back(slit_panel);
        cluster_.branches[index] = {slit_panel.middle, slit_panel.beyond, first, last - first, index + 1};
      }
      for (std::size_t i = first; i < last; ++i) poles.push_back(i);
      return poles;
    }
    std::size_t split = first + 1;
    while (split + 1 < last && (t_[split] < (a + b) / 2 || last - split > last - first - leaf_size / 2)) ++split;
    split = std::min(split, last - leaf_size / 2);
    if (!line_.panels.empty()) split = std::max(first + leaf_size, split / leaf_size * leaf_size);
    poles = grow(first, split);
    const std::vector<std::size_t> upper = grow(split, last);
    poles.insert(poles.end(), upper.begin(), upper.end());
    cluster_.branches[index].after = cluster_.branches.size();

    const double log_accuracy = std::max({1.0, line_.log_accuracy[first], line_.log_accuracy[last - 1]});
    const double order = 1 + polynomial_degree(b - a, far_ratio * (b - a), log_accuracy, wavenumber_, log_accuracy);
    // Proxies must halve the work to be worth their memory; the root's serve most rows, so any gain will do.
    if (order > GaussRule::largest || order * (index == 0 ? 1.1 : 2) > to_double(poles.size())) return poles;
    return condense(cluster_.branches[index], poles, a, b, gauss(round_up(order)));
  }

  /// Interpolates the kernel in t, which moves the weights of `poles` onto the nodes of `rule`.
  std::vector<std::size_t> condense(Branch& branch, const std::vector<std::size_t>& poles, double a, double b,
                                    const GaussRule& rule) {
    branch.beyond = square(far_ratio * (b - a));
    branch.first = t_.size();
    branch.count = rule.size();
    std::vector<std::size_t> proxies;
    for (const double node : rule.nodes) {
      proxies.push_back(t_.size());
      add_pole(a + (b - a) * node);
    }
    cluster_.weights.resize(stride_ * t_.size());
    const auto row = [&](std::size_t pole) { return &cluster_.weights[stride_ * pole]; };
    std::array<double, GaussRule::largest> basis{};
    for (const std::size_t pole : poles) {
      rule.interpolate((t_[pole] - a) / (b - a), basis);
      for (std::size_t k = 0; k < proxies.size(); ++k) add_multiple(row(proxies[k]), basis[k], row(pole), stride_);
    }
    return proxies;
  }

  const TiedLine& line_;
  double wavenumber_;
  Cluster cluster_;
  std::size_t stride_ = 0;
  std::vector<double> t_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
