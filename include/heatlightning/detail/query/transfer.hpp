// The transfer from some loads to some outputs, and perhaps to the field: over a range of times, or at one value of s.
// The tolerance and the other options are those of the loads' problem.
#pragma once

#include <variant>

#include "heatlightning/detail/model/loads.hpp"
#include "heatlightning/detail/model/outputs.hpp"
#include "heatlightning/detail/query/answer.hpp"
#include "heatlightning/detail/query/temperature.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What errors are divided by: those of the field and its means, and those of the other outputs, each as it is and
/// integrated in time. An infinite scale leaves those errors out of the estimate.
struct ErrorScales {
  double field = infinity, field_integral = infinity, flux = infinity, flux_integral = infinity;
  double amount = infinity;  ///< a second scale for each mean of heat, times its capacity
};

/// The error of a sum over the bodies, over that of one term. Errors add up, but each is large only near its own body.
inline double crowding(const Problem& problem) {
  return std::sqrt(std::max(1.0, to_double(problem.boundary.bodies().size())));
}

/// The largest values on the walls: of the solution, and of what the loads put there. Both are guessed, or 0, until
/// they are known.
struct WallSizes {
  double field = 0, data = 0;
};

/// The initial-value problem, for every time in a range.
struct Transient {
  TimeRange range;
  std::function<ErrorScales(double time)> scales;
  double error_floor = 0;   ///< an error from outside the engine, which its estimate includes
  std::size_t windows = 1;  ///< the number of such ranges that share the memory
};

/// A distance, in radii of the scene, from which the bodies look like one point.
inline constexpr double far_field = 1e3;

/// The boundary-value problem at one value of s. In the open plane at s = 0 with no decay, its solution is the one that
/// stays bounded. In a closed region that nothing leaves, the loads must cancel, and the solution holds no heat.
struct Stationary {
  Complex s{};
  std::function<ErrorScales(const WallSizes&)> scales;
  Mix mix{};  ///< the factor of each load, if they are superposed
  /// The heat that comes in from infinity per unit time, which makes the solution grow like log r. The field is then
  /// right as far out as the `far_field`.
  double influx = 0;
};

/// Asks for the temperature, too.
struct FieldRequest {
  /// If these are given, the estimate covers only them, relative to the larger of the scale and the brightest. They
  /// must be outside the solids.
  std::optional<std::vector<Point>> only_at{};
};

/// What a `TransientQuery` and a `StationaryQuery` have in common.
struct TransferQuery {
  std::shared_ptr<const Loads> loads;
  Outputs outputs;
  std::optional<FieldRequest> field;
  std::variant<Transient, Stationary> when;

  [[nodiscard]] const Problem& problem() const { return loads->problem(); }
  /// Exactly one of these two is not null.
  [[nodiscard]] const Transient* transient() const { return std::get_if<Transient>(&when); }
  [[nodiscard]] const Stationary* stationary() const { return std::get_if<Stationary>(&when); }

  [[nodiscard]] bool wants_whole_field() const { return field && !field->only_at; }
  [[nodiscard]] bool has_means() const { return !outputs.means().empty(); }
  [[nodiscard]] bool wants_temperature() const { return field || has_means(); }

  /// Whether the estimate covers the outputs.
  [[nodiscard]] bool judges_outputs() const {
    if (field && outputs.size() == outputs.means().size()) return has_means();
    return (transient() ? transient()->scales(transient()->range.last) : stationary()->scales({1, 1})).flux < infinity;
  }
  [[nodiscard]] double decades() const {
    return transient() ? std::log10(transient()->range.last / transient()->range.first) : 0;
  }
  [[nodiscard]] double influx() const { return stationary() ? stationary()->influx : 0; }
  /// Whether a load has a part in the answer.
  [[nodiscard]] bool acts(std::size_t load) const {
    return transient() || !loads->superposed() || stationary()->mix[load] != 0.0;
  }
  /// Whether profiles break inside the range, so that only some sampled times can be judged beforehand.
  [[nodiscard]] bool sampled() const {
    return transient() && !loads->timing().signals.empty() && transient()->range.first < transient()->range.last;
  }
};

struct TransientQuery : TransferQuery {
  TransientQuery(std::shared_ptr<const Loads> loads_, Outputs outputs_, std::optional<FieldRequest> field_,
                 Transient times)
      : TransferQuery{std::move(loads_), std::move(outputs_), std::move(field_), std::move(times)} {}

  /// The same query for one of so many windows of its range.
  [[nodiscard]] TransientQuery window(TimeRange range, std::size_t count) const {
    return {loads, outputs, field, {range, transient()->scales, transient()->error_floor, count}};
  }
};

struct StationaryQuery : TransferQuery {
  StationaryQuery(std::shared_ptr<const Loads> loads_, Outputs outputs_, std::optional<FieldRequest> field_,
                  Stationary at)
      : TransferQuery{std::move(loads_), std::move(outputs_), std::move(field_), std::move(at)} {
    assert(!loads->superposed() || stationary()->mix.size() >= loads->size());
  }
};

/// Laplace transforms at some nodes, in columns. A stationary query has the one node 0.
///
/// Loads that are not superposed have a column each. Superposed loads have one column in a stationary query, and in a
/// transient one as many as the engine likes.
class Transfer : public Answer, public Interface {
 public:
  explicit Transfer(TransferQuery asked) : query(std::move(asked)) {}

  const TransferQuery query;
  /// The error of each output, in the units of the tolerance; infinite if the query does not judge it. An engine gives
  /// outputs of one kind their common bound if it cannot trust the estimate of each alone.
  std::vector<double> errors;

  /// The scales that the answer to a stationary query was judged by.
  ErrorScales stationary_scales;

  /// The transform of an output, which must be in the query's list.
  [[nodiscard]] Complex output(std::size_t column, std::size_t node, const Output& which) const {
    assert(query.outputs.index_of(which) != none);
    return listed_output(column, node, query.outputs.index_of(which));
  }

  /// The transform of the flux into a whole body, or into some of its edges.
  [[nodiscard]] Complex flux(std::size_t column, std::size_t node, EdgeRange edges) const {
    if (edges.body != none) return output(column, node, BodyFlux{edges.body});
    Complex sum;
    for (std::size_t i = edges.first; i < edges.end(); ++i) sum += output(column, node, EdgeFlux{i});
    return sum;
  }

  /// The transform of the output with this place in the list.
  [[nodiscard]] virtual Complex listed_output(std::size_t column, std::size_t node, std::size_t index) const = 0;

  /// The transform of the temperature, perhaps with its gradient. The query must ask for the field. On a membrane, a
  /// `fill` chooses the side.
  [[nodiscard]] virtual Jet<Complex> jet(std::size_t column, std::size_t node, const Place& z, bool with_gradient,
                                         std::optional<std::size_t> fill) const = 0;

  [[nodiscard]] Complex value(std::size_t column, std::size_t node, const Place& z) const {
    return jet(column, node, z, false, {}).value;
  }
};

/// The transforms at the nodes of a contour. A solution at some time is the sum over the nodes of Re(weight transform).
class TransientTransfer : public Transfer {
 public:
  using Transfer::Transfer;

  /// The contour's own weights invert the column of a load that is not superposed.
  Contour contour;

  /// The weights of each column of superposed loads at a time, and the estimate at that time.
  [[nodiscard]] virtual Rule::Weights weights(double time) const = 0;
  /// What a `Content` was at t = 0.
  [[nodiscard]] virtual double initial_value(std::size_t column, const Content& content) const = 0;
  /// The temperature of superposed loads, from the `weights` of that time. The query must ask for the field. The result
  /// refers to this transfer.
  [[nodiscard]] virtual std::shared_ptr<const Temperature> temperature(double time,
                                                                       const Rule::Weights& weights) const = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
