// Where do the poles and the contour nodes lie?
#include "study.hpp"

namespace examples::clustering {

Panel poles(const std::string& title, const hl::Options& options) {
  const hl::FitDiagnostics fit =
      hl::HelmholtzSolver(paper::irregular(), options).solve(hl::PointSource{{6.5, 4}}, 4).diagnostics();
  Panel panel = plan(title, paper::irregular(), window({3.3, 1.5}, {7, 4.5}));
  panel.curves = {{"collocation", Style::dots, 0, fit.collocation}, {"poles", Style::dots, 1, fit.poles}};
  if (options.recipe) panel.curves.push_back({"Runge centres", Style::marks, 2, fit.runge_centres});
  return panel;
}

Curve contour(const std::string& name, std::size_t colour, double time, std::size_t nodes) {
  Curve curve{name, Style::marked_line, colour};
  for (const Complex s : hl::talbot_contour(time, nodes).nodes) {
    curve.points.insert(curve.points.begin(), std::conj(s));
    curve.points.push_back(s);
  }
  return curve;
}

void run(const Path& name) {
  const std::vector<Point> centres{{5, 2.5}, {4.5, 3}};
  Panel by_nodes{"Talbot contours at t = 0.1", {"Re s"}, {"Im s"}},
      by_time{"Talbot contours with M = 9", {"Re s"}, {"Im s"}};
  by_nodes.key = by_time.key = "center left";
  for (const std::size_t m : {3U, 6U, 9U, 12U}) by_nodes.curves.push_back(contour(text("M = ", m), m / 3 - 1, 0.1, m));
  for (const double t : {0.05, 0.1, 0.5})
    by_time.curves.push_back(contour(text("t = ", t), by_time.curves.size(), t, 9));
  save(name,
       {poles("tapered, m = 10", with({.poles = 10, .runge_centres = centres, .oversampling = 2})),
        poles("tapered, m = 50", with({.poles = 50, .runge_centres = centres, .oversampling = 2})),
        poles("automatic", {}), by_nodes, by_time},
       3);
}

const bool added = add_study("clustering", run);

}  // namespace examples::clustering
