// What a result asks of an engine, and what it gets back: the Laplace transforms of some loads, with an estimate.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "heatlightning/detail/model/loads.hpp"
#include "heatlightning/detail/util/team.hpp"
#include "heatlightning/geometry/grid.hpp"
#include "heatlightning/problem/diagnostics.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What the estimate must cover.
enum class Outputs {
  fluxes,            ///< into each body, and the contents of those that are filled
  fluxes_and_total,  ///< ... and their sum over the bodies
  points,            ///< the temperature at some points, over the larger of its scale and the brightest of them
  field,             ///< the field everywhere, and the flux into each body and edge
  /// The fluxes for `Loads::secretions` at s = 0, most of which may be negligible
  exchange,
  /// The rate of the slowest mode, over its own size. Every region is closed and loses heat, nothing decays unless
  /// bodies are filled, and the one load is uniform. The response has only its node, which is minus the rate.
  slowest_rate,
  /// The mean flux over the mean gradient, for `Loads::gradients`. Nothing decays or absorbs, but the plates of a
  /// sample. At s = 0 the mix says which gradients act, and the scale is the largest of the flux's and the entries'.
  /// Over a range, the scales are those of its transform over s.
  conductivity
};

/// What errors are divided by: those of the fields and of the fluxes, each as it is and integrated in time. An infinite
/// scale leaves one out.
struct ErrorScales {
  double field = infinity, field_integral = infinity, flux = infinity, flux_integral = infinity;
};

/// The errors of a sum over the bodies add up; but each is large only near its own body.
inline double crowding(const Problem& problem) {
  return std::sqrt(std::max(1.0, to_double(problem.boundary.bodies().size())));
}

/// The largest values on the walls: of the solution, and of what the loads put there. Both are guessed, or 0, until
/// they are known.
struct WallSizes {
  double field = 0, data = 0;
};

/// For every time in a range.
struct Transient {
  TimeRange range;
  std::function<ErrorScales(double time)> scales;
  double error_floor = 0;   ///< from outside the engine
  std::size_t windows = 1;  ///< of which this range is one, and which share the memory
};

/// A distance, in radii of the scene, from which the bodies look like one point.
inline constexpr double far_field = 1e3;

/// At one value of s. In the open plane at s = 0 with no decay, it is the solution that stays bounded. In a
/// closed region that nothing leaves, the loads must cancel, and it is the solution that holds no heat.
struct Stationary {
  Complex s{};
  std::function<ErrorScales(const WallSizes&)> scales;
  Mix mix{};  ///< if the loads act together
  /// The heat that comes in from infinity per unit time, in place of none, which makes the solution grow like log r.
  /// It is then right as far out as the `far_field`.
  double influx = 0;
};

/// The tolerance and the other options are those of the loads' problem.
struct Query {
  std::shared_ptr<const Loads> loads;
  Outputs outputs;
  std::optional<Transient> transient{};
  Stationary stationary{};          ///< if it is not `transient`
  std::span<const Point> points{};  ///< for `Outputs::points`; they are in the heat

  [[nodiscard]] const Problem& problem() const { return loads->problem(); }
  [[nodiscard]] bool wants_field() const { return outputs == Outputs::field || outputs == Outputs::points; }
  [[nodiscard]] bool wants_edge_fluxes() const { return outputs == Outputs::field && wants_fluxes(); }
  [[nodiscard]] bool wants_fluxes() const {
    if (outputs == Outputs::points || outputs == Outputs::slowest_rate) return false;
    return (transient ? transient->scales(transient->range.last) : stationary.scales({1, 1})).flux < infinity;
  }
  [[nodiscard]] double decades() const {
    return transient ? std::log10(transient->range.last / transient->range.first) : 0;
  }
  /// Whether a load has a part in the answer.
  [[nodiscard]] bool acts(std::size_t load) const {
    return transient || !loads->superposed() || stationary.mix[load] != 0.0;
  }
  /// Where profiles break inside the range, only some of its times can be judged.
  [[nodiscard]] bool sampled() const {
    return transient && !loads->timing().signals.empty() && transient->range.first < transient->range.last;
  }
};

/// `f` at z, or on the wall if z is within rounding of one. NaN in a solid, and `elsewhere` in a region that was left
/// out.
template <std::invocable<Place> F, class Value = std::invoke_result_t<F, Place>>
Value evaluate_at(const Boundary& boundary, Point z, const F& f, std::type_identity_t<Value> elsewhere = 0) {
  require_point(z, "the point");
  const Location where = boundary.locate(z);
  if (where.region != none) return f(where.place);
  if constexpr (std::same_as<Value, Complex>)
    return where.solid == none ? elsewhere : Complex(not_a_number, not_a_number);
  return where.solid == none ? elsewhere : not_a_number;
}

/// Of the real part of a harmonic field, all of whose sources are well within a thousandth of the radius. From that
/// far, a few points give it exactly.
template <std::invocable<Place> F>
double mean_on_circle(const F& field, Point centre, double radius) {
  constexpr int points = 12;
  double sum = 0;
  for (int k = 0; k < points; ++k) sum += field(Place{centre, std::polar(radius, 2 * pi * k / points)}).real();
  return sum / points;
}

/// The temperature at one time.
class Temperature {
 public:
  Temperature() = default;
  Temperature(const Temperature&) = delete;
  Temperature& operator=(const Temperature&) = delete;
  virtual ~Temperature() = default;

  [[nodiscard]] virtual Jet<double> at(const Place& z, bool with_gradient) const = 0;
  /// NaN in a solid.
  [[nodiscard]] virtual std::vector<double> values(const Grid& grid) const = 0;
  /// The heat that enters an edge per unit length and time, at a position along it.
  [[nodiscard]] virtual double flux_density(std::size_t edge, double position) const = 0;
  /// The largest error on the walls whose value is fixed, over what it would be with no walls.
  [[nodiscard]] virtual double relative_wall_error() const = 0;
};

/// Transforms at the nodes of a contour, or at the one s of a stationary query, in columns.
///
/// Loads that are apart have a column each. Those that act together have one in all at a single s; over a range they
/// have as many as the engine likes, and their solution at a time is the sum over the columns and the nodes of
/// Re(weight transform).
class Response {
 public:
  Response() = default;
  Response(const Response&) = delete;
  Response& operator=(const Response&) = delete;
  virtual ~Response() = default;

  /// Of a transient query. Its own weights invert the column of a load that is apart.
  Contour contour;
  /// Where profiles break, the estimate is from some times alone, and `weights` has that of any other.
  Diagnostics diagnostics;

  [[nodiscard]] double error() const { return diagnostics.fit_error + diagnostics.inversion_error; }

  /// Into all the edges of a body or, with `Outputs::field`, into any of them.
  [[nodiscard]] virtual Complex flux(std::size_t /*column*/, std::size_t /*node*/, EdgeRange /*edges*/) const {
    unasked();
  }
  /// Of a filled body, less what it held at t = 0. It needs the fluxes.
  [[nodiscard]] virtual Complex content_change(std::size_t /*column*/, std::size_t /*node*/,
                                               std::size_t /*body*/) const {
    return 0;
  }
  /// What it held then, in a transient query.
  [[nodiscard]] virtual double initial_content(std::size_t /*column*/, std::size_t /*body*/) const { return 0; }

  /// The bodies, in order, whose flux in a column need not be 0.
  [[nodiscard]] virtual std::vector<std::size_t> reached(std::size_t /*column*/, std::size_t bodies) const {
    std::vector<std::size_t> all(bodies);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  /// It needs `Outputs::field` or `Outputs::points`.
  [[nodiscard]] virtual Complex value(std::size_t /*column*/, std::size_t /*node*/, const Place& /*z*/) const {
    unasked();
  }

  /// For `Outputs::conductivity`: xx, xy and yy.
  [[nodiscard]] virtual std::array<Complex, 3> conductivity(std::size_t /*node*/) const { unasked(); }
  /// With that at s = 0, the flux at a point under a mean gradient. NaN in a solid.
  [[nodiscard]] virtual Point flow(Point /*z*/, Point /*gradient*/) const { unasked(); }

  /// For loads that act together over a range: the weights of each column at a time, and the estimate then.
  [[nodiscard]] virtual Rule::Weights weights(double /*time*/) const { unasked(); }
  /// From the `weights` of that time, and with the same needs as `value`. It refers to this response.
  [[nodiscard]] virtual std::shared_ptr<const Temperature> temperature(double /*time*/,
                                                                       const Rule::Weights& /*weights*/) const {
    unasked();
  }

 private:
  [[noreturn]] static void unasked() { throw std::logic_error("the query did not ask for this"); }
};

/// The decimal digits that costs go by.
inline double digits_of(const SolverOptions& options) { return -std::log10(std::clamp(options.tolerance, 1e-13, 0.1)); }

/// A way to answer queries.
struct EngineInterface {
  Engine name;
  /// What keeps it from answering, in words for the user; empty if nothing does.
  std::string (*obstacle)(const Query&);
  /// The seconds that it is likely to take on one core. Only ratios count.
  double (*cost)(const Query&);
  /// How many decades of time one response should serve at most.
  double (*decades)(const Query&);
  /// It refines until the estimate meets the tolerance, or stops gaining. It throws OverLimit if even its first
  /// attempt would be past a limit.
  std::shared_ptr<const Response> (*respond)(const Query&, const Team&);
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
