// What curved walls cost beside polygons, on one thread.
#include <heatlightning/io/smooth.hpp>

#include "timing.hpp"

namespace examples::curves {

void run(const Path& /*name*/) {
  for (const double t : {0.1, 2.0}) {
    const auto cost = [t](const auto& body) {
      return seconds([&, timed = Timed("", body, 2, t)] { checked(timed.solve()); });
    };
    std::cout << "at t = " << t << " and 1e-10, an ellipse with the square's area and twice as long as wide takes "
              << brief(cost(hl::Ellipse(0, 1.6, 0.8, std::numbers::pi / 2)) / cost(paper::square()))
              << " times the square\n";
  }
  hl::io::TracedOutline tracing;
  for (int k = 0; k < 2000; ++k) {
    const double theta = 2 * std::numbers::pi * k / 2000;
    const Point z = std::polar(30 + 6 * std::cos(3 * theta), theta), pixel(std::round(z.real()), std::round(z.imag()));
    if (std::count(tracing.vertices.begin(), tracing.vertices.end(), pixel) == 0) tracing.vertices.push_back(pixel);
  }
  const auto solve = [](const std::vector<hl::io::TracedOutline>& outlines) {
    checked(Timed("", hl::io::to_scene(outlines), 50, 500).solve({.tolerance = 1e-6, .threads = 1}));
  };
  const double polygon = seconds([&] { solve({tracing}); });
  std::cout << "a tracing of " << tracing.vertices.size() << " vertices, at 1e-6, is "
            << brief(polygon / seconds([&] { solve(hl::io::smooth({tracing}, 1)); }))
            << " times faster smoothed, with the smoothing\n";
}

const bool added = add_study("curves", run);

}  // namespace examples::curves
