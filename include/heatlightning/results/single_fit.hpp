// One fit at one value of s, as a result.
#pragma once

#include "../fit/refinement.hpp"
#include "setup.hpp"

namespace heatlightning::detail {

class SingleFit : public seam::Fields {
 public:
  [[nodiscard]] Complex value(Point z, std::size_t field) const override {
    return evaluate_at(
        problem().boundary, z, [&](const Place& place) { return total(place, field); }, elsewhere_);
  }

  [[nodiscard]] std::vector<double> from(Point start) const override {
    problem().boundary.require_in_fluid(start, "the start", true);
    std::vector<double> values;
    for (std::size_t k = 0; k < count(); ++k) values.push_back(value(start, k).real());
    return values;
  }

  [[nodiscard]] Complex flux(std::size_t body) const override {
    problem().boundary.require_body(body);
    return flux_of(body, 0);
  }

 protected:
  /// The units of the tolerance, for a field and for a flux.
  struct Units {
    double field = 1, flux = infinity;
  };

  /// `elsewhere` is the value in the regions that have no fit.
  explicit SingleFit(std::shared_ptr<const Problem> problem, double elsewhere = 0)
      : problem_(std::move(problem)), elsewhere_(elsewhere) {}

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const Kernel& kernel() const { return *node_.best.kernel; }
  [[nodiscard]] virtual std::size_t count() const { return 1; }

  /// Leaves out the regions where there is nothing to fit.
  void keep(const std::vector<bool>& regions) { problem_ = Problem::only(problem_, regions); }

  /// `units` may look at the fit so far, which at first is empty.
  void solve(Equation equation, const std::function<Units(const Verdict&)>& units) {
    node_ = {std::move(equation)};
    const auto judge = [&] {
      const Verdict& verdict = node_.best.verdict;
      const Units unit = units(verdict);
      const double aim = std::clamp(problem().options.tolerance, 1e-15, 0.1);
      node_.equation.target = aim * unit.field;
      node_.equation.flux_target = aim * unit.flux;
      const double flux_error = unit.flux < infinity ? verdict.flux_error / unit.flux : 0;
      adopt(problem().options, worse(verdict.error / unit.field, flux_error), node_.best.diagnostics);
      return error <= tolerance;
    };
    judge();
    converge(problem(), {&node_, 1}, judge);
  }

  [[nodiscard]] bool fitted() const { return node_.best.kernel != nullptr; }
  [[nodiscard]] Complex flux_of(std::size_t body, std::size_t load) const {
    return node_.best.flux_into(problem().boundary.bodies()[body], load);
  }

  [[nodiscard]] Complex total(const Place& z, std::size_t load) const {
    return incident_at(node_.equation, load, kernel(), z).value + node_.best.fields[load].value(z);
  }

  /// Without decay, the total strength Q of a load's poles: far away its field is Q log(extent / r). The mean
  /// over a circle round them all gives it exactly; from this far, a few points give the mean.
  [[nodiscard]] double charge(std::size_t load) const {
    constexpr int points = 12;
    double sum = 0;
    for (int k = 0; k < points; ++k)
      sum += total({problem().boundary.box().centre(), std::polar(1e3 * kernel().extent(), 2 * pi * k / points)}, load)
                 .real();
    return sum / points / std::log(1e-3);
  }

 private:
  std::shared_ptr<const Problem> problem_;
  double elsewhere_;
  Refinement node_;
};

}  // namespace heatlightning::detail
