// What an instrument reads.
#pragma once

#include <variant>

#include "heatlightning/geometry/closed_shape.hpp"

namespace heatlightning {

/// The temperature at a point, which may be on a wall.
struct ValueAt {
  Point position{};
};

/// The mean of the temperature, by area, over what conducts of a shape.
struct MeanOver {
  ClosedShape shape;
};

/// The heat in a shape: the integral of the capacity times the temperature, with all that is bound.
struct AmountIn {
  ClosedShape shape;
};

/// The mean of the temperature along a body's exposed wall. For a filled body it is that on the outside.
struct MeanOnWall {
  std::size_t body = 0;
};

/// The heat in a filled body's own area, with all that is bound.
struct ContentOf {
  std::size_t body = 0;
};

/// The heat that enters a body, or one of its edges, per unit time.
struct FluxInto {
  std::size_t body = 0;
  std::optional<std::size_t> edge{};
};

/// The same since t = 0.
struct CapturedBy {
  std::size_t body = 0;
  std::optional<std::size_t> edge{};
};

using ProbeKind = std::variant<ValueAt, MeanOver, AmountIn, MeanOnWall, ContentOf, FluxInto, CapturedBy>;

/// A probe reads `scale` times its quantity, plus `offset`. Each kind converts to it.
struct Probe {
  template <std::convertible_to<ProbeKind> Kind>
  Probe(Kind quantity, double factor = 1, double zero = 0) : kind(std::move(quantity)), scale(factor), offset(zero) {}

  ProbeKind kind;
  double scale, offset;
};

}  // namespace heatlightning
