// What ImageJ, OME and tifffile record in the description of a TIFF image.
#pragma once

#include "heatlightning/detail/io/images/raster.hpp"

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

  /// The size of a pixel, from the pixels in a unit of length as the TIFF tags have them. There is none if the
  /// description names no unit.
  [[nodiscard]] std::optional<RecordedSize> pixel_size(double across, double down) const {
    if (const auto width = parse_number(after("PhysicalSizeX=\"", '"'))) {
      const std::string unit = unit_in(after("PhysicalSizeXUnit=\"", '"'), "um");
      const auto height = parse_number(after("PhysicalSizeY=\"", '"'));
      if (!height) return {{*width, *width, unit}};
      return in_one_unit({*width, *height, unit}, unit_in(after("PhysicalSizeYUnit=\"", '"'), "um"));
    }
    const std::string unit = words_.starts_with("ImageJ=") ? unit_in(after("\nunit=", '\n'), "") : "";
    if (unit.empty()) return std::nullopt;
    if (names_pixels(unit)) return {{1 / across, 1 / down}};
    return in_one_unit({1 / across, 1 / down, unit}, unit_in(after("\nyunit=", '\n'), unit));
  }

 private:
  /// ImageJ and XML each have their own way to write the sign for micro in ASCII.
  static std::string unit_in(std::string_view written, std::string_view otherwise) {
    std::string unit(written.empty() ? otherwise : written);
    for (const std::string_view micro : {"\\u00B5", "&#181;", "&#xB5;"}) unit = replace_all(unit, micro, "u");
    return unit;
  }

  static RecordedSize in_one_unit(RecordedSize size, const std::string& unit_of_height) {
    if (unit_of_height == size.unit) return size;
    const double factor = metres_in(unit_of_height) / metres_in(size.unit);
    if (!(factor > 0 && factor < infinity))
      refuse("the pixels' width is in ", excerpt(size.unit), " and their height in ", excerpt(unit_of_height),
             "; save the image with one unit");
    size.height *= factor;
    return size;
  }

  /// The text between a `key` and the next `end`; empty if there is no such key.
  [[nodiscard]] std::string_view after(std::string_view key, char end) const {
    const std::size_t at = words_.find(key);
    const std::string_view rest = at == std::string::npos ? "" : std::string_view(words_).substr(at + key.size());
    return rest.substr(0, rest.find(end));
  }

  std::string words_;
};

}  // namespace heatlightning::detail
