// The cell problem of homogenisation: the mean flux over the mean gradient. Nothing in its problem has data, decays or
// absorbs, except the plates of a sample.
#pragma once

#include "heatlightning/detail/query/transfer.hpp"
#include "heatlightning/problem/tensor.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Asks for the conductivity in the steady state.
struct ConductivityQuery {
  std::shared_ptr<const Problem> problem;
  Point gradients;         ///< its x and its y are each 1 if a mean gradient acts along that axis, and otherwise 0
  double least_scale = 0;  ///< errors are relative to the largest of this and the entries
};

class Conductivity : public Answer, public Interface {
 public:
  Tensor tensor;

  /// The flux at a point under a mean gradient. It is NaN in a solid.
  [[nodiscard]] virtual Point flux(Point z, Point gradient) const = 0;
};

/// Asks for the conductivity for gradients that act from t = 0 on, in a scene that repeats.
struct TransientConductivityQuery {
  std::shared_ptr<const Problem> problem;
  Transient times;  ///< its scales for the flux are those of the function whose transform is the conductivity over s
};

struct TransientConductivity : Answer {
  Contour contour;
  std::vector<std::array<Complex, 3>> at_nodes;  ///< the entries xx, xy and yy
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
