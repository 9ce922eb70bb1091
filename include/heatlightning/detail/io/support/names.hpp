// What the name of a column, or of a property, says that it holds.
#pragma once

#include <iterator>

#include "heatlightning/io/text.hpp"

namespace heatlightning::detail {

/// A name's words in lower case, with a space before and after each: "X (px)" gives " x px ", and "PosX" gives " pos x
/// ".
inline std::string spaced_words(std::string_view name) {
  std::string spaced = " ";
  for (std::size_t i = 0; i <= name.size(); ++i) {
    const char c = i < name.size() ? name[i] : ' ';
    const bool upper = c >= 'A' && c <= 'Z', lower = c >= 'a' && c <= 'z';
    if (!lower && spaced.back() != ' ' && (!upper || spaced.back() >= 'a')) spaced += ' ';
    if (upper || lower) spaced += c;
  }
  return lower_case(spaced);
}

inline std::vector<std::string> words_in(std::string_view name) {
  std::istringstream spaced(spaced_words(name));
  return {std::istream_iterator<std::string>(spaced), {}};
}

/// Whether a name holds one of `words`: "X (px)", "pos_x" and "PosX" all hold "x".
inline bool names(std::string_view name, std::initializer_list<std::string_view> words) {
  const std::string spaced = spaced_words(name);
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return spaced.find(text(' ', word, ' ')) != std::string::npos; });
}

inline bool names_an_id(std::string_view name) {
  return names(name, {"id", "body", "cell", "label", "roi", "object", "polygon", "shape", "outline", "contour", "name",
                      "group", "cellid", "objectid"});
}

/// Whether a title names a field of view.
inline bool names_a_field(std::string_view name) {
  return names(name, {"fov", "field", "tile", "image", "file", "filename", "well", "site", "slide", "sample"}) &&
         !names(name, {"x", "y", "cell", "type", "class"});
}

inline bool names_a_frame(std::string_view name) {
  return names(name, {"frame", "slice", "plane", "z", "zindex", "t", "time", "timepoint"}) && !names(name, {"x", "y"});
}

/// An id of the body itself, and not of its class or of what holds it.
inline bool names_own_id(std::string_view name) {
  return names_an_id(name) && !names_a_field(name) && !names_a_frame(name) &&
         !names(name, {"class", "type", "parent", "category"});
}

}  // namespace heatlightning::detail
