// Nested dissection by straight cuts (George, SIAM J. Numer. Anal. 10, 1973): the top of an order of elimination.
#pragma once

#include <tuple>

#include "heatlightning/detail/util/parallel.hpp"

namespace heatlightning::detail {

/// Two patches of elements, and the number of sides that they share.
struct PatchLink {
  std::uint32_t a, b, sides;
};

/// Halves the elements again and again, each time along the line that cuts the fewest sides.
class Dissection {
 public:
  Dissection(std::span<const Point> centres, std::vector<PatchLink> links, std::size_t depth, unsigned threads)
      : parts(centres.size()), centres_(centres), strips_(centres.size()) {
    std::vector<std::uint32_t> all(centres.size());
    for (std::uint32_t k = 0; k < all.size(); ++k) all[k] = k;
    for (std::vector<Part> level{{all, links}}; depth-- > 0;) {
      std::vector<Part> halves(2 * level.size());
      parallel_for(level.size(), threads, [&](std::size_t k) {
        if (level[k].elements.size() >= samples)
          std::tie(halves[2 * k], halves[2 * k + 1]) = halve(level[k], 1U << depth);
      });
      level = std::move(halves);
    }
  }

  /// For each element, a bit for its side of each cut. The first cut has the highest.
  std::vector<std::uint32_t> parts;

 private:
  static constexpr int directions = 6;
  static constexpr std::size_t strip_count = 64, samples = 33;

  struct Part {
    std::span<std::uint32_t> elements;
    std::span<PatchLink> links;
  };

  /// Parts the middle half of the elements, as a sample shows it, into parallel strips. The outermost have the rest.
  void lay_strips(int direction, std::span<const std::uint32_t> elements) {
    const Point way = std::polar(1.0, pi * direction / directions);
    std::array<double, samples> sample{};
    for (std::size_t i = 0; i < samples; ++i) sample[i] = dot(way, centres_[elements[i * elements.size() / samples]]);
    std::sort(sample.begin(), sample.end());
    const double low = sample[samples / 4], width = sample[3 * samples / 4] - low;
    const double density = width > 0 ? strip_count / width : 0;
    for (const std::uint32_t k : elements)
      strips_[k] =
          static_cast<std::uint8_t>(std::clamp((dot(way, centres_[k]) - low) * density, 0.0, strip_count - 1.0));
  }

  /// Gives the second half a `bit`.
  std::pair<Part, Part> halve(const Part& part, std::uint32_t bit) {
    const auto [elements, links] = part;
    const std::size_t count = elements.size();
    double least = infinity;
    int best = 0;
    std::size_t last_strip = 0;
    for (int direction = 0; direction < directions; ++direction) {
      lay_strips(direction, elements);
      std::array<std::size_t, strip_count> sizes{}, begun{}, ended{};
      for (const std::uint32_t k : elements) ++sizes[strips_[k]];
      for (const auto& [a, b, sides] : links) {
        if (strips_[a] == strips_[b]) continue;
        begun[std::min(strips_[a], strips_[b])] += sides;
        ended[std::max(strips_[a], strips_[b])] += sides;
      }
      for (std::size_t strip = 0, before = 0, cut = 0; (before += sizes[strip]) < count; ++strip) {
        cut = cut + begun[strip] - ended[strip];
        // An uneven cut must be so much shorter.
        const double cost = before > 0 ? to_double(cut + 1) / to_double(before * (count - before)) : infinity;
        if (cost < least) std::tie(least, best, last_strip) = std::tuple(cost, direction, strip);
      }
    }
    lay_strips(best, elements);
    const auto first = [&](std::uint32_t k) { return strips_[k] <= last_strip; };
    const auto both_first = [&](const PatchLink& link) { return first(link.a) && first(link.b); };
    const auto uncut = [&](const PatchLink& link) { return first(link.a) == first(link.b); };
    const auto second = std::stable_partition(elements.begin(), elements.end(), first);
    const auto middle = std::partition(links.begin(), links.end(), both_first),
               end = std::partition(middle, links.end(), uncut);
    for (const std::uint32_t k : std::span(second, elements.end())) parts[k] |= bit;
    return {{{elements.begin(), second}, {links.begin(), middle}}, {{second, elements.end()}, {middle, end}}};
  }

  std::span<const Point> centres_;
  std::vector<std::uint8_t> strips_;  ///< of each element, in the latest direction
};

}  // namespace heatlightning::detail
