// From a file of outlines to a table of what each body captures, CSV files and pictures. Try --help.
#include <heatlightning/heat_solver.hpp>
#include <iomanip>

#include "bodies.hpp"

namespace examples::capture {

enum Status { done, missed_tolerance, bad_input, failed };

bool show_progress(const hl::Progress& progress) {
  constexpr std::size_t width = 30;
  const std::size_t filled = width * progress.done / progress.total;
  std::cerr << "\r\033[K" << (progress.round == 0 ? "fitting [" : "refining [") << std::string(filled, '#')
            << std::string(width - filled, '.') << "] " << progress.done << '/' << progress.total
            << (progress.done == progress.total ? "\r\033[K" : "");
  return true;
}

void list(const Bodies& bodies) {
  for (std::size_t k = 0; k < bodies.outlines.size(); ++k) {
    std::cout << "body " << k << ", id " << excerpt(bodies.outlines[k].label) << ":";
    for (const Point z : bodies.outlines[k].vertices) {
      std::cout << " (" << hl::detail::format_number(z.real()) << ", " << hl::detail::format_number(z.imag()) << ')';
    }
    std::cout << '\n';
  }
}

/// Time, then each body's captured share, then each body's rate of capture.
std::vector<hl::io::Column> tabulate(const Bodies& bodies, const hl::History& history,
                                     const std::vector<double>& times) {
  const std::size_t count = bodies.outlines.size();
  std::vector<hl::io::Column> columns{{"time", times}};
  for (const char* quantity : {"captured by ", "rate into "}) {
    for (const hl::io::TracedOutline& outline : bodies.outlines) columns.push_back({quantity + outline.label, {}});
  }
  for (const double t : times) {
    const hl::Solution u = history.at(t);
    for (std::size_t k = 0; k < count; ++k) {
      columns[1 + k].values.push_back(u.cumulative_flux(k));
      columns[1 + count + k].values.push_back(u.flux(k));
    }
  }
  return columns;
}

void print(const Bodies& bodies, const std::vector<hl::io::Column>& columns, double error) {
  // Only the decimals that the estimate supports.
  const int decimals = static_cast<int>(std::clamp(-std::log10(error), 1.0, 13.0));
  const int width = std::max(decimals + 5, 10);
  std::cout << "Share captured by each body\n" << std::setw(12) << "time";
  for (const hl::io::TracedOutline& outline : bodies.outlines)
    std::cout << ' ' << std::setw(width) << excerpt(outline.label);
  for (std::size_t i = 0; i < columns[0].values.size(); ++i) {
    std::cout << '\n'
              << std::defaultfloat << std::setprecision(6) << std::setw(12) << columns[0].values[i] << std::fixed
              << std::setprecision(decimals);
    for (std::size_t k = 1; k <= bodies.outlines.size(); ++k)
      std::cout << ' ' << std::setw(width) << std::max(0.0, columns[k].values[i]);
  }
  std::cout << "\nerror estimate " << std::defaultfloat << std::setprecision(2) << error << '\n';
}

void draw_curves(const Path& file, const Bodies& bodies, const hl::History& history) {
  const auto [first, last] = history.range();
  const auto columns = tabulate(bodies, history, log_spaced(first, last, first < last ? 200 : 1));
  const Axis time{"time", true, first / 1.1, last * 1.1};
  std::vector<Panel> panels{{"captured so far", time, {"share", false, 0}, {}, "top left"},
                            {"rate of capture", time, {"share per unit time", false, 0}}};
  const std::size_t count = bodies.outlines.size();
  for (std::size_t c = 0; c < 2 * count; ++c) {
    // Past eight bodies the colours repeat, and a legend would mislead.
    Curve curve{count <= 8 ? bodies.outlines[c % count].label : "", first < last ? Style::line : Style::marks,
                c % count};
    for (std::size_t i = 0; i < columns[0].values.size(); ++i)
      curve.add(columns[0].values[i], columns[c + 1].values[i]);
    panels[c / count].curves.push_back(curve);
  }
  draw(file, panels, 2);
}

void write_field(const Path& folder, const Bodies& bodies, Point source, const hl::Solution& u) {
  const hl::detail::Boundary boundary = hl::detail::Boundary::of(bodies.scene);
  hl::detail::Box box = boundary.box();
  box.add(source);
  const Point margin = Point(1, 1) * box.radius() * (boundary.room() == hl::detail::none ? 0.25 : 0.05);
  const Point size = box.high - box.low + 2.0 * margin;
  const hl::Grid grid =
      window(box.low - margin, box.high + margin, hl::detail::round_up(360 * std::min(1.0, size.real() / size.imag())));
  const double digit = std::pow(10, std::floor(std::log10(u.time())) - 3);
  Panel panel = picture(text("time ", std::round(u.time() / digit) * digit), bodies.scene, grid, u.values(grid),
                        {"density of particles", false, 0});
  panel.curves = {{"source", Style::marks, 5, {source}}};
  for (std::size_t k = 0; k < bodies.outlines.size() && bodies.outlines.size() <= 50; ++k) {
    if (k != boundary.room()) panel.labels.emplace_back(boundary.centroid(k), bodies.outlines[k].label);
  }
  hl::io::write_csv(folder / "field.csv", grid, {{"density", panel.field}});
  hl::io::write_vtk(folder / "field.vtk", grid, {{"density", panel.field}});
  draw(folder / "field.png", {panel}, 1);
}

Status run(Request request) {
  const Bodies bodies(request);
  if (request.list || !request.source) {
    list(bodies);
    return done;
  }
  const Point source = *request.source;
  const double shown = request.picture_time.value_or(request.times[request.times.size() / 2]);
  const hl::TimeRange range{std::min(shown, request.times.front()), std::max(shown, request.times.back())};
  if (isatty(STDERR_FILENO) != 0) request.options.progress = show_progress;
  const hl::History history =
      hl::HeatSolver(bodies.scene, bodies.walls, request.options).solve(hl::PointSource{source}, range);
  const std::vector<hl::io::Column> columns = tabulate(bodies, history, request.times);
  print(bodies, columns, history.error_estimate());
  if (!history.converged()) {
    const hl::WallPlace& worst = history.diagnostics().worst;
    std::cerr << text("capture: the tolerance of ", request.options.tolerance, " was missed, mostly on outline ",
                      excerpt(bodies.outlines[worst.body].label), " near ", worst.point, '\n');
  }
  if (request.output) {
    const Path folder = *request.output;
    std::filesystem::create_directories(folder);
    hl::io::write_csv(folder / "capture.csv", columns);
    draw_curves(folder / "capture.png", bodies, history);
    write_field(folder, bodies, source, history.at(shown));
    std::cout << "files are in " << folder.string() << '\n';
  }
  if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
  return history.converged() ? done : missed_tolerance;
}

}  // namespace examples::capture

int main(int argc, char** argv) try {
  namespace capture = examples::capture;
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (std::any_of(words.begin(), words.end(),
                  [](const std::string& word) { return word == "--help" || word == "-h"; })) {
    std::cout << capture::help;
    return capture::done;
  }
  return capture::run(capture::Request(words));
} catch (const std::exception& error) {
  std::cerr << "capture: " << error.what() << '\n';
  return dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? examples::capture::bad_input
                                                                       : examples::capture::failed;
}
