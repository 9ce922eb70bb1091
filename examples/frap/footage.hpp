// From the pixels of a movie to the share of the protein that still shines, in small squares of the cell.
#pragma once

#include <heatlightning/io/read_options.hpp>
#include <numeric>

#include "../command/command_line.hpp"
#include "settings.hpp"

namespace examples::frap {

using namespace command;
using Numbers = std::vector<double>;

/// The value below which a share of some numbers lie.
inline double quantile(Numbers all, double share = 0.5) {
  const auto place = all.begin() + static_cast<std::ptrdiff_t>(share * to_double(all.size() - 1));
  std::nth_element(all.begin(), place, all.end());
  return *place;
}

inline double sum(const Numbers& all) { return std::accumulate(all.begin(), all.end(), 0.0); }

/// The pixels whose centres are in the room of a scene, and in none of its other bodies.
inline std::vector<std::size_t> pixels_in(const hl::Scene& cell, const hl::Grid& grid) {
  std::vector<bool> inside(grid.size());
  for (std::size_t body = 0; body < cell.body_count(); ++body) {
    const std::vector<std::vector<Point>> all = rings(cell.outline(body));
    for (std::size_t first = 0; first < inside.size(); first += grid.columns) {
      const double y = grid[first].imag();
      Numbers crossings;
      for (const std::vector<Point>& ring : all) {
        for (std::size_t i = 1; i < ring.size(); ++i) {
          const Point a = ring[i - 1], b = ring[i];
          if ((a.imag() > y) != (b.imag() > y))
            crossings.push_back(std::lerp(a.real(), b.real(), (y - a.imag()) / (b - a).imag()));
        }
      }
      std::sort(crossings.begin(), crossings.end());
      for (std::size_t i = first; i < first + grid.columns; ++i) {
        if ((std::upper_bound(crossings.begin(), crossings.end(), grid[i].real()) - crossings.begin()) % 2 == 1)
          inside[i] = body == 0;
      }
    }
  }
  std::vector<std::size_t> pixels;
  for (std::size_t i = 0; i < inside.size(); ++i) {
    if (inside[i]) pixels.push_back(i);
  }
  return pixels;
}

/// The first body of the scene is the cell, as a room; any others are holes in it.
class Footage {
 public:
  struct Square {
    std::vector<std::size_t> pixels;
    Numbers light{};        ///< in each frame, above the dark level
    double brightness = 0;  ///< the light before the bleach
    double weight = 0;      ///< its number of pixels, or less if it is dim
  };

  Footage(const hl::io::Movie& movie, const hl::Scene& cell, const Settings& settings, const hl::io::Notify& notify)
      : grid(movie.grid), pixels_(pixels_in(cell, grid)) {
    require_in_frame(cell);
    dark = settings.dark ? *settings.dark : dark_level(movie);
    gather(movie, side_for(coarse_squares));
    first_after = settings.first_after ? *settings.first_after : find_bleach();
    if (first_after + least_frames > movie.frames.size())
      refuse("the fit needs ", least_frames, " frames from the first after the bleach on, which is frame ",
             first_after + 1, " of ", movie.frames.size());
    set_times(movie, settings);
    choose_frames_before(notify);
    gather(movie, std::max(side_for(fine_squares), side_for_noise(movie)));
    set_brightness(notify);
    warn_of_saturation(movie, notify);
  }

  hl::Grid grid;
  double dark = 0;
  std::size_t first_after = 0;
  std::size_t frames_before = 0;  ///< those at the start, which show the brightness
  Numbers times;                  ///< of the frames from the first after the bleach on, which has 0
  std::vector<Square> squares;

  /// What shines in a square, over what did before the bleach. The frames are counted as the `times` are.
  [[nodiscard]] double share(std::size_t square, std::size_t frame) const {
    return squares[square].light[first_after + frame] / squares[square].brightness;
  }

 private:
  static constexpr std::size_t least_frames = 8;
  /// So many squares at least show a bleach above the noise; and so many follow the modes.
  static constexpr double coarse_squares = 150, fine_squares = 4000;

  void require_in_frame(const hl::Scene& cell) const {
    const hl::Box box = hl::dimensions_of(cell.outline(0)).box;
    const Point pixel = 2.0 * grid.low, low = box.low + 1.5 * pixel, high = grid.high + 2.0 * pixel - box.high;
    if (std::min({low.real(), low.imag(), high.real(), high.imag()}) < 0)
      refuse("the outline reaches from (", box.low.real() / pixel.real(), ", ", box.low.imag() / pixel.imag(), ") to (",
             box.high.real() / pixel.real(), ", ", box.high.imag() / pixel.imag(), "), past the movie's ", grid.columns,
             " by ", grid.rows, " pixels; it must be in the pixels of this movie");
    if (pixels_.size() < 100)
      refuse("the outline holds ", pixels_.size(),
             " pixels, and the fit needs 100; it must be in pixels, and round the whole cell");
  }

  /// Other cells may be in the frame, so it is taken from the darker of the pixels outside.
  [[nodiscard]] double dark_level(const hl::io::Movie& movie) const {
    Numbers means(grid.size()), outside;
    for (const std::vector<float>& frame : movie.frames) {
      for (std::size_t i = 0; i < means.size(); ++i) means[i] += frame[i] / to_double(movie.frames.size());
    }
    for (const std::size_t i : pixels_) means[i] = not_a_number;
    std::copy_if(means.begin(), means.end(), std::back_inserter(outside),
                 [](double mean) { return !std::isnan(mean); });
    if (outside.size() < grid.size() / 25)
      refuse("too few pixels are outside the cell to show the dark level; give it with --dark V");
    return quantile(outside, 0.1);
  }

  [[nodiscard]] std::size_t side_for(double count) const {
    return static_cast<std::size_t>(std::max(1.0, std::sqrt(to_double(pixels_.size()) / count)));
  }

  /// A ratio is biased unless the noise in its denominator is small.
  [[nodiscard]] std::size_t side_for_noise(const hl::io::Movie& movie) const {
    const std::vector<float>&last = movie.frames.back(), &before = movie.frames[movie.frames.size() - 2];
    double light = 0, variance = 0;
    for (const std::size_t i : pixels_) {
      light += (last[i] - dark) / to_double(pixels_.size());
      variance +=
          std::pow(last[i] - before[i], 2) / to_double(2 * pixels_.size() * std::max<std::size_t>(1, frames_before));
    }
    return std::min(side_for(coarse_squares),
                    static_cast<std::size_t>(
                        std::clamp(std::ceil(10 * std::sqrt(variance) / (std::abs(light) + 1e-300)), 1.0, 1e6)));
  }

  void gather(const hl::io::Movie& movie, std::size_t side) {
    std::map<std::pair<std::size_t, std::size_t>, std::vector<std::size_t>> by_place;
    for (const std::size_t i : pixels_) by_place[{i / grid.columns / side, i % grid.columns / side}].push_back(i);
    squares.clear();
    for (auto& [place, pixels] : by_place) squares.push_back({std::move(pixels)});
    for (const std::vector<float>& frame : movie.frames) {
      for (Square& square : squares) {
        double& light = square.light.emplace_back();
        for (const std::size_t i : square.pixels) light += frame[i] - dark;
        if (!std::isfinite(light))
          refuse("frame ", square.light.size(), " has a pixel in the cell that is not a finite number");
      }
    }
  }

  [[nodiscard]] double total(std::size_t frame) const {
    double light = 0;
    for (const Square& square : squares) light += square.light[frame];
    return light;
  }

  /// The sum of the squared changes of the light from one frame to another: of all, or only of the falls.
  [[nodiscard]] double change(std::size_t from, std::size_t to, bool only_falls = false) const {
    double squared = 0;
    for (const Square& square : squares) {
      const double rise = square.light[to] - square.light[from];
      squared += only_falls && rise > 0 ? 0 : rise * rise / to_double(square.pixels.size());
    }
    return squared;
  }

  /// The bleach is beyond doubt if the light falls far more there than anywhere else, and does not come back at once.
  [[nodiscard]] std::size_t find_bleach() const {
    const std::size_t count = squares[0].light.size();
    Numbers falls{0};
    for (std::size_t t = 1; t < count; ++t) falls.push_back(change(t - 1, t, true));
    const auto found = static_cast<std::size_t>(std::max_element(falls.begin(), falls.end()) - falls.begin());
    const double largest = std::exchange(falls[found], 0), usual = quantile(falls), next = quantile(falls, 1);
    if (!(largest > 3 * usual))
      refuse("no frame shows a bleach beyond doubt; give the first one after it with --first-after N");
    const bool blank = found + 1 < count && total(found + 1) - total(found) > 0.2 * std::abs(total(found + 1));
    if (blank || largest - usual < 5 * (next - usual))
      refuse("the light falls most in frame ", found + 1,
             ", but the bleach may take several; give the first frame after it with --first-after N");
    return found;
  }

  void set_times(const hl::io::Movie& movie, const Settings& settings) {
    if (!settings.frame_time && movie.seconds.empty())
      refuse("the file does not record the time between its frames; give it with --frame-time DT");
    for (std::size_t t = first_after; t < movie.frames.size(); ++t)
      times.push_back(settings.frame_time ? *settings.frame_time * to_double(t - first_after)
                                          : movie.seconds[t] - movie.seconds[first_after]);
  }

  /// The frames of the bleach itself differ from the first far more than noise and fading make them.
  void choose_frames_before(const hl::io::Notify& notify) {
    Numbers steps;
    for (std::size_t t = first_after + times.size() / 2; t < first_after + times.size(); ++t)
      steps.push_back(change(t - 1, t));
    const double bleach = first_after > 0 ? change(first_after - 1, first_after) : 0, noise = quantile(steps);
    const double allowed = std::max(3 * noise, 0.05 * change(0, first_after));
    for (frames_before = std::min<std::size_t>(first_after, 1); frames_before < first_after; ++frames_before) {
      if (change(frames_before - 1, frames_before) > allowed) break;
    }
    if (first_after + 1 < squares[0].light.size() && first_after > 0 && frames_before == first_after &&
        bleach < allowed && change(0, first_after) < 0.2 * change(0, first_after + 1))
      refuse("frame ", first_after + 1, " shows no bleach yet, but the next does; --first-after counts from 1");
    if (frames_before < first_after)
      notify(frames_before + 1 == first_after
                 ? text("frame ", first_after, " is taken for the bleach itself, and left out")
                 : text("frames ", frames_before + 1, " to ", first_after,
                        " are taken for the bleach itself, and left out"));
    if (first_after == 0) notify("no frame is before the bleach, so the last ones stand for the cell's brightness");
  }

  void set_brightness(const hl::io::Notify& notify) {
    const auto count = static_cast<std::ptrdiff_t>(frames_before > 0 ? frames_before : times.size() / 4);
    Numbers densities;
    for (Square& square : squares) {
      const auto first = frames_before > 0 ? square.light.begin() : square.light.end() - count;
      square.brightness = std::accumulate(first, first + count, 0.0) / static_cast<double>(count);
      densities.push_back(square.brightness / to_double(square.pixels.size()));
    }
    const double usual = quantile(densities);
    if (!(usual > 0))
      refuse("the cell is no brighter than the dark level, ", rounded(dark),
             "; check the outline, the channel and --dark");
    double unlit = 0;
    for (std::size_t k = 0; k < squares.size(); ++k) {
      const double size = to_double(squares[k].pixels.size()), dimness = densities[k] / usual;
      squares[k].weight = dimness < 0.1 ? 0 : size * std::pow(std::min(1.0, 2 * dimness), 2);
      unlit += squares[k].weight == 0 ? 100 * size / to_double(pixels_.size()) : 0;
    }
    std::erase_if(squares, [](const Square& square) { return square.weight == 0; });
    const std::string cause = text(std::round(unlit), "% of the outline is dark before the bleach");
    if (unlit > 15) refuse(cause, ", so the protein is not there; draw it closer, or cut holes in it");
    if (unlit > 2)
      notify(cause + ", and is not fitted; if the protein cannot go there, draw it closer, or cut holes in it");
  }

  void warn_of_saturation(const hl::io::Movie& movie, const hl::io::Notify& notify) const {
    const std::vector<float>& first = movie.frames[0];
    const float brightest = *std::max_element(first.begin(), first.end());
    const auto clipped =
        std::count_if(pixels_.begin(), pixels_.end(), [&](std::size_t i) { return first[i] == brightest; });
    const double share = static_cast<double>(clipped) / to_double(pixels_.size());
    if (share > 0.02 && brightest >= 255 && std::exp2(std::round(std::log2(brightest))) == brightest + 1)
      notify(text(std::round(100 * share),
                  "% of the cell's pixels are saturated in the first frame, which bends the recovery"));
  }

  std::vector<std::size_t> pixels_;
};

}  // namespace examples::frap
