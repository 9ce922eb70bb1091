// What --list prints.
#pragma once

#include <unistd.h>

#include "../command/bodies.hpp"
#include "../support/text.hpp"
#include "request.hpp"

namespace examples::capture {

/// A body touches another if some of its wall is covered.
inline void summarise(const Bodies& bodies) {
  std::vector<double> widths;
  std::size_t touching = 0, vertices = 0;
  hl::Box box;
  std::optional<hl::Arrangement> joined;
  try {
    joined.emplace(bodies.scene);
  } catch (const hl::InvalidInput& error) {
    std::cout << "As they are, these outlines cannot be solved: " << error.what() << '\n';
  }
  for (std::size_t k = 0; k < bodies.outlines.size(); ++k) {
    const hl::Dimensions wall = hl::dimensions_of(bodies.scene.outline(k));
    vertices += bodies.outlines[k].vertices.size();
    for (const std::vector<Point>& ring : bodies.outlines[k].rings) vertices += ring.size();
    box.add(wall.box);
    if (k == bodies.room) continue;
    widths.push_back(std::sqrt(4 * wall.area / std::numbers::pi));

    touching += joined && joined->exposed_length(k) < (1 - 1e-9) * wall.perimeter ? 1U : 0U;
  }
  std::sort(widths.begin(), widths.end());
  std::cout << text(widths.size(), widths.size() == 1 ? " body" : " bodies", bodies.room ? " in a room" : "", ", with ",
                    vertices, " vertices\nextent: x from ", box.low.real(), " to ", box.high.real(), ", y from ",
                    box.low.imag(), " to ", box.high.imag(), '\n');
  if (!widths.empty())
    std::cout << text("diameter of a disk of the same area: median ", rounded(widths[widths.size() / 2]), ", from ",
                      rounded(widths.front()), " to ", rounded(widths.back()), '\n');
  if (joined)
    std::cout << text("touching: ", touching, touching > 0 ? "; they are joined, unless --gap W parts them\n" : "\n");
  for (const std::string& notice : bodies.mended) std::cout << "mended: " << notice << '\n';
  std::cout << (bodies.mended.empty() ? "mended: nothing\n\n" : "\n");
}

/// Where a body has several rings, each is closed, and holes run clockwise.
inline void list(const Bodies& bodies) {
  if (isatty(STDOUT_FILENO) != 0) summarise(bodies);
  for (std::size_t k = 0; k < bodies.outlines.size(); ++k) {
    const hl::io::TracedOutline& outline = bodies.outlines[k];
    const auto print = [](Point z) {
      std::cout << " (" << hl::io::format_number(z.real()) << ", " << hl::io::format_number(z.imag()) << ')';
    };
    std::cout << "body " << k << ", id \"" << hl::io::printable(outline.label, 1000) << "\":";
    if (outline.rings.empty()) std::for_each(outline.vertices.begin(), outline.vertices.end(), print);
    for (const auto& part :
         outline.rings.empty() ? std::vector<std::vector<std::vector<Point>>>() : hl::io::parts_of(outline)) {
      for (const std::vector<Point>& ring : part) {
        std::cout << (&ring == part.data() ? " part" : " hole");
        for (std::size_t i = 0; i <= ring.size(); ++i) print(ring[i % ring.size()]);
      }
    }
    std::cout << '\n';
  }
}

}  // namespace examples::capture
