// An image as a function of position, for --diffusivity-map.
#pragma once

#include <heatlightning/problem/initial_conditions.hpp>

#include "command_line.hpp"

namespace examples::command {

/// It is bilinear between the pixels' centres. Beyond them it repeats, or else goes on as the outer pixels are.
class DiffusivityMap {
 public:
  DiffusivityMap(hl::Image image, bool repeats) : image_(std::move(image)), repeats_(repeats) {
    const std::vector<double>& values = image_.values;
    const auto bad =
        std::find_if(values.begin(), values.end(), [](double value) { return !(value > 0 && value < infinity); });
    if (const auto k = static_cast<std::size_t>(bad - values.begin()); bad != values.end())
      refuse("a diffusivity must be positive and finite, but the pixel in column ", k % image_.grid.columns, " of row ",
             k / image_.grid.columns, " is ", *bad, "; inside a solid, any positive value will do");
    largest_ = *std::max_element(values.begin(), values.end());
  }

  double operator()(Point z) const {
    const hl::Grid& grid = image_.grid;
    const Between x = between(z.real() / (2 * grid.low.real()), grid.columns),
                  y = between(z.imag() / (2 * grid.low.imag()), grid.rows);
    const auto along = [&](std::size_t row) {
      return std::lerp(image_.values[row * grid.columns + x.before], image_.values[row * grid.columns + x.after],
                       x.share);
    };
    return std::lerp(along(y.before), along(y.after), y.share);
  }

  [[nodiscard]] double largest() const { return largest_; }
  /// The corner of the image that is opposite the origin.
  [[nodiscard]] Point size() const { return image_.grid.low + image_.grid.high; }

 private:
  struct Between {
    std::size_t before, after;
    double share;  ///< of the way from one pixel's centre to the next
  };

  [[nodiscard]] Between between(double pixels, std::size_t count) const {
    const double n = to_double(count), centred = pixels - 0.5;
    const double at = repeats_ ? centred - n * std::floor(centred / n) : std::clamp(centred, 0.0, n - 1);
    const std::size_t before = std::min(static_cast<std::size_t>(at), count - 1);
    return {before, (before + 1) % count, at - to_double(before)};
  }

  hl::Image image_;
  bool repeats_;
  double largest_ = 0;
};

}  // namespace examples::command
