// What the name of a column, or of a property, says that it holds.
#pragma once

#include "../text.hpp"

namespace heatlightning::detail {

/// Whether a name holds one of `words`: "X (px)", "pos_x" and "PosX" all hold "x".
inline bool names(std::string_view name, std::initializer_list<std::string_view> words) {
  std::string spaced = " ";
  for (std::size_t i = 0; i < name.size(); ++i) {
    const bool upper = name[i] >= 'A' && name[i] <= 'Z';
    if (upper && i > 0 && name[i - 1] >= 'a' && name[i - 1] <= 'z') spaced += ' ';
    spaced += upper || (name[i] >= 'a' && name[i] <= 'z') ? name[i] : ' ';
  }
  spaced = lower_case(spaced) + ' ';
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return spaced.find(text(' ', word, ' ')) != std::string::npos; });
}

inline bool names_an_id(std::string_view name) {
  return names(name, {"id", "body", "cell", "label", "roi", "object", "polygon", "shape", "outline", "contour", "name",
                      "group", "cellid", "objectid"});
}

/// A field of view.
inline bool names_a_field(std::string_view name) {
  return names(name, {"fov", "field", "tile", "image", "file", "filename", "well", "site", "slide", "sample"}) &&
         !names(name, {"x", "y", "cell"});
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
