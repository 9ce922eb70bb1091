// How far heat gets through media with weights, from a march outwards over circles.
//
// Along a radius, with the diffusivity D and the drift b outwards, the transform at s falls at the rate (sqrt(b^2 + 4 D
// (s + k)) - b) / 2D. The least such rate on each circle bounds that of the whole.
#pragma once

#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail {

/// The least and the largest potential at some points. Its sign is turned if the problem is backward.
struct PotentialRange {
  double least = infinity, most = -infinity;

  void add(const Problem& problem, Point z) {
    const Location where = problem.boundary.locate(z);
    if (where.region != none) add(problem.drift, z, where.place, problem.boundary.fill_at(z));
  }

  /// Adds a point that the boundary has located at a `place`.
  void add(const Drift& drift, Point z, const Place& place, std::size_t fill) {
    const double value = drift.unchecked(z) + drift.of_flow(place, fill);
    least = std::fmin(least, drift.backward ? -value : value);
    most = std::fmax(most, drift.backward ? -value : value);
  }

  /// Adds points all over a box, and the vertices in it.
  void add(const Problem& problem, const Box& box) {
    constexpr std::size_t count = 12, most_vertices = 200;
    if (!problem.drift || box.empty()) return;
    const Point step = (box.high - box.low) / to_double(count - 1);
    for (std::size_t k = 0; k < (step == 0.0 ? 1 : count * count); ++k) {
      const std::size_t row = k / count;
      add(problem, box.low + Point(step.real() * to_double(k % count), step.imag() * to_double(row)));
    }
    const std::vector<std::size_t> edges = problem.boundary.tree().near_to(box, 0);
    for (std::size_t k = 0; k < edges.size(); k += 1 + edges.size() / most_vertices) {
      if (const Point z = problem.boundary.edges()[edges[k]].start; box.gap(z) <= 0) add(problem, z);
    }
  }

  [[nodiscard]] double width() const { return std::max(0.0, most - least); }
};

/// It refers to the problem.
class OutwardMarch {
 public:
  /// The journey that the heat must make.
  enum Way { outwards, inwards, there_and_back };

  /// The march ends where the transform at s has fallen by the `exponent`.
  OutwardMarch(const Problem& problem, Complex s, double exponent) : problem_(problem), s_(s), exponent_(exponent) {
    for (const std::size_t k : problem.boundary.fills()) {
      if (k != none) fastest_body_ = std::max(fastest_body_, problem.material(k).most_diffusivity());
    }
  }

  struct Result {
    Horizon::Disc disc;  ///< its radius is infinite if the march has found no end

    double tries = 0;        ///< the logarithm of the number of times that a particle can set out to climb
    double fall = 0;         ///< of the potential, from the first circle
    bool too_steep = false;  ///< whether that has stopped it
  };

  /// Marches from the rim of a disc, as long as the potential falls by no more than `most_fall`.
  [[nodiscard]] Result operator()(Horizon::Disc from, Way way, double most_fall = limits::peclet) const {
    const Boundary& boundary = problem_.boundary;
    const double room = boundary.open() ? infinity
                                        : (modulus(from.centre - boundary.box().centre()) + boundary.box().radius()) /
                                              determinant(from.shape);
    const double length = std::min(diffusion_length(problem_.medium(), s_), boundary.box().radius());
    Result result{{from.centre, std::max(from.radius, 1e-3 * length), from.shape}};
    double& radius = result.disc.radius;
    double fallen = 0, highest = -infinity;
    PotentialRange potentials;
    for (std::size_t count = 0; fallen < exponent_ + result.tries; ++count) {
      const Circle circle = look(result.disc, way, potentials);
      if (count == 0) highest = potentials.most;
      result.fall = highest - potentials.least;
      result.too_steep = result.fall > most_fall;
      if (count == most_steps || radius > room || result.too_steep || !circle.valid) {
        radius = infinity;
        break;
      }
      const double step = std::min(radius / 4, 2 / std::max(circle.rate, circle.steepest / 4));
      fallen += step * circle.rate;
      radius += step;
      if (const double rate = std::abs(removal_rate(problem_.medium(), s_)); rate > 0)
        result.tries = std::max(result.tries, std::log1p(circle.quickest / rate));
    }
    return result;
  }

 private:
  static constexpr std::size_t most_steps = 600, directions = 48;

  struct Circle {
    double rate = infinity;             ///< of the fall, in the direction where that is least
    double steepest = 0, quickest = 0;  ///< the largest |grad phi|, and the largest D |grad phi|^2
    bool valid = true;
  };

  [[nodiscard]] Circle look(const Horizon::Disc& disc, Way way, PotentialRange& potentials) const {
    const Boundary& boundary = problem_.boundary;
    Circle circle;
    const auto visit = [&](Point z, Point direction) {
      const Location where = boundary.locate(z);
      if (where.region == none) return;
      const std::size_t fill = boundary.fill_at(z);
      if (problem_.drift) potentials.add(problem_.drift, z, where.place, fill);
      const Coefficients& material = problem_.material(fill);
      const LocalMaterial local(material, z);
      const Point slope = log_slope(z, fill, 1e-5 * disc.radius);
      if (!local.valid() || !is_finite(slope))
        return void(circle.valid = circle.valid && boundary.distance(z) < 1e-4 * disc.radius);

      // A body that no point of the circle is in may be the faster way.
      Tensor tensor = local.diffusivity * local.anisotropy;
      const bool among_bodies = boundary.any_filled() && boundary.box().gap(z) < disc.radius / 4;
      if (among_bodies) tensor = std::max(1.0, fastest_body_ / least_eigenvalue(tensor)) * tensor;
      const Point velocity = product(tensor, slope);
      const double diffusivity = dot(direction, product(tensor, direction));
      const Complex removal = among_bodies ? s_ : s_ + material.decay_rate + local.varying_decay;
      const double speed =
          way == there_and_back ? std::sqrt(diffusivity * dot(velocity, slope)) : dot(velocity, direction);
      const double root = std::sqrt(square(speed) + 4 * diffusivity * removal).real();
      circle.rate = std::min(circle.rate, (way == there_and_back ? 2 * root
                                           : way == outwards     ? root - speed
                                                                 : root + speed) /
                                              (2 * diffusivity));
      circle.steepest = std::max(circle.steepest, modulus(product(disc.shape, slope)));
      circle.quickest = std::max(circle.quickest, dot(velocity, slope));
    };
    for_each_on_circle(boundary, disc.centre, disc.radius, directions, visit, disc.shape);
    if (circle.rate == infinity) circle.rate = 0;
    // In space, what has got to r comes back with a chance of 1 / r.
    if (boundary.revolved() && boundary.open() && way != inwards && removal_rate(problem_.medium(), s_) == 0.0)
      circle.rate += 0.89 / (disc.radius + std::abs(disc.centre.real()));
    return circle;
  }

  /// The gradient of the logarithm of the weighted conductivity, along which a particle drifts. That of the potential
  /// is turned if the problem is backward.
  [[nodiscard]] Point log_slope(Point z, std::size_t fill, double step) const {
    const Coefficients& material = problem_.material(fill);
    const auto at = [&](Point way) { return std::log(LocalMaterial(material, z + way).mean_conductivity()); };
    const Point of_material =
        material.has_functions() ? (Point(at(step), at({0, step})) - Point(1, 1) * at(0)) / step : 0;
    const Point of_potential = problem_.drift ? problem_.drift.gradient({z}, fill, step) : 0;
    return of_material + (problem_.drift.backward ? of_potential : -of_potential);
  }

  const Problem& problem_;
  Complex s_;
  double exponent_, fastest_body_ = 0;
};

}  // namespace heatlightning::detail
