// From the samples of an image to a label for each pixel: which channels count, what is background, what is a colour.
#pragma once

#include <set>
#include <unordered_map>

#include "heatlightning/detail/io/images/raster.hpp"
#include "heatlightning/detail/io/images/tracer.hpp"

namespace heatlightning::detail {

/// The labels refer to the raster.
class PixelLabels {
 public:
  /// Labels the values of one `channel` or, with `none`, of all together.
  PixelLabels(const Raster& raster, std::size_t channel, const io::ReadOptions& options)
      : raster_(raster),
        first_(channel == none ? 0 : channel),
        colour_(raster.colour && channel == none),
        phases_(options.phases),
        background_(options.background.empty() ? 0 : options.background) {
    raster.require_within_limits();
    if (raster.colour && !colour_) tell(options.notify, "of the colours, only channel ", channel + 1, " was read");
    if (channel == none && raster.channels > used()) settle_other_channels(options);
    for (const io::PixelValue& value : options.background) {
      if (!colour_ && raster.palette.empty() && value.colour && !(value.grey() && has_shades()))
        refuse(
            "a value is given as a colour, but the image has one number in each pixel; for several values, repeat the "
            "option");
    }
  }

  /// Labels count from 1, in the order in which their values come.
  void add_rows_to(LabelTracer& tracer) {
    std::vector<Label> labels(raster_.width);
    std::size_t y = 0, last = none;  // the label of the last pixel that was looked up
    Sample last_pixel = 0;
    raster_.read(first_, clear_up_to_ ? raster_.channels : used(), [&](const Raster::Row& row) {
      for (std::size_t x = 0; x < labels.size(); ++x) {
        const bool clear = clear_up_to_ && row.back()[x] <= *clear_up_to_;
        const Sample sample = clear ? 0 : pixel(row, x);
        if (clear && !phases_) {
          labels[x] = 0;
          continue;
        }
        if (last == none || sample != last_pixel)
          std::tie(last_pixel, last) = std::pair(sample, label_of(sample, x, y));
        labels[x] = static_cast<Label>(last);
      }
      tracer.add_row(labels);
      ++y;
    });
  }

  /// The number of labels, with the background.
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] bool coloured() const { return coloured_; }
  /// The value by which labels are ordered. In a grey image it is the pixel's value.
  [[nodiscard]] Sample value(Label label) const { return colour_ && !coloured_ ? part(label, 0) : values_[label]; }

  /// A label as the id of its body.
  [[nodiscard]] std::string name(Label label) const {
    if (!coloured_) return std::to_string(value(label));
    std::string hex = "0x";
    for (std::size_t shift = 3 * raster_.type.bits; shift > 0; shift -= 4)
      hex += "0123456789abcdef"[(values_[label] >> (shift - 4)) & 15U];
    return hex;
  }
  /// A label as the user would give it for a background.
  [[nodiscard]] std::string as_option(Label label) const {
    return coloured_ ? text(part(label, 2), ',', part(label, 1), ',', part(label, 0)) : name(label);
  }

 private:
  [[nodiscard]] std::size_t used() const { return colour_ ? 3 : 1; }
  [[nodiscard]] Sample pixel(const Raster::Row& row, std::size_t x) const {
    return colour_ ? (((row[0][x] << raster_.type.bits) | row[1][x]) << raster_.type.bits) | row[2][x] : row[0][x];
  }
  /// The blue, green or red part of a pixel, for k = 0, 1 or 2.
  [[nodiscard]] Sample part_of(Sample pixel, std::size_t k) const {
    return (pixel >> (k * raster_.type.bits)) & raster_.type.brightest();
  }
  [[nodiscard]] Sample part(Label label, std::size_t k) const { return part_of(values_[label], k); }

  /// Whether the values run from black to white.
  [[nodiscard]] bool has_shades() const {
    return raster_.type.kind == SampleType::boolean ||
           (raster_.type.kind == SampleType::whole && raster_.type.bits <= 16);
  }

  [[nodiscard]] bool has_value(Sample pixel, const io::PixelValue& value) const {
    const auto level = [&](std::size_t k) { return static_cast<double>(part_of(pixel, k)); };
    if (colour_) return value == io::PixelValue(level(2), level(1), level(0));
    const std::vector<io::PixelValue>& palette = raster_.palette;
    if (pixel < palette.size() && (value.colour || value.red >= to_double(palette.size())))
      return value == palette[pixel];
    if (!value.colour) return value == raster_.type.value(pixel);
    const Sample white = raster_.type.kind == SampleType::boolean ? 1 : raster_.type.brightest();
    return value.red * static_cast<double>(white) ==
           255 * static_cast<double>(raster_.white_is_zero ? white - pixel : pixel);
  }

  [[nodiscard]] bool is_background(Sample pixel) const {
    return std::any_of(background_.begin(), background_.end(),
                       [&](const io::PixelValue& value) { return has_value(pixel, value); });
  }

  std::size_t label_of(Sample pixel, std::size_t x, std::size_t y) {
    const auto [entry, fresh] = labels_.try_emplace(pixel, 0);
    if (!fresh || is_background(pixel)) return entry->second;
    const double real = raster_.type.value(pixel);
    if (!(real >= 0 && real == std::floor(real)) || (raster_.type.kind == SampleType::real && real > 1e18)) {
      refuse("the pixel in row ", y, ", column ", x, " is ", real, "; a label is a whole number, 0 or more. ",
             real < 0 && real == std::floor(real) ? text("If that is the background, give --background ", real)
                                                  : "If the image is a picture or a probability, give --threshold V");
    }
    if (values_.size() > limits::file_rings) refuse_many_regions();
    coloured_ =
        coloured_ || (colour_ && (part_of(pixel, 0) != part_of(pixel, 1) || part_of(pixel, 0) != part_of(pixel, 2)));
    values_.push_back(raster_.type.kind == SampleType::real ? static_cast<Sample>(real) : pixel);
    return entry->second = static_cast<Label>(values_.size() - 1);
  }

  /// A channel that is constant, or repeats the first, says nothing. Any other is transparency, or a plane of its own.
  void settle_other_channels(const io::ReadOptions& options) {
    const std::size_t count = raster_.channels;
    const auto refuse_channels = [count] { refuse_planes(text("the image has ", count, " channels"), count); };
    if (count > 4) refuse_channels();
    std::vector<std::set<Sample>> levels(count);  // the first few
    std::vector<bool> repeats(count, !colour_);
    Sample most_alpha = 0;
    bool shows_body = false, hides_body = false, shows_black = false, first_varies = false;
    std::optional<Sample> first_pixel;
    raster_.read(0, count, [&](const Raster::Row& row) {
      for (std::size_t c = used(); c < count; ++c) {
        repeats[c] = repeats[c] && row[c] == row[0];
        for (std::size_t x = 0; x < raster_.width && levels[c].size() < many_levels; ++x) {
          if (x == 0 || row[c][x] != row[c][x - 1]) levels[c].insert(row[c][x]);
        }
      }
      for (std::size_t x = 0; x < raster_.width && raster_.alpha != Raster::no_alpha; ++x) {
        most_alpha = std::max(most_alpha, row.back()[x]);
        bool& found = row.back()[x] == 0 ? hides_body : shows_body;
        const Sample sample = pixel(row, x);
        found = found || (phases_ ? sample != 0 : !is_background(sample));
        shows_black = shows_black || (sample == 0 && row.back()[x] != 0);
        first_varies = first_varies || sample != first_pixel.value_or(sample);
        first_pixel = sample;
      }
    });
    const bool alpha =
        raster_.alpha == Raster::certain ||
        (raster_.alpha == Raster::doubtful && levels.back() == std::set<Sample>{0, raster_.type.brightest()});
    for (std::size_t c = used(); c + (alpha ? 1 : 0) < count; ++c) {
      if (levels[c].size() > 1 && !repeats[c]) refuse_channels();
    }
    if (!alpha || levels.back().size() == 1 || (repeats.back() && levels.back().size() >= many_levels)) return;
    if (raster_.alpha == Raster::doubtful && !colour_ && hides_body && first_varies) refuse_channels();
    if (phases_ && !raster_.palette.empty()) return;
    if (phases_ && shows_black) refuse_planes("the image has both black and transparent pixels", count);
    const bool soft = levels.back().size() >= many_levels;
    clear_up_to_ = soft ? most_alpha / 2 : 0;
    if (soft) tell(options.notify, "the transparency has soft edges; they were cut at half");
    if (phases_) return tell(options.notify, "transparent pixels have the value 0");
    if (hides_body) tell(options.notify, "transparent pixels were read as background");
    // Beside what is clear, black is a body only if nothing else is; and a palette's first colour, unless it is black.
    const bool first_colour = !raster_.palette.empty() && raster_.palette[0] != 0;
    if (options.background.empty() && levels.back().contains(0) && (!shows_body || first_colour)) background_.clear();
  }

  static constexpr std::size_t many_levels = 5;

  const Raster& raster_;
  std::size_t first_;
  bool colour_, coloured_ = false;  ///< whether there are three channels; and whether they differ in some body
  bool phases_;                     ///< a transparent pixel has the value 0, whether that is background or not
  io::PixelValues background_;
  std::optional<Sample> clear_up_to_;  ///< the most alpha that a pixel of the background has
  std::unordered_map<Sample, Label> labels_;
  std::vector<Sample> values_{0};
};

}  // namespace heatlightning::detail
