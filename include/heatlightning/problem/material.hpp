// What the medium is, and what a body can be filled with.
#pragma once

#include "heatlightning/problem/tensor.hpp"
#include "heatlightning/problem/varying.hpp"

namespace heatlightning {

/// One kind of site. What is bound to it, b, neither moves nor decays, and follows b_t = on u - off b.
struct Binding {
  double on = 0, off = 0;

  bool operator==(const Binding&) const = default;
};

/// In a material, c (u + the sum of all b)_t = div(c D A grad u) - c k u + q. A filled body's outline is a membrane.
///
/// A function must be smooth within its material; a jump is a body's outline.
struct Material {
  Density diffusivity = 0;  ///< D
  Density capacity = 1;     ///< c: the heat in a unit area at a unit temperature
  Density decay_rate = 0;   ///< k
  Density production = 0;   ///< q: the heat that a unit area gives off per unit time, from t = 0 on
  /// The heat that crosses a unit length of the outline per unit time, over the jump in u. It is a number, which is
  /// infinite for perfect contact.
  Density permeability = std::numeric_limits<double>::infinity();
  std::vector<Binding> binding{};
  Varying<Tensor> anisotropy = Tensor{1, 0, 1};  ///< A

  /// c D, if both are numbers.
  [[nodiscard]] double conductivity() const { return capacity * diffusivity; }
};

namespace detail {

inline double determinant(const Tensor& a) { return a.xx * a.yy - a.xy * a.xy; }
inline Point product(const Tensor& a, Point v) {
  return {a.xx * v.real() + a.xy * v.imag(), a.xy * v.real() + a.yy * v.imag()};
}
/// The inverse, times the determinant.
inline Tensor adjugate(const Tensor& a) { return {a.yy, -a.xy, a.xx}; }
inline double largest_eigenvalue(const Tensor& a) { return (a.xx + a.yy) / 2 + modulus({(a.xx - a.yy) / 2, a.xy}); }
inline double least_eigenvalue(const Tensor& a) { return determinant(a) / largest_eigenvalue(a); }
inline double eigenvalue_ratio(const Tensor& a) { return largest_eigenvalue(a) / least_eigenvalue(a); }
inline bool isotropic(const Tensor& a) { return a.xy == 0 && a.xx == a.yy; }

/// Whether a tensor is positive definite, and within the limit.
inline bool is_anisotropy(const Tensor& a) {
  return a.xx > 0 && determinant(a) > 0 && square(a.xx + a.yy) < (limits::anisotropy + 3) * determinant(a);
}

inline void require_anisotropy(const Tensor& a, const std::string& where) {
  if (is_anisotropy(a)) return;
  const std::string entries = text("(", a.xx, ", ", a.xy, ", ", a.yy, ")");
  if (!(a.xx > 0 && determinant(a) > 0 && determinant(a) < infinity))
    refuse(where, ": the anisotropy must be finite and positive definite, but its xx, xy and yy are ", entries);
  refuse(where, ": the anisotropy ", entries, " is ", eigenvalue_ratio(a),
         " times as large in one direction as in another; the limit is ", limits::anisotropy);
}

}  // namespace detail

/// Throws InvalidInput if a number is out of its range. `where` begins the message. Functions are checked where a solve
/// calls them.
inline void validate(const Material& material, const std::string& where) {
  const auto check = [&](const Density& number, void (*require)(double, const char*), const char* name) {
    if (number.constant()) require(number, (where + ": the " + name).c_str());
  };
  check(material.diffusivity, detail::require_positive, "diffusivity");
  check(material.capacity, detail::require_positive, "capacity");
  check(material.decay_rate, detail::require_not_negative, "decay rate");
  check(material.production, detail::require_finite, "production");
  if (material.anisotropy.constant()) detail::require_anisotropy(material.anisotropy, where);
  if (!material.permeability.constant()) detail::refuse(where, ": the permeability must be a number, and no function");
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
