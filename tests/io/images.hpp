// Small label images for the tests of the readers.
#pragma once

#include "support.hpp"

using Image = std::vector<std::vector<std::uint32_t>>;

/// Each digit is a label.
inline Image drawn(const std::vector<std::string>& rows) {
  Image image;
  for (const std::string& row : rows) {
    image.emplace_back();
    for (const char c : row) image.back().push_back(c == '.' ? 0 : static_cast<std::uint32_t>(c - '0'));
  }
  return image;
}

/// Its bodies are "3:12 7:15 9:1".
inline Image sample() {
  return drawn({"..................", ".333377777........", ".333377777......9.", ".333377777........"});
}

/// The file of a NumPy array, with its whole numbers in the order in which they are stored.
inline std::string npy(const std::string& type, const std::string& shape, const std::vector<std::int64_t>& values,
                       bool fortran = false) {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': (" + shape + "), }\n";
  std::string bytes = "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header;
  const auto size = static_cast<std::size_t>(type.back() - '0');
  for (const std::int64_t value : values) {
    for (std::size_t k = 0; k < size; ++k)
      bytes += static_cast<char>(value >> (8 * (type[0] == '>' ? size - 1 - k : k)));
  }
  return bytes;
}

inline std::string npy(const Image& image) {
  std::vector<std::int64_t> values;
  for (const auto& row : image) values.insert(values.end(), row.begin(), row.end());
  return npy("<u4", hl::detail::text(image.size(), ", ", image[0].size()), values);
}

inline Outlines traced(const Image& image) { return Read(npy(image), {.background = 0, .labels = true}).outlines; }
