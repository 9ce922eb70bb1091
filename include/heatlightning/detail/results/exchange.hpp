// Who hears whom: the steady fluxes for a load on each body.
#pragma once

#include "heatlightning/detail/dispatch.hpp"
#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedExchange final : public ExchangeImpl {
 public:
  [[gnu::cold]] SolvedExchange(std::shared_ptr<const Problem> problem, const Team& team)
      : problem_(std::move(problem)) {
    const SolverOptions& options = problem_->options;
    const std::vector<Body>& bodies = problem_->boundary.bodies();
    rows_.resize(bodies.size());
    adopt(options, 0, report_);
    if (options.relative)
      refuse("the shares of an exchange have no relative tolerance; ask for a smaller absolute one");
    const std::vector<bool> absorbs = problem_->absorbs();
    if (std::count(absorbs.begin(), absorbs.end(), true) == 0) return;
    const ExchangeQuery query{Loads::secretions(*problem_)};
    const Problem& warm = query.problem();
    std::shared_ptr<const SparsePairs> solved;
    if (warm.boundary.any_filled() ||
        std::any_of(warm.data_size.begin(), warm.data_size.end(), [](double size) { return size > 0; })) {
      report_ = (solved = solve(query, team))->diagnostics.nodes[0];
      error = solved->error();
    }
    for (std::size_t from = 0; from < bodies.size(); ++from) {
      // The flux into a solid is what comes in less what is given off.
      double given = 0;
      const Body& giver = warm.boundary.bodies()[from];
      for (std::size_t i = giver.first; i < giver.end(); ++i)
        given += warm.boundary.surface_of(warm.boundary.edges()[i]);
      if (giver.count > 0) given = giver.count == bodies[from].count ? 1 : given / bodies[from].surface;
      if (warm.boundary.shape(from).filled) given = 0;
      const std::vector<SparsePairs::Entry> itself{{from, 0}};
      for (const auto& [to, flux] : solved ? solved->rows[from] : itself) {
        const double share = flux + (to == from ? given : 0);
        if (!(share <= 0) && warm.absorbs(to)) rows_[from].push_back({to, std::min(share, 1.0)});
      }
    }
  }

  [[nodiscard]] std::size_t size() const override { return rows_.size(); }

  [[nodiscard]] std::span<const Hearer> row(std::size_t from) const override {
    problem_->boundary.require_body(from);
    return rows_[from];
  }

  [[nodiscard]] double share(std::size_t from, std::size_t to) const override {
    const std::span<const Hearer> all = row(from);
    problem_->boundary.require_body(to);
    const auto found =
        std::partition_point(all.begin(), all.end(), [&](const Hearer& hearer) { return hearer.body < to; });
    return found != all.end() && found->body == to ? found->share : 0;
  }

 private:
  std::shared_ptr<const Problem> problem_;
  std::vector<std::vector<Hearer>> rows_;
  FitDiagnostics report_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const ExchangeImpl> make_exchange(const Setup& setup) {
  return setup.answer("exchange", [&] { return std::make_shared<SolvedExchange>(setup.problem, *setup.team); });
}

}  // namespace heatlightning::detail
