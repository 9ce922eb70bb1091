// A fitted sum of poles and Runge series, ready to be evaluated anywhere.
#pragma once

#include "heatlightning/detail/domain/primitives/bisection.hpp"
#include "heatlightning/detail/lightning/basis/charges.hpp"
#include "heatlightning/detail/lightning/basis/stretch.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The groups of a Basis sit in a tree. Far from a subtree, one Runge series stands for all its poles.
class Field {
 public:
  Field() = default;

  /// `accuracy` is the absolute error allowed to each such series.
  Field(const Basis& basis, std::shared_ptr<const Kernel> kernel, std::span<const Complex> coefficients,
        double accuracy)
      : kernel_(std::move(kernel)), charges_(basis.clusters()) {
    std::vector<Box> boxes = tabulated(basis.groups(), [&](std::size_t group) { return basis.box(group); });
    std::vector<std::size_t> groups = first_indices(boxes.size());
    if (std::any_of(coefficients.begin(), coefficients.end(), [](Complex c) { return c != 0.0; }))
      grow({basis, coefficients, boxes, accuracy}, groups);
  }

  [[nodiscard]] Complex value(const Place& z) const { return sum<false>(z).value; }
  [[nodiscard]] Jet<Complex> jet(const Place& z) const { return sum<true>(z); }

  /// The field at many points of one edge. What comes from far off is smooth along a straight one, and is interpolated:
  /// over the whole edge or, for the crowd of points at each corner, over a short stretch there.
  [[nodiscard]] std::vector<Jet<Complex>> along(const Edge& edge, std::span<const WallPoint> points,
                                                bool gradient) const {
    const double tip = std::min(edge.length, 4 / std::abs(kernel_->alpha())) / 24;
    std::array stretches{Stretch{edge.start, edge.length * edge.tangent, 2}, Stretch{edge.start, tip * edge.tangent, 5},
                         Stretch{edge.end, -tip * edge.tangent, 5}};
    std::vector<Place> places = mapped(points, [](const WallPoint& point) { return point.place; });
    for (Stretch& stretch : stretches) {
      if (edge.straight()) stretch.gather(points.size(), places, *kernel_);
    }
    std::vector<Jet<Complex>> values(places.size());
    Indices chosen;
    for (std::size_t i = 0; i < nodes_.size();) {
      const Node& node = nodes_[i];
      const bool distant = modulus(edge.box.centre() - node.centre) >
                           std::sqrt(node.series != none ? node.beyond : node.unseen) + edge.length;
      if (node.after > i + 1 && !stretches[0].serves(node.centre, node.radius) && !distant && edge.straight()) {
        ++i;
        continue;
      }
      chosen = first_indices(points.size());
      for (const Stretch& stretch : stretches) {
        if (!stretch.serves(node.centre, node.radius)) continue;
        for (const auto& member : stretch.members) chosen[member.first] = none;
        for (std::size_t k = 0; k < stretch.rule->size(); ++k) chosen.push_back(stretch.first_sample + k);
        if (&stretch == stretches.data()) break;  // the whole edge holds the other two
      }
      std::erase(chosen, none);
      gradient ? add<true>(i, places, chosen, values) : add<false>(i, places, chosen, values);
      i = node.after;
    }
    for (const Stretch& stretch : stretches) stretch.interpolate(values);
    values.resize(points.size());
    return values;
  }

  /// Passes the field through an archive, to or from another process.
  template <class Archive>
  void transfer(Archive& archive, const std::shared_ptr<const Kernel>& kernel) {
    archive(nodes_, series_, terms_);
    charges_.transfer(archive);
    kernel_ = kernel;
    for (std::size_t i = bases_.size(); i < series_.size(); ++i) bases_.emplace_back(series_[i].centre, *kernel_);
  }

 private:
  struct Series {
    RungeCentre centre;
    std::size_t first_term;
  };
  struct Node {
    Point centre;
    double radius = 0;
    double unseen = 0;  ///< the squared distance from which it adds nothing
    double beyond = 0;  ///< the squared distance from which `series` serves
    std::size_t series = none, cluster = none, after = 0;
  };
  struct Source {
    const Basis& basis;
    std::span<const Complex> coefficients;
    std::span<const Box> boxes;
    double accuracy;
  };

  /// A series serves from this many radii of its poles, and costs about as much as this many poles.
  static constexpr double far_ratio = 2.2, series_cost = 40;

  /// Adds the subtree of `groups`. Returns its cost from afar, in poles.
  double grow(const Source& source, std::span<std::size_t> groups) {
    Box box;
    for (const std::size_t group : groups) box.add(source.boxes[group]);
    const double radius = box.radius() + 8 * epsilon * modulus(box.centre());
    const std::size_t index = nodes_.size();
    nodes_.push_back({box.centre(), radius, square(1.1 * radius + kernel_->range())});
    double cost = 0;
    if (groups.size() == 1) {
      cost = add_group(source, groups[0]);
    } else {
      const Halves halves = bisect(groups, source.boxes);
      cost = grow(source, halves.lower);
      cost += grow(source, halves.upper);
    }
    nodes_[index].after = nodes_.size();
    return cost > 2 * series_cost && compress(index, far_ratio * radius, source.accuracy) ? series_cost : cost;
  }

  double add_group(const Source& source, std::size_t group) {
    const std::size_t start = source.basis.start(group);
    const auto x = source.coefficients.subspan(start, source.basis.start(group + 1) - start);
    if (group >= source.basis.clusters().size()) {
      nodes_.back().series = add_series(source.basis.centres()[group - source.basis.clusters().size()].centre(), x);
      return series_cost;
    }
    const Cluster& cluster = source.basis.clusters()[group];
    nodes_.back().cluster = group;
    charges_.set(group, cluster, x);
    return to_double(cluster.branches[0].count > 0 ? cluster.branches[0].count : cluster.poles.size());
  }

  std::size_t add_series(const RungeCentre& centre, std::span<const Complex> terms) {
    series_.push_back({centre, terms_.size()});
    bases_.emplace_back(centre, *kernel_);
    terms_.insert(terms_.end(), terms.begin(), terms.end());
    return series_.size() - 1;
  }

  /// The Fourier series of a subtree on a circle is its Runge series. Gives up unless the tail is negligible.
  bool compress(std::size_t index, double radius, double accuracy) {
    if (kernel_->alpha().real() * radius > 6 || nodes_[index].series != none) return false;
    constexpr std::size_t half = 40, count = 2 * half + 1;
    static const std::vector<Complex> roots =
        tabulated(count, [](std::size_t k) { return std::polar(1.0, 2 * pi * to_double(k) / count); });
    std::array<Jet<Complex>, count> samples{};
    add<false>(index,
               mapped(roots,
                      [&](Complex root) {
                        return Place{nodes_[index].centre, radius * root};
                      }),
               first_indices(count), samples);
    const double noise = epsilon * largest_of(samples, [](const Jet<Complex>& u) { return modulus(u.value); });
    std::array<Complex, count> terms{};
    for (std::size_t n = 0; n < count; ++n) {
      for (std::size_t k = 0; k < count; ++k)
        terms[n] += times(samples[k].value, roots[(count + half - n) * k % count]);
      terms[n] /= count;
    }
    std::size_t order = half;
    while (order > 0 && modulus(terms[half + order]) + modulus(terms[half - order]) < std::max(accuracy / 2, noise))
      --order;
    if (order + 3 > half) return false;
    nodes_[index].beyond = square(radius);
    nodes_[index].series =
        add_series({nodes_[index].centre, radius, order}, std::span(terms).subspan(half - order, 2 * order + 1));
    return true;
  }

  /// Adds the field of a subtree to the `values` at the `chosen` of some `places`.
  template <bool Gradient>
  void add(std::size_t index, std::span<const Place> places, std::span<const std::size_t> chosen,
           std::span<Jet<Complex>> values) const {
    const Node& node = nodes_[index];
    Indices close;
    close.reserve(chosen.size());
    for (const std::size_t k : chosen) {
      const double distance = std::norm(places[k].from(node.centre));
      if (!(distance < node.unseen)) continue;
      if (node.series != none && distance >= node.beyond)
        values[k] += series_at<Gradient>(node.series, places[k]);
      else
        close.push_back(k);
    }
    if (node.cluster != none) charges_.add<Gradient>(*kernel_, node.cluster, places, close, values);
    for (std::size_t child = index + 1; child < node.after && !close.empty(); child = nodes_[child].after)
      add<Gradient>(child, places, close, values);
  }

  template <bool Gradient>
  [[nodiscard]] Jet<Complex> sum(const Place& z) const {
    Jet<Complex> total;
    for (std::size_t i = 0; i < nodes_.size();) {
      const Node& node = nodes_[i];
      const double distance = std::norm(z.from(node.centre));
      const bool seen = distance < node.unseen;
      const bool by_series = seen && node.series != none && distance >= node.beyond;
      if (by_series) {
        total += series_at<Gradient>(node.series, z);
      } else if (seen && node.cluster != none) {
        total += charges_.at<Gradient>(*kernel_, node.cluster, z);
      }
      i = seen && !by_series ? i + 1 : node.after;
    }
    return total;
  }

  template <bool Gradient>
  [[nodiscard, gnu::flatten]] Jet<Complex> series_at(std::size_t index, const Place& z) const {
    const RungeBasis& basis = bases_[index];
    const Complex* terms = &terms_[series_[index].first_term];
    const Point d = z.from(basis.centre().centre);
    Complex value, radial, angular;
    basis.for_each_order(*kernel_, d, [&](std::size_t n, Complex k, Complex slope, Point turn) {
      const Complex forward = times(terms[basis.column(n, false)], turn);
      const Complex backward = n == 0 ? 0 : times(terms[basis.column(n, true)], std::conj(turn));
      value += times(k, forward + backward);
      if constexpr (Gradient) {
        radial += times(slope, forward + backward);
        angular += to_double(n) * times(k, forward - backward);
      }
    });
    const Point unit = d / dot(d, d);
    angular *= imaginary;
    return {value, radial * unit.real() - angular * unit.imag(), radial * unit.imag() + angular * unit.real()};
  }

  std::shared_ptr<const Kernel> kernel_;
  Charges charges_;
  std::vector<Node> nodes_;
  std::vector<Series> series_;
  std::vector<Complex> terms_;
  std::vector<RungeBasis> bases_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
