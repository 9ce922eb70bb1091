// A small value to its own size, from an ordinary solve with as many more digits as it needs. One such solve serves
// every body, so among many it is far cheaper than a fit for each; but it reaches only so far down.
#pragma once

#include "heatlightning/detail/results/tails/from_starts.hpp"
#include "heatlightning/detail/results/tails/question.hpp"
#include "heatlightning/detail/util/recent.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class MoreDigits {
 public:
  /// The least absolute tolerance that it tries.
  static constexpr double deepest = 1e-11;

  /// The problem has no data.
  MoreDigits(std::shared_ptr<const Problem> problem, double tolerance)
      : problem_(std::move(problem)), tolerance_(tolerance) {}

  /// For a value of at most about `size`, of which an error of `negligible` is allowed in any case; both are over its
  /// scale. The error is infinite if it is out of reach, or a fit of its own is cheaper. It stops at a value below
  /// `least`.
  [[nodiscard, gnu::cold]] Bounded solve(const TailQuestion& question, Quantity quantity, double size,
                                         double negligible, double least) const {
    const double scale = question.scale(quantity);
    Bounded best{0, infinity};
    for (double level = 0; !question.edge && best.relative(scale) > tolerance_ && best.error > negligible * scale;) {
      const double wanted =
          std::max(tolerance_ * std::min(size, (std::abs(best.value) + best.error) / scale), negligible);
      if (wanted < tolerance_ * least) break;
      level = std::max(level + 1, std::ceil(std::log(wanted / deepest) / -std::log(step)) + levels);
      const Key key{question.source, std::floor(std::log(question.time) / std::log(span)), level, !question.body};
      const std::shared_ptr<const Solved> solved =
          level > levels ? nullptr : solved_.get(key, [&] { return make(key); });
      if (!solved) break;
      const Bounded own{read(*solved, question, quantity), solved->timeline.error() * scale};
      if (!(own.error < best.error)) break;
      best = own;
    }
    return best;
  }

 private:
  /// Tolerances go down in so many levels, a `step` apart, and each solve serves a `span` of time.
  static constexpr double levels = 8, step = 20, span = 3;

  struct Key {
    Point source;
    double window, level;
    bool total;

    bool operator==(const Key&) const = default;
  };
  struct Solved {
    Query query;
    Timeline timeline;
  };

  [[nodiscard]] std::shared_ptr<const Solved> make(const Key& key) const try {
    const TimeRange range{std::pow(span, key.window - 1e-9), std::pow(span, key.window + 1 + 1e-9)};
    const auto query_at = [&](double tolerance) {
      const std::shared_ptr<Problem> own = problem_->homogeneous();
      own->options.tolerance = tolerance;
      Query query = query_from_starts(own, {&key.source, 1}, range);
      if (!key.total) query.outputs = Outputs::fluxes;
      return query;
    };
    const Query query = query_at(deepest * std::pow(step, levels - key.level));
    const double fits = to_double(problem_->boundary.bodies().size());
    if (problem_->boundary.plain() && predicted_seconds(query) > fits * pole_cost(query_at(tolerance_))) return nullptr;
    return std::make_shared<Solved>(Solved{query, respond(query)});
  } catch (const OverLimit&) {
    return nullptr;
  }

  [[nodiscard]] double read(const Solved& solved, const TailQuestion& question, Quantity quantity) const {
    const Response& window = solved.timeline.at(question.time);
    const std::vector<Body>& bodies = solved.query.problem().boundary.bodies();
    return invert(window.contour, window.contour.weights(question.time), question.time, problem_->medium().decay_rate,
                  quantity, [&](std::size_t j) {
                    Complex sum = quantity == Quantity::survival ? -spared(solved.query.problem(), window, 0, j) : 0;
                    for (std::size_t k = question.body.value_or(0); k <= question.body.value_or(bodies.size() - 1); ++k)
                      sum += window.flux(0, j, bodies[k]);
                    return sum;
                  });
  }

  std::shared_ptr<const Problem> problem_;
  double tolerance_;
  Recent<Key, std::shared_ptr<const Solved>> solved_{24};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
