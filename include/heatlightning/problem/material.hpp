// What the medium is, and what a body can be filled with.
#pragma once

#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning {

/// One kind of site. What is bound to it, b, neither moves nor decays, and follows b_t = on u - off b.
struct Binding {
  double on = 0, off = 0;

  bool operator==(const Binding&) const = default;
};

/// In a material, c (u + the sum of all b)_t = div(c D grad u) - c k u + q. A filled body's outline is a membrane.
struct Material {
  double diffusivity = 0;  ///< D
  double capacity = 1;     ///< c: the heat in a unit area at a unit temperature
  double decay_rate = 0;   ///< k
  double production = 0;   ///< q: the heat that a unit area gives off per unit time, from t = 0 on
  /// The heat that crosses a unit length of the outline per unit time, over the jump in u. Infinite for perfect
  /// contact.
  double permeability = std::numeric_limits<double>::infinity();
  std::vector<Binding> binding{};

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
  for (std::size_t k = 0; k < material.binding.size(); ++k) {
    const auto [on, off] = material.binding[k];
    const std::string site = detail::text(where, ": binding site ", k);
    detail::require_positive(on, (site + ": the on rate").c_str());
    detail::require_positive(off, (site + ": the off rate").c_str());
    if (!(on <= limits::contrast * off))
      detail::refuse(site, ": the on rate is ", on / off, " times the off rate; the limit is ", limits::contrast,
                     ". Binding for good is a decay");
  }
}

}  // namespace heatlightning
