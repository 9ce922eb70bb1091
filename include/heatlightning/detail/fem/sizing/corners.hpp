// How singular the solution is at each corner.
#pragma once

#include "heatlightning/detail/fem/space/shape_functions.hpp"
#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail {

/// Whether the solution, or the field of one body, can have a kink at the start of an edge even where the wall is
/// straight.
inline bool wall_changes(const Problem& problem, std::size_t index) {
  const Edge& edge = problem.boundary.edges()[index];
  const Wall &wall = problem.walls[index], &before = problem.walls[edge.previous];
  const Edge& other = problem.boundary.edges()[edge.previous];
  if (edge.membrane() || other.membrane()) {
    return !edge.membrane() || problem.boundary.edges()[edge.opposite].next != other.opposite ||
           wall.permeability != before.permeability;
  }
  return wall.fixed != before.fixed || wall.reactivity != before.reactivity || wall.data != before.data ||
         (wall.absorbs() && problem.boundary.edges()[edge.previous].body != edge.body);
}

/// A cusp between two far better conductors, or two far poorer ones, is a neck: the heat gets across it, or out of it,
/// about this far from its tip. A fixed wall is the best conductor, and any other the poorest. Infinite at other
/// corners.
inline double neck_length(const Problem& problem, std::size_t index) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  const double bend = problem.boundary.cusp_bend(edges[index]), between = problem.material_at(index).conductivity();
  if (bend == 0) return infinity;
  const auto beyond = [&](std::size_t i) {
    return acts_perfect(problem, i) ? problem.material_at(edges[i].opposite).conductivity()
           : acts_fixed(problem, i) ? infinity
                                    : 0;
  };
  const double first = beyond(index), second = beyond(edges[index].previous);
  const double contrast = std::max(std::min(first, second) / between, between / std::max(first, second));
  return contrast > 1 && contrast < infinity ? 1 / (bend * contrast) : infinity;
}

/// The least size of the elements at the start of an edge, if that is the tip of a cusp; otherwise 0. They follow a
/// neck for as long as the gap has a few digits.
inline double cusp_size(const Problem& problem, std::size_t index) {
  const Edge& edge = problem.boundary.edges()[index];
  const double usual = 0.7 * problem.boundary.cusp_radius(edge), neck = neck_length(problem, index);
  if (!(neck < usual)) return usual;
  const double blurred = std::sqrt(1e3 * edge.slack() / problem.boundary.cusp_bend(edge));
  return std::min(usual, std::max(neck, blurred));
}

/// Sectors in perfect contact round a vertex. In each, r^power times a sine of the angle is harmonic; from one to the
/// next, the value and the flux go on (Kellogg, Applicable Analysis 4, 1974).
class Sectors {
 public:
  void add(double angle, double conductivity) { all_.push_back({angle, conductivity}); }

  /// The leading power between two walls, each of which is fixed or not.
  [[nodiscard]] double power_between(bool first_fixed, bool last_fixed) const {
    const double start = first_fixed ? 0 : pi / 2, turn = first_fixed == last_fixed ? pi : pi / 2;
    if (all_.size() == 1) return turn / all_[0].angle;
    return least_power([&](double power) { return phase(start, power) >= start + turn; });
  }

  /// The leading power if the sectors go all the way round. By Floquet's theory, it is where the trace of the transfer
  /// matrix comes back up to 2.
  [[nodiscard]] double periodic_power() const {
    return least_power([&](double power) {
      const double turn = phase(pi / 2, power) - pi / 2;
      return turn >= 2 * pi || (turn >= pi && transfer({1, 0}, power)[0] + transfer({0, 1}, power)[1] >= 2);
    });
  }

 private:
  struct Sector {
    double angle, conductivity;
  };

  static double least_power(FunctionRef<bool(double)> passed) {
    double low = 1e-9, high = 4;
    while (high > 1.0001 * low) (passed(std::sqrt(low * high)) ? high : low) = std::sqrt(low * high);
    return high;
  }

  /// Pruefer's: the value goes like its sine, and it grows with the power.
  [[nodiscard]] double phase(double start, double power) const {
    double angle_so_far = start;
    for (std::size_t k = 0; k < all_.size(); ++k) {
      const double whole = pi * std::round(angle_so_far / pi);
      if (k > 0)
        angle_so_far =
            whole + std::atan(all_[k].conductivity / all_[k - 1].conductivity * std::tan(angle_so_far - whole));
      angle_so_far += power * all_[k].angle;
    }
    return angle_so_far;
  }

  /// Carries a value and a flux through all the sectors.
  [[nodiscard]] std::array<double, 2> transfer(std::array<double, 2> state, double power) const {
    for (const auto& [angle, conductivity] : all_) {
      const double cosine = std::cos(power * angle), sine = std::sin(power * angle);
      state = {cosine * state[0] + sine * state[1] / conductivity, cosine * state[1] - sine * state[0] * conductivity};
    }
    return state;
  }

  std::vector<Sector> all_;
};

/// The leading power of the distance at the start of an edge, in the solution or in the field of one body. In one
/// sector it is pi over the angle, or half that where a fixed value ends.
inline double leading_power(const Problem& problem, std::size_t index) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  std::vector<std::size_t> fan = problem.boundary.fan(index);
  const auto loose = std::find_if(fan.begin(), fan.end(), [&](std::size_t i) { return !acts_perfect(problem, i); });
  const bool periodic = loose == fan.end();
  if (!periodic) std::rotate(fan.begin(), loose, fan.end());
  double power = infinity;
  bool changes = false;
  Sectors run;
  for (std::size_t k = 0, first = fan[0]; k < fan.size(); ++k) {
    const std::size_t before = edges[fan[k]].previous;
    changes = changes || wall_changes(problem, fan[k]);
    // To the elements, a neck that they cannot follow is a narrow sector.
    const Edge& edge = edges[fan[k]];
    const double size = cusp_size(problem, fan[k]);
    const double opening = neck_length(problem, fan[k]) < size ? problem.boundary.cusp_bend(edge) * size / 2 : 0;
    run.add(problem.boundary.fluid_angle(edge) + opening, problem.material_at(fan[k]).conductivity());
    if (periodic || (k + 1 < fan.size() && acts_perfect(problem, fan[k + 1]))) continue;
    const bool apart = acts_fixed(problem, first) && edges[before].body != edges[first].body;
    power = std::min(
        power, std::exchange(run, {}).power_between(acts_fixed(problem, first), acts_fixed(problem, before) && !apart));
    first = fan[(k + 1) % fan.size()];
  }
  if (periodic) power = run.periodic_power();
  // Any other change of wall leaves r log r.
  return changes ? std::min(power, 0.9) : power;
}

/// A corner that is all but flat is left to the polynomials.
inline Singularity singularity(double power) {
  return power < 0.6 ? Singularity::strong : power < 0.92 ? Singularity::weak : Singularity::smooth;
}

}  // namespace heatlightning::detail
