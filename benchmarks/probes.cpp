// What probes cost, on one thread: a thousand against one, and an image as the start against reading it.
#include <heatlightning/io/formats.hpp>
#include <heatlightning/io/read.hpp>

#include "examples/paper/scenes.hpp"
#include "tests/support/large_scenes.hpp"
#include "timing.hpp"

#ifdef HEATLIGHTNING_WITH_PNG
#include <png.h>
#endif

namespace examples::probes {

/// The probes lie at random in a box that the heat has reached, or on a line through the source.
void many_against_one(const std::string& name, const hl::Scene& scene, const hl::BoundaryConditions& walls,
                      Point source, hl::TimeRange range, double tolerance) {
  const hl::HeatSolver solver(scene, walls, {.tolerance = tolerance, .threads = 1});
  const hl::PointSource heat{source};
  const auto boundary = hl::detail::Boundary::of(scene);
  const double reach = 2 * std::sqrt(range.last);
  scenes::Dice dice(1);
  const auto draw = [&](bool on_line, double radius) {
    std::vector<hl::Probe> probes;
    while (probes.size() < 1000) {
      const Point step = dice.in_box(-reach, reach), z = source + (on_line ? step.real() * Point(0.5, 0.31) : step);
      if (boundary.locate(z).solid != hl::detail::none) continue;
      probes.push_back(radius > 0 ? hl::Probe(hl::MeanOver{hl::Disk(z, radius)}) : hl::Probe(hl::ValueAt{z}));
    }
    return probes;
  };
  const auto time = [&](const std::vector<hl::Probe>& probes) {
    return seconds([&] { static_cast<void>(checked(solver.measure(heat, probes, range)).values(range.last)); }, 1);
  };
  std::cout << name << " at " << tolerance << ": shares "
            << brief(seconds([&] { checked(solver.capture(heat, range)); })) << " s, the field "
            << brief(seconds([&] { checked(solver.solve(heat, range)); }, 1)) << " s";
  for (const auto& [kind, all] :
       {std::pair("points on a line", draw(true, 0)), {"points", draw(false, 0)}, {"disks", draw(false, reach / 40)}}) {
    // One probe may lie where it is easy or where it is hard.
    double one = 0;
    for (std::size_t k = 0; k < 8; ++k) one += time({all[k]}) / 8;
    std::cout << "; " << kind << ": one " << brief(one) << " s, a thousand " << brief(time(all) / one) << " times that";
  }
  std::cout << '\n';
}

#ifdef HEATLIGHTNING_WITH_PNG
/// A bleached spot in a nucleus, with noise. It is set against the same spot in 16 by 16 pixels.
void image_against_reading(double tolerance) {
  const auto photograph = [](std::size_t side) {
    scenes::Dice dice(2);
    const hl::Grid grid{{-1, -1}, {1, 1}, side, side};
    const std::vector<png_uint_16> pixels = hl::detail::tabulated(grid.size(), [&](std::size_t i) {
      return static_cast<png_uint_16>(3000 - 2000 * std::exp(-20 * std::norm(grid[i])) + dice.uniform(-200, 200));
    });
    png_image header{};
    header.version = PNG_IMAGE_VERSION;
    header.width = header.height = static_cast<png_uint_32>(side);
    header.format = PNG_FORMAT_LINEAR_Y;
    std::string bytes(4 * pixels.size() + 1000, '\0');
    png_alloc_size_t size = bytes.size();
    png_image_write_to_memory(&header, bytes.data(), &size, 0, pixels.data(), 0, nullptr);
    return bytes.substr(0, size);
  };
  hl::Scene nucleus;
  nucleus.enclose(hl::Ellipse({1, 1}, 0.95, 0.8));
  const hl::HeatSolver solver(nucleus, hl::BoundaryConditions().set(0, hl::Reflecting{}),
                              {.tolerance = tolerance, .threads = 1});
  const auto read_and_solve = [&](std::size_t side) {
    const std::string bytes = photograph(side);
    hl::Image image;
    const double reading = seconds([&] {
      image = hl::io::parse_image(bytes, {.pixel_size = 2 / to_double(side), .formats = hl::io::available_formats()});
    });
    return std::pair(reading, seconds([&] {
                       checked(solver.measure(image, {hl::MeanOver{hl::Disk({1, 1}, 0.2)}}, {0.01, 0.1}));
                     }));
  };
  const double small = read_and_solve(16).second;
  const auto [reading, large] = read_and_solve(512);
  std::cout << "an image of 512 x 512 at " << tolerance << ": reading its PNG " << brief(reading) << " s, the solve "
            << brief(large) << " s, from 16 x 16 pixels " << brief(small) << " s; it adds "
            << brief((large - small) / reading) << " readings\n";
}
#endif

void run(const Path& /*name*/) {
  const hl::Scene cells = scenes::tissue(100, 0.1);
  for (const double tolerance : {1e-3, 1e-5}) {
    many_against_one("100 cells", cells, scenes::all_walls(cells, {0.02}), 0, {0.3, 3}, tolerance);
    many_against_one("three bodies", paper::three_large(), {}, 0, {0.1, 1}, tolerance);
#ifdef HEATLIGHTNING_WITH_PNG
    image_against_reading(tolerance);
#endif
  }
}

const bool added = add_study("probes", run);

}  // namespace examples::probes
