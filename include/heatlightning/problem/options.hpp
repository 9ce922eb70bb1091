// The knobs of a solve, and the times that it is for.
#pragma once

#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning {

/// What the progress callback is told after every fit, and a few times a second during a long one.
struct Progress {
  std::size_t round = 0;  ///< 0 for the first layouts, then one more for each refinement
  std::size_t done = 0;   ///< fits finished in this round
  std::size_t total = 0;  ///< fits in this round
  double fraction = 0;    ///< of this round, with the fits under way
};

/// The hand-tuned layout of La Croix and Lindsay (arXiv:2506.22576). Nothing in it adapts to the tolerance.
struct PaperRecipe {
  std::size_t poles = 90;              ///< m, the Newman poles at each corner
  bool tapered = true;                 ///< false: uniform exponential clustering
  double sigma = 0;                    ///< 0: sqrt(2 (2 - beta) beta) pi if tapered, otherwise 2.5
  double reach = 0;                    ///< C, the length of a line of poles; 0: the shortest edge over sqrt(2)
  std::vector<Point> runge_centres{};  ///< empty: each body's centroid
  std::size_t runge_order = 0;         ///< 0: 3.5 sqrt(m)
  double collocation_rate = 0;         ///< rho_c; 0: sqrt(2 (m + 1)) pi
  double oversampling = 10;            ///< collocation points for each complex unknown
  std::size_t nodes = 9;               ///< M, the Talbot nodes
};

/// The two ways to solve; docs/method.md says where each wins.
enum class Engine {
  automatic,  ///< the one that is likely to be faster, and the other if that misses the tolerance
  poles,      ///< the lightning method
  elements    ///< high-order finite elements, with a Krylov model in time
};

struct Options {
  double diffusivity = 1;
  double tolerance = 1e-10;
  unsigned threads = 0;   ///< 0: all cores
  double decay_rate = 0;  ///< k in u_t = D (u_xx + u_yy) - k u
  /// The budget of one fit. Refinement stops at it, and a first layout past it is refused.
  std::size_t max_unknowns = 200'000;
  /// Return false to throw `Cancelled` from the solve. A solver and its results call it from one thread at a time. It
  /// may read results; a solve that it starts itself reports no progress.
  std::function<bool(const Progress&)> progress{};
  std::optional<PaperRecipe> recipe{};  ///< in place of the automatic layout
  /// The tolerance bounds the error of each body's flux, density and probability, and of survival, over its own size.
  bool relative = false;
  /// An engine that is asked for by name answers, or throws with the reason why it cannot.
  Engine engine = Engine::automatic;
  /// In units of kT. The flux is then -c D A (grad u + u grad potential), and walls act on all of it.
  std::function<double(Point)> potential{};
  /// The velocity far away of a fluid that goes round the solids. It passes the walls of a room that do not reflect.
  Point flow{};
};

/// The times from `first` to `last`, both included.
struct TimeRange {
  double first = 0, last = 0;
};

namespace detail {

/// The options without the medium's coefficients, which a problem keeps among its materials.
struct SolverOptions {
  double tolerance;
  unsigned threads;
  std::size_t max_unknowns;
  std::function<bool(const Progress&)> progress;
  std::optional<PaperRecipe> recipe;
  bool relative;
  Engine engine;
  std::size_t derivatives = 0;  ///< by how many parameters the answer will be differentiated, which bears on the engine
  double near_enough = 0;       ///< a missed tolerance at which the other engine is not tried
};

inline void validate(const TimeRange& range) {
  require_positive(range.first, "the time");
  require_positive(range.last, "the time");
  if (range.last < range.first) refuse("the time range runs backwards, from ", range.first, " to ", range.last);
  if (range.last / range.first > limits::time_ratio)
    refuse("the time range spans a factor of ", range.last / range.first, "; the limit is ", limits::time_ratio);
}

/// The ends count to within rounding, so that a loop over first * (last / first)^x stays inside.
inline void require_within(const TimeRange& range, double time) {
  if (!(time >= range.first * (1 - 64 * epsilon) && time <= range.last * (1 + 64 * epsilon)))
    refuse("the time ", time, " is outside the solved range, ", range.first, " to ", range.last);
}

}  // namespace detail
}  // namespace heatlightning
