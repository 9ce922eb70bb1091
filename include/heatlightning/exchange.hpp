// Who hears whom.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

namespace heatlightning {

/// For every pair of bodies: of what one gives off, the share that the other takes in at steady state.
///
/// A body gives off evenly along its exposed wall, which goes on absorbing. The rest of its shares has decayed, or is
/// in a region where nothing absorbs. The data of the walls play no part. Errors are absolute.
class Exchange : public detail::Estimated<detail::ExchangeImpl> {
 public:
  /// A `body`, with its `share`.
  using Hearer = detail::ExchangeImpl::Hearer;

  using Estimated::Estimated;

  [[nodiscard]] std::size_t body_count() const { return impl().size(); }
  [[nodiscard]] double operator()(std::size_t from, std::size_t to) const { return impl().share(from, to); }
  /// The shares that are not 0, by body. Those far below the tolerance may be left out. It lives as long as this does.
  [[nodiscard]] std::span<const Hearer> hearers(std::size_t from) const { return impl().row(from); }
};

}  // namespace heatlightning
