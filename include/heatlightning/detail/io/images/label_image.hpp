// The bodies of a label image or a mask, and the signs that an image is something else.
#pragma once

#include "heatlightning/detail/io/images/filters.hpp"
#include "heatlightning/detail/io/images/labels.hpp"

namespace heatlightning::detail {

/// A label image refers to all that it is given.
class LabelImage {
 public:
  LabelImage(const Raster& raster, std::size_t channel, const io::ReadOptions& options)
      : raster_(raster), options_(options), labels_(raster, channel, options) {
    LabelTracer tracer(raster.width, raster.height, options);
    labels_.add_rows_to(tracer);
    if (labels_.size() == 1 && !options.phases) refuse("every pixel of the image is background, so it holds no body");
    order_.resize(labels_.size() - 1);
    std::iota(order_.begin(), order_.end(), 1);
    std::sort(order_.begin(), order_.end(), [&](Label a, Label b) { return labels_.value(a) < labels_.value(b); });
    std::vector<std::size_t> ranks(labels_.size());
    for (std::size_t k = 0; k < order_.size(); ++k) ranks[order_[k]] = k;
    name_bodies(tracer.close());
    tracing_ =
        std::move(tracer).trace([&](std::size_t region) { return options.filled.contains(ids_[body_of_[region]]); },
                                [&](Label a, Label b, double length) {
                                  contact_ += length / 2;
                                  if (ranks[a] + 1 == ranks[b]) gradual_ += length;
                                });
  }

  /// The label that lies as a background does: along most of the image's rim, or in one piece at all four sides. Or 0.
  [[nodiscard]] Label like_background() const {
    std::vector<double> rims(labels_.size());
    for (const TracedRegion& region : tracing_.regions) {
      if (region.sides == 15 || (rims[region.label] += region.rim) > to_double(raster_.width + raster_.height))
        return region.label;
    }
    return 0;
  }
  [[nodiscard]] const PixelLabels& labels() const { return labels_; }

  /// One outline for each label, in their order. In a mask of one value, or on request, there is one for each region.
  [[nodiscard]] std::vector<io::TracedOutline> outlines() && {
    if (!options_.labels) require_no_picture();
    if (options_.background.empty()) options_.phases ? require_known_pores() : require_known_background();
    if (!mask() && !options_.split && !options_.phases) tell_classes();
    if (mask() && ids_.size() > 1)
      tell(options_.notify, "the image is a mask of one value, so its ", ids_.size(),
           " regions are bodies, numbered from 0");
    std::vector<io::TracedOutline> outlines(ids_.size());
    for (std::size_t k = 0; k < ids_.size(); ++k) outlines[k].label = ids_[k];
    const io::PixelSize scale = raster_.recorded.scale(options_);
    for (auto& [region, ring] : tracing_.rings) {
      std::transform(ring.begin(), ring.end(), ring.begin(), scale);
      add_ring(outlines[body_of_[region]], std::move(ring));
    }
    add_frame(outlines, scale({to_double(raster_.width), to_double(raster_.height)}), options_);
    for (io::TracedOutline& outline : outlines) outline.of_pixels = outline.y_down = true;
    return outlines;
  }

 private:
  [[nodiscard]] bool mask() const { return labels_.size() == 2 && !options_.phases; }

  void name_bodies(const std::vector<TracedRegion>& regions) {
    regions_.resize(labels_.size());
    body_of_.resize(regions.size());
    for (std::size_t k = 0; k < regions.size(); ++k) regions_[regions[k].label].push_back(k);
    const bool numbered =
        mask() && (regions.size() > 1 || labels_.coloured() || labels_.value(1) == 255 || labels_.value(1) == 65535);
    for (const Label label : order_) {
      const std::vector<std::size_t>& pieces = regions_[label];
      const bool apart = pieces.size() > 1 && (mask() || options_.split);
      for (std::size_t k = 0; k < pieces.size(); ++k) {
        if (k == 0 || apart)
          ids_.push_back(numbered ? text(k) : apart ? part_name(labels_.name(label), k) : labels_.name(label));
        body_of_[pieces[k]] = ids_.size() - 1;
      }
    }
  }

  /// The sum of a measure over all the regions of a label.
  [[nodiscard]] double total(Label label, double TracedRegion::*measure) const {
    return sum_of(regions_[label], [&](std::size_t k) { return tracing_.regions[k].*measure; });
  }

  void require_known_background() const {
    if (const Label label = like_background(); label != 0)
      refuse("the value ", labels_.as_option(label), " lies round the image's rim; give --background ",
             labels_.as_option(label), " if it is the background, or --background 0 if it is a body");
  }

  /// Refuses an image whose pores are in doubt. Among three values or more, the pores are a black 0, as in a label
  /// image. Programs differ on a mask of two.
  void require_known_pores() const {
    const double pixels = to_double(raster_.width) * to_double(raster_.height);
    double zeros = pixels;
    for (const Label label : order_) zeros -= total(label, &TracedRegion::area);
    const std::vector<io::PixelValue>& palette = raster_.palette;
    if (zeros > 0 && order_.size() > 1 && (palette.empty() || palette[0] == 0)) return;
    std::string shares;
    const auto add = [&](const std::string& name, Sample index, double area) {
      shares += text(shares.empty() ? "" : "; ", name);
      if (index < palette.size())
        shares += text(" (the colour ", palette[index].red, ',', palette[index].green, ',', palette[index].blue, ')');
      shares += text(" has ", std::round(1000 * area / pixels) / 10, '%');
    };
    if (zeros > 0) add("0", 0, zeros);
    for (const Label label : std::span(order_).first(std::min<std::size_t>(order_.size(), 6)))
      add(labels_.as_option(label), labels_.value(label), total(label, &TracedRegion::area));
    refuse("nothing says which value is the pores, so give --conducts V. Of the pixels, ", shares,
           order_.size() > 6 ? "; and so on" : "");
  }

  /// Refuses a grey picture. In a photograph, and along a soft edge, most values lie in specks and lines that touch
  /// others. In a smooth one they lie in long bands, each beside the next value.
  void require_no_picture() const {
    std::size_t thin_values = 0, thin_regions = 0, bands = 0;
    for (const Label label : order_) {
      const double area = total(label, &TracedRegion::area), perimeter = total(label, &TracedRegion::perimeter);
      bands += perimeter * perimeter > 50 * area ? 1U : 0U;
      if (2 * area >= perimeter) continue;
      ++thin_values;
      thin_regions += regions_[label].size();
    }
    const std::size_t values = order_.size();
    const bool specks =
        values >= 8 && 2 * thin_values > values && thin_regions >= 12 && contact_ >= to_double(thin_regions) / 2;
    const bool shades =
        values >= 8 && 2 * bands > values && gradual_ > 0.9 * contact_ && contact_ > 10 * to_double(values);
    if (specks || shades)
      refuse("the image's ", values, " values lie in ", tracing_.regions.size(),
             " pieces, as in a photograph or a mask with soft edges; give --threshold V to make a mask of such a ",
             "picture, or --labels if each value is a body");
  }

  /// Specks beside a cell are no sign that its value is a class of cells.
  void tell_classes() const {
    io::Tally repeated;
    for (Label label = 1; label < labels_.size(); ++label) {
      const double largest = largest_of(regions_[label], [&](std::size_t k) { return tracing_.regions[k].area; });
      if (total(label, &TracedRegion::area) > 1.1 * largest) repeated.add(labels_.name(label));
    }
    repeated.report(options_.notify,
                    "these values lie in separate regions, which are one body unless --split is given");
  }

  const Raster& raster_;
  const io::ReadOptions& options_;
  PixelLabels labels_;
  std::vector<Label> order_;                       ///< by value, without the background
  std::vector<std::vector<std::size_t>> regions_;  ///< of each label
  std::vector<std::string> ids_;                   ///< of the bodies
  std::vector<std::size_t> body_of_;               ///< each region
  Tracing tracing_;
  double contact_ = 0, gradual_ = 0;  ///< the walls between two labels; and between two whose values follow each other
};

inline std::vector<io::TracedOutline> read_labels(const Raster& raster, std::size_t channel,
                                                  const io::ReadOptions& options) {
  if (options.threshold) return LabelImage(thresholded(raster, channel, *options.threshold), none, options).outlines();
  LabelImage image(raster, channel, options);
  if (image.labels().coloured()) tell(options.notify, "each colour was read as a label");
  // Programs that shrink a palette put black anywhere in it. ImageJ's masks have black bodies at 255.
  const Label rim = image.like_background();
  const Sample index = image.labels().value(rim);
  if (rim == 0 || options.phases || !options.background.empty() ||
      index >= std::min<std::size_t>(255, raster.palette.size()) || raster.palette[index] != 0 ||
      raster.palette[0] == 0)
    return std::move(image).outlines();
  tell(options.notify, "the background was taken to be black, which is ", index,
       " in the palette; --background sets another");
  io::ReadOptions again = options;
  again.background = static_cast<double>(index);
  return LabelImage(raster, channel, again).outlines();
}

}  // namespace heatlightning::detail
