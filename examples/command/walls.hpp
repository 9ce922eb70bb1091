// The wall of a solid body, from --wall or a row of properties.
#pragma once

#include <heatlightning/io/properties.hpp>
#include <heatlightning/problem/boundary_conditions.hpp>

#include "command_line.hpp"

namespace examples::command {

struct Wall {
  double reactivity = infinity;
  std::optional<double> secretion{};  ///< per unit length and time

  static Wall named(const std::string& kind) {
    const auto value = [&](std::string_view word) {
      return kind.starts_with(word) ? hl::io::parse_number(kind.substr(word.size())) : std::nullopt;
    };
    if (kind == "absorbing") return {};
    if (kind == "reflecting") return {0};
    if (const double own = value("robin:").value_or(-1); own >= 0) return {own};
    if (const auto own = value("secreting:")) return {0, own};
    refuse(quote(kind),
           " is not absorbing, reflecting, secreting:Q or robin:REACTIVITY, with a reactivity of 0 or more");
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
    if (!wall.absorbing() || !wall.gives_off()) return wall;
    if (!row.reactivity && row.wall.empty()) return {0, wall.secretion};
    if (row.secretion) refuse("an absorbing wall would take back all that it secretes; give it a finite reactivity");
    return {};
  }

  void set(hl::BoundaryConditions& walls, std::size_t body, const hl::TimeProfile& rate) const {
    if (absorbing()) return;
    if (gives_off()) {
      walls.set(body, hl::HeatFlux{*secretion, rate, reactivity});
    } else {
      walls.set(body, hl::Robin{reactivity});
    }
  }
};

}  // namespace examples::command
