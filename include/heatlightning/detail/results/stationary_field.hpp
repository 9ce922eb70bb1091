// The field of one stationary query, as a result.
#pragma once

#include "heatlightning/detail/results/setup.hpp"
#include "heatlightning/detail/transfer_source.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The value of one column at a point of the user's. It is NaN in a solid, and `elsewhere` in a region that the loads'
/// problem leaves out.
inline Complex value_at(const Transfer& transfer, std::size_t column, Point z, double elsewhere = 0) {
  return evaluate_at(
      transfer.query.problem().boundary, z, [&](const Place& place) { return transfer.value(column, 0, place); },
      elsewhere);
}

/// The scales of a field whose size is 1, such as a probability.
inline ErrorScales unit_field(const WallSizes& /*sizes*/) { return {.field = 1}; }

/// Asks for the field and for every flux and content.
inline StationaryQuery query_for_everything(const std::shared_ptr<const Loads>& loads, Stationary at) {
  return {loads, Outputs::of_bodies_and_edges(loads->problem().boundary), FieldRequest(), std::move(at)};
}

/// Only the fluxes and contents that its query lists may be read.
class StationaryField : public SteadyStateImpl {
 public:
  StationaryField(const StationaryQuery& query, TransferSource source, double elsewhere = 0)
      : solved_(source(query)), elsewhere_(elsewhere) {
    adopt(problem().options, solved_->error(), solved_->diagnostics.nodes[0]);
  }

  [[nodiscard]] Complex value(Point z) const override { return value_at(*solved_, 0, z, elsewhere_); }

  [[nodiscard]] Complex flux(std::size_t body, std::optional<std::size_t> edge) const override {
    return solved_->flux(0, 0, edges_of(problem().boundary, body, edge));
  }

  [[nodiscard]] Complex content(std::size_t body) const override {
    require_filled(problem().boundary, body);
    return solved_->output(0, 0, Content{body});
  }

  [[nodiscard]] Point gradient(Point z) const override {
    return gradient_at(problem().boundary, z,
                       [&](const Place& place) { return real_part(solved_->jet(0, 0, place, true, {})); });
  }

  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const override {
    const auto [index, position] = problem().boundary.find_position(body, edge, fraction);
    if (index == none) return 0;
    const Place z = problem().boundary.edges()[index].at(position);
    const std::size_t load = solved_->query.loads->of_edge(index);
    const double data =
        load == none ? 0 : problem().data(index, z.point()) * solved_->query.stationary()->mix[load].real();
    const auto on_side = [&](std::size_t fill) { return real_part(solved_->jet(0, 0, z, true, fill)); };
    return flux_density_from(problem(), index, position, on_side, data);
  }

  [[nodiscard]] const Problem& problem() const { return solved_->query.problem(); }
  [[nodiscard]] const Transfer& transfer() const { return *solved_; }

 private:
  std::shared_ptr<const Transfer> solved_;
  double elsewhere_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
