// The long-time limit: the same layout and fit, with the Laplace kernel.
#pragma once

#include <memory>
#include <vector>

#include "first_passage.hpp"

namespace heatlightning {

namespace detail {

/// A fit at s = 0, with its error estimate.
class Steady {
 public:
  [[nodiscard]] double error_estimate() const { return magnification_ * node_->best.verdict.error / scale_; }
  [[nodiscard]] bool converged() const { return error_estimate() <= problem_->options.tolerance; }
  [[nodiscard]] const FitDiagnostics& diagnostics() const { return node_->best.diagnostics; }

 protected:
  template <Geometry G>
  Steady(const G& geometry, const BoundaryConditions& walls, const Options& options)
      : problem_(std::make_shared<Problem>(Boundary::of(geometry), walls, options)) {}

  /// Fits to the tolerance times `scale()`, which may look at the fit so far. Errors in the result are
  /// `magnification` times those of a field.
  template <class Scale>
  void solve(Equation equation, double magnification, const Scale& scale) {
    const auto node = std::make_shared<Refinement>(Refinement{std::move(equation)});
    node_ = node;
    magnification_ = magnification;
    const auto retarget = [&] {
      scale_ = scale(node->best.verdict);
      node->equation.target = std::clamp(problem_->options.tolerance, 1e-15, 0.1) * scale_ / magnification;
      return converged();
    };
    retarget();
    converge(*problem_, {node.get(), 1}, retarget);
  }

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const Refinement& node() const { return *node_; }

  /// Without decay, the total strength Q of a load's poles: far away its field is Q log(extent / r). The mean
  /// over a circle round them all gives it exactly; from this far, a few points give the mean.
  [[nodiscard]] double charge(std::size_t load) const {
    constexpr int points = 12;
    const double radius = 1e3 * node_->best.kernel->extent();
    double sum = 0;
    for (int k = 0; k < points; ++k)
      sum += node_->best.fields[load]
                 .value({problem_->boundary.box().centre(), std::polar(radius, 2 * pi * k / points)})
                 .real();
    return sum / points / std::log(1e-3);
  }

 private:
  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Refinement> node_;
  double magnification_ = 1, scale_ = 1;
};

/// A plain number cannot carry its estimate, so a missed tolerance is an exception.
inline void require_converged(const Steady& result, const char* what) {
  if (result.converged()) return;
  throw std::runtime_error(text(what, " missed the tolerance: the error estimate is ", result.error_estimate(),
                                ", mostly near ", result.diagnostics().worst.point));
}

class Capacity : public Steady {
 public:
  template <Geometry G>
  Capacity(const G& geometry, const Options& options) : Steady(geometry, {}, options) {
    if (problem().walls.empty() || problem().boundary.room() != none)
      refuse("a logarithmic capacity needs at least one body, and no room");
    if (options.decay_rate != 0) refuse("a logarithmic capacity has no decay rate");
    Equation equation = arrival_equation(problem(), 0);
    equation.loads = 1;
    equation.data = [](std::size_t /*load*/, std::size_t /*edge*/, Point /*z*/) { return Complex(1); };
    // An error e on the walls changes log(capacity) by e log(extent / capacity).
    double smallest = infinity;
    for (const Body& body : problem().boundary.bodies()) smallest = std::min(smallest, body.box.radius());
    solve(equation, 4 + std::log(problem().boundary.box().radius() / smallest),
          [](const Verdict& /*fit*/) { return 1.0; });
  }

  /// The field that is 1 on the walls behaves like Q log(extent / r), so it would be 1 at r = capacity.
  [[nodiscard]] double value() const { return node().best.kernel->extent() * std::exp(-1 / charge(0)); }
};

}  // namespace detail

/// The probability that a particle is eventually absorbed by each body, as a function of its start.
class SplittingField : public detail::Steady {
 public:
  template <Geometry G>
  explicit SplittingField(const G& geometry, const BoundaryConditions& walls = {}, const Options& options = {})
      : Steady(geometry, walls, options) {
    if (!problem().absorbs()) detail::refuse("splitting probabilities need a wall that absorbs, and there is none");
    const std::size_t bodies = problem().boundary.bodies().size();
    detail::require_memory(problem(), bodies);
    const bool open = problem().boundary.room() == detail::none && options.decay_rate == 0;
    detail::Equation equation = detail::arrival_equation(problem(), 0);
    // In the open plane each w_k grows like Q_k log r. One more load, their sum w, cancels that: w - 1 is a
    // solution that vanishes on the walls.
    equation.loads += open ? 1 : 0;
    equation.data = [data = equation.data, bodies, edges = &problem().boundary.edges()](std::size_t load,
                                                                                        std::size_t edge, Point z) {
      return data(load < bodies ? load : (*edges)[edge].body, edge, z);
    };
    solve(equation, open ? 3 : 1, [](const detail::Verdict& /*fit*/) { return 1.0; });
    for (std::size_t k = 0; open && k < bodies; ++k) shares_.push_back(charge(k) / charge(bodies));
  }

  /// One probability for each body. Throws if the start is inside one.
  [[nodiscard]] std::vector<double> operator()(Point start) const {
    problem().boundary.require_in_fluid(start, "the start", true);
    std::vector<double> probabilities(problem().boundary.bodies().size());
    for (std::size_t k = 0; k < probabilities.size(); ++k) probabilities[k] = (*this)(start, k);
    return probabilities;
  }

  /// NaN inside a body.
  [[nodiscard]] double operator()(Point start, std::size_t body) const {
    problem().boundary.require_body(body);
    const auto place = detail::evaluation_place(problem().boundary, start);
    if (!place) return detail::not_a_number;
    const std::vector<detail::Field>& fields = node().best.fields;
    const double correction = shares_.empty() ? 0 : shares_[body] * (fields.back().value(*place).real() - 1);
    return fields[body].value(*place).real() - correction;
  }

  [[nodiscard]] std::vector<double> values(const Grid& starts, std::size_t body) const {
    return detail::map_points(starts, problem().options.threads, [&](Point z) { return (*this)(z, body); });
  }

 private:
  std::vector<double> shares_;  ///< the probabilities from infinitely far away
};

/// The mean time until a particle in a room is absorbed, or decays, as a function of its start. Errors are
/// relative to the larger of the longest mean time on a wall and (the room's radius)^2 / D.
class MeanFirstPassageTime : public detail::Steady {
 public:
  template <Geometry G>
  explicit MeanFirstPassageTime(const G& geometry, const BoundaryConditions& walls = {}, const Options& options = {})
      : Steady(geometry, walls, options) {
    const detail::Boundary& boundary = problem().boundary;
    if (boundary.room() == detail::none)
      detail::refuse("the mean first-passage time is infinite in the open plane; enclose the scene");
    if (!problem().absorbs()) detail::refuse("a mean first-passage time needs a wall that absorbs, and there is none");
    detail::Equation equation = detail::quiet_equation(problem(), 0);
    // A particular solution of D Laplacian T - k T = -1.
    equation.incident = [centre = boundary.box().centre(), d = options.diffusivity, k = options.decay_rate](
                            const detail::Kernel& /*kernel*/, const detail::Place& z, double /*accuracy*/) {
      const Point x = z.from(centre);
      return k > 0 ? detail::Jet<Complex>{1 / k}
                   : detail::Jet<Complex>{-std::norm(x) / (4 * d), -x.real() / (2 * d), -x.imag() / (2 * d)};
    };
    const double crossing = detail::square(boundary.box().radius()) / options.diffusivity;
    const double size = options.decay_rate > 0 ? 1 / options.decay_rate : crossing;
    for (std::size_t i = 0; i < problem().walls.size(); ++i) detail::drive_edge(problem(), i, size, equation.demand);
    solve(equation, 1, [&](const detail::Verdict& fit) {
      return std::max(std::min(crossing, size), options.decay_rate > 0 ? 0 : fit.field_size);
    });
  }

  /// NaN inside a body or outside the room.
  [[nodiscard]] double operator()(Point start) const {
    const auto place = detail::evaluation_place(problem().boundary, start);
    if (!place) return detail::not_a_number;
    return (detail::incident_at(node().equation, *node().best.kernel, *place).value +
            node().best.fields[0].value(*place))
        .real();
  }

  [[nodiscard]] std::vector<double> values(const Grid& starts) const {
    return detail::map_points(starts, problem().options.threads, *this);
  }
};

/// One probability for each body. Like the next two functions, it throws std::runtime_error if it misses the tolerance.
template <Geometry G>
[[nodiscard]] std::vector<double> splitting_probabilities(const G& geometry, Point start,
                                                          const BoundaryConditions& walls = {},
                                                          const Options& options = {}) {
  const SplittingField field(geometry, walls, options);
  detail::require_converged(field, "the splitting probabilities");
  return field(start);
}

template <Geometry G>
[[nodiscard]] double mean_first_passage_time(const G& geometry, Point start, const BoundaryConditions& walls = {},
                                             const Options& options = {}) {
  detail::Boundary::of(geometry).require_in_fluid(start, "the start", true);
  const MeanFirstPassageTime field(geometry, walls, options);
  detail::require_converged(field, "the mean first-passage time");
  return field(start);
}

/// The radius of the disk that looks the same from far away. The tolerance is relative.
template <Geometry G>
[[nodiscard]] double logarithmic_capacity(const G& geometry, const Options& options = {}) {
  const detail::Capacity capacity(geometry, options);
  detail::require_converged(capacity, "the logarithmic capacity");
  return capacity.value();
}

}  // namespace heatlightning
