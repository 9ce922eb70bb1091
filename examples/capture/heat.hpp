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
  walls.fill_medium({.diffusivity = std::exchange(options.diffusivity, 1),
                     .decay_rate = std::exchange(options.decay_rate, 0),
                     .binding = request.binding});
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

inline hl::Image start_image(const Request& request, const Bodies& bodies) try {
  hl::io::ReadOptions reading = request.further_reading();
  reading.plane = request.start_plane;
  const hl::Image image = hl::io::parse_image(hl::io::read_file(*request.start_image), reading);
  if (request.reading.frame) {
    const Point size = image.grid.low + image.grid.high,
                frame = hl::dimensions_of(bodies.scene.outline(*bodies.room)).box.high;
    if (std::abs(size - frame) > 1e-5 * std::abs(frame))
      refuse("it is ", size.real(), " by ", size.imag(), ", but the frame is ", frame.real(), " by ", frame.imag());
  }
  return with_margin(image, request.reading.frame);
} catch (const hl::io::SeveralPlanes& several) {
  refuse("it has ", several.planes.size(), " planes or channels; pick one with --start-plane N");
}

inline hl::InitialHeat image_heat(const Request& request, const Bodies& bodies) {
  if (!request.start_image) return {};
  return naming(request.start_image->string(), [&] { return start_image(request, bodies); });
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
