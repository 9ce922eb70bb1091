// What derivatives, fits and movies cost on one thread, and how often the intervals hold the truth.
#include <heatlightning/io/formats.hpp>

#include "examples/frap/analysis.hpp"
#include "tests/support/large_scenes.hpp"
#include "tests/support/pumping.hpp"
#include "tests/survey/bromwich.hpp"
#include "timing.hpp"

#ifdef HEATLIGHTNING_WITH_TIFF
#include "examples/frap/made_up.hpp"
#endif

namespace examples::fitting {

using scenes::Numbers, scenes::Pumping;

void costs(const Path& /*name*/) {
  const hl::Scene cells = scenes::tissue(100, 0.1);
  const std::vector<hl::Probe> probes{hl::CapturedBy{44}, hl::CapturedBy{45}, hl::CapturedBy{54}, hl::CapturedBy{55}};
  const auto solver = [&](const Numbers& p) {
    hl::BoundaryConditions walls;
    for (std::size_t k = 0; k < cells.body_count(); ++k) walls.set(k, hl::Robin{p[1 + k % (p.size() - 1)]});
    return hl::HeatSolver(cells, walls, {.diffusivity = p[0], .tolerance = 1e-5, .threads = 1});
  };
  const auto model = [&](const Numbers& p) { return hl::Experiment(solver(p), hl::PointSource{}, probes); };
  const auto measure = [&] { return checked(solver({1, 0.02}).measure(hl::PointSource{}, probes, {1, 4})); };
  std::vector<hl::Observation> data;
  for (const hl::Curves curves = measure(); const double t : {1, 2, 4}) {
    for (std::size_t k = 0; k < probes.size(); ++k) data.push_back({k, t, curves(k, t), 1e-3});
  }
  Numbers each(101, 0.02);
  each[0] = 1;
  const double one = seconds(measure);
  std::cout << "100 cells at 1e-5: a solve " << brief(one) << " s; in such solves, the derivatives by 2 parameters "
            << brief(seconds([&] {
                       checked(hl::sensitivities(model, {1, 0.02}, data));
                     }) /
                     one)
            << ", by 101 " << brief(seconds([&] { checked(hl::sensitivities(model, each, data)); }) / one)
            << ", of which building the model " << brief(seconds([&] { model(each); }) * 202 / one) << "; a fit of 2 "
            << brief(seconds([&] {
                       checked(hl::fit_parameters(model, {{"D", 0.3, 0}, {"kappa", 0.1, 0}}, data));
                     }) /
                     one)
            << '\n';

  const std::vector<hl::Observation> drawdowns = Pumping::observed(1, 35, 0.05);
  hl::detail::Stopwatch watch;
  const hl::ParameterFit fit = checked(hl::fit_parameters(Pumping::model, Pumping::parameters(), drawdowns));
  std::cout << "a pumping test: " << fit.diagnostics().steps << " steps in " << brief(watch.lap()) << " s\n";
}

/// Counts the intervals that hold the truth.
struct Coverage {
  double held = 0, count = 0;

  void add(const hl::ParameterFit& fit, const Numbers& truth) {
    for (std::size_t k = 0; k < truth.size(); ++k, ++count) {
      const auto [low, high] = checked(fit).interval(k, 0.95);
      held += low <= truth[k] && truth[k] <= high ? 1 : 0;
    }
  }
};

/// The data of each experiment come from a closed form.
void cover(const std::string& name, const std::function<void(unsigned seed, Coverage&)>& experiment) {
  std::vector<Coverage> all(200);
  hl::detail::parallel_for(all.size(), 0,
                           [&](std::size_t k) { experiment(700'000 + static_cast<unsigned>(k), all[k]); });
  const double count = hl::detail::sum_of(all, &Coverage::count),
               share = 100 * hl::detail::sum_of(all, &Coverage::held) / count;
  std::cout << name << ": " << rounded(share) << "% of " << count << " intervals hold the truth\n";
  if (share < 92 || share > 98) throw std::runtime_error("that is not within 92 to 98%");
}

/// From 6 to 24 drawdowns with up to a sixth of their size as noise, and no sigmas.
void pumping_test(unsigned seed, Coverage& coverage) {
  scenes::Dice dice(seed + 1000);
  const auto data = Pumping::observed(seed, 3 + dice.index(10), dice.decades(-2.5, -1));
  coverage.add(hl::fit_parameters(Pumping::model, Pumping::parameters(), data),
               {Pumping::conductivity, Pumping::storage});
}

/// What a reactive disk has caught from a source, with sigmas; by elements, and so by adjoints.
void reactive_disk(unsigned seed, Coverage& coverage) {
  scenes::Dice dice(seed);
  const Numbers truth{dice.decades(-0.5, 0.5), dice.decades(-0.5, 0.5)};
  std::vector<hl::Observation> data;
  for (const double t : {0.5, 1.0, 2.0, 4.0, 8.0}) {
    double captured = 0;
    for (const auto& [s, weight] : scenes::Bromwich::at(t).nodes) {
      const Complex alpha = std::sqrt(s / truth[0]);
      captured += (weight * hl::bessel_k0(2.0 * alpha) / s /
                   (hl::bessel_k0(alpha) + truth[0] * alpha / truth[1] * hl::bessel_k1(alpha)))
                      .real();
    }
    data.push_back({0, t, captured + 0.003 * scenes::normal(dice), 0.003});
  }
  const auto model = [](const Numbers& p) {
    const hl::HeatSolver solver(hl::Disk(0, 1), hl::BoundaryConditions().set(0, hl::Robin{p[1]}),
                                {.diffusivity = p[0], .threads = 1, .engine = hl::Engine::elements});
    return hl::Experiment(solver, hl::PointSource{2}, {hl::CapturedBy{0}});
  };
  coverage.add(hl::fit_parameters(model, {{"D", 1, 0}, {"kappa", 1, 0}}, data), truth);
}

/// A spot in a rectangle of 36 by 28 pixels, as a sum of cosines, each of which is stepped through time. Every other
/// movie has binding.
void bleached_rectangle(unsigned seed, Coverage& coverage) {
  constexpr std::size_t columns = 36, rows = 28, terms = 24;
  scenes::Dice dice(seed);
  const bool binding = seed % 2 == 1;
  const double diffusivity = dice.decades(0, 0.7), on = binding ? dice.decades(-1.3, -0.9) : 0,
               off = dice.decades(-1.4, -1);
  const double width = dice.uniform(3, 5), photons = dice.decades(2.3, 3.3);
  const Point spot(dice.uniform(0, columns), dice.uniform(0, rows));
  Numbers free, bound, rates;
  const auto wave = [](std::size_t k) {
    return scenes::pi * Point(to_double(k % terms) / columns, std::floor(to_double(k) / terms) / rows);
  };
  const auto shape = [&](std::size_t k, Point z) {
    return std::cos(wave(k).real() * z.real()) * std::cos(wave(k).imag() * z.imag());
  };
  for (std::size_t k = 0; k < terms * terms; ++k) {
    const double images = (k % terms > 0 ? 2 : 1) * (k >= terms ? 2 : 1);
    free.push_back(-0.24 * images * 2 * scenes::pi * width * width / (columns * rows) * shape(k, spot) *
                   std::exp(-std::norm(wave(k)) * width * width / 2));
  }
  bound = free;
  hl::io::Movie movie{{{0.5, 0.5}, {columns - 0.5, rows - 0.5}, columns, rows}, {}, {}};
  std::vector<Numbers> shapes(movie.grid.size());
  for (std::size_t i = 0; i < shapes.size(); ++i)
    shapes[i] = hl::detail::tabulated(free.size(), [&](std::size_t k) { return shape(k, movie.grid[i]); });
  for (int frame = -6; frame < 70; ++frame) {
    movie.frames.emplace_back();
    for (std::size_t i = 0; i < shapes.size(); ++i) {
      double share = 1;
      for (std::size_t k = 0; k < free.size() && frame >= 0; ++k)
        share += std::lerp(free[k], bound[k], on / (on + off)) * shapes[i][k];
      const double lit = photons * (0.7 + 0.6 * movie.grid[i].real() / columns) * std::pow(0.997, frame) * share;
      movie.frames.back().push_back(static_cast<float>(50 + lit + std::sqrt(9 + lit) * scenes::normal(dice)));
    }
    for (std::size_t step = 0; step < 200 * free.size() && frame >= 0; ++step) {
      const std::size_t k = step % free.size();
      const double half = std::exp(-diffusivity * std::norm(wave(k)) / 400), excess = (half * free[k] - bound[k]) / 200;
      free[k] = half * (half * free[k] - on * excess);
      bound[k] += off * excess;
    }
  }
  hl::Scene cell;
  cell.enclose(hl::Polygon({0, columns, {columns, rows}, {0, rows}}));
  const frap::Analysis found(movie, cell, {.first_after = 6, .frame_time = 1, .dark = 50, .binding = binding},
                             {.threads = 1});
  coverage.add(found.fit, binding ? Numbers{diffusivity, on, off} : Numbers{diffusivity});
}

void intervals(const Path& /*name*/) {
  cover("pumping tests", pumping_test);
  cover("a reactive disk", reactive_disk);
  cover("movies", bleached_rectangle);
}

#ifdef HEATLIGHTNING_WITH_TIFF
/// All that `frap --binding` does, but for the pictures.
void movie(const Path& name) {
  const frap::MadeUp made_up{.columns = 512, .rows = 300, .frames = 400, .pixel = 0.15, .frame_time = 0.1};
  const Path file = name.string() + ".tif";
  made_up.write(file);
  hl::detail::Stopwatch watch;
  const hl::io::Movie movie =
      hl::io::parse_movie(hl::io::read_file(file), {.formats = hl::io::available_formats(), .unit = "um"});
  const double reading = watch.lap();
  hl::io::TracedOutline outline = made_up.outline();
  for (std::vector<Point>* ring : {&outline.vertices, &outline.rings[0]}) {
    for (Point& z : *ring) z *= made_up.pixel;
  }
  hl::Scene cell;
  cell.enclose(hl::io::to_scene({&outline, 1}));
  const frap::Analysis found(movie, cell, {.binding = true}, {.threads = 1});
  std::cout << checked(found.fit).table(0.95);
  const double fitting = watch.lap();
  std::filesystem::remove(file);
  std::cout << "400 frames of 512 x 300: reading " << brief(reading) << " s, the rest " << brief(fitting)
            << " s, which is " << brief(fitting / reading) << " readings; peak " << peak_mebibytes() << " MiB\n";
}

const bool movie_added = add_study("movie", movie);
#endif

const bool added = add_study("fitting", costs) && add_study("survey_intervals", intervals);

}  // namespace examples::fitting
