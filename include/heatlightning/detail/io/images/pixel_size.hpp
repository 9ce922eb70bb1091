// The size of a pixel that a file records, and what the caller has said of it.
#pragma once

#include <map>

#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

/// 0 for a unit that is not known.
inline double metres_in(std::string_view unit) {
  static const std::map<std::string, double> known{
      {"pm", 1e-12},    {"\xc3\x85", 1e-10}, {"nm", 1e-9},   {"um", 1e-6},     {"\xc2\xb5m", 1e-6}, {"\xce\xbcm", 1e-6},
      {"micron", 1e-6}, {"microns", 1e-6},   {"mm", 1e-3},   {"cm", 1e-2},     {"dm", 0.1},         {"m", 1},
      {"meter", 1},     {"km", 1e3},         {"in", 0.0254}, {"inch", 0.0254}, {"ft", 0.3048}};
  const auto found = known.find(lower_case(unit));
  return found != known.end() ? found->second : 0;
}

inline bool names_pixels(std::string_view unit) { return unit == "px" || unit.starts_with("pixel"); }

struct RecordedSize {
  static constexpr std::string_view degrees = "degrees";

  double width = 1, height = 1;
  std::string unit{};  ///< empty if the file records only the pixel's shape

  /// The pixel size from pixels per metre. The resolutions of screens and printers are only what programs write by
  /// default.
  static RecordedSize of_resolution(double across, double down) {
    for (const double usual : {1.0, 2.54, 72.0, 90.0, 96.0, 100.0, 120.0, 144.0, 150.0, 192.0, 200.0, 220.0, 240.0,
                               300.0, 330.0, 400.0, 600.0, 1200.0}) {
      if (std::abs(across * 0.0254 - usual) < 0.05) return {1 / across, 1 / down};
    }
    return {1e6 / across, 1e6 / down, "um"};
  }

  /// The factors on x and y that must come before `options.pixel_size`. Refuses if the unit of length is in doubt.
  [[nodiscard]] io::PixelSize scale(const io::ReadOptions& options) const {
    if (!(width > 0 && height > 0 && width + height < infinity)) return 1;
    const bool square = std::abs(height / width - 1) < 1e-3;
    const double x = to_six_digits(width), y = square ? x : to_six_digits(height);
    const io::PixelSize in_widths(1, y / x);
    const std::string both = square ? text(x) : text(x, ',', y);
    if (unit == degrees && !(options.pixel_size && options.pixel_size->per_axis))
      refuse("the pixels are in degrees of longitude and latitude, which are no lengths; project the image with ",
             "`gdalwarp -t_srs`, or give the sides of a pixel with --pixel-size X,Y");
    if (const auto& given = options.pixel_size) {
      if (given->per_axis || square) return 1;
      const double decades = std::log10(given->x / x);
      if (given->x != 1 && !unit.empty() && std::abs(decades - std::round(decades)) > 1e-3)
        refuse("the file's pixels are oblong, so give their width and their height, as in --pixel-size ", both);
      return in_widths;
    }
    if (unit.empty() || names_pixels(options.unit)) return in_widths;
    const double factor = options.unit == unit ? 1 : metres_in(unit) / metres_in(options.unit);
    if (factor > 0 && factor < infinity) return {factor * x, factor * y};
    if (!options.any_scale && !(square && x == 1))
      refuse("the file records a pixel size, so lengths could be in two units; give --pixel-size ", both, " for ",
             printable(unit), ", or --pixel-size 1 for pixels");
    return in_widths;
  }

 private:
  /// Files hold about seven.
  static double to_six_digits(double value) { return parse_number(to_digits(value, 6)).value_or(value); }
};

}  // namespace heatlightning::detail
