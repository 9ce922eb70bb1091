// The long-time limit of first passage: the same layout and fit, with the Laplace kernel.
#pragma once

#include "../fit/arrival.hpp"
#include "../pieces/adaptation.hpp"
#include "../support/recent.hpp"
#include "../tails/slowest.hpp"
#include "single_fit.hpp"

namespace heatlightning::detail {

class Capacity final : public SingleFit {
 public:
  explicit Capacity(std::shared_ptr<const Problem> whole) : SingleFit(std::move(whole)) {
    if (problem().walls.empty() || problem().boundary.room() != none)
      refuse("a logarithmic capacity needs at least one body, and no room");
    if (problem().options.decay_rate != 0) refuse("a logarithmic capacity has no decay rate");
    std::vector<bool> outside(problem().boundary.regions().size());
    outside[0] = true;
    keep(outside);
    Equation equation = arrival_equation(problem(), 0);
    equation.loads = 1;
    for (Drive& drive : equation.demand.drives) drive.jumps = false;
    equation.data = [](std::size_t /*load*/, std::size_t /*edge*/, Point /*z*/) { return Complex(1); };
    // An error e on the walls changes log(capacity) by e log(extent / capacity).
    double smallest = infinity;
    for (const Solid& solid : problem().boundary.solids()) smallest = std::min(smallest, solid.box.radius());
    const double magnification = 4 + std::log(problem().boundary.box().radius() / smallest);
    solve(equation, [&](const Verdict& /*fit*/) { return Units{1 / magnification}; });
  }

  /// The field that is 1 on the walls behaves like Q log(extent / r), so it would be 1 at r = capacity.
  [[nodiscard]] double radius() const { return kernel().extent() * std::exp(-1 / charge(0)); }
};

/// The problem in the regions where a particle can be absorbed.
inline std::shared_ptr<const Problem> absorbing_part(const Problem& problem) {
  const std::vector<bool> absorbs = problem.absorbs();
  if (std::count(absorbs.begin(), absorbs.end(), true) == 0)
    refuse("splitting probabilities need a wall that absorbs, and there is none");
  return Problem::only(problem.quiet(), absorbs);
}

class Splitting final : public SingleFit {
 public:
  /// With `only`, it has the field of that body and nothing else.
  explicit Splitting(std::shared_ptr<const Problem> absorbing, std::optional<std::size_t> only = {})
      : SingleFit(std::move(absorbing)), only_(only) {
    require_memory(problem(), count());
    const bool open = problem().boundary.open() && problem().options.decay_rate == 0;
    Equation equation = arrival_equation(problem(), 0);
    // In the open plane each w_k grows like Q_k log r. One more load, their sum w, cancels that: w - 1 is a
    // solution that vanishes on the walls.
    equation.loads = count() + (open ? 1 : 0);
    equation.data = [this, data = equation.data](std::size_t load, std::size_t edge, Point z) {
      return data(load < count() ? only_.value_or(load) : problem().boundary.edges()[edge].body, edge, z);
    };
    solve(equation, [open](const Verdict& /*fit*/) { return Units{open ? 1.0 / 3 : 1}; });
    for (std::size_t k = 0; open && k < count(); ++k) shares_.push_back(charge(k) / charge(count()));
  }

  [[nodiscard]] Complex value(Point start, std::size_t body) const override {
    problem().boundary.require_body(body);
    return evaluate_at(problem().boundary, start, [&, load = only_ ? 0 : body](const Place& z) {
      const double correction = shares_.empty() ? 0 : shares_[load] * (total(z, count()).real() - 1);
      return std::clamp(total(z, load).real() - correction, 0.0, 1.0);
    });
  }

 private:
  [[nodiscard]] std::size_t count() const override { return only_ ? 1 : problem().boundary.bodies().size(); }

  std::optional<std::size_t> only_;
  std::vector<double> shares_;  ///< the probabilities from infinitely far away
};

/// Among too many bodies for a field each: pieces serve one start, and a fit serves one body.
class SplittingOnDemand final : public seam::Fields {
 public:
  explicit SplittingOnDemand(std::shared_ptr<const Problem> absorbing) : problem_(std::move(absorbing)) {
    adopt(problem_->options, problem_->options.tolerance, report_);
  }

  [[nodiscard]] Complex value(Point start, std::size_t body) const override {
    problem_->boundary.require_body(body);
    const auto field = fields_.get(body, [&] { return std::make_shared<Splitting>(problem_, body); });
    require_converged(*field, "the splitting probabilities");
    return field->value(start, body);
  }

  [[nodiscard]] std::vector<double> from(Point start) const override {
    problem_->boundary.require_in_fluid(start, "the start", true);
    std::vector<double> shares(problem_->boundary.bodies().size());
    if (problem_->boundary.locate(start).region == none) return shares;
    const Adaptation solved(*problem_, {{{{start}}}}, std::nullopt, false, alone());
    require_converged(solved.error(), tolerance, solved.diagnostics.worst, "the splitting probabilities");
    for (std::size_t k = 0; k < shares.size(); ++k) shares[k] = std::clamp(solved.fluxes[0][0][k].real(), 0.0, 1.0);
    return shares;
  }

 private:
  std::shared_ptr<const Problem> problem_;
  FitDiagnostics report_;
  Recent<std::size_t, std::shared_ptr<const Splitting>> fields_{4};
};

class MeanTime final : public SingleFit {
 public:
  explicit MeanTime(const std::shared_ptr<const Problem>& whole) : SingleFit(whole, infinity) {
    const Options& options = whole->options;
    std::vector<bool> finite = problem().absorbs();
    if (problem().boundary.open() && finite.size() == 1)
      refuse("the mean first-passage time is infinite in the open plane; enclose the scene");
    if (problem().boundary.open() && options.decay_rate == 0) finite[0] = false;
    if (std::count(finite.begin(), finite.end(), true) == 0)
      refuse("a mean first-passage time needs a wall that absorbs, and there is none");
    if (options.decay_rate == 0) keep(finite);
    const Boundary& boundary = problem().boundary;
    Equation equation = quiet_equation(problem(), 0);
    // A particular solution of D Laplacian T - k T = -1.
    equation.incident = [centre = boundary.box().centre(), d = options.diffusivity, k = options.decay_rate](
                            std::size_t /*load*/, const Kernel& /*kernel*/, const Place& z, double /*accuracy*/) {
      const Point x = z.from(centre);
      return k > 0 ? Jet<Complex>{1 / k}
                   : Jet<Complex>{-std::norm(x) / (4 * d), -x.real() / (2 * d), -x.imag() / (2 * d)};
    };
    const double crossing = square(boundary.box().radius()) / options.diffusivity;
    const double size = options.decay_rate > 0 ? 1 / options.decay_rate : crossing;
    for (std::size_t i = 0; i < problem().walls.size(); ++i) drive_edge(problem(), i, size, equation.demand);
    solve(equation, [&](const Verdict& fit) {
      return Units{std::max(std::min(crossing, size), options.decay_rate > 0 ? 0 : fit.field_size)};
    });
  }
};

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> splitting(const Setup& setup) {
  const auto problem = detail::absorbing_part(*setup.problem);
  if (detail::Adaptation::pays(*problem) && detail::too_many_fields(*problem, 8))
    return std::make_shared<detail::SplittingOnDemand>(problem);
  return std::make_shared<detail::Splitting>(problem);
}

HEATLIGHTNING_INLINE std::vector<double> splitting(const Setup& setup, Point start) {
  setup.problem->boundary.require_in_fluid(start, "the start", true);
  const std::shared_ptr<const Fields> field = splitting(setup);
  detail::require_converged(*field, "the splitting probabilities");
  return field->from(start);
}

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> mean_time(const Setup& setup) {
  return std::make_shared<detail::MeanTime>(setup.problem);
}

HEATLIGHTNING_INLINE double mean_time(const Setup& setup, Point start) {
  setup.problem->boundary.require_in_fluid(start, "the start", true);
  const detail::MeanTime field(setup.problem);
  detail::require_converged(field, "the mean first-passage time");
  return field.from(start)[0];
}

HEATLIGHTNING_INLINE std::pair<double, double> slowest_rate(const Setup& setup) {
  const detail::Problem& problem = *setup.problem;
  if (problem.boundary.open()) detail::refuse("in the open plane survival ends in no exponential; enclose the scene");
  const std::vector<bool> absorbs = problem.absorbs();
  if (std::count(absorbs.begin(), absorbs.end(), true) == 0) return {problem.options.decay_rate, 0};
  const detail::SlowestRate found(detail::absorbing_part(problem), problem.options.tolerance);
  return {found.rate, found.error};
}

HEATLIGHTNING_INLINE double capacity(const Setup& setup) {
  const detail::Capacity fit(setup.problem);
  detail::require_converged(fit, "the logarithmic capacity");
  return fit.radius();
}

}  // namespace heatlightning::seam
