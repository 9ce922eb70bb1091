// From the samples of an image to a label for each pixel: which channels count, what is background, what is a colour.
#pragma once

#include <set>
#include <unordered_map>

#include "raster.hpp"
#include "tracer.hpp"

namespace heatlightning::detail {

/// It refers to the raster.
class PixelLabels {
 public:
  /// Of one `channel`, or with `none` of all together.
  PixelLabels(const Raster& raster, std::size_t channel, const std::optional<io::PixelValue>& background,
              const io::Notify& notify)
      : raster_(raster),
        first_(channel == none ? 0 : channel),
        colour_(raster.colour && channel == none),
        background_(background.value_or(0)) {
    raster.require_within_limits();
    if (raster.colour && !colour_) tell(notify, "of the colours, only channel ", channel + 1, " was read");
    if (channel == none && raster.channels > used()) settle_other_channels(background.has_value(), notify);
    if (!colour_ && raster.palette.empty() && background && !background->grey())
      refuse("the background is given as a colour, but the image has one value in each pixel");
  }

  /// Labels count from 1, in the order in which their values come.
  void add_rows_to(LabelTracer& tracer) {
    std::vector<Label> labels(raster_.width);
    std::size_t y = 0, last = none;  // the label of the last pixel that was looked up
    Sample last_pixel = 0;
    raster_.read(first_, clear_up_to_ ? raster_.channels : used(), [&](const Raster::Row& row) {
      for (std::size_t x = 0; x < labels.size(); ++x) {
        const Sample own = pixel(row, x);
        if (clear_up_to_ && row.back()[x] <= *clear_up_to_) {
          labels[x] = 0;
          continue;
        }
        if (last == none || own != last_pixel) std::tie(last_pixel, last) = std::pair(own, label_of(own, x, y));
        labels[x] = static_cast<Label>(last);
      }
      tracer.add_row(labels);
      ++y;
    });
  }

  /// Of labels, with the background.
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] bool coloured() const { return coloured_; }
  /// By which labels are ordered. In a grey image it is the pixel's value.
  [[nodiscard]] Sample value(Label label) const { return colour_ && !coloured_ ? part(label, 0) : values_[label]; }

  /// As an id.
  [[nodiscard]] std::string name(Label label) const {
    if (!coloured_) return std::to_string(value(label));
    std::string hex = "0x";
    for (std::size_t shift = 3 * raster_.type.bits; shift > 0; shift -= 4)
      hex += "0123456789abcdef"[(values_[label] >> (shift - 4)) & 15U];
    return hex;
  }
  /// As it is given for a background.
  [[nodiscard]] std::string as_option(Label label) const {
    return coloured_ ? text(part(label, 2), ',', part(label, 1), ',', part(label, 0)) : name(label);
  }

 private:
  [[nodiscard]] std::size_t used() const { return colour_ ? 3 : 1; }
  [[nodiscard]] Sample pixel(const Raster::Row& row, std::size_t x) const {
    return colour_ ? (((row[0][x] << raster_.type.bits) | row[1][x]) << raster_.type.bits) | row[2][x] : row[0][x];
  }
  /// Blue, green or red.
  [[nodiscard]] Sample part_of(Sample pixel, std::size_t k) const {
    return (pixel >> (k * raster_.type.bits)) & raster_.type.brightest();
  }
  [[nodiscard]] Sample part(Label label, std::size_t k) const { return part_of(values_[label], k); }

  [[nodiscard]] bool is_background(Sample pixel) const {
    if (!background_) return false;
    const auto level = [&](std::size_t k) { return static_cast<double>(part_of(pixel, k)); };
    if (colour_) return *background_ == io::PixelValue(level(2), level(1), level(0));
    const std::vector<io::PixelValue>& palette = raster_.palette;
    if (pixel < palette.size() && (!background_->grey() || background_->red >= to_double(palette.size())))
      return *background_ == palette[pixel];
    return *background_ == raster_.type.value(pixel);
  }

  std::size_t label_of(Sample pixel, std::size_t x, std::size_t y) {
    const auto [entry, fresh] = labels_.try_emplace(pixel, 0);
    if (!fresh || is_background(pixel)) return entry->second;
    const double real = raster_.type.value(pixel);
    if (!(real >= 0 && real == std::floor(real)) || (raster_.type.kind == SampleType::real && real > 1e18)) {
      refuse("the pixel in row ", y, ", column ", x, " is ", real, "; a label is a whole number, 0 or more. ",
             real < 0 && real == std::floor(real) ? text("If that is the background, give --background ", real)
                                                  : "If the image is a picture or a probability, segment it first");
    }
    if (values_.size() > limits::file_rings) refuse_many_regions();
    coloured_ =
        coloured_ || (colour_ && (part_of(pixel, 0) != part_of(pixel, 1) || part_of(pixel, 0) != part_of(pixel, 2)));
    values_.push_back(raster_.type.kind == SampleType::real ? static_cast<Sample>(real) : pixel);
    return entry->second = static_cast<Label>(values_.size() - 1);
  }

  /// A channel that is constant, or repeats the first, says nothing. Any other is transparency, or a plane of its own.
  void settle_other_channels(bool background_given, const io::Notify& notify) {
    const std::size_t count = raster_.channels;
    const auto refuse_channels = [count] { refuse("the image has ", count, " channels; ", pick_a_plane(count)); };
    if (count > 4) refuse_channels();
    std::vector<std::set<Sample>> levels(count);  // the first few
    std::vector<bool> repeats(count, !colour_);
    Sample most_alpha = 0;
    bool shows_body = false, hides_body = false;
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
        found = found || !is_background(pixel(row, x));
      }
    });
    const bool alpha =
        raster_.alpha == Raster::certain ||
        (raster_.alpha == Raster::doubtful && levels.back() == std::set<Sample>{0, raster_.type.brightest()});
    for (std::size_t c = used(); c + (alpha ? 1 : 0) < count; ++c) {
      if (levels[c].size() > 1 && !repeats[c]) refuse_channels();
    }
    if (!alpha || levels.back().size() == 1 || (repeats.back() && levels.back().size() >= many_levels)) return;
    const bool soft = levels.back().size() >= many_levels;
    clear_up_to_ = soft ? most_alpha / 2 : 0;
    if (soft) tell(notify, "the transparency has soft edges, as no label image has; they were cut at half");
    if (hides_body || (raster_.alpha == Raster::doubtful && !shows_body))
      tell(notify, "transparent pixels were read as background; if the channels are images of their own, ",
           pick_a_plane(count));
    // Beside what is clear, black is a body only if nothing else is; and a palette's first colour, unless it is black.
    const bool first_colour = !raster_.palette.empty() && raster_.palette[0] != 0;
    if (!background_given && levels.back().contains(0) && (!shows_body || first_colour)) background_.reset();
  }

  static constexpr std::size_t many_levels = 5;

  const Raster& raster_;
  std::size_t first_;
  bool colour_, coloured_ = false;  ///< it has three channels; and they differ in some body
  std::optional<io::PixelValue> background_;
  std::optional<Sample> clear_up_to_;  ///< the most alpha that a pixel of the background has
  std::unordered_map<Sample, Label> labels_;
  std::vector<Sample> values_{0};
};

}  // namespace heatlightning::detail
