// What happens at each wall, and what is in the bodies that are filled and between them.
#pragma once

#include <map>
#include <type_traits>

#include "heatlightning/problem/material.hpp"
#include "heatlightning/problem/time_profile.hpp"

namespace heatlightning {

/// The wall is held at u = 0.
struct Absorbing {};

/// No heat passes.
struct Reflecting {};

/// Takes in reactivity (u - ambient profile(t)) per unit length and time.
struct Robin {
  double reactivity = 0;
  double ambient = 0;
  TimeProfile profile{};
};

/// u = value(z) profile(t)
struct Dirichlet {
  Density value;
  TimeProfile profile{};
};

/// The wall gives off supply(z) profile(t) per unit length and time, and takes in reactivity u.
struct HeatFlux {
  Density supply;
  TimeProfile profile{};
  double reactivity = 0;
};

namespace detail {

struct WallData {
  Density density;
  TimeProfile profile;
  bool supplied = false;  ///< whether it is a rate of heat, and stands for no temperature
};

/// Every kind of wall: u = data if `fixed`, otherwise the wall takes in reactivity u - data.
struct Wall {
  bool fixed = true;
  double reactivity = 0;
  std::shared_ptr<const WallData> data{};  ///< null: 0
  double permeability = 0;                 ///< of a membrane, which takes in nothing itself

  [[nodiscard]] bool absorbs() const { return fixed || reactivity > 0; }

  /// The limit of a large reactivity.
  [[nodiscard]] Wall held() const {
    if (!data) return {};
    const auto value = [density = data->density, factor = reactivity](Point z) { return density(z) / factor; };
    return {true, 0,
            std::make_shared<WallData>(
                WallData{data->density.constant() ? Density(value(0)) : Density(value), data->profile})};
  }
};

/// A profile multiplies a wall's data. It never opens or closes the wall, as one without data may seem to.
inline void require_data_for(const TimeProfile& profile, const Density& data, const char* name) {
  if (data.constant() && data(0) == 0 && !profile.is_step())
    refuse("the profile has no effect: it multiplies the ", name,
           ", which is 0, and does not switch the wall on or off");
}

inline Wall wall_of(Absorbing /*kind*/) { return {}; }
inline Wall wall_of(Reflecting /*kind*/) { return {false}; }
inline Wall wall_of(const Robin& kind) {
  require_finite(kind.ambient, "the ambient value");
  require_data_for(kind.profile, kind.ambient, "ambient value");
  if (kind.ambient != 0 && kind.reactivity == 0)
    refuse("the ambient value has no effect, for the reactivity is 0; such a wall is `Reflecting`");
  if (kind.ambient == 0) return {false, kind.reactivity};
  // The product must not overflow. Far below this, the wall is as good as fixed.
  const double reactivity = std::isfinite(kind.reactivity) ? std::min(kind.reactivity, 1e150) : kind.reactivity;
  return {false, reactivity, std::make_shared<WallData>(WallData{reactivity * kind.ambient, kind.profile})};
}
inline Wall wall_of(const Dirichlet& kind) {
  require_data_for(kind.profile, kind.value, "value");
  return {true, 0, std::make_shared<WallData>(WallData{kind.value, kind.profile})};
}
inline Wall wall_of(const HeatFlux& kind) {
  require_data_for(kind.profile, kind.supply, "supply");
  return {false, kind.reactivity, std::make_shared<WallData>(WallData{kind.supply, kind.profile, true})};
}

class ConditionReader;

}  // namespace detail

template <class W>
concept WallKind = requires(const W& kind) {
  detail::wall_of(kind);
};

/// Walls absorb wherever nothing is set. An edge's own setting wins over its body's, whichever came first.
class BoundaryConditions {
 public:
  template <WallKind Kind>
  BoundaryConditions& set(std::size_t body, const Kind& kind) {
    bodies_[body] = checked(kind, detail::text("body ", body));
    return *this;
  }

  /// Edge i runs from the caller's vertex i to vertex i + 1.
  template <WallKind Kind>
  BoundaryConditions& set(std::size_t body, std::size_t edge, const Kind& kind) {
    edges_[{body, edge}] = checked(kind, detail::text("body ", body, ", edge ", edge));
    return *this;
  }

  /// The body is then no solid, and has no kind of wall. Where bodies overlap, a solid has the area; among filled ones,
  /// the lower number has it. But one that lies wholly inside others has its area, whatever its number.
  BoundaryConditions& fill(std::size_t body, const Material& material) {
    validate(material, detail::text("body ", body));
    materials_[body] = material;
    return *this;
  }

  /// The material between the bodies. `Options::diffusivity` and `decay_rate` are the short way to give it, and must
  /// then be left as they are.
  BoundaryConditions& fill_medium(const Material& material) {
    validate(material, "the medium");
    if (material.permeability < detail::infinity)
      detail::refuse("the medium has no outline, and so no permeability; that belongs to a filled body");
    medium_ = material;
    return *this;
  }

 private:
  friend class detail::ConditionReader;

  /// `where` begins each message.
  template <WallKind Kind>
  static detail::Wall checked(const Kind& kind, const std::string& where) try {
    detail::Wall wall = detail::wall_of(kind);
    detail::require_not_negative(wall.reactivity, "the reactivity");
    return wall;
  } catch (const InvalidInput& error) {
    detail::refuse(where, ": ", error.what());
  }

  std::map<std::size_t, detail::Wall> bodies_;
  std::map<std::pair<std::size_t, std::size_t>, detail::Wall> edges_;
  std::map<std::size_t, Material> materials_;
  std::optional<Material> medium_;
};

}  // namespace heatlightning
