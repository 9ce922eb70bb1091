// From a mask to its tensor, beside the five-point scheme on its pixels; and what the pixels themselves cost.
#include <heatlightning/detail/util/simd.hpp>
#include <heatlightning/io/read.hpp>

#include "timing.hpp"

namespace examples::porous {

/// Ragged grains in the unit square and across its sides.
struct Grains {
  double radius;
  std::vector<std::vector<Point>> rings;

  /// Their centres are `spacing` radii apart, or more.
  Grains(std::size_t count, double spacing) : radius(0.79 / spacing / std::sqrt(to_double(count))) {
    scenes::Dice dice(5);
    std::vector<Point> centres;
    while (centres.size() < count) {
      const Point z = dice.in_box(0, 1);
      if (std::any_of(centres.begin(), centres.end(),
                      [&](Point other) { return std::norm(z - other) < std::norm(spacing * radius); }))
        continue;
      centres.push_back(z);
      std::vector<Complex> waves;
      for (int k = 2; k <= 24; ++k) waves.push_back(std::polar(dice.uniform(0, 0.2 / k), dice.uniform(0, 7)));
      std::vector<Point>& ring = rings.emplace_back();
      for (int i = 0; i < 96; ++i) {
        const Point turn = std::polar(1.0, scenes::pi * i / 48);
        Complex sum;
        for (std::size_t k = waves.size(); k-- > 0;) sum = (sum + waves[k]) * turn;
        ring.push_back(z + radius * (1 + (sum * turn).real()) * turn);
      }
    }
  }

  [[nodiscard]] double conductivity() const {
    hl::Scene scene;
    for (const std::vector<Point>& ring : rings) scene.add(hl::Polygon(ring));
    scene.enclose(hl::Polygon({0, 1, {1, 1}, {0, 1}}));
    return hl::effective_medium(scene, {}, {.tolerance = 3e-4}).conductivity().xx;
  }
};

/// A pixel is solid if its centre is.
struct Mask {
  std::size_t side;
  std::string solid;

  Mask(const Grains& grains, std::size_t side_) : side(side_), solid(side * side, 0) {
    const auto pixel = [&](double x) {
      return static_cast<std::size_t>(std::clamp(std::ceil(x * to_double(side) - 0.5), 0.0, to_double(side)));
    };
    for (const std::vector<Point>& ring : grains.rings) {
      std::map<std::size_t, std::multiset<std::size_t>> crossings;
      for (std::size_t i = 0; i < ring.size(); ++i) {
        const Point a = ring[i], b = ring[(i + 1) % ring.size()];
        for (std::size_t row = pixel(std::min(a.imag(), b.imag())); row < pixel(std::max(a.imag(), b.imag())); ++row)
          crossings[row].insert(
              pixel((a + (b - a) * ((to_double(row) + 0.5) / to_double(side) - a.imag()) / (b - a).imag()).real()));
      }
      for (const auto& [row, columns] : crossings) {
        for (auto column = columns.begin(); column != columns.end(); std::advance(column, 2))
          std::fill(&solid[row * side] + *column, &solid[row * side] + *std::next(column), 1);
      }
    }
  }

  void save(const Path& file) const {
    const std::string header = text("{'descr': '|u1', 'fortran_order': False, 'shape': (", side, ", ", side, "), }\n");
    hl::io::write_file(file, [&](std::ostream& out) {
      out << "\x93NUMPY\1" << '\0' << static_cast<char>(header.size()) << '\0' << header << solid;
    });
  }
};

/// As `tortuosity` does it, on one thread.
hl::EffectiveMedium from_file(const Path& file, double tolerance) {
  std::vector<hl::io::TracedOutline> outlines =
      hl::io::read_outlines(file, {.notify = {}, .background = 0, .frame = true, .phases = true});
  const hl::Polygon frame(outlines.back().vertices);
  outlines.pop_back();
  hl::Scene scene = hl::io::to_scene(outlines);
  scene.enclose(frame);
  return hl::effective_medium(scene, {}, {.tolerance = tolerance, .threads = 1});
}

/// Along x, with the plates at the image's sides, by conjugate gradients from a linear start. Its energy falls to the
/// conductivity; the curve has that against the seconds, until it has settled.
std::vector<Point> five_point(const Mask& mask) {
  hl::detail::Stopwatch watch;
  const std::size_t n = mask.side, width = n + 2, size = width * width;
  std::vector<std::uint8_t> open(size), diagonal(size);
  std::vector<double> residual(size), direction(size), product(size);
  const auto at = [&](std::size_t k) { return (k / n + 1) * width + k % n + 1; };
  for (std::size_t k = 0; k < n * n; ++k) open[at(k)] = mask.solid[k] == 0 ? 1 : 0;
  double energy = 0, seconds = 0;
  for (std::size_t k = 0; k < n * n; ++k) {
    // A plate is half a pixel away.
    const std::size_t i = at(k);
    const int left = k % n == 0 ? 1 : open[i - 1], right = k % n == n - 1 ? 1 : open[i + 1];
    diagonal[i] = static_cast<std::uint8_t>(
        open[i] * (left + right + open[i - width] + open[i + width] + (k % n == 0 || k % n == n - 1 ? 1 : 0)));
    residual[i] = open[i] * (right - left) / to_double(n);
    energy += open[i] * (left + right) / to_double(2 * n * n);
  }
  std::vector<Point> course;
  for (double before = 1; course.size() < 400 || course[course.size() * 3 / 4].imag() - energy > 1e-4 * energy;) {
    const double norm = hl::detail::inner_product(residual.data(), residual.data(), size);
    if (norm == 0) break;
    const double kept = norm / std::exchange(before, norm);
    for (std::size_t i = 0; i < size; ++i) direction[i] = residual[i] + kept * direction[i];
    for (std::size_t i = width; i < size - width; ++i) {
      product[i] = diagonal[i] * direction[i] -
                   open[i] * (direction[i - 1] + direction[i + 1] + direction[i - width] + direction[i + width]);
    }
    const double curvature = hl::detail::inner_product(direction.data(), product.data(), size), step = norm / curvature;
    for (std::size_t i = 0; i < size; ++i) residual[i] -= step * product[i];
    course.emplace_back(seconds += watch.lap(), energy -= norm * step);
  }
  return course;
}

void run(const Path& name) {
  const Grains grains(3000, 1.95);
  const Mask mask(grains, 2048);
  const Path file = name.string() + ".npy";
  mask.save(file);
  std::vector<Point> ours;
  for (const double tolerance : {1e-1, 1e-2, 1e-3}) {
    hl::detail::Stopwatch watch;
    const hl::EffectiveMedium medium = from_file(file, tolerance);
    ours.emplace_back(watch.lap(), medium.conductivity().xx);
    std::cout << "at " << tolerance << ": porosity " << brief(medium.porosity()) << ", xx " << ours.back().imag()
              << ", estimate " << brief(medium.error_estimate()) << "; both axes in " << brief(ours.back().real())
              << " s, " << peak_mebibytes() << " MiB\n";
  }
  std::cout << brief(ours.back().real() / yardstick()) << " yardsticks\n";
  const double right = grains.conductivity();
  Panel panel{"3,000 grains in 2,048 x 2,048 pixels",
              {"seconds on one thread", true},
              {"error in xx, against the true grains", true}};
  panel.curves = {{"traced outlines, both axes", Style::marked_line, 0},
                  {"five-point scheme, one axis", Style::line, 1}};
  for (const Point own : ours) panel.curves[0].add(own.real(), std::abs(own.imag() / right - 1));
  const std::vector<Point> course = five_point(mask);
  for (const Point own : course) panel.curves[1].add(own.real(), std::abs(own.imag() / right - 1));
  const auto settled =
      std::find_if(course.begin(), course.end(), [&](Point own) { return own.imag() < 1.001 * course.back().imag(); });
  std::cout << "against the true grains: traced " << brief(ours.back().imag() / right - 1) << ", five-point "
            << brief(course.back().imag() / right - 1) << ", which is within 1e-3 of its end after "
            << brief(settled->real()) << " s\n";
  save(name, {panel}, 1);
}

void trace(const Grains& grains, const Path& file) {
  const double right = grains.conductivity();
  for (const std::size_t side : {64U, 128U, 256U, 512U, 1024U}) {
    const Mask mask(grains, side);
    mask.save(file);
    const hl::EffectiveMedium medium = from_file(file, 1e-3);
    const double xx = medium.conductivity().xx;
    std::cout << side << " pixels, " << brief(2 * grains.radius * to_double(side)) << " across a grain: solver "
              << brief(xx / from_file(file, 1e-6).conductivity().xx - 1) << ", its estimate "
              << brief(medium.error_estimate()) << ", tracing " << brief(xx / right - 1) << ", five-point "
              << brief(five_point(mask).back().imag() / right - 1) << '\n';
  }
}

void run_tracing(const Path& name) {
  for (const double spacing : {2.5, 1.95}) {
    std::cout << (spacing > 2 ? "grains that stand apart\n" : "grains that often touch\n");
    trace(Grains(60, spacing), name.string() + ".npy");
  }
}

const bool added = add_study("porous", run) && add_study("tracing", run_tracing);

}  // namespace examples::porous
