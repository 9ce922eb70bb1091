// Kinetic Monte Carlo for absorbing walls and a point source. It shares only the geometry with the fit.
//
// There is no time step. A particle jumps to the edge of a square, or to a line that has all bodies beyond it,
// and both the place and the time of each jump are drawn from their exact laws. A square that rests on a straight
// wall absorbs exactly; a circle absorbs within 1e-9 of its radius.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/detail/util/parallel.hpp"
#include "heatlightning/problem/options.hpp"

namespace heatlightning::reference {

struct MonteCarloOptions {
  double diffusivity = 1;
  std::size_t particles = 100'000;
  std::uint64_t seed = 1;
  unsigned threads = 0;
};

struct Sampled {
  double value = 0, standard_error = 0;
};

}  // namespace heatlightning::reference

namespace heatlightning::detail {

/// SplitMix64 (Steele, Lea and Flood, 2014). Each particle has a stream of its own, so threads change nothing.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t stream) : state_(mix(mix(seed) + stream)) {}

  /// A uniform number in (0, 1).
  double uniform() { return (static_cast<double>(mix(state_ += 0x9e3779b97f4a7c15ULL) >> 12U) + 0.5) * 0x1p-52; }

  /// Two independent standard normal numbers.
  Point normals() {
    for (;;) {
      const double x = 2 * uniform() - 1;
      const Point z(x, 2 * uniform() - 1);
      if (dot(z, z) < 1) return z * std::sqrt(-2 * std::log(dot(z, z)) / dot(z, z));
    }
  }

 private:
  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  }
  std::uint64_t state_;
};

/// The time at which a particle from the middle of [-1, 1], with D = 1, has probability `survival` of being inside.
inline double interval_exit_time(double survival) {
  if (survival < 0.8) {
    // survival = 4/pi (q - q^9/3 + q^25/5 - ...) with q = exp(-pi^2 t / 4), by Newton's method in q.
    double q = pi / 4 * survival;
    for (int step = 0; step < 4; ++step) {
      const double q8 = square(square(q * q));
      const double q24 = q8 * q8 * q8;
      const double q48 = q24 * q24;
      q -= (q * (1 - q8 / 3 + q24 / 5 - q48 / 7) - pi / 4 * survival) / (1 - 3 * q8 + 5 * q24);
    }
    return -4 / (pi * pi) * std::log(q);
  }
  // 1 - survival = 2 erfc(y) - 2 erfc(3y) + ... with y = 1 / (2 sqrt t), by Newton's method on its logarithm.
  const double wanted = std::log((1 - survival) / 2);
  double y = std::sqrt(-wanted - std::log(-pi * wanted) / 2);
  for (double change = 1; std::abs(change) > 1e-7; y += change) {
    const double left = std::erfc(y) - std::erfc(3 * y);
    change = (std::log(left) - wanted) * left * std::sqrt(pi) / 2 * std::exp(y * y);
  }
  return 1 / (4 * y * y);
}

/// Where that particle is at `time`, given that it has not left: a free one, kept with the probability that the
/// method of images gives for its path to have stayed inside.
inline double interval_position(double time, RandomStream& random) {
  for (;;) {
    const Point pair = random.normals() * std::sqrt(2 * time);
    for (const double x : {pair.real(), pair.imag()}) {
      if (std::abs(x) >= 1) continue;
      const double level = random.uniform();
      double stayed = 1;
      // The series alternates, so each partial sum bounds it from one side.
      for (int k = 1;; ++k) {
        const double term = std::exp(-k * (k - x) / time) + std::exp(-k * (k + x) / time);
        stayed += k % 2 == 1 ? -term : term;
        if (k % 2 == 1 && level <= stayed) return x;
        if (k % 2 == 0 && level > stayed) break;
      }
    }
  }
}

struct Fate {
  double spread = 0;  ///< D t
  std::size_t body = none;
};

class Particle {
 public:
  Particle(const Boundary& boundary, Point start, RandomStream random)
      : boundary_(boundary), z_(start), random_(random) {}

  Fate run(double last_spread) {
    const Box& box = boundary_.box();
    while (fate_.body == none && fate_.spread <= last_spread && !boundary_.edges().empty()) {
      if (modulus(z_ - box.centre()) > 2 * box.radius()) {
        jump_to_line(box);
      } else {
        jump_across_square();
      }
    }
    return fate_.spread <= last_spread ? fate_ : Fate();
  }

 private:
  /// The time to reach a line at distance d is d^2 / (2 D N^2), and the drift along it is normal.
  void jump_to_line(const Box& box) {
    const Point outwards = (z_ - box.centre()) / modulus(z_ - box.centre());
    const double distance = modulus(z_ - box.centre()) - box.radius();
    const Point normals = random_.normals();
    fate_.spread += square(distance / normals.real()) / 2;
    z_ = box.centre() + outwards * Point(box.radius(), distance * normals.imag() / normals.real());
  }

  void jump_across_square() {
    const Edge* nearest = boundary_.edges().data();
    const double first = boundary_.distance(z_);
    double second = 1.5 * first;  // what is farther cannot touch the square
    bool found = false;
    boundary_.tree().for_each_near({z_, z_}, second, [&](std::size_t i) {
      const double distance = boundary_.edges()[i].distance({z_});
      if (distance > first || std::exchange(found, true)) {
        second = std::min(second, distance);
      } else {
        nearest = &boundary_.edges()[i];
      }
    });
    if (first <= (nearest->straight() && !nearest->bare ? 0 : 1e-10 * nearest->length) + nearest->slack()) {
      fate_.body = nearest->body;
      return;
    }
    Point outwards = nearest->normal(nearest->straight() ? 0 : nearest->foot({z_}));
    if (nearest->bare && dot(z_ - nearest->start, outwards) < 0) outwards = -outwards;
    // A square with a side towards the wall clears it, unless the wall may curve round it.
    const double half = std::min(nearest->radius < 0 || nearest->track || (!nearest->straight() && !nearest->closed)
                                     ? first / std::sqrt(2.0)
                                     : first,
                                 second / std::sqrt(2.0));
    // The square is left when the first of two independent coordinates leaves its interval.
    const double time = interval_exit_time(std::sqrt(random_.uniform()));
    constexpr std::array<Point, 4> turns{{{-1, 0}, {0, 1}, {1, 0}, {0, -1}}};
    const auto side = static_cast<std::size_t>(4 * random_.uniform());
    fate_.spread += time * half * half;
    if (side == 0 && half == first && nearest->straight()) {
      fate_.body = nearest->body;
    } else {
      z_ += half * outwards * turns[side] * Point(1, interval_position(time, random_));
    }
  }

  const Boundary& boundary_;
  Point z_;
  RandomStream random_;
  Fate fate_;
};

}  // namespace heatlightning::detail

namespace heatlightning::reference {

/// Follows particles from `source` until they are absorbed, or until `last_time`.
class MonteCarlo {
 public:
  static constexpr std::size_t most_particles = 100'000'000;

  template <Geometry G>
  MonteCarlo(const G& geometry, Point source, double last_time, const MonteCarloOptions& options = {})
      : boundary_(detail::Boundary::of(geometry)),
        last_time_(last_time),
        particles_(options.particles),
        times_(boundary_.bodies().size()) {
    detail::require_positive(options.diffusivity, "the diffusivity");
    detail::require_positive(last_time, "the time");
    if (particles_ == 0 || particles_ > most_particles)
      detail::refuse("the particles must number from 1 to ", most_particles, ", not ", particles_);
    boundary_.require_in_fluid(source, "the source", false);
    std::vector<detail::Fate> fates(particles_);
    detail::parallel_for_blocks(particles_, options.threads, [&](std::size_t i) {
      fates[i] = detail::Particle(boundary_, source, {options.seed, i}).run(options.diffusivity * last_time);
    });
    for (const detail::Fate& fate : fates) {
      if (fate.body != detail::none) times_[fate.body].push_back(fate.spread / options.diffusivity);
    }
    for (std::vector<double>& times : times_) std::sort(times.begin(), times.end());
  }

  /// The times of the arrivals at a body, in ascending order.
  [[nodiscard]] const std::vector<double>& arrival_times(std::size_t body) const {
    boundary_.require_body(body);
    return times_[body];
  }

  /// The share of the particles that `body` has absorbed by `time`.
  [[nodiscard]] Sampled cumulative_flux(std::size_t body, double time) const {
    detail::require_within({0, last_time_}, time);
    const std::vector<double>& times = arrival_times(body);
    const double n = detail::to_double(particles_);
    const auto count = static_cast<double>(std::upper_bound(times.begin(), times.end(), time) - times.begin());
    // One more success and failure keep the error honest when none, or all, have arrived.
    const double share = (count + 1) / (n + 2);
    return {count / n, std::sqrt(share * (1 - share) / n)};
  }

 private:
  detail::Boundary boundary_;
  double last_time_;
  std::size_t particles_;
  std::vector<std::vector<double>> times_;
};

}  // namespace heatlightning::reference
