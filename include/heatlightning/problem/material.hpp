// What a body can be filled with.
#pragma once

#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning {

/// In a filled body, c u_t = div(c D grad u) - c k u + q. Its outline is a membrane.
struct Material {
  double diffusivity = 0;  ///< D
  double capacity = 1;     ///< c: the heat in a unit area at a unit temperature
  double decay_rate = 0;   ///< k
  double production = 0;   ///< q: the heat that a unit area gives off per unit time, from t = 0 on
  /// The heat that crosses a unit length of the outline per unit time, over the jump in u. Infinite for perfect
  /// contact.
  double permeability = std::numeric_limits<double>::infinity();

  [[nodiscard]] double conductivity() const { return capacity * diffusivity; }
};

/// Throws InvalidInput if a number is out of its range. `where` begins the message.
inline void validate(const Material& material, const std::string& where) {
  detail::require_positive(material.diffusivity, (where + ": the diffusivity").c_str());
  detail::require_positive(material.capacity, (where + ": the capacity").c_str());
  detail::require_not_negative(material.decay_rate, (where + ": the decay rate").c_str());
  detail::require_finite(material.production, (where + ": the production").c_str());
  if (!(material.permeability >= 0))
    detail::refuse(where, ": the permeability must be 0 or more, but is ", material.permeability);
}

}  // namespace heatlightning
