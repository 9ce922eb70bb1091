// What a solve is asked for beside the field: a list of linear functionals of the temperature.
#pragma once

#include <variant>

#include "heatlightning/detail/domain/figure.hpp"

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

/// The heat that the medium loses per unit time to a decay that varies.
struct MediumLoss {};

// The other outputs are means of the temperature, and have its scale.

/// The place is where the edges are, and in a region of the problem.
struct PointValue {
  Place place;
};

/// Along the edges that the problem has of a body, on the side away from the body.
struct WallMean {
  std::size_t body;
};

/// Over what the problem has of a figure and its copies or, if that is null, of a filled body.
struct AreaMean {
  std::shared_ptr<const Figure> figure;
  std::size_t body = none;
  /// Whether it is the heat there, over what the area holds in equilibrium at a unit temperature. The heat includes
  /// what is bound, but for what has been so since t = 0.
  bool of_heat = false;
  double size = 0;  ///< the area or, if it is `of_heat`, what that holds
};

using Output =
    std::variant<BodyFlux, Content, EdgeFlux, TotalFlux, TotalContent, MediumLoss, PointValue, WallMean, AreaMean>;

inline bool is_mean(const Output& output) {
  return std::holds_alternative<PointValue>(output) || std::holds_alternative<WallMean>(output) ||
         std::holds_alternative<AreaMean>(output);
}

/// The heat that an output stands for at the value 1; 0 unless it is a mean of heat.
inline double capacity_of(const Output& output) {
  const auto* mean = std::get_if<AreaMean>(&output);
  return mean != nullptr && mean->of_heat ? mean->size : 0;
}

/// A box round where a mean is taken, apart from its copies.
inline Box box_of(const Output& mean, const Boundary& boundary) {
  if (const auto* value = std::get_if<PointValue>(&mean)) return Box::round(value->place.point());
  if (const auto* wall = std::get_if<WallMean>(&mean)) return boundary.shape(wall->body).box;
  const auto& area = std::get<AreaMean>(mean);
  return area.figure ? area.figure->wall.box : boundary.shape(area.body).box;
}

/// The outputs of a query, in order. A mean is known by its place in the list. Any other output is listed once, and can
/// be looked up.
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

  /// Returns the output's place in the list.
  std::size_t add(const Output& output) {
    if (!is_mean(output) && index_of(output) != none) return index_of(output);
    std::vector<std::size_t>& indices = indices_[output.index()];
    const std::size_t key = is_mean(output) ? indices.size() : key_of(output);
    if (indices.size() <= key) indices.resize(key + 1, none);
    if (is_mean(output)) means_.push_back(list_.size());
    list_.push_back(output);
    return indices[key] = list_.size() - 1;
  }

  /// Adds what the flux into one body is judged with, and perhaps those into its edges. Where membranes meet, the
  /// fluxes into all edges are judged together.
  void add_flux(const Boundary& boundary, std::size_t body, bool by_edge) {
    add(BodyFlux{body});
    if (boundary.shape(body).filled) add(Content{body});
    if (by_edge && boundary.any_filled() && !has<EdgeFlux>()) add_all(of_bodies_and_edges(boundary));
    for (std::size_t i = boundary.bodies()[body].first; i < boundary.bodies()[body].end() && by_edge; ++i)
      add(EdgeFlux{i});
  }

  void add_all(const Outputs& others) {
    for (const Output& output : others.list_) add(output);
  }

  /// Notes that a listed output will be read, and is not only there to be judged with others.
  void mark_as_read(std::size_t index) {
    const auto place = std::lower_bound(read_.begin(), read_.end(), index);
    if (place == read_.end() || *place != index) read_.insert(place, index);
  }

  /// The places of the outputs that have been so marked. Only these have derivatives.
  [[nodiscard]] const std::vector<std::size_t>& read() const { return read_; }

  /// The places of the means.
  [[nodiscard]] const std::vector<std::size_t>& means() const { return means_; }

  [[nodiscard]] std::size_t size() const { return list_.size(); }
  [[nodiscard]] const Output& operator[](std::size_t index) const { return list_[index]; }

  /// The place of an output in the list, or `none`.
  [[nodiscard]] std::size_t index_of(const Output& output) const {
    assert(!is_mean(output));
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
  std::vector<std::size_t> means_, read_;
  std::array<std::vector<std::size_t>, std::variant_size_v<Output>> indices_;  ///< by kind, and then by key
};

}  // namespace heatlightning::detail
