// The paths of the flux, and the diffusivity against time.
#pragma once

#include "solved.hpp"

namespace examples::tortuosity {

inline double dot(Point a, Point b) { return (std::conj(a) * b).real(); }
inline bool is_finite(Point z) { return std::isfinite(std::norm(z)); }

/// The multiples of a period's sides that move some of a box into it.
inline std::vector<Point> shifts_into(const hl::Box& period, const hl::Box& box) {
  const Point size = period.high - period.low, least = period.low - box.high, most = period.high - box.low;
  std::vector<Point> shifts;
  for (double i = std::ceil(least.real() / size.real()); i * size.real() <= most.real(); ++i) {
    for (double j = std::ceil(least.imag() / size.imag()); j * size.imag() <= most.imag(); ++j)
      shifts.emplace_back(i * size.real(), j * size.imag());
  }
  return shifts;
}

inline constexpr std::size_t most_phases = 6;

/// For heat that flows along an axis, which is 1 or i. It refers to all that it is given.
class Streamlines {
 public:
  /// Each carries the same share of the flux.
  Streamlines(const Sample& sample, const Solved& medium, Point axis)
      : sample_(sample), medium_(medium), axis_(axis), size_(sample.box.high - sample.box.low) {
    const Point along = axis * dot(size_, axis);
    std::vector<Point> starts;
    std::vector<double> passed{0};
    for (std::size_t k = 0; k < probes; ++k) {
      starts.push_back(sample.box.low + 1e-7 * along + (to_double(k) + 0.5) / probes * (size_ - along));
      const double own = dot(medium.flux(starts.back(), -axis), axis);
      passed.push_back(passed.back() + (own > 0 ? own : 0));
    }
    for (std::size_t k = 0; k < count && passed.back() > 0; ++k) {
      const auto next = std::lower_bound(passed.begin(), passed.end(), (to_double(k) + 0.5) / count * passed.back());
      follow(starts[static_cast<std::size_t>(next - passed.begin()) - 1]);
    }
  }

  Curve paths{"", Style::thin_line, 1, {}, false};

 private:
  static constexpr std::size_t probes = 8000, count = 40, most_steps = 15'000;

  [[nodiscard]] Point direction(Point z) const {
    const Point flux = medium_.flux(z, -axis_);
    return flux / std::abs(flux);
  }

  /// The same point of the period.
  [[nodiscard]] Point in_sample(Point z) const {
    const Point way = z - sample_.box.low;
    return z - Point(std::floor(way.real() / size_.real()) * size_.real(),
                     std::floor(way.imag() / size_.imag()) * size_.imag());
  }

  /// By the midpoint rule, with shorter steps where it turns or would enter a solid.
  void follow(Point z) {
    const double longest = std::abs(size_) / 400, shortest = longest / 60;
    std::vector<Point> stroke{z};
    Point way = direction(z);
    double step = longest;
    for (std::size_t k = 0; k < most_steps && dot(sample_.box.high - z, axis_) > longest / 10; ++k) {
      Point next = z + step * direction(z + step / 2 * way);
      Point onward = is_finite(next) ? direction(next) : next;
      if (is_finite(onward) ? std::abs(onward - way) > 0.2 && step > longest / 3 : step > shortest) {
        step /= 2;
        continue;
      }
      // The elements let a little flux into a wall, and a path that has run into one is led off it.
      for (int turn = 2; turn < 10 && !is_finite(onward); ++turn)
        onward = direction(next = z + longest / 20 * way * std::polar(1.0, (turn % 2 == 0 ? 0.25 : -0.25) * turn));
      if (!is_finite(onward)) break;
      if (std::abs(in_sample(next) - stroke.back()) > 3 * longest) paths.stroke(std::exchange(stroke, {}));
      if (stroke.empty() || std::abs(in_sample(next) - stroke.back()) > longest / 2) stroke.push_back(in_sample(next));
      z = next;
      way = onward;
      step = std::min(longest, 1.4 * step);
    }
    if (std::abs(in_sample(z) - stroke.back()) < longest) stroke.push_back(in_sample(z));
    paths.stroke(stroke);
  }

  const Sample& sample_;
  const Solved& medium_;
  Point axis_, size_;
};

/// The legend's name for a body. Of more materials than there are colours, it tells only the filled from the solid.
inline std::string phase_name(const Sample& sample, std::size_t k, bool few) {
  const std::optional<hl::Material>& material = sample.materials[k];
  const std::string value = sample.of_phases && sample.ids.size() <= most_phases ? sample.outlines[k].label + ": " : "";
  if (!material || !few) return value + (material ? "filled" : "solid");
  return text(value, "D = ", rounded(material->diffusivity),
              material->capacity != 1 ? ", capacity " + rounded(material->capacity) : "",
              std::isinf(material->permeability) ? "" : ", permeability " + rounded(material->permeability));
}

/// The bodies as they are seen in the sample, with their copies.
inline Panel plan_of(const Sample& sample) {
  const auto [low, high] = sample.box;
  Panel panel = sample.look.dressed(plan("", hl::Scene(), {low, high, 2, 2}));
  std::set<std::string> names;
  for (std::size_t k = 0; k < sample.outlines.size(); ++k) names.insert(phase_name(sample, k, true));
  std::map<std::string, Phase> phases;
  for (std::size_t k = 0; k < sample.outlines.size(); ++k) {
    const hl::Box box = Sample::box_of(sample.outlines[k]);
    for (const Point shift : sample.repeats ? shifts_into(sample.box, box) : std::vector<Point>(1)) {
      if (sample.box.gap(box.moved(shift)) >= 0) continue;
      hl::Outline copy = sample.outlines[k].wall();
      copy.centre += shift;
      for (Point& z : copy.vertices) z += shift;
      for (std::vector<Point>& ring : copy.rings) {
        for (Point& z : ring) z += shift;
      }
      const std::string name = phase_name(sample, k, names.size() <= most_phases);
      phases.try_emplace(name, Phase{name, !sample.materials[k]}).first->second.bodies.insert(panel.bodies.add(copy));
    }
  }
  for (const auto& [name, phase] : phases) panel.phases.push_back(phase);
  return panel;
}

inline void draw_flux(const Path& file, const Sample& sample, const Solved& medium) {
  std::vector panels(2, plan_of(sample));
  for (std::size_t k = 0; k < 2; ++k) {
    const bool blocked = (k == 0 ? medium.conductivity.xx : medium.conductivity.yy) == 0;
    panels[k].title = text(blocked ? "nothing gets through along " : "paths of equal flux along ", "xy"[k]);
    if (!blocked) panels[k].curves = {Streamlines(sample, medium, k == 0 ? 1 : Point(0, 1)).paths};
  }
  draw_plans(file, panels);
}

/// At the centres of a grid's cells. "flux_xy" is the flux along x under a unit fall along y.
inline void write_flux(const Path& file, const Sample& sample, const Solved& medium) {
  constexpr double points = 250'000;
  const Point size = sample.size();
  const double side = std::sqrt(size.real() * size.imag() / points);
  const double columns = std::clamp(std::round(size.real() / side), 2.0, points),
               rows = std::clamp(std::round(size.imag() / side), 2.0, points);
  const Point half(size.real() / columns / 2, size.imag() / rows / 2);
  const hl::Grid grid{sample.box.low + half, sample.box.high - half, static_cast<std::size_t>(columns),
                      static_cast<std::size_t>(rows)};
  std::vector<hl::io::Column> fields{{"flux_xx", {}}, {"flux_yx", {}}, {"flux_xy", {}}, {"flux_yy", {}}};
  for (std::size_t i = 0, count = grid.size(); i < count; ++i) {
    for (const std::size_t k : {0U, 2U}) {
      const Point flux = medium.flux(grid[i], k == 0 ? Point(-1, 0) : Point(0, -1));
      fields[k].values.push_back(flux.real());
      fields[k + 1].values.push_back(flux.imag());
    }
  }
  hl::io::write_vtk(file, grid, fields);
}

inline void draw_diffusivity(const Path& file, const Look& look, const std::vector<double>& times,
                             const Solved& medium) {
  const double first = times.front(), last = times.back();
  const hl::Tensor& end = medium.diffusivity;
  Panel panel{"apparent diffusivity",
              look.time(first, last),
              {look.diffusivity(), false, 0, medium.apparent(first).xx > 0 ? not_a_number : 1},
              {},
              legend_below};
  for (const auto& [name, entry] : {std::pair("xx", &hl::Tensor::xx), {"yy", &hl::Tensor::yy}}) {
    Curve curve{name, first < last ? Style::line : Style::marks, panel.curves.size() / 2};
    for (const double t : log_spaced(first, last, 200)) curve.add(t, medium.apparent(t).*entry);
    panel.curves.push_back(curve);
    panel.curves.push_back({text(name, " in the end"),
                            Style::dashes,
                            curve.colour,
                            {{first / 1.1, end.*entry}, {last * 1.1, end.*entry}}});
  }
  draw(file, {panel}, 1);
}

}  // namespace examples::tortuosity
