// What is released, and the solver that it is put to.
#pragma once

#include <heatlightning/heat_solver.hpp>
#include <heatlightning/io/read.hpp>

#include "../command/bodies.hpp"
#include "../command/meter.hpp"
#include "request.hpp"

namespace examples::capture {

inline hl::HeatSolver<hl::Scene> solver_for(const Request& request, const Bodies& bodies, double tolerance) {
  hl::Options options = Meter::showing(request.options);
  options.tolerance = tolerance;
  hl::BoundaryConditions walls = bodies.walls;
  hl::Material medium = request.medium();
  medium.decay_rate = request.decay;
  medium.binding = request.binding;
  walls.fill_medium(medium);
  if (const auto [xx, xy, yy] = request.given_diffusivity(); request.drift) {
    const double x = request.drift->real(), y = request.drift->imag();
    options.potential = [force = Point(yy * x - xy * y, xx * y - xy * x) / (xx * yy - xy * xy)](Point z) {
      return -(std::conj(force) * z).real();
    };
  }
  options.flow = request.flow.value_or(0);
  return {bodies.scene, walls, options};
}

/// The image with one more pixel all round, so that the outer pixels count in full. Inside a frame they go on up to it;
/// otherwise they fall to 0, as any pixel does beside a black one.
inline hl::Image with_margin(const hl::Image& image, bool framed) {
  const hl::Grid& grid = image.grid;
  const Point pixel = 2.0 * grid.low;
  hl::Image wider{{grid.low - pixel, grid.high + pixel, grid.columns + 2, grid.rows + 2}, {}};
  for (std::size_t row = 0; row < grid.rows + 2; ++row) {
    for (std::size_t column = 0; column < grid.columns + 2; ++column) {
      const std::size_t x = std::clamp<std::size_t>(column, 1, grid.columns),
                        y = std::clamp<std::size_t>(row, 1, grid.rows);
      const double value = image.values[(y - 1) * grid.columns + x - 1];
      if (!std::isfinite(value))
        refuse("the pixel in column ", x - 1, " of row ", y - 1, " is ", std::isnan(value) ? "NaN" : "infinite");
      wider.values.push_back(framed || (x == column && y == row) ? value : 0);
    }
  }
  return wider;
}

inline hl::InitialHeat image_heat(const Request& request, const Bodies& bodies) {
  if (!request.start_image) return {};
  return naming(request.start_image->string(), [&] {
    const hl::Image image = request.grey_image(*request.start_image, request.start_plane, "--start-plane");
    if (request.reading.frame) bodies.require_size_of_frame(image.grid.low + image.grid.high);
    return with_margin(image, request.reading.frame);
  });
}

/// All but the image.
inline hl::InitialHeat given_heat(const Request& request, const Bodies& bodies) {
  hl::InitialHeat all;
  for (const hl::PointSource& source : request.sources)
    all += request.rate ? hl::InitialHeat(hl::Emitter{source.position, source.strength, *request.rate}) : source;
  for (const auto& [id, value] : request.starts) all.background += id ? 0 : value;
  for (const std::size_t k : bodies.filled) {
    if (const double start = bodies.kinds[k].start.value_or(all.background); start != all.background)
      all += hl::UniformIn{k, start - all.background};
  }

  return all;
}

}  // namespace examples::capture
