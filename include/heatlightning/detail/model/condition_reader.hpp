// What a user's conditions come to on a boundary: a material for each fill, and a wall for each edge.
#pragma once

#include "heatlightning/detail/model/media/survey.hpp"
#include "heatlightning/problem/options.hpp"

namespace heatlightning::detail {

/// It refers to both, and refuses a setting that cannot take effect.
class ConditionReader {
 public:
  ConditionReader(const Boundary& boundary, const BoundaryConditions& given) : boundary_(boundary), given_(given) {}

  /// The bodies that have a material. The boundary must know them.
  static std::vector<std::size_t> filled(const BoundaryConditions& given) {
    return mapped(given.materials_, [](const auto& entry) { return entry.first; });
  }

  /// The medium and then, if any body is filled, one for each body.
  [[nodiscard]] std::vector<Coefficients> materials(const Options& options) const {
    std::vector<Coefficients> all{{.diffusivity = options.diffusivity, .decay_rate = options.decay_rate}};
    if (given_.medium_) {
      if (options.diffusivity != Options().diffusivity || options.decay_rate != 0)
        refuse("the medium is given twice: by `fill_medium`, and by the options' diffusivity or decay rate");
      all[0] = MaterialSurvey(*given_.medium_, "the medium", boundary_, none).numbers;
    }
    if (given_.materials_.empty()) return all;
    all.resize(1 + boundary_.bodies().size());
    for (const auto& [body, filling] : given_.materials_) {
      assert(boundary_.shape(body).filled);
      if (boundary_.buried(body))
        refuse(boundary_.name(body),
               " is filled, but has no area of its own: solids cover all of it, or other filled bodies have the same "
               "area");
      all[body + 1] = MaterialSurvey(filling, boundary_.name(body), boundary_, body).numbers;
    }
    require_contrast(all, "conductivity", [](const Coefficients& of) { return of.conductivity(); });
    require_contrast(all, "capacity", [](const Coefficients& of) { return equilibrium_capacity(of); });
    return all;
  }

  [[nodiscard]] std::vector<Wall> walls(std::span<const Coefficients> materials) const {
    std::vector<Wall> each(boundary_.edges().size());
    for (const auto& [body, wall] : given_.bodies_) {
      require_solid(body);
      if (wall.data && boundary_.buried(body))
        refuse(boundary_.name(body),
               ": other bodies cover all its wall, so the value or the supply there has no effect");
      for (std::size_t i = 0; i < boundary_.bodies()[body].count; ++i) each[boundary_.bodies()[body].first + i] = wall;
    }
    for (const auto& [where, wall] : given_.edges_) {
      require_solid(where.first);
      const EdgeRange parts = boundary_.find_edge(where.first, where.second);
      if (parts.count == 0) require_effect(where.first, where.second);
      for (std::size_t i = parts.first; i < parts.end(); ++i) each[i] = wall;
    }
    // Where two outlines coincide, their resistances add.
    const auto resistance = [&](const Edge& edge) {
      return edge.inner ? 0 : 1 / materials[edge.body + 1].permeability;
    };
    for (std::size_t i = 0; i < each.size(); ++i) {
      const Edge& edge = boundary_.edges()[i];
      if (edge.on_rim()) each[i] = {.fixed = false};
      if (edge.membrane())
        each[i] = {.fixed = false,
                   .permeability = 1 / std::abs(resistance(edge) + resistance(boundary_.edges()[edge.opposite]))};
    }
    return each;
  }

 private:
  void require_contrast(std::span<const Coefficients> all, const char* name,
                        FunctionRef<double(const Coefficients&)> property) const {
    const std::vector<std::size_t> bodies = filled(given_);
    double least = property(all[0]);
    for (const std::size_t k : bodies) least = std::min(least, property(all[k + 1]));
    for (const std::size_t k : bodies) {
      const double value = property(all[k + 1]);
      if (!(value <= limits::contrast * least && property(all[0]) <= limits::contrast * value))
        refuse(boundary_.name(k), ": the ", name, " is ", value, ", more than a factor of ", limits::contrast,
               " from that of the medium or of another body");
    }
  }

  void require_solid(std::size_t body) const {
    boundary_.require_body(body);
    if (boundary_.shape(body).filled)
      refuse(boundary_.name(body), " is filled, so it has no kind of wall; its material has the permeability");
  }

  /// Refuses the setting of an edge that is not exposed, if a user would miss it. A loop over the vertices of a closed
  /// ring sets an edge of no length together with its neighbours, and that loses nothing.
  void require_effect(std::size_t body, std::size_t number) const {
    if (boundary_.buried(body))
      refuse(boundary_.name(body), ": other bodies cover all its wall, so the setting of edge ", number,
             " has no effect");
    const std::vector<Edge>& edges = boundary_.shape(body).edges;
    if (std::any_of(edges.begin(), edges.end(), [&](const Edge& edge) { return edge.number == number; })) return;
    if (given_.edges_.contains({body, number - 1}) || given_.edges_.contains({body, number + 1})) return;
    refuse(boundary_.name(body), ": edge ", number,
           " has no length, for its two vertices are the same; so its setting has no effect");
  }

  const Boundary& boundary_;
  const BoundaryConditions& given_;
};

}  // namespace heatlightning::detail
