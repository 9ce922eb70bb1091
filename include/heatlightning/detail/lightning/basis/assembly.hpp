// The entries of the least-squares matrix: what each column contributes to each wall condition.
#pragma once

#include "heatlightning/detail/lightning/basis/runge.hpp"
#include "heatlightning/detail/lightning/basis/slit_panel.hpp"
#include "heatlightning/detail/linalg/dense/matrix.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The functional value u + derivative . grad u, at one place.
struct Row {
  Place place{};
  double value = 1;
  Point derivative{};

  [[nodiscard]] Complex apply(const Jet<Complex>& u) const { return value * u.value + u.along(derivative); }
};

/// Calls visit(first, count) for the runs of poles that stand for a cluster at offset z from its anchor.
template <class Visit>
[[gnu::always_inline]] inline void for_each_run(std::span<const Branch> branches, Point z, const Visit& visit) {
  std::size_t first = 0;
  std::size_t count = 0;
  for (std::size_t i = 0; i < branches.size() || count > 0;) {
    const Branch* branch = i < branches.size() ? &branches[i] : nullptr;
    if (branch != nullptr && (branch->count == 0 || std::norm(z - branch->middle) < branch->beyond)) {
      ++i;
    } else if (branch != nullptr && (count == 0 || branch->first == first + count)) {
      first = branch->first - count;
      count += branch->count;
      i = branch->after;
    } else {
      visit(first, std::exchange(count, 0));
    }
  }
}

/// Fills rows of the matrix. One serves one thread.
class Assembler {
 public:
  explicit Assembler(const Kernel& kernel) : kernel_(kernel) {}

  /// Writes the cluster's columns of one row.
  void fill(const Cluster& cluster, const Row& row, Complex* out) {
    if (row.derivative == 0.0) {
      collect<false>(cluster, row);
    } else {
      collect<true>(cluster, row);
    }
    if (!cluster.tied()) {
      for (std::size_t j = 0; j < cluster.monopoles; ++j) out[j] = entries_[j].first();
      for (std::size_t j = 0; j < cluster.dipoles; ++j) out[j] = entries_[j].second();
      return;
    }
    const std::size_t stride = 2 * cluster.pairs();
    for (std::size_t c = 0; c < cluster.pairs(); c += Cluster::block) {
      std::array<Quad, Cluster::block> sums{};
      const Quad* entry = entries_.data();
      for (const auto& [first, count] : runs_) {
        const double* weights = &cluster.weights[first * stride + 2 * c];
        for (std::size_t j = 0; j < count; ++j, ++entry, weights += stride) {
#pragma GCC unroll 4
          for (std::size_t k = 0; k < Cluster::block; ++k) sums[k] += *entry * load_pair(weights + 2 * k);
        }
      }
      for (std::size_t k = 0; k < Cluster::block; ++k) {
        if (c + k < cluster.monopoles) out[c + k] = sums[k].first();
        if (c + k < cluster.dipoles) out[cluster.monopoles + c + k] = sums[k].second();
      }
    }
  }

  void fill(const RungeBasis& basis, const Row& row, Complex* out) const {
    const Point d = row.place.from(basis.centre().centre);
    const double radial = dot(d, row.derivative) / dot(d, d);
    const double angular = cross(d, row.derivative) / dot(d, d);
    basis.for_each_order(kernel_, d, [&](std::size_t n, Complex k, Complex slope, Point turn) {
      const Complex plain = row.value * k + radial * slope;
      const Complex twist = imaginary * k * (to_double(n) * angular);
      out[basis.column(n, false)] = (plain + twist) * turn;
      out[basis.column(n, true)] = (plain - twist) * std::conj(turn);
    });
  }

 private:
  /// The row applied to each pole that serves it, as (monopole, dipole).
  ///
  /// With d from the pole and q = |d|^2, the monopole is K0 and its gradient -F d / q. The dipole along v is
  /// c F with c = d.v / q, and its gradient F (v - 2 c d) / q - alpha^2 K0 c d.
  template <bool Derivative>
  [[gnu::flatten]] void collect(const Cluster& cluster, const Row& row) {
    const Point z = row.place.from(cluster.anchor);
    const Point v = cluster.dipole;
    const double value = row.value;
    if (entries_.size() < cluster.poles.size()) entries_.resize(cluster.poles.size());
    Quad* entry = entries_.data();
    runs_.clear();
    for_each_run(cluster.branches, z, [&](std::size_t first, std::size_t count) {
      runs_.emplace_back(first, count);
      for (const Point pole : std::span(cluster.poles).subspan(first, count)) {
        const Point d = z - pole;
        const double q = dot(d, d);
        const Quad k = kernel_(q);
        const double c = dot(d, v) / q;
        if constexpr (Derivative) {
          const double n = dot(d, row.derivative);
          *entry++ = {value * k.first() - n / q * k.second(),
                      (value * c + (dot(v, row.derivative) - 2 * c * n) / q) * k.second() -
                          c * n * kernel_.alpha_squared() * k.first()};
        } else {
          *entry++ = k * Pair{value, value * c};
        }
      }
    });
    for (const SlitPanel& slit_panel : cluster.slit_panels) {
      if (std::norm(z - slit_panel.middle) >= slit_panel.beyond) continue;
      runs_.emplace_back(slit_panel.first, SlitPanel::nodes);
      add_slit_panel(slit_panel, row, entry);
      entry += SlitPanel::nodes;
    }
  }

  [[gnu::noinline]] void add_slit_panel(const SlitPanel& slit_panel, const Row& row, Quad* entry) const {
    for_each_slit_panel_node(kernel_, slit_panel, row.place,
                             [&](std::size_t /*pole*/, const Jet<Complex>& monopole, const Jet<Complex>& dipole) {
                               *entry++ = {row.apply(monopole), row.apply(dipole)};
                             });
  }

  const Kernel& kernel_;
  std::vector<Quad> entries_;
  std::vector<std::pair<std::size_t, std::size_t>> runs_;
};

/// A layout's columns at one node, in groups: first the clusters, then the Runge centres.
class Basis {
 public:
  Basis(const Layout& layout, const Kernel& kernel) : clusters_(layout.clusters), kernel_(kernel) {
    for (const Cluster& cluster : clusters_) starts_.push_back(starts_.back() + cluster.columns());
    for (const RungeCentre& centre : layout.centres) {
      centres_.emplace_back(centre, kernel);
      starts_.push_back(starts_.back() + centre.columns());
    }
    for (std::size_t group = 0; group < groups(); ++group) group_of_.resize(starts_[group + 1], group);
  }

  [[nodiscard]] const Kernel& kernel() const { return kernel_; }
  [[nodiscard]] std::span<const Cluster> clusters() const { return clusters_; }
  [[nodiscard]] std::span<const RungeBasis> centres() const { return centres_; }
  [[nodiscard]] std::size_t groups() const { return starts_.size() - 1; }
  /// The first column of a group; for `groups()`, the number of columns.
  [[nodiscard]] std::size_t start(std::size_t group) const { return starts_[group]; }

  [[nodiscard]] std::size_t solid(std::size_t group) const {
    return group < clusters_.size() ? clusters_[group].solid : centres_[group - clusters_.size()].centre().solid;
  }

  [[nodiscard]] std::size_t group_of(std::size_t column) const { return group_of_[column]; }

  /// The entries of some of `all` the rows, in some of the columns.
  [[nodiscard]] Matrix entries(std::span<const Row> all, const Indices& rows, const Indices& columns) const {
    Matrix a(to_index(rows.size()), to_index(columns.size()));
    Indices order = first_indices(columns.size());
    sort_by(order, [&](std::size_t i) { return to_double(columns[i]); });
    std::vector<Complex> buffer;
    Assembler assembler(kernel_);
    for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
      const std::size_t group = group_of_[columns[order[first]]];
      while (last < order.size() && group_of_[columns[order[last]]] == group) ++last;
      const std::size_t start = starts_[group];
      buffer.resize(starts_[group + 1] - start);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (group < clusters_.size())
          assembler.fill(clusters_[group], all[rows[i]], buffer.data());
        else
          assembler.fill(centres_[group - clusters_.size()], all[rows[i]], buffer.data());
        for (std::size_t k = first; k < last; ++k)
          a(to_index(i), to_index(order[k])) = buffer[columns[order[k]] - start];
      }
    }
    return a;
  }

  /// A box round the group's poles.
  [[nodiscard]] Box box(std::size_t group) const {
    Box box;
    if (group >= clusters_.size()) {
      const RungeCentre& centre = centres_[group - clusters_.size()].centre();
      box.add(centre.centre, 0.7 * centre.radius);  // a series acts like poles spread out to its convergence radius
      return box;
    }
    for (const Point pole : clusters_[group].poles) box.add(clusters_[group].anchor + pole);
    return box;
  }

 private:
  std::span<const Cluster> clusters_;
  const Kernel& kernel_;
  std::vector<RungeBasis> centres_;
  std::vector<std::size_t> starts_{0}, group_of_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
