// The pictures that `capture` draws, and the field behind one of them.
#pragma once

#include "../support/hearing.hpp"
#include "tables.hpp"

namespace examples::capture {

inline std::string caption(const Bodies& bodies, std::size_t k) {
  return hl::io::printable(bodies.outlines[k].label, 12);
}

/// A grid over the bodies and the source, with a margin.
inline hl::Grid view(const Bodies& bodies, const std::vector<Point>& sources) {
  Point low = bodies.outlines[0].vertices[0], high = low;
  const auto add = [&](Point z) {
    low = {std::min(low.real(), z.real()), std::min(low.imag(), z.imag())};
    high = {std::max(high.real(), z.real()), std::max(high.imag(), z.imag())};
  };
  std::for_each(sources.begin(), sources.end(), add);
  for (const hl::io::TracedOutline& outline : bodies.outlines) {
    for (const auto& part : hl::io::parts_of(outline)) std::for_each(part[0].begin(), part[0].end(), add);
  }
  const Point margin = Point(1, 1) * std::abs(high - low) / 2.0 * (bodies.room ? 0.05 : 0.25);
  const Point size = high - low + 2.0 * margin;
  return window(low - margin, high + margin,
                static_cast<std::size_t>(std::ceil(360 * std::min(1.0, size.real() / size.imag()))));
}

/// The grid of the field: the `view`, unless a window or a resolution is asked for.
inline hl::Grid field_grid(const Request& request, const hl::Grid& usual) {
  if (!request.window && !request.resolution) return usual;
  const hl::Box box = request.window.value_or(hl::Box{usual.low, usual.high});
  const Point size = box.high - box.low;
  const double steps = to_double(request.resolution.value_or(360) - 1) / std::max(size.real(), size.imag());
  const auto count = [&](double side) { return 1 + static_cast<std::size_t>(std::max(1.0, std::round(steps * side))); };
  return {box.low, box.high, count(size.real()), count(size.imag())};
}

/// Marks the source, and names the bodies in `order` where a name has room.
inline void annotate(Panel& panel, const Bodies& bodies, const std::vector<Point>& sources,
                     const std::vector<std::size_t>& order) {
  if (!sources.empty()) panel.curves = {{"source", Style::marks, 5, sources}};
  const double letter = std::max(panel.x.high - panel.x.low, std::abs(panel.y.high - panel.y.low)) / 55;
  for (const std::size_t k : std::span(order).first(std::min<std::size_t>(order.size(), 50))) {
    const Point middle = centroid(bodies.outlines[k].vertices);
    const auto clashes = [&](const std::pair<Point, std::string>& other) {
      const Point d = other.first - middle;
      const double letters = to_double(std::min<std::size_t>(other.second.size() + caption(bodies, k).size(), 36));
      return std::abs(d.imag()) < 2 * letter && std::abs(d.real()) < (letters / 2 + 1) * letter;
    };
    const auto between = [](double x, const Axis& axis) { return (x - axis.low) * (axis.high - x) >= 0; };
    if (k != bodies.room && between(middle.real(), panel.x) && between(middle.imag(), panel.y) &&
        std::none_of(panel.labels.begin(), panel.labels.end(), clashes))
      panel.labels.emplace_back(middle, caption(bodies, k));
  }
}

/// Each body coloured by its last value, over the decades that stand above the `noise`.
inline Panel coloured(const std::string& title, const std::string& unit, const Bodies& bodies,
                      const std::vector<Point>& sources, const Table::Values& values, double noise) {
  Panel panel = bodies.look.dressed(plan(title, bodies.scene, view(bodies, sources)));
  double most = 1e-300;
  for (const std::vector<double>& own : values) {
    panel.fills.push_back(own.back());
    most = std::max(most, own.back());
  }
  panel.colour = {unit, true, std::clamp(noise, 1e-4 * most, 0.1 * most), most};
  std::vector<std::size_t> order = ranking(values);
  if (order.size() > 50) std::erase_if(order, [&](std::size_t k) { return panel.fills[k] < most / 30; });
  annotate(panel, bodies, sources, order);
  Curve givers{"gives off", Style::line, 2};
  for (std::size_t k = 0; k < bodies.kinds.size(); ++k) {
    if (bodies.kinds[k].gives_off()) givers.trace(bodies.scene.outline(k));
  }
  if (!givers.points.empty()) panel.curves.push_back(givers);
  return panel;
}

inline void draw_shares(const Path& file, const Bodies& bodies, const std::vector<Point>& sources, const Table& shares,
                        double error) {
  const std::string time = bodies.look.moment(shares.times.back()), unit = shares.shares ? "share" : "amount";
  const double noise = shares.shares ? error : 0;
  std::vector panels{coloured(shares.steady() ? "steady rate of capture" : "captured by " + time,
                              shares.steady() ? bodies.look.per_time(unit) : unit, bodies, sources, shares.shown(),
                              noise)};
  if (!shares.content.empty())
    panels.push_back(
        coloured(shares.steady() ? "steady content" : "held at " + time, unit, bodies, sources, shares.content, noise));
  draw_plans(file, panels);
}

inline void draw_exchange(const Path& file, const Bodies& bodies, const hl::Exchange& heard) {
  Panel panel = bodies.look.dressed(who_hears_whom(bodies.scene, view(bodies, {}), heard));
  std::vector<std::size_t> order(bodies.outlines.size() <= 50 ? bodies.outlines.size() : 0);
  std::iota(order.begin(), order.end(), 0);
  annotate(panel, bodies, {}, order);
  draw_plans(file, {panel});
}

/// Only the leading bodies have names and colours of their own, for there are eight colours.
inline void draw_curves(const Path& file, const Bodies& bodies, const Table& shares) {
  const Axis time = bodies.look.time(shares.times.front(), shares.times.back());
  const std::string unit = shares.shares ? "share" : "amount";
  const double least = shares.shares && shares.content.empty() ? 0 : std::nan("");
  std::vector<Panel> panels{{"captured so far", time, {unit, false, least}, {}, legend_below},
                            {"rate of capture", time, {bodies.look.per_time(unit), false, least}, {}, legend_below}};
  if (!shares.content.empty()) panels.push_back({"content", time, {unit, false, least}, {}, legend_below});
  const std::array values{&shares.captured, &shares.rate, &shares.content};
  std::vector<std::size_t> order = ranking(shares.captured);
  if (order.size() <= 8) std::sort(order.begin(), order.end());
  for (std::size_t r = 0; r < std::min<std::size_t>(order.size(), 8); ++r) {
    for (std::size_t p = 0; p < panels.size(); ++p) {
      Curve curve{caption(bodies, order[r]), shares.times.size() > 1 ? Style::line : Style::marks, r};
      for (std::size_t i = 0; i < shares.times.size(); ++i) curve.add(shares.times[i], (*values[p])[order[r]][i]);
      panels[p].curves.push_back(curve);
    }
  }
  if (order.size() > 8) panels[0].title += text(": the leading 8 of ", order.size());
  draw(file, panels, panels.size(), {560, 480});
}

struct Field {
  hl::Grid grid;
  std::vector<double> values;
  double error;  ///< over the peak
};

/// Logarithmic, down to the error, if most of the view is below a hundredth of the peak.
inline Axis colours_for(const Field& field, std::string label) {
  std::vector<double> sorted = field.values;
  std::erase_if(sorted, [](double value) { return !std::isfinite(value); });
  if (sorted.empty()) return {std::move(label), false, 0, 1};
  std::sort(sorted.begin(), sorted.end());
  const double peak = sorted.back(), floor = peak * std::clamp(3 * field.error, 1e-6, 1e-2);
  if (sorted.front() < -floor) return {std::move(label)};
  if (!(peak > 0)) return {std::move(label), false, 0, 1};
  if (sorted[sorted.size() / 2] >= peak / 100) return {std::move(label), false, 0};
  return {std::move(label), true, std::max(floor, sorted.front()), peak};
}

inline void write_field(const Outputs& outputs, const Bodies& bodies, const std::vector<Point>& sources,
                        const Table& shares, const std::string& title, const Field& field) {
  const hl::Grid& grid = field.grid;
  const std::string label = bodies.look.density_of("particles") + (bodies.filled.empty() ? "" : ", over the capacity");
  Panel panel = bodies.look.dressed(picture(title, bodies.scene, grid, field.values, colours_for(field, label)));
  panel.clear = {bodies.filled.begin(), bodies.filled.end()};
  annotate(panel, bodies, sources, bodies.outlines.size() <= 50 ? ranking(shares.shown()) : std::vector<std::size_t>());
  hl::io::write_csv(outputs.file("field.csv"), grid, {{"density", panel.field}});
  hl::io::write_vtk(outputs.file("field.vtk"), grid, {{"density", panel.field}});
  draw_plans(outputs.picture("field"), {panel});
}

}  // namespace examples::capture
