// The signs that a table of vertices has lost some: to a mistyped id, or by being cut off.
#pragma once

#include "heatlightning/detail/io/support/found.hpp"
#include "heatlightning/detail/io/text/cells.hpp"

namespace heatlightning::detail {

/// Rows that follow each other under one id.
struct RowRun {
  std::size_t body, line;
  std::size_t first, count = 0;  ///< among the body's vertices
};

/// Refuses scattered ids. Either each body's rows stand together; or each of its runs is a closed ring; or the bodies
/// take turns throughout.
inline void require_rows_together(std::span<const RowRun> runs, std::span<const FoundBodies::Body> bodies) {
  const auto single = [](const RowRun& run) { return run.count == 1; };
  const auto polygon = [](const FoundBodies::Body& body) { return body.outline.vertices.size() >= 3; };
  if (runs.size() >= 3 * bodies.size() && std::all_of(bodies.begin(), bodies.end(), polygon) &&
      std::all_of(runs.begin(), runs.begin() + 3 * std::ssize(bodies) - 1, single))
    return;
  for (const RowRun& run : runs) {
    const io::TracedOutline& outline = bodies[run.body].outline;
    const Ring& v = outline.vertices;
    if (run.count == v.size() || (run.count > 3 && v[run.first] == v[run.first + run.count - 1])) continue;
    refuse("line ", run.line + run.count, ": the rows of ", excerpt(outline.label), " stand apart, so an id may be ",
           "mistyped; mend it, sort the rows by id, or add a column named fov if the ids start again");
  }
}

/// An id with one or two rows is a speck, unless it lies where the outline before or after it would have a vertex.
inline void require_no_stray_vertex(std::span<const RowRun> runs, std::span<const FoundBodies::Body> bodies) {
  if (bodies.size() >= 3 && std::all_of(runs.begin(), runs.end(), [](const RowRun& run) { return run.count == 1; }) &&
      runs.size() == bodies.size())
    refuse("each id has one row, as in a table of centres, which gives no outline; export the outlines, or add a ",
           "column r for circles");
  for (std::size_t k = 0; k < runs.size(); ++k) {
    const io::TracedOutline& speck = bodies[runs[k].body].outline;
    if (speck.vertices.size() >= 3) continue;
    for (const std::size_t beside : {k - 1, k + 1}) {
      if (beside >= runs.size()) continue;
      const io::TracedOutline& outline = bodies[runs[beside].body].outline;
      const Ring& v = outline.vertices;
      double longest = 0;
      for (std::size_t i = 0; i < v.size(); ++i) longest = std::max(longest, modulus(v[i] - v[(i + 1) % v.size()]));
      if (modulus(speck.vertices[0] - (beside < k ? v.back() : v.front())) <= 2 * longest)
        refuse("line ", runs[k].line, ": ", excerpt(speck.label), " has too few rows for an outline, and lies beside ",
               excerpt(outline.label), "; mend the id if it is mistyped, or else delete its rows");
    }
  }
}

[[noreturn]] inline void refuse_cut_off(std::size_t line) {
  refuse("line ", line, " is unlike those before it and has no end, so the file may be cut off; if it is whole, end ",
         "that line with a line break");
}

/// Refuses a last line that has no end and seems cut off. Many whole files have none, so that alone is no sign.
inline void require_whole_last_row(std::span<const TableRow* const> rows, std::span<const FoundBodies::Body> bodies) {
  const TableRow& last = *rows.back();
  if (rows.size() < 4) return;
  const auto others = rows.first(rows.size() - 1).last(std::min<std::size_t>(rows.size() - 1, 20));
  const auto all = [&](const auto& holds) { return std::all_of(others.begin(), others.end(), holds); };
  const std::string cell = last.cell(last.size() - 1);
  const auto decimals = [](const std::string& number) {
    return number.size() - std::min(number.size(), number.find_first_of(".,"));
  };
  const std::size_t usual = decimals(others[0]->cell(last.size() - 1));
  const auto closed = [](const FoundBodies::Body& body) {
    return body.outline.vertices.front() == body.outline.vertices.back();
  };
  const Ring& ring = bodies.back().outline.vertices;
  Box box;
  for (std::size_t k = 0; k + 1 < ring.size(); ++k) box.add(ring[k]);
  if (all([&](const TableRow* row) { return row->size() > last.size(); }) ||
      (usual > std::max<std::size_t>(2, decimals(cell)) &&
       all([&](const TableRow* row) { return decimals(row->cell(last.size() - 1)) == usual; })) ||
      (bodies.size() > 1 &&
       (ring.size() < 3 || (!closed(bodies.back()) && std::all_of(bodies.begin(), bodies.end() - 1, closed)))) ||
      (ring.size() > 3 && box.gap(ring.back()) > 2 * box.radius() &&
       cell.size() < others.back()->cell(last.size() - 1).size()))
    refuse_cut_off(last.line);
}

}  // namespace heatlightning::detail
