#include <heatlightning/heatlightning.hpp>

double absorbed(const heatlightning::Polygon& body) {
  return heatlightning::HeatSolver(body, {}).solve(heatlightning::PointSource{{2, 0}}, 0.1).cumulative_flux(0);
}
