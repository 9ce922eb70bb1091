// From the outline file to a scene with its walls.
#pragma once

#include <heatlightning/io/simplify.hpp>
#include <heatlightning/problem/boundary_conditions.hpp>

#include "request.hpp"

namespace examples::capture {

struct Bodies {
  std::vector<hl::io::TracedOutline> outlines;
  hl::Scene scene;
  hl::BoundaryConditions walls;

  explicit Bodies(const Request& request)
      : outlines(hl::io::read_outlines(request.file.value_or(""), request.reading)) {
    for (std::size_t k = 0; k < outlines.size(); ++k) {
      if (request.simplify) simplify(outlines[k], *request.simplify);
      const hl::Scene own = hl::io::to_scene({&outlines[k], 1});
      static_cast<void>(request.room && find(*request.room) == k ? scene.enclose(own) : scene.add(own));
    }
    for (const bool named : {false, true}) {  // a body's own kind wins over that of all
      for (const std::string& wall : request.walls) {
        const std::size_t equals = wall.rfind('=');
        if (named && equals != std::string::npos) set_wall(find(wall.substr(0, equals)), wall.substr(equals + 1));
        for (std::size_t k = 0; !named && equals == std::string::npos && k < outlines.size(); ++k) set_wall(k, wall);
      }
    }
  }

 private:
  static void simplify(hl::io::TracedOutline& outline, double distance) {
    const std::size_t before = outline.vertices.size();
    outline = hl::io::simplify(outline, distance);
    std::cerr << "simplified " << excerpt(outline.label) << " from " << before << " to " << outline.vertices.size()
              << " vertices\n";
  }

  [[nodiscard]] std::size_t find(const std::string& label) const {
    for (std::size_t k = 0; k < outlines.size(); ++k) {
      if (outlines[k].label == label) return k;
    }
    refuse("no outline has the id ", excerpt(label), "; --list shows them");
  }

  void set_wall(std::size_t body, const std::string& kind) {
    if (kind == "absorbing") {
      walls.set(body, hl::Absorbing{});
    } else if (kind == "reflecting") {
      walls.set(body, hl::Reflecting{});
    } else if (kind.starts_with("robin:")) {
      walls.set(body, hl::Robin{number("--wall", kind.substr(6))});
    } else {
      refuse("--wall: ", excerpt(kind), " is not absorbing, reflecting or robin:REACTIVITY");
    }
  }
};

}  // namespace examples::capture
