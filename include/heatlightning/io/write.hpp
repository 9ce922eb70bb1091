// Writes fields and curves as CSV and as legacy VTK, at full precision whatever the locale.
// A failed write throws std::runtime_error, and leaves an existing file as it was.
#pragma once

#include <bit>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#include "../geometry/grid.hpp"
#include "text.hpp"

namespace heatlightning {

namespace io {

struct Column {
  std::string name;
  std::vector<double> values;
};

}  // namespace io

namespace detail {

/// Has `write` fill a file beside `path`, and moves it into place only if all went well.
template <class Write>
void replace_file(const std::filesystem::path& path, const Write& write) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path target = fs::is_symlink(path, error) ? fs::weakly_canonical(path) : path;
  const fs::file_status old = fs::status(target, error);
  if (fs::exists(old) && !fs::is_regular_file(old))
    throw std::runtime_error(text("cannot write ", path.string(), ": it is not a regular file"));
  const fs::path temporary = target.parent_path() / (".part" + std::to_string(std::random_device()()));
  try {
    errno = 0;
    std::ofstream out(temporary, std::ios::binary);
    out.imbue(std::locale::classic());
    if (out) write(out);
    out.close();
    if (!out)
      throw std::runtime_error(text("cannot write ", path.string(), ": ", std::generic_category().message(errno)));
    if (fs::exists(old)) fs::permissions(temporary, old.permissions());
    fs::rename(temporary, target);
  } catch (...) {
    fs::remove(temporary, error);
    throw;
  }
}

inline void require_columns(const std::vector<io::Column>& columns, std::size_t rows) {
  if (columns.empty()) refuse("there are no columns to write");
  for (const io::Column& column : columns) {
    if (column.values.size() != rows)
      refuse("column ", excerpt(column.name), " has ", column.values.size(), " values, not ", rows);
  }
}

/// An apostrophe keeps a spreadsheet from running a label as a formula.
inline std::string csv_cell(std::string label) {
  if (!label.empty() && std::string_view("=+-@\t\r").find(label[0]) != std::string_view::npos) label.insert(0, "'");
  return label.find_first_of(",;\"\t\r\n") == std::string::npos ? label : '"' + replace_all(label, "\"", "\"\"") + '"';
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
  replace_file(path, [&](std::ostream& out) {
    out << "# vtk DataFile Version 3.0\nheatlightning\nBINARY\n";
    shape(out);
    out << "\nPOINT_DATA " << points << "\nFIELD values " << columns.size() << '\n';
    for (const io::Column& column : columns) {
      // A name is one word of at most 255 bytes, with other bytes written as %XX.
      for (const char c : column.name.empty() ? "unnamed" : column.name.substr(0, 80)) {
        const auto byte = static_cast<unsigned char>(c);
        constexpr std::string_view hex = "0123456789ABCDEF";
        out << (byte > ' ' && byte < 127 && c != '%' && c != '"' ? std::string{c}
                                                                 : std::string{'%', hex[byte / 16U], hex[byte % 16U]});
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
  const std::size_t rows = columns.empty() ? 0 : columns[0].values.size();
  detail::require_columns(columns, rows);
  detail::replace_file(path, [&](std::ostream& out) {
    for (const Column& column : columns)
      out << detail::csv_cell(column.name) << (&column == &columns.back() ? '\n' : ',');
    for (std::size_t i = 0; i < rows; ++i) {
      for (const Column& column : columns)
        out << detail::format_number(column.values[i]) << (&column == &columns.back() ? '\n' : ',');
    }
  });
}

/// Fields on a grid, after the columns x and y.
inline void write_csv(const std::filesystem::path& path, const Grid& grid, std::vector<Column> fields) {
  detail::require_columns(fields, grid.size());
  fields.insert(fields.begin(), {{"x", {}}, {"y", {}}});
  for (std::size_t i = 0; i < fields[2].values.size(); ++i) {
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
