// What ImageJ, OME and tifffile record in the description of a TIFF image.
#pragma once

#include "raster.hpp"

namespace heatlightning::detail {

class TiffDescription {
 public:
  explicit TiffDescription(std::string words) : words_(std::move(words)) {}

  /// How many planes like the `first` follow each other, where only that has a directory. It may be 0.
  [[nodiscard]] std::size_t planes(const Raster& first) const {
    double count = words_.starts_with("ImageJ=") ? parse_number(after("\nimages=", '\n')).value_or(0) : 0;
    if (words_.find("\"truncated\": true") != std::string::npos) {
      count = 1 / (to_double(first.width) * to_double(first.height) * to_double(first.channels));
      for (std::string_view rest = after("\"shape\": [", ']'); !rest.empty();) {
        count *= parse_number(rest.substr(0, rest.find(','))).value_or(0);
        rest.remove_prefix(std::min(rest.size() - 1, rest.find(',')) + 1);
      }
    }
    return count >= 1 && count < 1e9 ? static_cast<std::size_t>(std::llround(count)) : 0;
  }

  /// With the pixels in a unit of length, as the TIFF tags have them. False if the description names no unit.
  [[nodiscard]] bool tell_size(const io::ReadOptions& options, double across, double down) const {
    if (const auto width = parse_number(after("PhysicalSizeX=\"", '"'))) {
      const std::string_view unit = after("PhysicalSizeXUnit=\"", '"');
      tell_pixel_size(options, *width, parse_number(after("PhysicalSizeY=\"", '"')).value_or(*width),
                      unit.empty() ? "micrometres" : unit);
      return true;
    }
    const std::string_view unit = words_.starts_with("ImageJ=") ? after("\nunit=", '\n') : "";
    if (!unit.empty() && !unit.starts_with("pixel"))
      tell_pixel_size(options, 1 / across, 1 / down, replace_all(unit, "\\u00B5", "\xc2\xb5"));
    return !unit.empty();
  }

 private:
  /// Empty if there is no such `key`.
  [[nodiscard]] std::string_view after(std::string_view key, char end) const {
    const std::size_t at = words_.find(key);
    const std::string_view rest = at == std::string::npos ? "" : std::string_view(words_).substr(at + key.size());
    return rest.substr(0, rest.find(end));
  }

  std::string words_;
};

}  // namespace heatlightning::detail
