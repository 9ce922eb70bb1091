// How singular the solution is at each corner.
#pragma once

#include "heatlightning/detail/fem/space/singularity.hpp"
#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail {

/// Whether the solution, or the field of one body, can have a kink at the start of an edge even where the wall is
/// straight.
inline bool wall_changes(const Problem& problem, std::size_t index) {
  const Edge& edge = problem.boundary.edges()[index];
  const Wall &wall = problem.walls[index], &before = problem.walls[edge.previous];
  const Edge& other = problem.boundary.edges()[edge.previous];
  if (edge.axis || other.axis) return false;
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
  /// A sector turns clockwise from a `direction`. A tensor is made round by a change of coordinates, which changes the
  /// angle.
  void add(Point direction, double angle, const Tensor& conductivity) {
    all_.push_back({rounded(direction, angle, conductivity), std::sqrt(determinant(conductivity))});
  }

  /// On the axis the sectors are cones, and the sines are Legendre functions. Those are what thin sectors give whose
  /// conductivity has the sine of the polar angle in it, at the root of power (power + 1).
  void add_cone(Point direction, double angle, const Tensor& conductivity) {
    constexpr double farthest = 14, step = 0.04;  // in the logarithm of the tangent of half the polar angle
    const double start = std::atan2(std::abs(direction.real()), direction.imag());
    const auto mercator = [&](double polar) {
      return std::clamp(std::log(std::tan(rounded(imaginary, std::clamp(polar, 0.0, pi), conductivity) / 2)), -farthest,
                        farthest);
    };
    const double first = mercator(start), last = start + angle < pi - 1e-9 ? mercator(start + angle) : farthest;
    const std::size_t count = 1 + round_up((last - first) / step);
    const auto polar = [&](double k) { return 2 * std::atan(std::exp(first + (last - first) * k / to_double(count))); };
    for (std::size_t k = 0; k < count; ++k)
      all_.push_back({polar(to_double(k) + 1) - polar(to_double(k)),
                      std::sqrt(determinant(conductivity)) * std::sin(polar(to_double(k) + 0.5))});
  }

  static double rounded(Point direction, double angle, const Tensor& conductivity) {
    if (isotropic(conductivity)) return angle;
    const double whole = pi * std::floor(angle / pi), rest = angle - whole;
    return whole + std::atan2(std::sqrt(determinant(conductivity)) * std::sin(rest),
                              dot(direction, product(adjugate(conductivity), direction * std::polar(1.0, -rest))));
  }

  /// How many powers up to this one there are between two walls, each of which is fixed or not.
  [[nodiscard]] double count_between(bool first_fixed, bool last_fixed, double power) const {
    const double start = first_fixed ? 0 : pi / 2, turn = first_fixed == last_fixed ? pi : pi / 2;
    return std::floor((phase(start, power) - start - turn) / pi) + 1;
  }

  /// The same if the sectors go all the way round. By Floquet's theory, the powers are where the trace of the transfer
  /// matrix is 2, and each second power between walls that reflect lies between two of them.
  [[nodiscard]] double periodic_count(double power) const {
    const double reflected = count_between(false, false, power);
    const bool beyond = transfer({1, 0}, power)[0] + transfer({0, 1}, power)[1] >= 2;
    return std::fmod(reflected, 2) == 1 ? reflected - (beyond ? 0 : 1) : reflected - (beyond && reflected > 0 ? 1 : 0);
  }

 private:
  struct Sector {
    double angle, conductivity;
  };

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

/// The powers of the distance at a corner, in the solution or in the field of one body.
struct CornerPowers {
  double leading = infinity;
  double last_severe = 0;  ///< the largest that is below 1/2, or else 0
  /// Whether they hold however close to the corner. They do not at a neck, or where a wall or a membrane only acts as
  /// if it were fixed or perfect.
  bool exact = true;
  /// Whether it is on the axis. The energy does not see the tip of a cone, and so singular functions would be free to
  /// do anything there.
  bool cone = false;
  double anisotropy = 1;  ///< the largest ratio of the eigenvalues of a tensor there

  /// Takes in the powers of some sectors, from the `count` of them up to any power.
  void add(FunctionRef<double(double power)> count) {
    const auto power_number = [&](double number) {
      double low = 1e-9, high = 8;
      while (high > 1.0001 * low) (count(std::sqrt(low * high)) >= number ? high : low) = std::sqrt(low * high);
      return high;
    };
    add_power(power_number(1));
    if (const double severe = count(0.499); severe > 1) add_power(power_number(severe));
  }

  void add_power(double power) {
    leading = std::min(leading, power);
    if (power < 0.499 && !cone) last_severe = std::max(last_severe, power);
  }

  /// A whole power is a polynomial, and only a later term is not.
  [[nodiscard]] double first_rough() const {
    return std::abs(leading - std::round(leading)) < 1e-3 ? leading + 1.5 : leading;
  }
  /// A higher power is as good as smooth.
  [[nodiscard]] bool is_corner() const { return first_rough() < 2.49; }

  /// The singular functions that the corner needs. A mild one needs them only once the polynomials gain so little with
  /// a `degree` that the difference would hide its error.
  [[nodiscard]] Singularity singularity(std::size_t degree = least_degree) const {
    if (cone) return {};
    const bool needed = leading < 0.92 || (degree > 5 && first_rough() < to_double(degree) / 2 - 1);
    if (last_severe == 0) return needed ? Singularity(first_rough()) : Singularity();
    return Singularity(std::max(std::sqrt(leading * last_severe), exact ? 0 : 0.25));
  }

  /// The ratio by which the farthest power lies outside the exponents of those functions; at most 1 if none does.
  [[nodiscard]] double uncovered() const {
    return last_severe == 0 ? 1 : std::max(singularity().low() / leading, last_severe / singularity().high());
  }
  /// Whether higher degrees resolve the corner, so that it needs no smaller elements.
  [[nodiscard]] bool covered() const { return exact && !cone && uncovered() <= 1.004; }
};

/// The powers at the start of an edge. In one sector the leading one is pi over the angle, or half that where a fixed
/// value ends.
inline CornerPowers corner_powers(const Problem& problem, std::size_t index) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  std::vector<std::size_t> fan = problem.boundary.fan(index);
  const auto loose = std::find_if(fan.begin(), fan.end(), [&](std::size_t i) { return !acts_perfect(problem, i); });
  const bool periodic = loose == fan.end();
  if (!periodic) std::rotate(fan.begin(), loose, fan.end());
  CornerPowers powers;
  bool changes = false;
  Sectors run;
  const bool cone = powers.cone = problem.boundary.on_axis(edges[index].start);
  for (std::size_t k = 0, first = fan[0]; k < fan.size(); ++k) {
    const std::size_t before = edges[fan[k]].previous;
    changes = changes || wall_changes(problem, fan[k]);
    // To the elements, a neck that they cannot follow is a narrow sector.
    const Edge& edge = edges[fan[k]];
    const double size = cusp_size(problem, fan[k]);
    const double opening = neck_length(problem, fan[k]) < size ? problem.boundary.cusp_bend(edge) * size / 2 : 0;
    const double angle = problem.boundary.fluid_angle(edge) + opening;
    const Tensor conductivity = problem.local(edge.start, edge.fill).conductivity();
    powers.anisotropy = std::max(powers.anisotropy, eigenvalue_ratio(conductivity));
    if (cone)
      run.add_cone(edge.tangent, angle, conductivity);
    else
      run.add(edge.tangent, angle, conductivity);
    for (const std::size_t i : {fan[k], before}) {
      const Wall& wall = problem.walls[i];
      if (acts_perfect(problem, i) ? wall.permeability < infinity : acts_fixed(problem, i) && !wall.fixed)
        powers.exact = false;
      // The unknown on a held wall then has the powers of the flow, which the singular functions leave to the
      // polynomials.
      if (problem.drift.flows() && wall.fixed && wall.data && !problem.drift.backward) powers.exact = false;
    }
    if (neck_length(problem, fan[k]) < infinity) powers.exact = false;
    if (periodic || (k + 1 < fan.size() && acts_perfect(problem, fan[k + 1]))) continue;
    const bool apart = acts_fixed(problem, first) && edges[before].body != edges[first].body;
    const bool first_fixed = acts_fixed(problem, first), last_fixed = acts_fixed(problem, before) && !apart;
    // A flow is held on the walls of the room that it passes.

    const auto add_between = [&](bool fixed_first, bool fixed_last) {
      powers.add([&](double power) {
        return run.count_between(fixed_first, fixed_last, cone ? std::sqrt(power * (power + 1)) : power);
      });
    };
    if (problem.drift.flows()) add_between(passes_flow(problem, first), passes_flow(problem, before));
    if (first == fan[k] && !cone)
      powers.add_power((first_fixed == last_fixed ? pi : pi / 2) / Sectors::rounded(edge.tangent, angle, conductivity));
    else
      add_between(first_fixed, last_fixed);
    run = {};
    first = fan[(k + 1) % fan.size()];
  }
  if (periodic) powers.add([&](double power) { return run.periodic_count(power); });
  // Nothing at all happens where a closed curve starts.
  if (!changes && edges[index].closed) return {};
  // Any other change of wall leaves r log r.
  if (changes) powers.add_power(0.9);
  return powers;
}

}  // namespace heatlightning::detail
