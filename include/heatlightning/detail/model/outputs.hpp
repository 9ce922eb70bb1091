// What a solve is asked for beside the field: a list of linear functionals of the temperature.
#pragma once

#include <variant>

#include "heatlightning/detail/domain/boundary.hpp"

namespace heatlightning::detail {

/// The heat that enters a body per unit time. For a filled body it is net of what leaves; but if the loads are not
/// superposed, it is only what decays in the body, as when a particle arrives there.
struct BodyFlux {
  std::size_t body;
};

/// The heat that enters one of the boundary's edges per unit time.
struct EdgeFlux {
  std::size_t edge;
};

/// The heat in a filled body, less what it held at t = 0. A solid has none.
struct Content {
  std::size_t body;
};

/// The sums of `BodyFlux` and of `Content` over all bodies. Among many bodies a sum needs a far finer solve than its
/// terms do, so it is an output of its own.
struct TotalFlux {};
struct TotalContent {};

using Output = std::variant<BodyFlux, Content, EdgeFlux, TotalFlux, TotalContent>;

/// The outputs of a query, in order. No output is listed twice.
class Outputs {
 public:
  /// The flux into each body and, `with_contents`, then each body's content.
  static Outputs of_bodies(const Boundary& boundary, bool with_contents = false) {
    Outputs outputs;
    for (std::size_t k = 0; k < boundary.bodies().size(); ++k) outputs.add(BodyFlux{k});
    for (std::size_t k = 0; with_contents && k < boundary.bodies().size(); ++k) outputs.add(Content{k});
    return outputs;
  }

  /// The fluxes into the bodies, their contents if any is filled, and the flux into each edge.
  static Outputs of_bodies_and_edges(const Boundary& boundary) {
    Outputs outputs = of_bodies(boundary, boundary.any_filled());
    for (std::size_t i = 0; i < boundary.edges().size(); ++i) outputs.add(EdgeFlux{i});
    return outputs;
  }

  void add(const Output& output) {
    assert(index_of(output) == none);
    std::vector<std::size_t>& indices = indices_[output.index()];
    if (indices.size() <= key_of(output)) indices.resize(key_of(output) + 1, none);
    indices[key_of(output)] = list_.size();
    list_.push_back(output);
  }

  [[nodiscard]] std::size_t size() const { return list_.size(); }
  [[nodiscard]] const Output& operator[](std::size_t index) const { return list_[index]; }

  /// The place of an output in the list, or `none`.
  [[nodiscard]] std::size_t index_of(const Output& output) const {
    const std::vector<std::size_t>& indices = indices_[output.index()];
    return key_of(output) < indices.size() ? indices[key_of(output)] : none;
  }

  /// Whether any output is of this kind.
  template <std::convertible_to<Output> Kind>
  [[nodiscard]] bool has() const {
    return !indices_[Output(Kind()).index()].empty();
  }

 private:
  /// The number that tells an output from the others of its kind.
  static std::size_t key_of(const Output& output) {
    if (const auto* flux = std::get_if<BodyFlux>(&output)) return flux->body;
    if (const auto* content = std::get_if<Content>(&output)) return content->body;
    if (const auto* flux = std::get_if<EdgeFlux>(&output)) return flux->edge;
    return 0;
  }

  std::vector<Output> list_;
  std::array<std::vector<std::size_t>, std::variant_size_v<Output>> indices_;  ///< by kind, and then by key
};

}  // namespace heatlightning::detail
