// A made-up movie of a bleached cell with a nucleus, by finite volumes on its pixels. It shares nothing with the fit.
#pragma once

#include <tiffio.h>

#include <cstdint>
#include <heatlightning/io/write.hpp>
#include <numbers>

#include "../support/text.hpp"

namespace examples::frap {

/// Lengths are in micrometres, and times in seconds.
struct MadeUp {
  std::size_t columns = 128, rows = 96, frames = 120, frames_before = 8;
  double pixel = 0.25, frame_time = 0.2;
  double diffusivity = 4, on = 0.3, off = 0.2, immobile = 0;
  double dark = 100, photons = 400, fading = 0.002;
  unsigned seed = 1;

  /// In pixels.
  [[nodiscard]] hl::io::TracedOutline outline() const {
    hl::io::TracedOutline cell{.label = "cell", .rings = {{}}};
    for (int k = 0; k < 96; ++k)
      cell.vertices.push_back(in_pixels(std::polar(rim(k * std::numbers::pi / 48), k * std::numbers::pi / 48)));
    for (int k = 0; k < 32; ++k)
      cell.rings[0].push_back(in_pixels(nucleus + std::polar(nucleus_radius, -k * std::numbers::pi / 16)));
    return cell;
  }

  /// As ImageJ saves a stack.
  void write(const std::filesystem::path& file) const {
    const std::unique_ptr<TIFF, void (*)(TIFF*)> tiff(TIFFOpen(file.c_str(), "w"), TIFFClose);
    const std::string description =
        text("ImageJ=1.54\nimages=", frames, "\nframes=", frames, "\nunit=micron\nfinterval=", frame_time, '\n');
    std::mt19937 engine(seed);
    std::normal_distribution<double> normal;
    State state(*this);
    for (std::size_t frame = 0; frame < frames; ++frame) {
      if (frame == frames_before) state.bleach();
      std::vector<std::uint16_t> grey;
      for (std::size_t i = 0; i < columns * rows; ++i) {
        const double lit = photons * (1 + 0.3 * centre(i).real()) * std::pow(1 - fading, frame) * state.shining(i);
        grey.push_back(
            static_cast<std::uint16_t>(std::lround(std::max(0.0, dark + lit + std::sqrt(9 + lit) * normal(engine)))));
      }
      if (frame >= frames_before) state.advance();
      if (!tiff) throw std::runtime_error("cannot write " + file.string());
      for (const auto& [tag, value] : {std::pair<std::uint32_t, std::size_t>(TIFFTAG_IMAGEWIDTH, columns),
                                       {TIFFTAG_IMAGELENGTH, rows},
                                       {TIFFTAG_BITSPERSAMPLE, 16},
                                       {TIFFTAG_PHOTOMETRIC, 1},
                                       {TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE}})
        TIFFSetField(tiff.get(), tag, static_cast<int>(value));
      TIFFSetField(tiff.get(), TIFFTAG_XRESOLUTION, 1 / pixel);
      if (frame == 0) TIFFSetField(tiff.get(), TIFFTAG_IMAGEDESCRIPTION, description.c_str());
      if (TIFFWriteEncodedStrip(tiff.get(), 0, grey.data(), 2 * std::ssize(grey)) < 0 ||
          TIFFWriteDirectory(tiff.get()) == 0)
        throw std::runtime_error("cannot write " + file.string());
    }
  }

 private:
  // The shape is drawn in coordinates that go from -1 to 1 across the frame.
  static constexpr Point nucleus{0.25, -0.15}, spot{-0.4, 0.2};
  static constexpr double nucleus_radius = 0.25, spot_radius = 0.2;

  static double rim(double angle) { return 0.8 + 0.1 * std::cos(3 * angle + 1) + 0.05 * std::sin(2 * angle); }
  [[nodiscard]] Point in_pixels(Point z) const {
    return {(1 + z.real()) * to_double(columns) / 2, (1 + z.imag()) * to_double(rows) / 2};
  }
  [[nodiscard]] Point centre(std::size_t i) const {
    const std::size_t row = i / columns;
    return {(2 * to_double(i % columns) + 1) / to_double(columns) - 1, (2 * to_double(row) + 1) / to_double(rows) - 1};
  }

  /// The shares that still shine of what is free, bound and immobile, each in every pixel.
  class State {
   public:
    explicit State(const MadeUp& movie) : movie_(movie) {
      for (std::size_t i = 0; i < movie.columns * movie.rows; ++i) {
        const Point z = movie.centre(i);
        inside_.push_back(std::abs(z) < rim(std::arg(z)) && std::abs(z - nucleus) > nucleus_radius ? 1 : 0);
      }
      free_ = bound_ = fixed_ = inside_;
    }

    [[nodiscard]] double shining(std::size_t i) const {
      return std::lerp(std::lerp(free_[i], bound_[i], movie_.on / (movie_.on + movie_.off)), fixed_[i],
                       movie_.immobile);
    }

    void bleach() {
      for (std::size_t i = 0; i < free_.size(); ++i)
        free_[i] *= std::exp(-1.6 * std::exp(-std::norm((movie_.centre(i) - spot) / spot_radius)));
      bound_ = fixed_ = free_;
    }

    /// By one frame. With a step of a sixth, the errors in space and in time cancel along the axes.
    void advance() {
      const double steps = std::ceil(6 * movie_.diffusivity * movie_.frame_time / std::pow(movie_.pixel, 2)),
                   step = movie_.frame_time / steps;
      const double share = movie_.diffusivity * step / std::pow(movie_.pixel, 2), rate = movie_.on + movie_.off;
      const double settled = -std::expm1(-rate * step) / rate;
      std::vector<double> next = free_;
      for (double k = 0; k < steps; ++k, free_.swap(next)) {
        for (std::size_t i = movie_.columns; i + movie_.columns < free_.size(); ++i) {
          const auto from = [&](std::size_t j) { return inside_[j] * (free_[j] - free_[i]); };
          const double moved =
              free_[i] +
              share * inside_[i] * (from(i - 1) + from(i + 1) + from(i - movie_.columns) + from(i + movie_.columns));
          const double excess = settled * (moved - bound_[i]);
          next[i] = moved - movie_.on * excess;
          bound_[i] += movie_.off * excess;
        }
      }
    }

   private:
    const MadeUp& movie_;
    std::vector<double> inside_, free_, bound_, fixed_;
  };
};

}  // namespace examples::frap
