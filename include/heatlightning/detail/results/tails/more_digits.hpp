// A small value to its own size, from an ordinary solve with as many more digits as it needs. One such solve serves
// every body, so among many it is far cheaper than a fit for each; but it reaches only so far down.
#pragma once

#include "heatlightning/detail/results/tails/from_starts.hpp"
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
      const std::shared_ptr<const TransferTimeline> solved =
          level > levels ? nullptr : solved_.get(key, [&] { return make(key); });
      if (!solved) break;
      const Bounded found{read(*solved, question, quantity), solved->error() * scale};
      if (!(found.error < best.error)) break;
      best = found;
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

  [[nodiscard]] std::shared_ptr<const TransferTimeline> make(const Key& key) const try {
    const TimeRange range{std::pow(span, key.window - 1e-9), std::pow(span, key.window + 1 + 1e-9)};
    const auto query_at = [&](double tolerance) {
      return capture_from(problem_->with_tolerance(tolerance), {&key.source, 1}, range, key.total);
    };
    const TransientQuery query = query_at(deepest * std::pow(step, levels - key.level));
    const double fits = to_double(problem_->boundary.bodies().size());
    if (fits_tails(*problem_) && predicted_seconds(query) > fits * PoleEngine::seconds(query_at(tolerance_)))
      return nullptr;
    return detail::solve(query);
  } catch (const OverLimit&) {
    return nullptr;
  }

  [[nodiscard]] double read(const TransferTimeline& solved, const TailQuestion& question, Quantity quantity) const {
    const TransientTransfer& window = solved.at(question.time);
    return invert(window.contour, window.contour.weights(question.time), question.time, problem_->medium(), quantity,
                  [&](std::size_t j) {
                    const Complex flux =
                        window.output(0, j, question.body ? Output(BodyFlux{*question.body}) : TotalFlux());
                    return quantity == Quantity::survival ? flux - spared(window, 0, j) : flux;
                  });
  }

  std::shared_ptr<const Problem> problem_;
  double tolerance_;
  Recent<Key, std::shared_ptr<const TransferTimeline>> solved_{24};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
