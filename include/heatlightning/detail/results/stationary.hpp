// The fields at one value of s, as a result.
#pragma once

#include "heatlightning/detail/dispatch.hpp"
#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class StationaryFields : public Fields {
 public:
  /// `elsewhere` is the value in the regions that the loads' problem leaves out.
  StationaryFields(std::shared_ptr<const Loads> loads, Stationary at, double elsewhere = 0)
      : loads_(std::move(loads)), solved_(respond({loads_, Outputs::field, {}, std::move(at)})), elsewhere_(elsewhere) {
    adopt(problem().options, solved_.error(), response().diagnostics.nodes[0]);
  }

  [[nodiscard]] Complex value(Point z, std::size_t field) const override {
    return evaluate_at(
        problem().boundary, z, [&](const Place& place) { return response().value(field, 0, place); }, elsewhere_);
  }

  [[nodiscard]] std::vector<double> from(Point start) const override {
    problem().boundary.require_in_fluid(start, "the start", true);
    std::vector<double> values(loads_->superposed() ? 1 : loads_->size());
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = value(start, k).real();
    return values;
  }

  [[nodiscard]] Complex flux(std::size_t body, std::optional<std::size_t> edge) const override {
    return response().flux(0, 0, edges_of(problem().boundary, body, edge));
  }

  [[nodiscard]] Complex content(std::size_t body) const override {
    require_filled(problem().boundary, body);
    return response().content_change(0, 0, body);
  }

  [[nodiscard]] const Problem& problem() const { return loads_->problem(); }
  [[nodiscard]] const Response& response() const { return solved_.worst(); }

 private:
  std::shared_ptr<const Loads> loads_;
  Timeline solved_;
  double elsewhere_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
