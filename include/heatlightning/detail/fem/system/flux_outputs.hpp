// The fluxes that a solve keeps and judges: into each body, into the contents of filled ones and, for the whole field,
// into each edge.
#pragma once

#include "heatlightning/detail/linalg/lanczos.hpp"
#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Of about unit size and either sign, with no pattern that a scene could share; but the first two differ in sign.
inline double scattered_factor(std::size_t k) {
  const std::uint64_t pair = k / 2, bits = (pair * 0x9e3779b97f4a7c15U ^ pair * pair * 0xbf58476d1ce4e5b9U) >> 53U;
  return ((bits + k) % 2 == 0 ? 1 : -1) * (1 - to_double(bits) / 8192);
}

/// The bodies come first. The flux into a filled one follows from its content, by the balance of heat, and so converges
/// as fast as an integral. It refers to the query.
class FluxOutputs {
 public:
  explicit FluxOutputs(const Query& query)
      : query_(query),
        edges_(query.problem().boundary.edges()),
        bodies_(query.problem().boundary.bodies().size()),
        first_edge_(has_contents(query) ? 2 * bodies_ : bodies_),
        by_edge_(query.wants_edge_fluxes()) {
    if (first_edge_ > bodies_ && !query.transient && query.stationary.s == 0.0)
      rate_ = 1 / query.problem().crossing_time();
    Partition alike(size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (!query.loads->jumps(i)) continue;
      jumps_.push_back(i);
      alike.merge(finest(i), finest(edges_[i].previous));
    }
    // The same value on every body is the adjoint of their sum. It must cancel on none.
    const bool total = query.outputs == Outputs::fluxes_and_total;
    for (std::size_t k = 0; k < size(); ++k) {
      const double own = scattered_factor(alike.find(k));
      adjoint_.push_back(total ? 1.3 + 0.7 * own : own);
    }
  }

  [[nodiscard]] std::size_t size() const { return first_edge_ + (by_edge_ ? edges_.size() : 0); }
  [[nodiscard]] bool by_edge() const { return by_edge_; }
  /// The number of bodies, if their sum is judged too; otherwise 0.
  [[nodiscard]] std::size_t summed() const { return query_.outputs == Outputs::fluxes_and_total ? bodies_ : 0; }
  /// The outputs that an edge counts in: its body's, and its own if it has one. They may be the same.
  /// The rim has no flux, so it can count in any.
  [[nodiscard]] std::size_t body(std::size_t edge) const { return edges_[edge].on_rim() ? 0 : edges_[edge].body; }
  [[nodiscard]] std::size_t finest(std::size_t edge) const { return by_edge_ ? first_edge_ + edge : body(edge); }
  /// The output that is s + `content_rate` times a body's content, or `none`. It is the content's rate of change,
  /// except at s = 0.
  [[nodiscard]] std::size_t content(std::size_t body) const { return first_edge_ > bodies_ ? bodies_ + body : none; }
  [[nodiscard]] double content_rate() const { return rate_; }

  /// Adds what the `contents` of the bodies come to: a part that is the same at every s, and one that goes with s.
  void add_contents(const VectorPair& contents, std::size_t column, std::vector<double>& values,
                    std::vector<double>& stored) const {
    stored.resize(size());
    for (std::size_t k = 0; k < contents.size(); ++k) {
      values[k] += query_.problem().material(k).decay_rate * contents[k][column];
      if (query_.loads->superposed()) stored[k] = contents[k][column];
      if (content(k) == none) continue;
      values[content(k)] += rate_ * contents[k][column];
      stored[content(k)] = contents[k][column];
    }
  }

  /// Heat that a load puts into a body has not entered it.
  void add_heat_inside(std::size_t load, std::size_t body, double heat, std::vector<double>& values) const {
    if (body == none || !query_.loads->superposed()) return;
    values[body] -= heat;
    if (load == 0 && query_.transient) values[content(body)] -= heat;
  }

  /// Takes that heat out of some `values` again. It is known exactly, and so tells nothing of their error.
  void remove_heat_inside(std::span<const double> given, std::vector<Complex>& values) const {
    for (std::size_t k = 0; k < first_edge_; ++k) {
      if (query_.problem().boundary.shape(k % bodies_).filled) values[k] -= given[k];
    }
  }

  /// The outputs at whose ends the value of a wall jumps, among those edges' starts where it can and `counts`.
  [[nodiscard]] std::vector<bool> infinite(FunctionRef<bool(std::size_t edge)> counts = [](std::size_t /*edge*/) {
    return true;
  }) const {
    std::vector<bool> found(size());
    for (const std::size_t i : jumps_) {
      if (!counts(i)) continue;
      const std::size_t before = edges_[i].previous;
      if (by_edge_ && before != i) found[finest(i)] = found[finest(before)] = true;
      if (body(i) != body(before)) found[body(i)] = found[body(before)] = true;
    }
    return found;
  }
  /// The value of an edge in one adjoint that stands for those of all outputs.
  [[nodiscard]] double adjoint(std::size_t edge) const { return adjoint_[finest(edge)]; }

  /// The same for a filled body: the rate at which it tends to its value, at s, times that value.
  [[nodiscard]] double adjoint_inside(std::size_t body, double s) const {
    const double rate = content(body) == none ? 0 : std::abs(s) + rate_;
    return (query_.problem().material(body).decay_rate + rate) * adjoint_[body];
  }

  void add(std::size_t edge, double flux, std::vector<double>& values) const {
    values[body(edge)] += flux;
    if (by_edge_) values[finest(edge)] += flux;
  }

  /// Of a body, or of some edges if each has its own.
  [[nodiscard]] Complex sum(std::span<const Complex> values, EdgeRange edges) const {
    if (edges.body != none) return values[edges.body];
    Complex all;
    for (std::size_t i = edges.first; i < edges.end(); ++i)
      all += query_.problem().boundary.second(i) ? -values[finest(edges_[i].opposite)] : values[finest(i)];
    return all;
  }

  /// The error that the differences between the two spaces imply, for any output or for the sum over the bodies. The
  /// fine space has a tenth of the coarse one's error, and seldom a third. But one difference can be small by accident,
  /// which the largest of many like ones cannot. The constants are from the surveys.
  [[nodiscard]] double implied_error(std::span<const double> differences, const std::vector<bool>& skipped) const {
    constexpr double among_many = 0.5, alone = 1, at_edge = 3;
    double error = 0;
    for (std::size_t k = first_edge_; k < size(); ++k)
      error = worse(error, skipped[k] ? 0 : at_edge * std::abs(differences[k]));
    for (std::size_t first = 0; first < first_edge_; first += bodies_) {
      double most = 0, sizes = 0, sum = 0;
      for (std::size_t k = first; k < first + bodies_; ++k) {
        const double own = skipped[k] ? 0 : differences[k];
        most = worse(most, std::abs(own));
        sizes += std::abs(own);
        sum += own;
      }
      if (most != 0)
        error = worse(worse(error, most * (among_many + alone * most / sizes)), summed() > 0 ? std::abs(sum) : 0);
    }
    return error;
  }

 private:
  /// A particle's survival needs them only if it would decay outside.
  static bool has_contents(const Query& query) {
    const Problem& problem = query.problem();
    return problem.boundary.any_filled() &&
           (query.loads->superposed() || (query.transient && problem.medium().decay_rate > 0));
  }

  const Query& query_;
  const std::vector<Edge>& edges_;
  std::size_t bodies_, first_edge_;
  bool by_edge_;
  double rate_ = 0;
  std::vector<std::size_t> jumps_;
  std::vector<double> adjoint_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
