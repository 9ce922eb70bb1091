// What ImageJ, OME and tifffile record in the description of a TIFF image.
#pragma once

#include "heatlightning/detail/io/images/stack.hpp"

namespace heatlightning::detail {

class TiffDescription {
 public:
  explicit TiffDescription(std::string words) : words_(std::move(words)) {}

  /// How many planes like the `first` follow each other, where only that has a directory. It may be 0.
  [[nodiscard]] std::size_t planes(const Raster& first) const {
    double count = words_.starts_with("ImageJ=") ? parse_number(after("\nimages=", '\n')).value_or(0) : 0;
    if (words_.find("\"truncated\": true") != std::string::npos) {
      count = 1 / (to_double(first.width) * to_double(first.height) * to_double(first.channels));
      for (const double size : shape()) count *= size;
    }
    return count >= 1 && count < 1e9 ? static_cast<std::size_t>(std::llround(count)) : 0;
  }

  /// The axes that number so many pages like the `first`, from the slowest. If the description names none, there is
  /// one.
  [[nodiscard]] std::vector<StackAxis> axes(std::size_t pages, const Raster& first) const {
    std::vector<StackAxis> all;
    double product = 1;
    const auto add = [&](char name, double size) {
      all.push_back({name, static_cast<std::size_t>(std::clamp(size, 1.0, 1e9))});
      product *= to_double(all.back().size);
    };
    if (words_.starts_with("ImageJ=")) {
      for (const auto& [name, key] : {std::pair('T', "\nframes="), {'Z', "\nslices="}, {'C', "\nchannels="}})
        add(name, parse_number(after(key, '\n')).value_or(1));
    } else if (const std::string_view order = after("DimensionOrder=\"XY", '"'); !order.empty()) {
      for (const char name : std::string(order.rbegin(), order.rend()))
        add(name, parse_number(after(text(" Size", name, "=\""), '"')).value_or(1) /
                      (name == 'C' ? to_double(first.channels) : 1));
    } else {
      const std::string_view letters = after("\"axes\": \"", '"');
      for (const double size : shape()) {
        if (product < to_double(pages)) add(all.size() < letters.size() ? letters[all.size()] : '?', size);
      }
    }
    if (product == 1) return {{'?', pages}};
    if (product != to_double(pages))
      refuse("the TIFF file has ", pages, " images, but its description speaks of ", product,
             "; save the movie again, alone and as one file");
    return all;
  }

  /// The time of each of so many frames, in seconds; none if the description does not give them.
  [[nodiscard]] std::vector<double> seconds(std::size_t frames) const {
    std::vector<double> stamps(frames, not_a_number);
    for (std::size_t at = words_.find("Plane "); at != std::string::npos; at = words_.find("Plane ", at + 1)) {
      const TiffDescription plane(words_.substr(at + 5, std::min<std::size_t>(words_.find('>', at) - at, 1000)));
      const double frame = parse_number(plane.after(" TheT=\"", '"')).value_or(-1);
      if (frame >= 0 && frame < to_double(frames) && std::isnan(stamps[round_up(frame)]))
        stamps[round_up(frame)] = in_seconds(plane.after(" DeltaT=\"", '"'), plane.after(" DeltaTUnit=\"", '"'));
    }
    if (std::adjacent_find(stamps.begin(), stamps.end(), [](double a, double b) { return !(a < b); }) == stamps.end())
      return stamps;
    const double interval = words_.starts_with("ImageJ=")
                                ? in_seconds(after("\nfinterval=", '\n'), after("\ntunit=", '\n'))
                                : in_seconds(after(" TimeIncrement=\"", '"'), after(" TimeIncrementUnit=\"", '"'));
    return tabulated(interval > 0 ? frames : 0, [&](std::size_t k) { return to_double(k) * interval; });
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
  /// The sizes of tifffile's array.
  [[nodiscard]] std::vector<double> shape() const {
    std::vector<double> sizes;
    for (std::string_view rest = after("\"shape\": [", ']'); !rest.empty();) {
      sizes.push_back(parse_number(rest.substr(0, rest.find(','))).value_or(0));
      rest.remove_prefix(std::min(rest.size() - 1, rest.find(',')) + 1);
    }
    return sizes;
  }

  /// NaN if the number is missing, or the unit is not known.
  static double in_seconds(std::string_view number, std::string_view unit) {
    static const std::map<std::string, double> known{{"s", 1},     {"sec", 1},     {"second", 1}, {"seconds", 1},
                                                     {"ms", 1e-3}, {"msec", 1e-3}, {"us", 1e-6},  {"\xc2\xb5s", 1e-6},
                                                     {"min", 60},  {"h", 3600},    {"hr", 3600}};
    const auto found = known.find(unit_in(unit, "s"));
    return found != known.end() ? found->second * parse_number(number).value_or(not_a_number) : not_a_number;
  }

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
