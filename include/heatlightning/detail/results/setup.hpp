// What a solver holds, and what all its calls have in common.
#pragma once

#include "heatlightning/detail/interfaces.hpp"
#include "heatlightning/detail/model/digest.hpp"

namespace heatlightning::detail {

struct Setup {
  std::shared_ptr<const Problem> problem;
  std::shared_ptr<const Team> team;

  /// Makes a result together with the team, whose members must all have been asked for the same `call`.
  template <class Make, class... Arguments>
  std::invoke_result_t<Make> answer(std::string_view call, const Make& make, const Arguments&... arguments) const {
    std::invoke_result_t<Make> result;
    team->together([&] {
      if (team->size() > 1) require_same(Digest().add(call, arguments...), call);
      result = make();
    });
    return result;
  }

  void require_same(const Digest& digest, std::string_view what) const {
    std::uint64_t first = digest.value();
    Team::From{*team, 0}(first);
    if (first != digest.value()) refuse("rank ", team->rank(), " was given another ", what, " than rank 0");
  }
};

/// A plain number cannot carry its estimate, so a missed tolerance is an exception.
inline void require_converged(double error, double tolerance, const WallPlace& worst, const char* what) {
  if (!(error <= tolerance))
    throw std::runtime_error(
        text(what, " missed the tolerance: the error estimate is ", error, ", mostly near ", worst.point));
}

template <class Report>
void require_converged(const ResultImpl<Report>& result, const char* what) {
  require_converged(result.error, result.tolerance, result.diagnostics->worst, what);
}

/// The first and the end of a range of bodies: one body, or all of them.
inline std::pair<std::size_t, std::size_t> bodies_of(const Boundary& boundary, std::optional<std::size_t> body) {
  if (body) boundary.require_body(*body);
  return {body.value_or(0), body ? *body + 1 : boundary.bodies().size()};
}

/// The value of one body, or of each.
inline std::vector<double> for_bodies(const Boundary& boundary, std::optional<std::size_t> body,
                                      FunctionRef<double(std::size_t)> value) {
  const auto [first, end] = bodies_of(boundary, body);
  return tabulated(end - first, [&, first = first](std::size_t k) { return value(first + k); });
}

/// One edge of a body, or all of them.
inline EdgeRange edges_of(const Boundary& boundary, std::size_t body, std::optional<std::size_t> edge) {
  boundary.require_body(body);
  return edge ? boundary.find_edge(body, *edge) : EdgeRange(boundary.bodies()[body]);
}

HEATLIGHTNING_INLINE double exposed_length(const Setup& setup, std::size_t body) {
  setup.problem->boundary.require_body(body);
  return setup.problem->boundary.bodies()[body].perimeter;
}

inline void require_filled(const Boundary& boundary, std::size_t body) {
  boundary.require_body(body);
  if (!boundary.shape(body).filled) refuse(boundary.name(body), " is not filled, so it has no content");
}

}  // namespace heatlightning::detail
