// A material at one point.
#pragma once

#include "heatlightning/detail/model/equation.hpp"

namespace heatlightning::detail {

struct LocalMaterial {
  double diffusivity = 0, capacity = 1;
  Tensor anisotropy{1, 0, 1};
  double varying_decay = 0;  ///< the rate, if that is a function

  /// The functions' values as they come, unchecked.
  LocalMaterial(const Coefficients& material, Point z)
      : diffusivity(material.diffusivity), capacity(material.capacity) {
    if (!material.variation) return;
    const Material& given = material.variation->given;
    diffusivity = given.diffusivity(z);
    capacity = given.capacity(z);
    anisotropy = given.anisotropy(z);
    if (material.varying_decay > 0) varying_decay = given.decay_rate(z);
  }

  /// Throws, with the place, if a value is out of its range.
  static LocalMaterial checked(const Coefficients& material, Point z) {
    const LocalMaterial local(material, z);
    if (!local.valid()) local.refuse_at(text(material.variation->name, " at ", z));
    return local;
  }

  [[nodiscard]] bool valid() const {
    return diffusivity > 0 && capacity > 0 && varying_decay >= 0 && diffusivity * capacity + varying_decay < infinity &&
           is_anisotropy(anisotropy);
  }

  [[nodiscard]] Tensor conductivity() const { return capacity * diffusivity * anisotropy; }
  /// The diffusivity of the round material that this one becomes by a change of coordinates that keeps areas.
  [[nodiscard]] double mean_diffusivity() const { return diffusivity * std::sqrt(determinant(anisotropy)); }
  [[nodiscard]] double mean_conductivity() const { return capacity * mean_diffusivity(); }

 private:
  [[gnu::cold]] void refuse_at(const std::string& where) const {
    heatlightning::validate(
        {.diffusivity = diffusivity, .capacity = capacity, .decay_rate = varying_decay, .anisotropy = anisotropy},
        where);
    refuse(where, ": the conductivity is past the range of a double");
  }
};

/// The value of a production that is a function. It throws, with the place, if that is not finite.
inline double production_at(const Variation& variation, Point z) {
  const double value = variation.given.production(z);
  if (!std::isfinite(value)) require_finite(value, text(variation.name, " at ", z, ": the production").c_str());
  return value;
}

}  // namespace heatlightning::detail
