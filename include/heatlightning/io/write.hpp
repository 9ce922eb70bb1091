// Writes fields and curves as CSV and as legacy VTK, at full precision whatever the locale.
// A failed write throws std::runtime_error, and leaves an existing file as it was.
#pragma once

#include <bit>
#include <filesystem>
#include <fstream>
#include <random>

#include "heatlightning/geometry/grid.hpp"
#include "heatlightning/io/traced_outline.hpp"

namespace heatlightning {

namespace io {

struct Column {
  std::string name;
  std::vector<double> values;
  std::vector<std::string> labels{};  ///< in a CSV file, text in the place of `values`
};

/// Has `write` fill a file beside `path`, and moves that into place only if all went well. A symbolic link is
/// followed. What cannot be replaced whole is written in place: a device, a pipe, a file with other hard links, or one
/// in a folder that takes no new file.
inline void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write) {
  namespace fs = std::filesystem;
  const auto fail = [&](const std::string& cause) {
    throw std::runtime_error(detail::text("cannot write ", path.string(), ": ", cause));
  };
  const auto fill = [&](std::ofstream out) {
    out.imbue(std::locale::classic());
    if (out) write(out);
    out.close();
    if (!out) fail(std::generic_category().message(errno));
  };
  std::error_code error;
  const fs::file_status old = fs::status(path, error);
  fs::path target = path;
  bool stream = fs::exists(old) && !fs::is_regular_file(old);
  for (int links = 0; fs::is_symlink(target, error); ++links) {
    if (links == 40) fail("too many symbolic links");
    // What stands for an open descriptor, as /dev/stdout does, must not have its file replaced or emptied.
    const std::string folder = fs::weakly_canonical(target.parent_path(), error).generic_string();
    stream = stream || folder.starts_with("/proc/") || folder == "/dev/fd";
    target = target.parent_path() / fs::read_symlink(target);
  }
  errno = 0;
  if (stream) return fill(std::ofstream(path, std::ios::binary | std::ios::app));
  constexpr fs::perms writable = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  if (fs::exists(old) && ((old.permissions() & writable) == fs::perms::none || !std::ofstream(target, std::ios::app)))
    fail("it is read-only");
  const fs::path temporary = target.parent_path() / (".part" + std::to_string(std::random_device()()));
  std::ofstream beside;
  if (!fs::exists(old) || fs::hard_link_count(target, error) == 1) beside.open(temporary, std::ios::binary);
  if (!beside.is_open()) return fill(std::ofstream(target, std::ios::binary));
  try {
    fill(std::move(beside));
    if (fs::exists(old)) fs::permissions(temporary, old.permissions());
    fs::rename(temporary, target);
  } catch (...) {
    fs::remove(temporary, error);
    throw;
  }
}

}  // namespace io

namespace detail {

inline std::size_t length_of(const io::Column& column) { return column.values.size() + column.labels.size(); }

inline void require_columns(const std::vector<io::Column>& columns, std::size_t rows) {
  if (columns.empty()) refuse("there are no columns to write");
  for (const io::Column& column : columns) {
    if (!column.labels.empty() && !column.values.empty())
      refuse("column ", excerpt(column.name), " has both values and labels");
    if (length_of(column) != rows)
      refuse("column ", excerpt(column.name), " has ", length_of(column), " values, not ", rows);
  }
}

/// An apostrophe keeps a spreadsheet from running a label as a formula.
inline std::string csv_cell(std::string_view given) {
  std::string label = only_utf8(given);
  if (is_formula(label)) label.insert(0, "'");
  const bool plain = label.find_first_of(",;\"\t\r\n") == std::string::npos && !label.starts_with('#');
  return plain ? label : '"' + replace_all(label, "\"", "\"\"") + '"';
}

inline std::string csv_cell(const io::Column& column, std::size_t row) {
  if (column.labels.empty()) return format_number(column.values[row]);
  return parse_number(column.labels[row]) ? column.labels[row] : csv_cell(column.labels[row]);
}

inline std::string to_wkt(const io::TracedOutline& outline) {
  const std::vector<std::vector<Ring>> polygons = io::parts_of(outline);
  std::string out = polygons.size() == 1 ? "POLYGON " : "MULTIPOLYGON (";
  for (const std::vector<Ring>& polygon : polygons) {
    out += &polygon == polygons.data() ? "(" : ", (";
    for (const Ring& ring : polygon) {
      out += &ring == polygon.data() ? "(" : ", (";
      for (std::size_t i = 0; i <= ring.size(); ++i)
        out += format_number(ring[i % ring.size()].real()) + ' ' + format_number(ring[i % ring.size()].imag()) +
               (i < ring.size() ? ", " : ")");
    }
    out += ')';
  }
  return polygons.size() == 1 ? out : out + ')';
}

/// Legacy VTK is big-endian. It is binary here because its text form cannot hold a NaN.
template <class T>
void write_big_endian(std::ostream& out, T value) {
  auto bytes = std::bit_cast<std::array<char, sizeof(T)>>(value);
  if constexpr (std::endian::native == std::endian::little) std::reverse(bytes.begin(), bytes.end());
  out.write(bytes.data(), bytes.size());
}

template <class Shape>
void write_vtk(const std::filesystem::path& path, const std::vector<io::Column>& columns, std::size_t points,
               const Shape& shape) {
  require_columns(columns, points);
  for (const io::Column& column : columns) {
    if (!column.labels.empty()) refuse("column ", excerpt(column.name), " holds labels, which VTK files do not");
  }
  io::write_file(path, [&](std::ostream& out) {
    out << "# vtk DataFile Version 3.0\nheatlightning\nBINARY\n";
    shape(out);
    out << "\nPOINT_DATA " << points << "\nFIELD values " << columns.size() << '\n';
    for (const io::Column& column : columns) {
      // A name is one word of at most 255 bytes, with other bytes written as %XX.
      for (const char c : column.name.empty() ? "unnamed" : column.name.substr(0, 80)) {
        const auto code = static_cast<unsigned char>(c);
        constexpr std::string_view hex = "0123456789ABCDEF";
        out << (code > ' ' && code < 127 && c != '%' && c != '"' ? std::string{c}
                                                                 : std::string{'%', hex[code / 16U], hex[code % 16U]});
      }
      out << " 1 " << points << " double\n";
      for (const double value : column.values) write_big_endian(out, value);
      out << '\n';
    }
  });
}

}  // namespace detail

namespace io {

/// A header, then a row for each index of the columns.
inline void write_csv(const std::filesystem::path& path, const std::vector<Column>& columns) {
  const std::size_t rows = columns.empty() ? 0 : detail::length_of(columns[0]);
  detail::require_columns(columns, rows);
  write_file(path, [&](std::ostream& out) {
    for (const Column& column : columns)
      out << detail::csv_cell(column.name) << (&column == &columns.back() ? '\n' : ',');
    for (std::size_t i = 0; i < rows; ++i) {
      for (const Column& column : columns)
        out << detail::csv_cell(column, i) << (&column == &columns.back() ? '\n' : ',');
    }
  });
}

/// A table of `id` and `geometry` in WKT, which `read_outlines` reads back exactly.
inline void write_outlines(const std::filesystem::path& path, std::span<const TracedOutline> outlines) {
  std::vector<Column> columns{{"id", {}}, {"geometry", {}}};
  for (const TracedOutline& outline : outlines) {
    columns[0].labels.push_back(outline.label);
    columns[1].labels.push_back(detail::to_wkt(outline));
  }
  write_csv(path, columns);
}

/// Fields on a grid, after the columns x and y.
inline void write_csv(const std::filesystem::path& path, const Grid& grid, std::vector<Column> fields) {
  detail::require_columns(fields, grid.size());
  fields.insert(fields.begin(), {{"x", {}}, {"y", {}}});
  for (std::size_t i = 0; i < detail::length_of(fields[2]); ++i) {
    fields[0].values.push_back(grid[i].real());
    fields[1].values.push_back(grid[i].imag());
  }
  write_csv(path, fields);
}

/// Fields on a grid, as structured points.
inline void write_vtk(const std::filesystem::path& path, const Grid& grid, const std::vector<Column>& fields) {
  detail::write_vtk(path, fields, grid.size(), [&](std::ostream& out) {
    const auto pair = [](Point z) { return detail::format_number(z.real()) + ' ' + detail::format_number(z.imag()); };
    out << "DATASET STRUCTURED_POINTS\nDIMENSIONS " << grid.columns << ' ' << grid.rows << " 1\nORIGIN "
        << pair(grid.low) << " 0\nSPACING " << pair(grid.spacing()) << " 1";
  });
}

/// Curves, as point data on a line whose x is the first column.
inline void write_vtk(const std::filesystem::path& path, const std::vector<Column>& curves) {
  const std::size_t points = curves.empty() ? 0 : curves[0].values.size();
  detail::write_vtk(path, curves, points, [&](std::ostream& out) {
    out << "DATASET POLYDATA\nPOINTS " << points << " double\n";
    for (const double x : curves[0].values) {
      for (const double coordinate : {x, 0.0, 0.0}) detail::write_big_endian(out, coordinate);
    }
    out << "\nLINES 1 " << points + 1 << '\n';
    detail::write_big_endian(out, static_cast<std::int32_t>(points));
    for (std::size_t i = 0; i < points; ++i) detail::write_big_endian(out, static_cast<std::int32_t>(i));
  });
}

}  // namespace io
}  // namespace heatlightning
