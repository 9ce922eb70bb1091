// The materials and the weights within one element, and what its quadrature leaves unresolved of their functions.
//
// Both spaces have the same quadrature, and neither follows detail beyond its degree. So their difference shows none of
// that. It is measured here, on a second rule.
#pragma once

#include "heatlightning/detail/fem/space/element_list.hpp"
#include "heatlightning/detail/fem/space/point_sets.hpp"
#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What an element's weights come to. They are over the typical numbers of its material.
struct ElementMedia {
  double stiffness = 1, mass = 1;            ///< the means of the weights of these terms
  double loss = 0;                           ///< the mean of the weight of the mass, times the decay rate that varies
  std::array<double, 3> potentials{};        ///< at the vertices
  double unresolved = 0;                     ///< the share by which the stiffness and the mass may be wrong
  double unresolved_decay = 0;               ///< the rate by which the decay may be wrong
  double output = 0, unresolved_output = 0;  ///< the integral of the size of a production that varies, and its error
};

/// The weights of the terms at one point.
struct PointWeights {
  Tensor stiffness;
  double mass, loss;
};

/// It refers to the problem and the elements.
class MediaSampler {
 public:
  MediaSampler(const Problem& problem, const ElementList& elements, std::size_t e)
      : problem_(problem), elements_(elements), e_(e), fill_(elements[e].fill), material_(problem.material(fill_)) {
    const double reach = modulus(elements.point(e, 0)) + problem.boundary.box().radius();
    inset_ = std::clamp(256 * epsilon * reach * elements.triangle(e).diameter() / elements[e].twice_area, 1e-14, 1e-3);
    const Point centre = place({1, 1, 1}).point();
    shift_ = problem.as_given(centre, fill_) - centre;
    potential_ = problem.drift.checked(centre);
    if (problem.drift.given) central_weight_ = std::exp(problem.drift.level - potential_);
  }

  /// A point is kept off the sides by a few roundings, so that it is on this side of a wall or a slit.
  [[nodiscard]] Place place(Barycentric at) const {
    const double sum = at[0] + at[1] + at[2];
    for (double& coordinate : at) coordinate += inset_ * (sum - 3 * coordinate);
    return elements_.map(e_, {at[0] / sum, at[1] / sum, at[2] / sum}).place;
  }

  [[nodiscard]] double potential(const Barycentric& at) const {
    return problem_.drift ? problem_.drift(place(at), fill_) : 0;
  }

  /// The weights at a point of the element's rule, which are counted towards the `summary`.
  PointWeights at(const WeightedPoint& point, const Place& mapped) {
    const Place z = std::min({point.at[0], point.at[1], point.at[2]}) < inset_ ? place(point.at) : mapped;
    const Values values = values_at(z.point());
    const double factor =
        problem_.boundary.girth(z.point()) *
        (problem_.drift.flows() ? std::exp(problem_.drift.level - potential_ - problem_.drift.of_flow(z, fill_))
                                : central_weight_);
    const PointWeights weights{
        factor * Tensor{values[trace] + values[stretch], values[shear], values[trace] - values[stretch]},
        factor * values[capacity], factor * values[loss]};
    for (std::size_t k = 0; k < values.size(); ++k) sums_[k] += point.weight * values[k];
    means_.stiffness += point.weight * factor * values[trace];
    means_.mass += point.weight * weights.mass;
    means_.loss += point.weight * weights.loss;
    return weights;
  }

  /// All points of the rule must have been sampled. It has `order` nodes in each direction, for functions of a
  /// `degree`.
  [[nodiscard]] ElementMedia summary(std::size_t degree, std::size_t order) const {
    ElementMedia media{means_.stiffness / sums_[one], means_.mass / sums_[one], means_.loss / sums_[one]};
    for (std::size_t i = 0; i < 3 && problem_.drift; ++i) {
      Barycentric vertex{};
      vertex[i] = 1;
      media.potentials[i] = potential(vertex);
    }
    if (material_.has_functions() || problem_.drift.given)
      check(degree, gauss(std::max(order + 1, searching_order())), media);
    return media;
  }

 private:
  /// What the user's functions give at a point. The conductivity is in three parts, and its inverse shows a thin
  /// barrier.
  enum Quantity : std::size_t {
    one,
    trace,
    stretch,
    shear,
    resistance,
    capacity,
    loss,
    production,
    production_size,
    quantities
  };
  using Values = std::array<double, quantities>;

  [[nodiscard]] Values values_at(Point z) const {
    const LocalMaterial local = LocalMaterial::checked(material_, z + shift_);
    const double weight = problem_.drift.given ? std::exp(potential_ - problem_.drift.checked(z)) : 1;
    const Tensor k = weight * (per_conductivity_ * local.conductivity());
    const double held = weight * (per_capacity_ * local.capacity);
    const double given = material_.varying_production > 0 ? production_at(*material_.variation, z + shift_) : 0;
    return {1,
            (k.xx + k.yy) / 2,
            (k.xx - k.yy) / 2,
            k.xy,
            (k.xx + k.yy) / determinant(k),
            held,
            held * local.varying_decay,
            given,
            std::abs(given)};
  }

  /// The nodes in each direction with which the second rule also searches a large element for spikes. They are then no
  /// farther apart than 1/100 of the scene's diagonal, or outside the scene 1/20 of their distance.
  [[nodiscard]] std::size_t searching_order() const {
    const Box& box = problem_.boundary.box();
    const double spacing = std::max(box.radius() / 50, box.gap(elements_.box(e_)) / 20);
    return round_up(pi / 2 * std::min(elements_.triangle(e_).diameter() / spacing, 1e3));
  }

  void check(std::size_t degree, const GaussRule& rule, ElementMedia& media) const {
    const std::size_t n = rule.size();
    Values sums{};
    // The logarithm of the conductivity, and its shape.
    std::array<std::vector<double>, 3> shapes;
    for (std::vector<double>& shape : shapes) shape.reserve(n * n);
    for (std::size_t q = 0; q < n * n; ++q) {
      const double r = rule.nodes[q / n], t = rule.nodes[q % n], weight = r * rule.weights[q / n] * rule.weights[q % n];
      const Values values = values_at(elements_.map(e_, {1 - r, r * (1 - t), r * t}).place.point());
      for (std::size_t k = 0; k < values.size(); ++k) sums[k] += weight * values[k];
      shapes[0].push_back(std::log(values[trace]));
      shapes[1].push_back(values[stretch] / values[trace]);
      shapes[2].push_back(values[shear] / values[trace]);
    }
    const auto mean = [&](Quantity k) { return sums[k] / sums[one]; };
    const auto error = [&](Quantity k) {
      return std::max(0.0, std::abs(mean(k) - sums_[k] / sums_[one]) - 64 * epsilon * std::abs(mean(k)));
    };
    // A conductivity that varies faster than the polynomials do conducts less than its mean, by its variance.
    const double variance =
        sum_of(shapes, [&](const std::vector<double>& shape) { return variance_beyond(degree, rule, shape); });
    media.unresolved =
        std::min(1.0, variance + std::max({(error(trace) + error(stretch) + error(shear)) * mean(resistance),
                                           error(resistance) / mean(resistance), error(capacity) / mean(capacity)}));
    media.unresolved_decay = error(loss) / mean(capacity);
    const double volume = elements_[e_].twice_area / 2 * problem_.boundary.girth(place({1, 1, 1}).point());
    media.output = volume * mean(production_size);
    media.unresolved_output = volume * error(production);
  }

  /// The mean square of what polynomials of a degree leave of the samples on a square of Gauss nodes, along its rows
  /// and its columns.
  static double variance_beyond(std::size_t degree, const GaussRule& rule, const std::vector<double>& samples) {
    const auto [least, most] = std::minmax_element(samples.begin(), samples.end());
    if (*most - *least < 1e-8) return 0;
    const std::size_t n = rule.size();
    std::vector<double> legendre(n * (degree + 1), 1);  // row after row
    for (std::size_t k = n; k < legendre.size(); ++k) {
      const std::size_t row = k / n;
      const double j = to_double(row);
      legendre[k] = ((2 * j - 1) * (2 * rule.nodes[k % n] - 1) * legendre[k - n] -
                     (row > 1 ? (j - 1) * legendre[k - 2 * n] : 0)) /
                    j;
    }
    double sum = 0;
    std::array<double, GaussRule::largest> weighted{};
    for (std::size_t line = 0; line < 2 * n; ++line) {
      const std::size_t first = line < n ? line * n : line - n, step = line < n ? 1 : n;
      double left = 0;
      for (std::size_t i = 0; i < n; ++i) {
        const double value = samples[first + i * step] - samples[first];
        left += (weighted[i] = rule.weights[i] * value) * value;
      }
      for (std::size_t k = 0; k <= degree; ++k)
        left -= to_double(2 * k + 1) *
                square(std::inner_product(&legendre[k * n], &legendre[k * n] + n, weighted.begin(), 0.0));
      sum += rule.weights[line % n] * left;
    }
    return std::max(0.0, sum - 16 * epsilon * square(*most - *least));
  }

  const Problem& problem_;
  const ElementList& elements_;
  std::size_t e_, fill_;
  const Coefficients& material_;
  double per_conductivity_ = 1 / material_.conductivity(), per_capacity_ = 1 / material_.capacity;
  double inset_ = 0;
  Point shift_;                ///< to where the material's functions are called
  double potential_ = 0;       ///< the user's, at the centre
  double central_weight_ = 1;  ///< that it gives there
  Values sums_{};
  ElementMedia means_{0, 0};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
