// Where a result gets its transfers from.
#pragma once

#include "heatlightning/detail/dispatch.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Stands between a result and the engines.
class TransferProxy : public Interface {
 public:
  virtual std::shared_ptr<const TransferTimeline> answer(const TransientQuery& query, const Team& team) = 0;
  virtual std::shared_ptr<const Transfer> answer(const StationaryQuery& query, const Team& team) = 0;
};

/// By default the engines solve for them, with a team. It refers to what it is given.
class TransferSource {
 public:
  TransferSource(const Team& team, TransferProxy* proxy = nullptr) : team_(&team), proxy_(proxy) {}

  template <std::derived_from<TransferQuery> Query>
  auto operator()(const Query& query) const {
    return proxy_ != nullptr ? proxy_->answer(query, *team_) : solve(query, *team_);
  }

  /// For what is solved later, when the other ranks are not there.
  [[nodiscard]] TransferSource without_team() const { return {alone(), proxy_}; }

 private:
  const Team* team_;
  TransferProxy* proxy_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
