// The bodies of a label image or a mask, and the signs that an image is something else.
#pragma once

#include "labels.hpp"

namespace heatlightning::detail {

/// It refers to all that it is given.
class LabelImage {
 public:
  LabelImage(const Raster& raster, std::size_t channel, const io::ReadOptions& options)
      : raster_(raster), options_(options), labels_(raster, channel, options.background, options.notify) {
    LabelTracer tracer(raster.width, raster.height, options);
    labels_.add_rows_to(tracer);
    if (labels_.size() == 1) refuse("every pixel of the image is background, so it holds no body");
    order_.resize(labels_.size() - 1);
    std::iota(order_.begin(), order_.end(), 1);
    std::sort(order_.begin(), order_.end(), [&](Label a, Label b) { return labels_.value(a) < labels_.value(b); });
    std::vector<std::size_t> ranks(labels_.size());
    for (std::size_t k = 0; k < order_.size(); ++k) ranks[order_[k]] = k;
    tracing_ = std::move(tracer).finish([&](Label a, Label b, double length) {
      contact_ += length / 2;
      if (ranks[a] + 1 == ranks[b]) gradual_ += length;
    });
    regions_.resize(labels_.size());
    for (std::size_t k = 0; k < tracing_.regions.size(); ++k) regions_[tracing_.regions[k].label].push_back(k);
  }

  /// The label of a region that lies as a background does: along most of the image's rim, or at all four sides. Or 0.
  [[nodiscard]] Label like_background() const {
    for (const TracedRegion& region : tracing_.regions) {
      if (region.sides == 15 || region.rim > to_double(raster_.width + raster_.height)) return region.label;
    }
    return 0;
  }
  [[nodiscard]] const PixelLabels& labels() const { return labels_; }

  /// One for each label, in their order. In a mask of one value, or on request, one for each region.
  [[nodiscard]] std::vector<io::TracedOutline> outlines() && {
    doubt_picture();
    if (const Label label = like_background(); label != 0 && !options_.background)
      tell(options_.notify, "the value ", labels_.as_option(label),
           " lies round the image's rim, and was read as a body; ", "if it is the background, give --background ",
           labels_.as_option(label));
    const bool mask = labels_.size() == 2;
    if (!mask && !options_.split) doubt_classes();
    const std::size_t count = tracing_.regions.size();
    if (mask && count > 1)
      tell(options_.notify, "the image is a mask of one value, so its ", count, " regions are bodies, numbered from 0");
    const bool numbered =
        mask && (count > 1 || labels_.coloured() || labels_.value(1) == 255 || labels_.value(1) == 65535);

    std::vector<io::TracedOutline> outlines;
    std::vector<std::size_t> body_of(count);
    for (const Label label : order_) {
      const std::vector<std::size_t>& own = regions_[label];
      const bool apart = own.size() > 1 && (mask || options_.split);
      for (std::size_t k = 0; k < own.size(); ++k) {
        if (k == 0 || apart)
          outlines.push_back({{},
                              numbered ? text(k)
                              : apart  ? part_name(labels_.name(label), k)
                                       : labels_.name(label)});
        body_of[own[k]] = outlines.size() - 1;
      }
    }
    for (auto& [region, ring] : tracing_.rings) add_ring(outlines[body_of[region]], std::move(ring));
    add_frame(outlines, {to_double(raster_.width), to_double(raster_.height)}, options_);
    for (io::TracedOutline& outline : outlines) outline.of_pixels = true;
    return outlines;
  }

 private:
  /// In a photograph, and along a soft edge, most values lie in specks and lines that touch others.
  void doubt_picture() const {
    std::size_t thin_values = 0, thin_regions = 0;
    for (const std::vector<std::size_t>& own : regions_) {
      double area = 0, perimeter = 0;
      for (const std::size_t k : own) {
        area += tracing_.regions[k].area;
        perimeter += tracing_.regions[k].perimeter;
      }
      if (2 * area >= perimeter) continue;
      ++thin_values;
      thin_regions += own.size();
    }
    const std::size_t values = labels_.size() - 1, regions = tracing_.regions.size();
    const bool specks = 2 * thin_values > values && thin_regions >= 12 && contact_ >= to_double(thin_regions) / 2;
    const bool shades = values >= 8 && gradual_ > 0.9 * contact_ && contact_ > 10 * to_double(values);
    if (!specks && !shades) return;
    const std::string doubt = text("the image's ", values, " values lie in ", regions,
                                   " pieces, as in a photograph or a mask with soft edges; such a picture is no label ",
                                   "image, so segment or threshold it first");
    if (specks && (thin_regions > 1000 || (thin_values >= 8 && thin_regions >= 100))) refuse(doubt);
    tell(options_.notify, doubt);
  }

  /// Specks beside a cell are no sign of that.
  void doubt_classes() const {
    Tally repeated;
    for (Label label = 1; label < labels_.size(); ++label) {
      double largest = 0, area = 0;
      for (const std::size_t k : regions_[label]) {
        largest = std::max(largest, tracing_.regions[k].area);
        area += tracing_.regions[k].area;
      }
      if (area > 1.1 * largest) repeated.add(labels_.name(label));
    }
    repeated.report(options_.notify,
                    "a value that lies in separate regions is one body, unless --split is given, as it should be for "
                    "classes of cell");
  }

  const Raster& raster_;
  const io::ReadOptions& options_;
  PixelLabels labels_;
  std::vector<Label> order_;                       ///< by value, without the background
  std::vector<std::vector<std::size_t>> regions_;  ///< of each label
  Tracing tracing_;
  double contact_ = 0, gradual_ = 0;  ///< the walls between two labels; and between two whose values follow each other
};

inline std::vector<io::TracedOutline> read_labels(const Raster& raster, std::size_t channel,
                                                  const io::ReadOptions& options) {
  LabelImage image(raster, channel, options);
  if (image.labels().coloured())
    tell(options.notify, "each colour was read as a label; if the channels are images of their own, ",
         pick_a_plane(raster.channels));
  // Programs that shrink a palette put black anywhere in it. ImageJ's masks have black bodies at 255.
  const Label rim = image.like_background();
  const Sample index = image.labels().value(rim);
  if (rim == 0 || options.background || index >= std::min<std::size_t>(255, raster.palette.size()) ||
      raster.palette[index] != 0 || raster.palette[0] == 0)
    return std::move(image).outlines();
  tell(options.notify, "the background was taken to be black, which is ", index,
       " in the palette; --background sets another");
  io::ReadOptions again = options;
  again.background = static_cast<double>(index);
  return LabelImage(raster, channel, again).outlines();
}

}  // namespace heatlightning::detail
