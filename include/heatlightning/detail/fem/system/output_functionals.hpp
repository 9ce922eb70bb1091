// The outputs of a query in the elements' terms: which walls, membranes and contents each is made of.
//
// The flux into a wall is what its term of the equation takes in. The flux into a filled body follows from its content,
// by the balance of heat, and so converges as fast as an integral.
#pragma once

#include "heatlightning/detail/fem/accuracy/time_weights.hpp"
#include "heatlightning/detail/linalg/lanczos.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A factor of about unit size and either sign, with no pattern that a scene could share. The first two differ in sign.
inline double scattered_factor(std::size_t k) {
  const std::uint64_t pair = k / 2, bits = (pair * 0x9e3779b97f4a7c15U ^ pair * pair * 0xbf58476d1ce4e5b9U) >> 53U;
  return ((bits + k) % 2 == 0 ? 1 : -1) * (1 - to_double(bits) / 8192);
}

/// The factor of one of so many means in their adjoint. A few have one sign, so that none can cancel another. Many have
/// both, so that they add up to little more than one.
inline double mean_factor(std::size_t k, std::size_t count) {
  return count <= 8 ? 1 : scattered_factor(2 * k) * (0.7 + 0.8 * std::fmod(to_double(k) * std::numbers::phi, 1));
}

/// A bound on the errors of the outputs of each kind, in the order of `Output`'s alternatives.
struct OutputErrors {
  std::array<double, std::variant_size_v<Output>> by_kind{};

  [[nodiscard]] double& of(const Output& output) { return by_kind[output.index()]; }
  [[nodiscard]] double largest() const { return std::accumulate(by_kind.begin(), by_kind.end(), 0.0, worse); }
  void raise_to(const OutputErrors& other) {
    for (std::size_t kind = 0; kind < by_kind.size(); ++kind) by_kind[kind] = worse(by_kind[kind], other.by_kind[kind]);
  }
};

/// The elements keep a `Content` times s, or at s = 0 times a rate of the scene, so that it has the units and the scale
/// of a flux. Each of their values of an output is thus a constant part plus s times a stored part. This class refers
/// to the query.
class OutputFunctionals {
 public:
  explicit OutputFunctionals(const TransferQuery& query)
      : query_(query), outputs_(query.outputs), edges_(query.problem().boundary.edges()) {
    if (outputs_.has<Content>() && query.stationary() && query.stationary()->s == 0.0)
      rate_ = 1 / query.problem().crossing_time();
    // Where a wall's value jumps, the adjoint must not jump too.
    Partition alike(size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (!query.loads->jumps(i)) continue;
      jumps_.push_back(i);
      if (finest(i) != none && finest(edges_[i].previous) != none) alike.merge(finest(i), finest(edges_[i].previous));
    }
    // The same value on every body is the adjoint of their sum, which must cancel on none.
    const bool total = outputs_.has<TotalFlux>();
    for (std::size_t k = 0; k < size(); ++k) {
      const double factor = scattered_factor(alike.find(k));
      adjoint_.push_back(total ? 1.3 + 0.7 * factor : factor);
      gains_[0].push_back(is_mean(outputs_[k]) ? 0 : 1);
      gains_[1].push_back(is_mean(outputs_[k]) ? 1 : 0);
      gains_[2].push_back(capacity_of(outputs_[k]));
    }
    if (!query.has_means()) return;
    double amount = infinity;  // the least scale of an amount, over that of the temperature
    for (const double time : query.transient() ? sample_times(query.transient()->range, 1) : std::vector<double>()) {
      const ErrorScales scales = query.transient()->scales(time);
      amount = std::min(amount, scales.amount / scales.field);
    }
    for (std::size_t j = 0; const std::size_t k : outputs_.means())
      adjoint_[k] = mean_factor(j++, outputs_.means().size()) * std::max(1.0, gains_[2][k] / amount);
  }

  [[nodiscard]] std::size_t size() const { return outputs_.size(); }
  [[nodiscard]] bool any_flux() const { return size() > outputs_.means().size(); }

  /// The factor of each output's error in a judged sum. It is 0 for those that have another unit.
  [[nodiscard]] std::span<const double> gains(Unit unit) const { return gains_[static_cast<std::size_t>(unit)]; }

  /// The factor of a mean in one adjoint that stands for those of all means.
  [[nodiscard]] double mean_adjoint(std::size_t output) const { return adjoint_[output]; }

  [[nodiscard]] bool by_edge() const { return outputs_.has<EdgeFlux>(); }
  /// The output of an edge's own flux, or else that of its body's; or `none`.
  [[nodiscard]] std::size_t finest(std::size_t edge) const {
    const std::size_t of_edge = outputs_.index_of(EdgeFlux{edge});
    return of_edge != none ? of_edge : outputs_.index_of(BodyFlux{edges_[edge].body});
  }

  /// Calls visit(output) for each output in which the heat that enters the wall of an edge counts.
  template <std::invocable<std::size_t> Visit>
  void for_each_on_wall(std::size_t edge, const Visit& visit) const {
    for_each_of({BodyFlux{edges_[edge].body}, EdgeFlux{edge}, TotalFlux()}, visit);
  }

  /// Calls visit(output) for the flux into an edge, if that is listed; and perhaps for that into its body.
  void for_each_on_edge(std::size_t edge, bool with_body, FunctionRef<void(std::size_t)> visit) const {
    for_each_of({EdgeFlux{edge}}, visit);
    if (with_body) for_each_of({BodyFlux{edges_[edge].body}}, visit);
  }

  /// Adds heat that crosses the first of a membrane's two edges. The flux into the body has it from the content.
  void add_crossing(std::size_t edge, double flux, std::vector<double>& values) const {
    for_each_of({EdgeFlux{edge}}, [&](std::size_t k) { values[k] += flux; });
  }

  /// Adds what one column of the bodies' `contents` comes to, of which some is `free`.
  void add_contents(const VectorPair& free, const VectorPair& contents, std::size_t column,
                    std::vector<double>& constant, std::vector<double>& stored) const {
    for (const std::size_t body : query_.problem().boundary.fills()) {
      if (body == none) continue;
      const double content = contents[body][column];
      for_each_of({BodyFlux{body}, TotalFlux()}, [&](std::size_t k) {
        constant[k] += query_.problem().material(body).decay_rate * free[body][column];
        if (query_.loads->superposed()) stored[k] += content;
      });
      for_each_of({Content{body}, TotalContent()}, [&](std::size_t k) {
        constant[k] += rate_ * content;
        stored[k] += content;
      });
    }
  }

  /// Adds what one column of the `losses` to decays that vary comes to. Those of the bodies are followed by the
  /// medium's.
  void add_losses(const VectorPair& losses, std::size_t column, std::vector<double>& constant) const {
    for (std::size_t body = 0; body < losses.size(); ++body) {
      const auto add = [&](std::size_t k) { constant[k] += losses[body][column]; };
      if (body + 1 < losses.size())
        for_each_of({BodyFlux{body}, TotalFlux()}, add);
      else
        for_each_of({MediumLoss()}, add);
    }
  }

  /// Heat that a load puts into a filled body has not entered it, and what is there at t = 0 is no change of content.
  void add_heat_inside(std::size_t load, std::size_t body, double heat, std::vector<double>& values) const {
    if (body == none || !query_.loads->superposed()) return;
    const auto subtract = [&](std::size_t k) { values[k] -= heat; };
    for_each_of({BodyFlux{body}, TotalFlux()}, subtract);
    if (load == 0 && query_.transient()) for_each_of({Content{body}, TotalContent()}, subtract);
  }

  /// The part of an output's transform that a load's model leaves out. One is that of the heat which was bound at t =
  /// 0, and has not yet been released; `started` has for each body the free heat that this was in equilibrium with. The
  /// other is that of the share of a mean which is `uncovered` by the elements.
  [[nodiscard]] Complex beside_models(std::size_t load, std::size_t index, std::span<const double> started,
                                      double uncovered, Complex s) const {
    const Output& output = outputs_[index];
    if (uncovered != 0) {
      const Coefficients& medium = query_.problem().medium();
      const Complex held = capacity_of(output) > 0 ? retardation(medium, s) / retardation(medium, 0.0) : 1;
      return uncovered * held * query_.loads->far_value(load, s);
    }
    const auto* flux = std::get_if<BodyFlux>(&output);
    const auto* content = std::get_if<Content>(&output);
    const std::size_t body = flux != nullptr ? flux->body : content != nullptr ? content->body : none;
    if (load > 0 || body == none || started.empty() || started[body] == 0) return 0;
    const Complex released = started[body] * (retardation(query_.problem().material(body), s) - 1.0);
    return flux != nullptr ? -released : query_.transient() ? -released / s : 0;
  }

  /// Takes the heat that a load puts into filled bodies out of some `values`. It is known exactly, and so tells nothing
  /// of their error.
  void remove_heat_inside(std::span<const double> given, std::vector<Complex>& values) const {
    for (const std::size_t body : query_.problem().boundary.fills())
      for_each_of({BodyFlux{body}, Content{body}}, [&](std::size_t k) { values[k] -= given[k]; });
  }

  /// For each output, whether it is infinite because the value of a wall jumps at one of its ends. Only the jumps at
  /// the starts of the edges for which `counts` holds are looked at.
  [[nodiscard]] std::vector<bool> infinite(FunctionRef<bool(std::size_t edge)> counts = [](std::size_t /*edge*/) {
    return true;
  }) const {
    std::vector<bool> found(size());
    const auto mark = [&](std::size_t k) { found[k] = true; };
    for (const std::size_t i : jumps_) {
      if (!counts(i)) continue;
      const std::size_t before = edges_[i].previous;
      if (before != i) for_each_of({EdgeFlux{i}, EdgeFlux{before}}, mark);
      if (edges_[i].body != edges_[before].body)
        for_each_of({BodyFlux{edges_[i].body}, BodyFlux{edges_[before].body}}, mark);
    }
    return found;
  }

  /// The value at which an edge is held in one adjoint that stands for those of all fluxes and contents.
  [[nodiscard]] double adjoint(std::size_t edge) const { return finest(edge) == none ? 0 : adjoint_[finest(edge)]; }
  /// That adjoint's source in a filled body: the rate at which it tends to the body's value, at s, times that value.
  [[nodiscard]] double adjoint_inside(std::size_t body, double s) const {
    const std::size_t k = outputs_.index_of(BodyFlux{body});
    if (k == none) return 0;
    const Coefficients& material = query_.problem().material(body);
    const double rate = outputs_.index_of(Content{body}) == none ? 0 : std::abs(s);
    return (removal_rate(material, rate) + rate_ * retardation(material, 0.0)) * adjoint_[k];
  }

  /// That adjoint's value for one of the `losses`.
  [[nodiscard]] double adjoint_of_loss(std::size_t body) const {
    const std::size_t k =
        outputs_.index_of(body < query_.problem().boundary.bodies().size() ? Output(BodyFlux{body}) : MediumLoss());
    return k == none ? 0 : adjoint_[k];
  }

  /// The transform of an output at s, from the elements' `values` of all of them.
  [[nodiscard]] Complex transform(std::span<const Complex> values, std::size_t index, Complex s) const {
    const Output& output = outputs_[index];
    if (std::holds_alternative<Content>(output) || std::holds_alternative<TotalContent>(output))
      return values[index] / (s + rate_);
    const auto* flux = std::get_if<EdgeFlux>(&output);
    if (flux == nullptr || !query_.problem().boundary.second(flux->edge)) return values[index];
    return -values[outputs_.index_of(EdgeFlux{edges_[flux->edge].opposite})];
  }

  /// The errors that the outputs' `differences` between the two spaces imply.
  [[nodiscard]] OutputErrors implied_errors(std::span<const double> differences,
                                            const std::vector<bool>& skipped) const {
    OutputErrors largest, sums;
    for (std::size_t k = 0; k < size(); ++k) {
      if (skipped[k] || differences[k] == 0) continue;
      largest.of(outputs_[k]) = worse(largest.of(outputs_[k]), std::abs(differences[k]));
      sums.of(outputs_[k]) += std::abs(differences[k]);
    }
    for (const Output& kind : {Output(BodyFlux()), Output(Content()), Output(MediumLoss())}) {
      double& most = largest.of(kind);
      if (most != 0)
        most =
            worse(most * (element_safety::among_many_outputs + element_safety::lone_output * most / sums.of(kind)), 0);
    }
    largest.of(EdgeFlux()) *= element_safety::edge_flux;
    for (const Output& kind : {Output(PointValue()), Output(WallMean()), Output(AreaMean())})
      largest.of(kind) *= mean_safety_;
    return largest;
  }

 private:
  /// Calls visit(index) for those of some outputs that are listed.
  template <std::invocable<std::size_t> Visit>
  void for_each_of(std::initializer_list<Output> some, const Visit& visit) const {
    for (const Output& output : some) {
      if (const std::size_t k = outputs_.index_of(output); k != none) visit(k);
    }
  }

  const TransferQuery& query_;
  const Outputs& outputs_;
  const std::vector<Edge>& edges_;
  double rate_ = 0;
  double mean_safety_ = query_.problem().site_count() > 0 ? element_safety::mean_with_sites : element_safety::mean;
  std::vector<std::size_t> jumps_;            ///< the edges at whose starts a wall's value can jump
  std::array<std::vector<double>, 3> gains_;  ///< by unit
  std::vector<double> adjoint_;               ///< for each output
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
