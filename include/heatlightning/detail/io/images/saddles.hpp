// Finds where pixels of one label touch only at a corner, and decides whether they stand for an unbroken film there.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

namespace heatlightning::detail {

/// The label 0 is the background.
using Label = std::uint32_t;

/// A point of the lattice where four walls meet, and two opposite pixels have one label. The pixels round it count
/// anticlockwise from that at +x and +y, so diagonal d has the pixels d and d + 2.
struct Saddle {
  static constexpr unsigned neither = 2;

  std::uint32_t x, y;
  std::array<Label, 4> labels;
  /// For each diagonal, how many of its pixels' four outer neighbours have another label. A slanted line has 2 to 4,
  /// and two large squares have 0.
  std::array<int, 2> thinness;

  /// The diagonal that is a film, and so parts the other; or `neither`. Where all four pixels conduct it is the thinner
  /// one, which favours no label's area. Beside a solid it must be clearly so, and never the background: pores that
  /// touch at a corner are not connected.
  [[nodiscard]] unsigned film(const std::array<bool, 4>& conducts) const {
    const bool all_conduct = conducts[0] && conducts[1] && conducts[2] && conducts[3];
    const auto score = [&](unsigned d) { return labels[d] == labels[d + 2] ? thinness[d] : 0; };
    const unsigned d = std::pair(score(1), labels[1]) > std::pair(score(0), labels[0]) ? 1 : 0;
    return (all_conduct ? score(d) > 0 : labels[d] != 0 && score(d) >= score(1 - d) + 2) ? d : neither;
  }
};

/// Looks at four rows at a time. Beyond its sides an image goes on as it ends, or else it `repeats`; a saddle on the
/// seam then has x or y equal to 0.
class SaddleFinder {
 public:
  SaddleFinder(std::size_t height, bool repeats) : height_(height), repeats_(repeats), y_(repeats ? 2 : 1) {}

  void add_row(std::span<const Label> labels) {
    const std::size_t width = labels.size();
    Row row(width + 4);
    std::copy(labels.begin(), labels.end(), row.begin() + 2);
    for (std::size_t k = 0; k < 2; ++k) {
      row[1 - k] = labels[repeats_ ? (2 * width - 1 - k) % width : 0];
      row[width + 2 + k] = labels[repeats_ ? k % width : width - 1];
    }
    if (!repeats_ && window_.empty()) window_.push_back(row);
    if (repeats_ && first_rows_.size() < 3) first_rows_.push_back(row);
    advance(std::move(row));
  }

  [[nodiscard]] std::vector<Saddle> finish() && {
    if (!repeats_) advance(window_.back());
    for (std::size_t k = 0; k < 3 && repeats_; ++k) advance(first_rows_[k % first_rows_.size()]);
    return std::move(saddles_);
  }

 private:
  using Row = std::vector<Label>;

  void advance(Row row) {
    window_.push_back(std::move(row));
    if (window_.size() < 4) return;
    const Row &before = window_[0], &above = window_[1], &below = window_[2], &after = window_[3];
    for (std::size_t i = 2; i + 2 < above.size(); ++i) {
      if (above[i] == above[i - 1] || below[i] == below[i - 1] || above[i] == below[i] ||
          above[i - 1] == below[i - 1] || (below[i] != above[i - 1] && below[i - 1] != above[i]))
        continue;
      const auto strangers = [](const Row& middle, const Row& outer, std::size_t at, std::size_t beside) {
        return (middle[beside] != middle[at] ? 1 : 0) + (outer[at] != middle[at] ? 1 : 0);
      };
      saddles_.push_back({static_cast<std::uint32_t>(i - 2),
                          static_cast<std::uint32_t>(y_ % height_),
                          {below[i], below[i - 1], above[i - 1], above[i]},
                          {strangers(below, after, i, i + 1) + strangers(above, before, i - 1, i - 2),
                           strangers(below, after, i - 1, i - 2) + strangers(above, before, i, i + 1)}});
    }
    window_.pop_front();
    ++y_;
  }

  std::size_t height_;
  bool repeats_;
  std::size_t y_;  ///< of the line in the middle of the next full window
  std::deque<Row> window_;
  std::vector<Row> first_rows_;
  std::vector<Saddle> saddles_;
};

}  // namespace heatlightning::detail
