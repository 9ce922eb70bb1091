// The law of one particle's arrival: from the transforms of its densities and, in the tails, from solves of their own.
#pragma once

#include "heatlightning/detail/results/arrival_moments.hpp"
#include "heatlightning/detail/results/fastest_law.hpp"
#include "heatlightning/detail/results/tails/tail.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class TransformedLaw final : public SolvedLaw {
 public:
  using Rows = std::vector<std::vector<Complex>>;
  using Maker = std::function<std::shared_ptr<const TransformedLaw>()>;

  /// What the laws from many starts share.
  struct Common {
    std::shared_ptr<const Problem> problem;
    Contour contour;
    double error;  ///< absolute
    Tails tails;

    Common(std::shared_ptr<const Problem> problem_, Contour contour_, double error_)
        : problem(std::move(problem_)), contour(std::move(contour_)), error(error_), tails(*problem) {}
  };

  /// `transforms` has a row for each node, with a value for each body, and then the rate that is `spared`. If their
  /// estimate does not cover their sum over the bodies, `for_sums` gives a law whose estimate does, when that is first
  /// needed.
  TransformedLaw(std::shared_ptr<const Common> common, Point start, Rows transforms, bool relative, Maker for_sums = {})
      : SolvedLaw(common->problem, common->contour.range, relative ? common->problem->options.tolerance / 10 : 0),
        common_(std::move(common)),
        start_(start),
        transforms_(std::move(transforms)),
        make_for_sums_(std::move(for_sums)) {
    for (const std::vector<Complex>& row : transforms_)
      totals_.push_back(std::accumulate(row.begin(), row.end() - 1, Complex()));
    // From an absorbing wall it arrives at once, and there is no tail.
    const std::size_t edge = relative ? problem->boundary.locate(start).edge : none;
    relative_ = relative && (edge == none || !problem->walls[edge].fixed);
  }

  [[nodiscard]] double density(double time, Target target) const override {
    return value(common_->contour.weights(time), time, target, Quantity::flux);
  }
  [[nodiscard]] double absorbed(double time, Target target, double beside) const override {
    return value(common_->contour.weights(time), time, target, Quantity::cumulative_flux, beside);
  }
  [[nodiscard]] double survival(double time) const override {
    return value(common_->contour.weights(time), time, {}, Quantity::survival);
  }

  [[nodiscard]] std::vector<double> each(double time, bool cumulative) const override {
    const std::vector<Complex> weights = common_->contour.weights(time);
    const Quantity quantity = cumulative ? Quantity::cumulative_flux : Quantity::flux;
    // Each body needs only the digits of the sum over all.
    const double sum = relative_ ? value(weights, time, {}, quantity) : 0;
    return for_bodies(problem->boundary, {}, [&](std::size_t k) { return value(weights, time, {k}, quantity, sum); });
  }

  [[nodiscard]] std::shared_ptr<const ArrivalLawImpl> fastest_of(double count) const override {
    return std::make_shared<FastestLaw>(
        std::make_shared<TransformedLaw>(common_, start_, transforms_, true, make_for_sums_), count);
  }

  [[nodiscard]] std::shared_ptr<const ArrivalMomentsImpl> moments(std::size_t order) const override {
    return std::make_shared<SolvedMoments>(*problem, start_, order);
  }

 private:
  [[nodiscard]] double decaying(double time) const override {
    return weighted_sum(common_->contour.weights(time), [&](std::size_t j) {
      const Complex s = common_->contour.nodes[j], rate = overall_decay(problem->medium(), s);
      return (rate * (1.0 - totals_[j]) - s * transforms_[j].back()) / (s + rate);
    });
  }

  [[nodiscard]] double plain(const std::vector<Complex>& weights, double time, std::optional<std::size_t> body,
                             Quantity quantity) const {
    if (body) problem->boundary.require_body(*body);
    if (!body && make_for_sums_) {
      const auto other = for_sums_.get(0, make_for_sums_);
      return other->plain(other->common_->contour.weights(time), time, {}, quantity);
    }
    return invert(common_->contour, weights, time, problem->medium(), quantity, [&](std::size_t j) {
      return body ? transforms_[j][*body] : totals_[j] - (quantity == Quantity::survival ? transforms_[j].back() : 0);
    });
  }

  /// From a solve for the edges of that body.
  [[nodiscard]] Bounded at_edge(double time, std::size_t body, std::size_t edge, Quantity quantity) const {
    const Boundary& boundary = problem->boundary;
    static_cast<void>(edges_of(boundary, body, edge));
    if (boundary.shape(body).filled)
      refuse(boundary.name(body), " is filled, so a particle ends inside it and at no edge");
    if (const Edge* taker = absorbed_at_once(*problem, start_))
      return {quantity != Quantity::flux && taker->body == body && taker->number == edge ? 1.0 : 0};
    const auto solved = by_edge_.get(body, [&] {
      TransientQuery query = capture_from(with_spare_digits(*problem->homogeneous()), {&start_, 1}, range, false);
      const Boundary& warm = query.problem().boundary;
      query.outputs = {};
      query.outputs.add_flux(warm, body, true);
      const auto found = solve(query);
      require_converged(found->error(), problem->options.tolerance, found->worst().diagnostics.worst,
                        "first passage to an edge");
      return found;
    });
    const TransientTransfer& window = solved->at(time);
    const EdgeRange edges = edges_of(window.query.problem().boundary, body, edge);
    return {invert(window.contour, window.contour.weights(time), time, problem->medium(), quantity,
                   [&](std::size_t j) { return window.flux(0, j, edges); }),
            solved->error() * (quantity == Quantity::flux ? 1 / time : 1)};
  }

  /// Its error is relative to the larger of itself and `beside`.
  [[nodiscard]] double value(const std::vector<Complex>& weights, double time, Target target, Quantity quantity,
                             double beside = 0) const {
    const auto [body, edge] = target;
    const double scale = quantity == Quantity::flux ? 1 / time : 1, tolerance = problem->options.tolerance;
    Bounded found = edge ? at_edge(time, *body, *edge, quantity)
                         : Bounded{plain(weights, time, body, quantity), common_->error * scale};
    if (!relative_ || found.error <= tolerance * beside) return found.value;
    found = common_->tails.improve(found, {start_, time, body, edge}, quantity, beside);
    if (found.relative(scale) > tolerance && found.error > tolerance * beside) {
      throw std::runtime_error(text(quantity == Quantity::survival ? "the survival"
                                    : body                         ? "the arrival at " + problem->boundary.name(*body)
                                                                   : "the arrival",
                                    " at time ", time, " missed the relative tolerance: it is ", found.value,
                                    ", give or take ", found.error));
    }
    return std::clamp(found.value, 0.0, quantity == Quantity::flux ? infinity : 1);
  }

  std::shared_ptr<const Common> common_;
  Point start_;
  bool relative_ = false;
  Rows transforms_;
  std::vector<Complex> totals_;  ///< over the bodies
  Maker make_for_sums_;
  Recent<int, std::shared_ptr<const TransformedLaw>> for_sums_{1};
  Recent<std::size_t, std::shared_ptr<const TransferTimeline>> by_edge_{8};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
