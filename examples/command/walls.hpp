// The wall of a solid body, from --wall or a row of properties.
#pragma once

#include <heatlightning/io/properties.hpp>
#include <heatlightning/problem/boundary_conditions.hpp>

#include "command_line.hpp"

namespace examples::command {

struct Wall {
  double reactivity = infinity;
  std::optional<double> secretion{};  ///< per unit length and time
  double value = 0;                   ///< at which it is held, or the ambient one

  static Wall named(const std::string& kind) {
    const std::vector<std::string> parts = words(kind, ':');
    const auto number = [&](std::size_t k) { return hl::io::parse_number(parts[k]); };
    if (kind == "absorbing") return {};
    if (kind == "reflecting") return {0};
    if (parts.size() == 2 && parts[0] == "robin" && number(1) >= 0.0) return {*number(1)};
    if (parts.size() == 3 && parts[0] == "robin" && number(1) > 0.0 && number(2)) return {*number(1), {}, *number(2)};
    if (parts.size() == 2 && parts[0] == "secreting" && number(1)) return {0, number(1)};
    if (parts.size() == 2 && parts[0] == "held" && number(1)) return {infinity, {}, *number(1)};
    refuse(
        quote(kind),
        " is not absorbing, reflecting, held:VALUE, secreting:Q, robin:REACTIVITY or robin:REACTIVITY:AMBIENT, with a "
        "reactivity of 0 or more, and above 0 beside an ambient value");
  }

  bool operator==(const Wall&) const = default;
  [[nodiscard]] bool absorbing() const { return std::isinf(reactivity); }
  [[nodiscard]] bool gives_off() const { return secretion.value_or(0) != 0; }

  /// With what a row of properties sets. If that is only a secretion, a wall that would take it all back reflects.
  [[nodiscard]] Wall updated(const hl::io::BodyProperties& row) const {
    if (row.wall == "robin" && !row.reactivity) refuse("the wall is robin, but its reactivity is missing");
    Wall wall = row.wall.empty() ? *this : row.wall == "robin" ? Wall() : named(row.wall);
    if (row.reactivity && !row.wall.empty() && row.wall != "robin" && *row.reactivity != wall.reactivity)
      refuse("the wall is ", quote(row.wall), ", but the reactivity is ", *row.reactivity);
    wall.reactivity = row.reactivity.value_or(wall.reactivity);
    if (row.secretion) wall.secretion = *row.secretion != 0 ? row.secretion : std::nullopt;
    if (wall.reactivity == 0) wall.value = 0;
    if (!wall.absorbing() || !wall.gives_off()) return wall;
    if (!row.reactivity && row.wall.empty()) return {0, wall.secretion};
    if (row.secretion) refuse("an absorbing wall would take back all that it secretes; give it a finite reactivity");
    return {infinity, {}, wall.value};
  }

  /// Sets a whole body, or one `edge` of it.
  template <std::same_as<std::size_t>... Edge>
  void set(hl::BoundaryConditions& walls, const hl::TimeProfile& rate, std::size_t body, Edge... edge) const {
    if (absorbing() && value != 0) {
      walls.set(body, edge..., hl::Dirichlet{value});
    } else if (absorbing()) {
      if (sizeof...(edge) > 0) walls.set(body, edge..., hl::Absorbing{});
    } else if (gives_off()) {
      if (value != 0) refuse("a wall cannot both secrete and have an ambient value");
      walls.set(body, edge..., hl::HeatFlux{*secretion, rate, reactivity});
    } else {
      walls.set(body, edge..., hl::Robin{reactivity, value});
    }
  }
};

}  // namespace examples::command
