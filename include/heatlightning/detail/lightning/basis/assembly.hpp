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

/// A Row in each lane.
struct RowLanes {
  std::array<const Row*, lane_count> rows{};
  ComplexLanes anchor, offset, derivative;
  Lanes value{};
  bool has_derivative = false;

  /// The first few that are `chosen` from `all`. If there are not enough, the last is repeated.
  RowLanes(std::span<const Row> all, std::span<const std::size_t> chosen) {
    for (std::size_t k = 0; k < lane_count; ++k) {
      const Row& row = *(rows[k] = &all[chosen[std::min(k, chosen.size() - 1)]]);
      anchor.set(k, row.place.anchor);
      offset.set(k, row.place.offset);
      derivative.set(k, row.derivative);
      value[k] = row.value;
      has_derivative = has_derivative || row.derivative != 0.0;
    }
  }
};

/// Whether a point, or any of several, is too close to a branch or panel for its poles to serve.
template <class Piece>
bool is_close(Point z, const Piece& piece) {
  return std::norm(z - piece.middle) < piece.beyond;
}
template <class Piece>
bool is_close(const ComplexLanes& z, const Piece& piece) {
  return piece.beyond > 0 && union_of((z - piece.middle).norm() < piece.beyond) != 0;
}

/// Calls visit(first, count) for the runs of poles that stand for a cluster at offsets z from its anchor.
template <class Points, class Visit>
[[gnu::always_inline]] inline void for_each_run(std::span<const Branch> branches, const Points& z, const Visit& visit) {
  std::size_t first = 0;
  std::size_t count = 0;
  for (std::size_t i = 0; i < branches.size() || count > 0;) {
    const Branch* branch = i < branches.size() ? &branches[i] : nullptr;
    if (branch != nullptr && (branch->count == 0 || is_close(z, *branch))) {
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

/// Fills the matrix, a register of rows at a time. One serves one thread.
class Assembler {
 public:
  explicit Assembler(const Kernel& kernel) : kernel_(kernel) {}

  /// The rows' entries in each of the cluster's columns, until the next call.
  std::span<const ComplexLanes> fill(const Cluster& cluster, const RowLanes& rows) {
    if (rows.has_derivative) {
      collect<true>(cluster, rows);
    } else {
      collect<false>(cluster, rows);
    }
    if (columns_.size() < cluster.columns()) columns_.resize(cluster.columns());
    if (cluster.tied()) {
      for (std::size_t c = 0; c < cluster.monopoles; c += Cluster::block)
        tie(cluster, 0, c, std::span(columns_).first(cluster.monopoles));
      for (std::size_t c = 0; c < cluster.dipoles; c += Cluster::block)
        tie(cluster, 1, c, std::span(columns_).subspan(cluster.monopoles, cluster.dipoles));
    } else {
      std::copy_n(entries_[cluster.dipoles > 0 ? 1 : 0].begin(), cluster.columns(), columns_.begin());
    }
    return columns_;
  }

  std::span<const ComplexLanes> fill(const RungeBasis& basis, const RowLanes& rows) {
    if (columns_.size() < basis.centre().columns()) columns_.resize(basis.centre().columns());
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const Row& row = *rows.rows[lane];
      const Point d = row.place.from(basis.centre().centre);
      const double radial = dot(d, row.derivative) / dot(d, d);
      const double angular = cross(d, row.derivative) / dot(d, d);
      basis.for_each_order(kernel_, d, [&](std::size_t n, Complex k, Complex slope, Point turn) {
        const Complex plain = row.value * k + radial * slope;
        const Complex twist = imaginary * k * (to_double(n) * angular);
        columns_[basis.column(n, false)].set(lane, (plain + twist) * turn);
        columns_[basis.column(n, true)].set(lane, (plain - twist) * std::conj(turn));
      });
    }
    return columns_;
  }

 private:
  /// Sums the entries of one kind of pole into a few of its `columns`.
  void tie(const Cluster& cluster, std::size_t kind, std::size_t column, std::span<ComplexLanes> columns) const {
    const std::size_t stride = 2 * cluster.pairs();
    std::array<ComplexLanes, Cluster::block> sums{};
    const ComplexLanes* entry = entries_[kind].data();
    for (const auto& [first, count] : runs_) {
      const double* weights = &cluster.weights[first * stride + 2 * column + kind];
      for (std::size_t j = 0; j < count; ++j, ++entry, weights += stride) {
#pragma GCC unroll 4
        for (std::size_t k = 0; k < Cluster::block; ++k) sums[k].add(weights[2 * k], *entry);
      }
    }
#pragma GCC unroll 4
    for (std::size_t k = 0; k < Cluster::block; ++k) {
      if (column + k < columns.size()) columns[column + k] = sums[k];
    }
  }

  /// The rows applied to each pole that serves them, as a monopole and as a dipole.
  ///
  /// With d from the pole and q = |d|^2, the monopole is K0 and its gradient -F d / q. The dipole along v is
  /// c F with c = d.v / q, and its gradient F (v - 2 c d) / q - alpha^2 K0 c d.
  template <bool Derivative>
  [[gnu::flatten]] void collect(const Cluster& cluster, const RowLanes& rows) {
    const ComplexLanes z = (rows.anchor - cluster.anchor) + rows.offset;
    runs_.clear();
    for_each_run(cluster.branches, z, [&](std::size_t first, std::size_t count) { runs_.emplace_back(first, count); });
    for (const SlitPanel& slit_panel : cluster.slit_panels) {
      if (is_close(z, slit_panel)) runs_.emplace_back(slit_panel.first, SlitPanel::nodes);
    }
    std::size_t at = 0;
    for (const auto& run : runs_) at += run.second;
    for (std::vector<ComplexLanes>& entries : entries_) entries.resize(std::max(entries.size(), at));

    const Point v = cluster.dipole;
    ComplexLanes *monopole = entries_[0].data(), *dipole = entries_[1].data();
    for (const auto& [first, count] : runs_) {
      for (const Point pole : std::span(cluster.poles).subspan(first, count)) {
        const ComplexLanes d = z - pole;
        const Lanes q = d.norm(), inverse = 1 / q, c = d.dot(v) * inverse;
        const Kernel::Values k = kernel_(q);
        if constexpr (Derivative) {
          const Lanes n = d.dot(rows.derivative);
          *monopole++ = k.k0 * rows.value - k.f * (n * inverse);
          *dipole++ = k.f * (rows.value * c + (rows.derivative.dot(v) - 2 * c * n) * inverse) -
                      k.k0 * kernel_.alpha_squared() * (c * n);
        } else {
          *monopole++ = k.k0 * rows.value;
          *dipole++ = k.f * (rows.value * c);
        }
      }
    }
    for (std::size_t k = cluster.slit_panels.size(); k-- > 0;) {
      if (is_close(z, cluster.slit_panels[k])) integrate(cluster.slit_panels[k], rows, z, at -= SlitPanel::nodes);
    }
  }

  /// Replaces a panel's entries, which begin `at` some place, in the rows that are close to it.
  [[gnu::noinline]] void integrate(const SlitPanel& slit_panel, const RowLanes& rows, const ComplexLanes& z,
                                   std::size_t at) {
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      if (!((z - slit_panel.middle).norm()[lane] < slit_panel.beyond)) continue;
      const Row& row = *rows.rows[lane];
      for_each_slit_panel_node(kernel_, slit_panel, row.place,
                               [&](std::size_t pole, const Jet<Complex>& monopole, const Jet<Complex>& dipole) {
                                 entries_[0][at + pole - slit_panel.first].set(lane, row.apply(monopole));
                                 entries_[1][at + pole - slit_panel.first].set(lane, row.apply(dipole));
                               });
    }
  }

  const Kernel& kernel_;
  std::array<std::vector<ComplexLanes>, 2> entries_;  ///< of the monopoles and of the dipoles in the runs
  std::vector<ComplexLanes> columns_;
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
    // Rows with close numbers lie close together, and so are served by the same poles.
    const auto ascending = [](const Indices& numbers) {
      Indices order = first_indices(numbers.size());
      sort_by(order, [&](std::size_t i) { return to_double(numbers[i]); });
      return order;
    };
    const Indices row_order = ascending(rows), order = ascending(columns);
    const Indices sorted_rows = mapped(row_order, [&](std::size_t i) { return rows[i]; });
    Assembler assembler(kernel_);
    for (std::size_t i = 0; i < rows.size(); i += lane_count) {
      const RowLanes lanes(all, std::span(sorted_rows).subspan(i));
      std::array<Complex*, lane_count> out{};
      for (std::size_t k = 0; k < lane_count; ++k)
        out[k] = a.data() + row_order[std::min(i + k, rows.size() - 1)] * columns.size();
      for (std::size_t j = 0; j < order.size();) {
        const std::size_t group = group_of_[columns[order[j]]];
        const std::span<const ComplexLanes> filled = group < clusters_.size()
                                                         ? assembler.fill(clusters_[group], lanes)
                                                         : assembler.fill(centres_[group - clusters_.size()], lanes);
        for (; j < order.size() && columns[order[j]] < starts_[group + 1]; ++j) {
          const ComplexLanes& column = filled[columns[order[j]] - starts_[group]];
#pragma GCC unroll 8
          for (std::size_t k = 0; k < lane_count; ++k) out[k][order[j]] = column.get(k);
        }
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
