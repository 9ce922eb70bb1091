// Does the residual at the collocation points tell the error between them?
#include "study.hpp"

namespace examples::residual {

/// The distance round the square, anticlockwise from -1 - i.
double arc_length(Point z) {
  if (z.imag() == -1) return 1 + z.real();
  if (z.real() == 1) return 3 + z.imag();
  return z.imag() == 1 ? 5 - z.real() : 7 - z.imag();
}

void run(const Path& name) {
  const Complex s(-30.16, 8.31);
  const hl::HelmholtzSolution v =
      hl::HelmholtzSolver(paper::square(), with({.poles = 40})).solve(hl::PointSource{2}, s);
  const hl::FitDiagnostics& fit = v.diagnostics();
  const double size = fit.residual / fit.relative_residual;
  const Axis error{"relative error", true, 1e-12, 1e-2};
  Panel whole{"m = 40, s = " + show(s), {"distance round the wall"}, error};
  Panel corner{"towards the corner", {"distance from -1 - i", true, 1e-14, 1}, error};
  for (const bool seen : {false, true}) {
    Curve curve{seen ? "collocation points" : "oversampled", Style::dots, seen ? 0U : 1U};
    for (const Point z : seen ? fit.collocation : fit.check_points) curve.add(arc_length(z), std::abs(v(z)) / size);
    whole.curves.push_back(curve);
    std::erase_if(curve.points, [](Point p) { return p.real() <= 0 || p.real() > 1; });
    corner.curves.push_back(curve);
  }
  std::cout << "largest relative error " << brief(fit.relative_residual) << '\n';
  save(name, {whole, corner}, 2);
}

const bool added = add_study("residual", run);

}  // namespace examples::residual
