// A thermal bridge in a roof, beside the temperatures of the standard.
#include "roof.hpp"
#include "support/study.hpp"

namespace examples::thermal_bridge {

void run(const Path& name) {
  const Roof roof;
  const hl::SteadyState u = checked(roof.solve(1e-6));
  for (const auto& [letter, at, published] : Roof::readings)
    std::cout << letter << ": " << u(at) << ", published " << published << '\n';
  std::cout << "heat flow: " << roof.flow(u) << " W/m, published " << Roof::published_flow << '\n';

  const hl::Grid grid = window({0, 0}, {0.08, 0.0475}, 320);
  Panel field = picture("the first 8 cm", roof.scene, grid, u.values(grid), {"°C", false, 0, 20});
  field.clear = {0, 1, 2};
  Panel faces{"along the roof", {"x"}, {"°C", false, 0, 20}, {}, "center right"};
  for (const auto& [face, y] : {std::pair("inside", 0.0), {"under the concrete", 0.0415}, {"outside", 0.0475}}) {
    faces.curves.push_back({face, Style::line, faces.curves.size()});
    for (int i = 0; i <= 500; ++i) faces.curves.back().add(i / 1000.0, u({i / 1000.0, y}));
  }
  faces.curves.push_back({"ISO 10211", Style::marks, 7});
  for (const auto& [letter, at, published] : Roof::readings) {
    if (at.imag() != 0.0365) faces.curves.back().add(at.real(), published);
  }
  save(name, {field, faces}, 2);
}

const bool added = add_study("thermal_bridge", run);

}  // namespace examples::thermal_bridge
