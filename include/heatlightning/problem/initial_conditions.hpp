// The heat that is there at t = 0, and the points that go on giving it off.
#pragma once

#include "heatlightning/geometry/closed_shape.hpp"
#include "heatlightning/geometry/grid.hpp"
#include "heatlightning/problem/boundary_conditions.hpp"

namespace heatlightning {

/// `strength` units of heat at one point, which may be on a wall whose value is not fixed.
struct PointSource {
  Point position{};
  double strength = 1;
};

/// strength exp(-|z - centre|^2 / (2 width^2)) / (2 pi width^2) of heat per unit area. The part that falls inside
/// a solid is left out.
struct Gaussian {
  Point centre{};
  double width = 0;
  double strength = 1;
};

/// The temperature `value(z)` on a shape, and 0 elsewhere: by default its indicator. What is in a solid, or outside the
/// room, is left out.
struct Patch {
  ClosedShape support;
  Density value = 1.0;
};

/// The temperature at each point of a grid, with x varying fastest. It is bilinear between them and 0 outside the grid,
/// and is cut off as a patch is.
struct Image {
  Grid grid;
  std::vector<double> values;
};

/// The same temperature everywhere.
struct Uniform {
  double value = 1;
};

/// The same temperature all over a filled body's own area.
struct UniformIn {
  std::size_t body = 0;
  double value = 1;
};

/// A point that gives off rate profile(t) per unit time. It too may be on a wall whose value is not fixed.
struct Emitter {
  Point position{};
  double rate = 1;
  TimeProfile profile{};
};

/// Any sum of the kinds above. Each converts to it, and so does a list of them.
struct InitialHeat {
  std::vector<PointSource> points;
  std::vector<Gaussian> gaussians;
  std::vector<Patch> patches;
  double background = 0;
  std::vector<Emitter> emitters;
  std::vector<Image> images;
  std::vector<UniformIn> bodies;

  InitialHeat() = default;  ///< cold everywhere
  InitialHeat(const PointSource& point) : points{point} {}
  InitialHeat(const Gaussian& gaussian) : gaussians{gaussian} {}
  InitialHeat(const Patch& patch) : patches{patch} {}
  InitialHeat(Image image) { images.push_back(std::move(image)); }
  InitialHeat(const UniformIn& uniform) : bodies{uniform} {}
  InitialHeat(const Emitter& emitter) : emitters{emitter} {}
  InitialHeat(const Uniform& uniform) : background(uniform.value) {}
  template <std::convertible_to<InitialHeat> Part>
  InitialHeat(const std::vector<Part>& parts) {
    for (const Part& part : parts) *this += part;
  }

  InitialHeat& operator+=(InitialHeat other) {
    points.insert(points.end(), other.points.begin(), other.points.end());
    gaussians.insert(gaussians.end(), other.gaussians.begin(), other.gaussians.end());
    for (Patch& patch : other.patches) patches.push_back(std::move(patch));
    for (Image& image : other.images) images.push_back(std::move(image));
    bodies.insert(bodies.end(), other.bodies.begin(), other.bodies.end());
    emitters.insert(emitters.end(), other.emitters.begin(), other.emitters.end());
    background += other.background;
    return *this;
  }
};

[[nodiscard]] inline InitialHeat operator+(InitialHeat a, const InitialHeat& b) { return a += b; }

template <class I>
concept InitialCondition = std::convertible_to<I, InitialHeat>;

}  // namespace heatlightning
