// One set of axes: curves, or a field round the bodies of a scene. It gives its data and its gnuplot commands.
#pragma once

#include <heatlightning/geometry/shapes.hpp>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "gnuplot.hpp"

namespace examples {

/// Each closed, and holes the other way round.
inline std::vector<std::vector<Point>> rings(const hl::Outline& outline) {
  std::vector<std::vector<Point>> all;
  if (outline.rings.empty()) {
    all = {hl::points_on(outline)};
  } else {
    for (const auto& part : hl::io::parts_of({.vertices = outline.vertices, .rings = outline.rings}))
      all.insert(all.end(), part.begin(), part.end());
  }
  for (std::vector<Point>& ring : all) ring.push_back(ring.front());
  return all;
}

inline Point centroid(const std::vector<Point>& ring) {
  Point moment;
  double area = 0;
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    const double part = (std::conj(ring[i] - ring[0]) * (ring[i + 1] - ring[0])).imag();
    moment += part * (ring[0] + ring[i] + ring[i + 1]) / 3.0;
    area += part;
  }
  return area != 0 ? moment / area : (ring.front() + ring.back()) / 2.0;
}

enum class Style { line, dashes, marked_line, marks, dots, thin_line };

struct Axis {
  std::string label;
  bool log = false;
  double low = not_a_number, high = not_a_number;  ///< NaN: fit the data
};

struct Curve {
  std::string name;
  Style style = Style::line;
  std::size_t colour = 0;
  std::vector<Point> points{};
  bool in_legend = true;

  void add(double x, double y) { points.emplace_back(x, y); }
  /// Adds a stroke that is not joined to the next.
  void stroke(const std::vector<Point>& path) {
    points.insert(points.end(), path.begin(), path.end());
    add(not_a_number, not_a_number);
  }
  void trace(const hl::Outline& outline) {
    for (const std::vector<Point>& ring : rings(outline)) stroke(ring);
  }
};

/// A `Panel::key` that covers nothing.
inline constexpr const char* legend_below = "below horizontal noopaque height 1 Left reverse samplen 2";

/// Bodies of one kind, in one colour.
struct Phase {
  std::string name;
  bool solid;  ///< and so grey
  std::set<std::size_t> bodies{};
};

struct Panel {
  std::string title;
  Axis x{"x"}, y{"y"};
  std::vector<Curve> curves{};
  std::string key = "top right";  ///< where the legend goes, in gnuplot's words
  hl::Scene bodies{};
  std::optional<hl::Grid> grid{};
  Axis colour{};
  std::vector<double> field{};
  std::vector<std::pair<Point, std::string>> labels{};
  std::vector<double> fills{};    ///< in place of a field, a value for each body, on a `colour` with both ends
  std::set<std::size_t> clear{};  ///< the bodies in which the field shows
  std::vector<Phase> phases{};    ///< in place of `fills`; a body in none of them is grey

  /// The curves side by side, the shorter ones padded with NaN.
  [[nodiscard]] std::vector<hl::io::Column> columns() const {
    std::size_t rows = 0;
    for (const Curve& curve : curves) rows = std::max(rows, curve.points.size());
    std::vector<hl::io::Column> result;
    for (const Curve& curve : curves) {
      const std::vector<double> padding(rows, not_a_number);
      hl::io::Column across{curve.name + ": " + x.label, padding}, up{curve.name + ": " + y.label, padding};
      for (std::size_t i = 0; i < curve.points.size(); ++i) {
        across.values[i] = curve.points[i].real();
        up.values[i] = curve.points[i].imag();
      }
      result.insert(result.end(), {across, up});
    }
    return result;
  }

  [[nodiscard]] std::string script() const {
    std::string data = "reset\nset title " + literal(title) + "\nset key opaque " + key + '\n';
    data += axis("x", x) + axis("y", y) + (grid || bodies.body_count() > 0 ? "set size ratio -1\n" : "set grid\n");
    const bool boxed = !fills.empty() || !clear.empty();
    if (boxed) data += "set style textbox opaque noborder margins 0.5,0.5\n";
    for (const auto& [at, label] : labels)
      data +=
          text("set label ", literal(label), " front center at ", at.real(), ',', at.imag(), boxed ? " boxed\n" : "\n");
    std::string plots;
    std::size_t blocks = 0;
    const auto plot = [&](const std::string& rows, const std::string& how) {
      data += text("$d", blocks, " << END\n", rows, "END\n");
      plots += text(blocks == 0 ? "plot $d" : ", $d", blocks, ' ', how);
      ++blocks;
    };
    if (grid || !fills.empty()) {
      data += "set palette defined (0 '#fffff0', 1 '#ffd84d', 2 '#f0702a', 3 '#a01a6b', 4 '#1a0a45')\n";
      data += axis("cb", colour) + "set cblabel offset 0.7\n";
    }
    if (grid) plot(pixels(), "with image notitle");
    std::map<std::string, std::string> areas;  // by their colour
    std::string walls;
    for (std::size_t k = 0; k < bodies.body_count(); ++k) {
      const std::vector<std::vector<Point>> own = rings(bodies.outline(k));
      // One path that goes out to each ring and back leaves the holes empty.
      std::vector<Point> path;
      for (const std::vector<Point>& ring : own) {
        path.insert(path.end(), ring.begin(), ring.end());
        path.push_back(own[0][0]);
        walls += rows(ring) + '\n';
      }
      if (bodies.outline(k).encloses || clear.contains(k)) continue;
      if (const std::vector<Point> shown = within_axes(path); !shown.empty()) areas[fill(k)] += rows(shown) + '\n';
    }
    for (const auto& [shade, paths] : areas)
      plot(paths, "with filledcurves closed fc " + shade + " fs solid noborder notitle");
    for (const Phase& phase : phases)
      plot("nan nan\n", "with filledcurves closed fc " + fill(*phase.bodies.begin()) + " fs solid noborder title " +
                            literal(phase.name));
    if (!walls.empty())
      plot(walls, bodies.body_count() > 100 ? "with lines lw 0.5 lc 'black' notitle" : "with lines lc 'black' notitle");
    for (const Curve& curve : curves) plot(rows(curve.points), style(curve));
    return data + plots + '\n';
  }

 private:
  static std::string axis(const std::string& name, const Axis& axis) {
    const auto end = [](double value) { return std::isnan(value) ? "*" : hl::io::format_number(value); };
    return text("set ", name, "label ", literal(axis.label), "\nset ", name, "range [", end(axis.low), ':',
                end(axis.high), "]\n", axis.log ? text("set logscale ", name, "\nset format ", name, " '%g'\n") : "");
  }

  /// The part of a closed path's area that shows. Gnuplot would fill the wrong area if it had to cut one.
  [[nodiscard]] std::vector<Point> within_axes(std::vector<Point> path) const {
    for (const bool across : {true, false}) {
      const Axis& along = across ? x : y;
      for (const auto& [end, other] : {std::pair(along.low, along.high), std::pair(along.high, along.low)}) {
        std::vector<Point> kept;
        for (std::size_t i = 0; i < path.size(); ++i) {
          const Point a = path[i], b = path[(i + 1) % path.size()];
          const double from = ((across ? a.real() : a.imag()) - end) / (other - end),
                       to = ((across ? b.real() : b.imag()) - end) / (other - end);
          if (!(from < 0)) kept.push_back(a);
          if ((from < 0) != (to < 0)) kept.push_back(a + (b - a) * (from / (from - to)));
        }
        path = std::move(kept);
      }
    }
    return path;
  }

  static std::string style(const Curve& curve) {
    constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                 "#e69f00", "#56b4e9", "#7a4b00", "#000000"};
    constexpr std::array styles{
        "lines lw 2",         "lines lw 2 dt 2", "linespoints lw 2 pt 7 ps 0.7", "points pt 6 ps 1.1 lw 2",
        "points pt 7 ps 0.4", "lines lw 1.2"};
    return text("with ", styles.at(static_cast<std::size_t>(curve.style)), " lc '",
                colours.at(curve.colour % colours.size()), "' title ", literal(curve.in_legend ? curve.name : ""));
  }

  /// Grey without a value.
  [[nodiscard]] std::string fill(std::size_t body) const {
    constexpr std::array greys{"'#c4ccd4'", "'#707880'", "'#e8e4dc'", "'#383c40'", "'#a09888'", "'#8898b0'"};
    constexpr std::array tints{"'#f0d890'", "'#a8d8b8'", "'#d8b8e0'", "'#a8d0f0'", "'#f0b8a8'", "'#d0e0a0'"};
    for (std::size_t k = 0, solids = 0; k < phases.size(); ++k) {
      if (phases[k].bodies.contains(body))
        return phases[k].solid ? greys.at(solids % greys.size()) : tints.at((k - solids) % tints.size());
      solids += phases[k].solid ? 1U : 0U;
    }
    if (fills.empty() || std::isnan(fills[body])) return greys[0];
    const auto along = [&](double value) { return colour.log ? std::log(value / colour.low) : value - colour.low; };
    const double level = along(std::clamp(fills[body], colour.low, colour.high)) / along(colour.high);
    return text("palette frac ", std::round(100 * level) / 100);
  }

  static std::string row(Point z) { return hl::io::format_number(z.real()) + ' ' + hl::io::format_number(z.imag()); }

  static std::string rows(const std::vector<Point>& points) {
    std::string all;
    for (const Point z : points) all += row(z) + '\n';
    return all;
  }

  [[nodiscard]] std::string pixels() const {
    std::string all;
    for (std::size_t i = 0; i < field.size(); ++i) {
      const double value = colour.log ? std::max(std::abs(field[i]), colour.low) : field[i];
      all += row((*grid)[i]) + ' ' + hl::io::format_number(value) + '\n';
    }
    return all;
  }
};

/// A grid over a rectangle, with `columns` square cells across.
inline hl::Grid window(Point low, Point high, std::size_t columns = 240) {
  const auto rows = static_cast<std::size_t>(std::ceil(to_double(columns) * (high - low).imag() / (high - low).real()));
  return {low, high, columns, std::max<std::size_t>(2, rows)};
}

/// The bodies in a window, and over them any curves that are added.
template <hl::Geometry G>
Panel plan(std::string title, const G& geometry, const hl::Grid& grid) {
  Panel panel{std::move(title),
              {"x", false, grid.low.real(), grid.high.real()},
              {"y", false, grid.low.imag(), grid.high.imag()}};
  for (std::size_t k = 0; k < geometry.body_count(); ++k) panel.bodies.add(geometry.outline(k));
  return panel;
}

/// A field round the bodies. A logarithmic `colour` shows its magnitude, and needs a low end.
template <hl::Geometry G>
Panel picture(std::string title, const G& geometry, const hl::Grid& grid, std::vector<double> values,
              Axis colour = {"u", false, 0}) {
  Panel panel = plan(std::move(title), geometry, grid);
  panel.grid = grid;
  panel.field = std::move(values);
  panel.colour = std::move(colour);
  return panel;
}

/// `count` numbers from `first` to `last`, at equal ratios.
inline std::vector<double> log_spaced(double first, double last, std::size_t count) {
  std::vector<double> values;
  for (std::size_t k = 0; k + 1 < count; ++k) {
    values.push_back(first * std::pow(last / first, to_double(k) / to_double(count - 1)));
  }
  values.push_back(last);
  return values;
}

}  // namespace examples
