// The law of the first of many arrivals.
#pragma once

#include "heatlightning/detail/results/arrival_law.hpp"
#include "heatlightning/detail/util/recent.hpp"

namespace heatlightning::detail {

/// The survival of this law is the chance that no particle has arrived.
class FastestLaw final : public SolvedLaw {
 public:
  /// `one` must be right to its own size.
  FastestLaw(std::shared_ptr<const SolvedLaw> one, double count)
      : SolvedLaw(one->problem, one->range, one->problem->options.tolerance / 10), one_(std::move(one)), count_(count) {
    if (!(count >= 1 && count <= 1e80)) refuse("the number of particles must be from 1 to 1e80, but is ", count);
  }

  [[nodiscard]] double survival(double time) const override { return std::exp(count_ * log_free(time)); }
  [[nodiscard]] double density(double time, Target target) const override {
    return factor(time) * one_->density(time, target);
  }

  [[nodiscard]] double absorbed(double time, Target target, double beside) const override {
    if (!target.body) return -std::expm1(count_ * log_free(time, beside / count_));
    problem->boundary.require_body(*target.body);
    const auto each_body = [&](double t, bool cumulative) { return one_->each(t, cumulative); };
    if (!target.edge) return shares_.get(time, [&] { return integrate(time, each_body); })[*target.body];
    const auto edge_and_rest = [&](double t, bool cumulative) {
      const std::vector<double> bodies = one_->each(t, cumulative);
      const double all = std::accumulate(bodies.begin(), bodies.end(), 0.0);
      const double edge = cumulative ? one_->absorbed(t, target, all) : one_->density(t, target);
      return std::vector{edge, std::max(0.0, all - edge)};
    };
    return integrate(time, edge_and_rest)[0];
  }

  [[nodiscard]] std::shared_ptr<const ArrivalMomentsImpl> moments(std::size_t /*order*/) const override {
    refuse("the first of many arrivals has no moments here, for they need its law at all times; it has quantiles");
  }

  [[nodiscard]] std::shared_ptr<const ArrivalLawImpl> fastest_of(double count) const override {
    return one_->fastest_of(count >= 1 ? count * count_ : count);
  }

 private:
  /// One particle's density or probability at a time, for each of some fates that make up all arrivals.
  using Fates = FunctionRef<std::vector<double>(double time, bool cumulative)>;

  [[nodiscard]] double decay() const override { return 0; }

  /// The logarithm of the chance that one particle has not arrived.
  [[nodiscard]] double log_free(double time, double beside = 0) const {
    const double arrived = one_->absorbed(time, {}, beside);
    return arrived < 0.5 || problem->medium().decays() ? std::log1p(-arrived) : std::log(one_->survival(time));
  }
  [[nodiscard]] double factor(double time) const {
    return count_ == 1 ? 1 : count_ * std::exp((count_ - 1) * log_free(time));
  }

  /// Each fate's chance of getting the first particle by a time. The integral of its density starts where a second
  /// arrival is too unlikely to matter.
  [[nodiscard]] std::vector<double> integrate(double time, Fates fates) const {
    const double tolerance = std::clamp(problem->options.tolerance, 1e-12, 1e-2), all = absorbed(time, {}, 0);
    std::vector<double> shares = fates(time, true);
    if (std::count_if(shares.begin(), shares.end(), [](double p) { return p > 0; }) <= 1 || all < tolerance) {
      const double sum = std::accumulate(shares.begin(), shares.end(), 1e-300);
      for (double& share : shares) share *= all / sum;
      return shares;
    }
    const double negligible = std::sqrt(tolerance * all) / 3;
    if (absorbed(range.first, {}, negligible) > negligible)
      refuse("the first of ", count_, " may arrive before the time ", range.first, "; start the range sooner");
    const double first = quantile(negligible, {});
    shares = fates(first, true);
    for (double& share : shares) share *= count_ * (1 - negligible / 2);
    add_panels(fates, std::log(first), std::log(1 - all < tolerance / 10 ? quantile(1 - tolerance / 10, {}) : time),
               tolerance * all, 0, shares);
    return shares;
  }

  /// Adds the integrals of the densities from a to b, in the logarithm of the time.
  void add_panels(Fates fates, double a, double b, double allowed, int depth, std::vector<double>& shares) const {
    const GaussRule& rule = gauss(16);
    std::vector<std::vector<double>> samples(shares.size(), std::vector<double>(rule.size()));
    for (std::size_t i = 0; i < rule.size(); ++i) {
      const double t = std::exp(a + (b - a) * rule.nodes[i]), weight = (b - a) * t * factor(t);
      const std::vector<double> densities = fates(t, false);
      for (std::size_t k = 0; k < shares.size(); ++k) samples[k][i] = weight * densities[k];
    }
    // The rule's error is about the square of what the interpolant leaves.
    const auto rough = [&](const std::vector<double>& of_body) {
      return square(rule.unresolved(of_body)) > 0.1 * allowed * *std::max_element(of_body.begin(), of_body.end());
    };
    if (depth < 8 && std::any_of(samples.begin(), samples.end(), rough)) {
      add_panels(fates, a, (a + b) / 2, allowed, depth + 1, shares);
      add_panels(fates, (a + b) / 2, b, allowed, depth + 1, shares);
      return;
    }
    for (std::size_t k = 0; k < shares.size(); ++k)
      shares[k] += std::inner_product(rule.weights.begin(), rule.weights.end(), samples[k].begin(), 0.0);
  }

  std::shared_ptr<const SolvedLaw> one_;
  double count_;
  Recent<double, std::vector<double>> shares_{8};
};

}  // namespace heatlightning::detail
