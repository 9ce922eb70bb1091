// Traces a label image, a row at a time, so that only the corners of its regions are held in memory.
//
// Pixel (row, column) covers [column, column + 1] x [row, row + 1]. The sides of the pixels make a staircase, which is
// up to 41% longer than the wall that it stands for. That wall passes through the middle of each single step, so the
// outline does. Two labels that touch get exactly the same vertices along the wall that they share; and so do a
// label and the frame, if that is a wall.
#pragma once

#include <array>
#include <cstdint>
#include <deque>

#include "../read_options.hpp"

namespace heatlightning::detail {

/// 0 is the background.
using Label = std::uint32_t;

/// Pixels of one label, which sides or corners connect. Its measures are those of the staircase.
struct TracedRegion {
  Label label = 0;
  double area = 0, perimeter = 0;
  double rim = 0;      ///< of the perimeter, what lies on the image's rim
  unsigned sides = 0;  ///< a bit for each side of the image that it touches
};

struct Tracing {
  std::vector<TracedRegion> regions;                ///< in the order of their first pixels
  std::vector<std::pair<std::size_t, Ring>> rings;  ///< each with its region
};

[[noreturn]] inline void refuse_many_regions() {
  refuse("the image has more than the limit of ", limits::file_rings, " regions and holes, or ", limits::file_vertices,
         " corners; crop it or, if it is a picture and not labels, give --threshold V");
}

class LabelTracer {
 public:
  LabelTracer(std::size_t width, std::size_t height, const io::ReadOptions& options)
      : above_(width + 2),
        below_(width + 2),
        open_(width + 1),
        size_(to_double(width), to_double(height)),
        framed_(options.frame || options.repeats),
        repeats_(options.repeats) {}

  void add_row(std::span<const Label> labels) {
    for (std::size_t x = 0; x < labels.size(); ++x) below_[x + 1].label = labels[x];
    find_corners();
    if (!repeats_) return;
    join(above_[1], above_[labels.size()]);
    if (y_ == 1) first_row_ = above_;
  }

  /// `contact` hears each length of wall between two labels, once from each side.
  [[nodiscard]] Tracing finish(FunctionRef<void(Label own, Label other, double length)> contact) && {
    for (std::size_t x = 0; x < first_row_.size(); ++x) join(first_row_[x], above_[x]);
    std::fill(below_.begin(), below_.end(), Pixel());
    find_corners();
    Tracing tracing;
    std::vector<std::uint32_t> numbers(seeds_.size());  // of the regions, from 1
    for (std::size_t k = 1; k < numbers.size(); ++k) {
      if (same_.find(k) == k) tracing.regions.push_back({seeds_[k]});
      numbers[k] = same_.find(k) == k ? static_cast<std::uint32_t>(tracing.regions.size()) : numbers[same_.find(k)];
    }
    for (Node& node : nodes_) {
      for (std::uint32_t& own : node.quadrant) own = numbers[own];
    }
    for (std::size_t n = 0; n < nodes_.size(); ++n) {
      for (unsigned d = 0; d < 4; ++d) {
        const std::size_t region = nodes_[n].quadrant[d];
        if (region == 0 || !nodes_[n].wall(d) || nodes_[n].done[d]) continue;
        const std::vector<Run> runs = follow(n, d);
        for (const Run& run : runs) {
          measure(run, tracing.regions[region - 1]);
          if (run.other != 0)
            contact(tracing.regions[region - 1].label, tracing.regions[run.other - 1].label, run.length);
        }
        for (Ring& ring : split_at_returns(smoothed(runs))) tracing.rings.emplace_back(region - 1, std::move(ring));
        if (tracing.rings.size() > limits::file_rings) refuse_many_regions();
      }
    }
    return tracing;
  }

 private:
  /// A seed is a pixel that starts a region, as far as the rows so far show.
  struct Pixel {
    Label label = 0;
    std::uint32_t seed = 0;
  };

  /// A point of the lattice where a wall turns or branches. Directions count anticlockwise from +x.
  struct Node {
    std::uint32_t x, y;
    std::array<std::uint32_t, 4> quadrant;  ///< on the left of each direction: a seed, and in the end a region
    std::array<std::uint32_t, 4> neighbour{};
    std::array<bool, 4> done{};

    [[nodiscard]] bool wall(unsigned d) const { return quadrant[d % 4] != quadrant[(d + 3) % 4]; }
    [[nodiscard]] bool branches() const { return (wall(0) && wall(2)) || (wall(1) && wall(3)); }
  };

  /// A straight run of the staircase.
  struct Run {
    Point from, direction;
    double length;
    bool branches;      ///< at its start
    std::size_t other;  ///< the region on its right
  };

  void join(const Pixel& a, const Pixel& b) {
    if (a.label == b.label) same_.merge(a.seed, b.seed);
  }

  [[nodiscard]] bool branches(const Node& node) const {
    return node.branches() ||
           (framed_ && (node.x == 0 || node.y == 0 || node.x == size_.real() || node.y == size_.imag()));
  }

  void find_corners() {
    for (std::uint32_t x = 0; x < open_.size(); ++x) {
      Pixel& own = below_[x + 1];
      own.seed = own.label == below_[x].label       ? below_[x].seed
                 : own.label == above_[x + 1].label ? above_[x + 1].seed
                 : own.label == 0                   ? 0
                                                    : new_seed(own.label);
      const std::array<Pixel, 4> round{own, below_[x], above_[x], above_[x + 1]};
      const auto wall = [&](std::size_t d) { return round[d].label != round[(d + 3) % 4].label; };
      if ((wall(0) || wall(2)) && (wall(1) || wall(3))) add_node(x, round);
    }
    // So many regions, or holes, are known long before they are traced.
    if (static_cast<std::size_t>(std::abs(euler_number_)) > limits::file_rings + open_.size()) refuse_many_regions();
    std::swap(above_, below_);
    ++y_;
  }

  std::uint32_t new_seed(Label label) {
    seeds_.push_back(label);
    return static_cast<std::uint32_t>(same_.add());
  }

  void add_node(std::uint32_t x, const std::array<Pixel, 4>& round) {
    if (nodes_.size() >= limits::file_vertices) refuse_many_regions();
    const auto alike = [&](std::size_t a, std::size_t b) { return round[a].label == round[b].label; };
    Node node{x, y_, {}};
    for (std::size_t a = 0; a < 4; ++a) {
      node.quadrant[a] = round[a].seed;
      for (std::size_t b = 0; b < a; ++b) {
        join(round[a], round[b]);
      }
    }
    if (round[2].label != 0 && alike(2, 1) == alike(2, 3)) euler_number_ += alike(2, 1) ? -1 : 1;
    const auto own = static_cast<std::uint32_t>(nodes_.size());
    if (!alike(2, 1)) nodes_[node.neighbour[2] = own - 1].neighbour[0] = own;
    if (!alike(3, 2)) nodes_[node.neighbour[3] = open_[x]].neighbour[1] = own;
    open_[x] = own;
    nodes_.push_back(node);
  }

  /// Round a region, with it on the left.
  std::vector<Run> follow(std::size_t n, unsigned d) {
    constexpr std::array<Point, 4> directions{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
    const auto position = [&](std::size_t k) { return Point(nodes_[k].x, nodes_[k].y); };
    const std::uint32_t region = nodes_[n].quadrant[d];
    std::vector<Run> runs;
    while (!std::exchange(nodes_[n].done[d], true)) {
      const std::size_t next = nodes_[n].neighbour[d];
      runs.push_back({position(n), directions[d], modulus(position(next) - position(n)), branches(nodes_[n]),
                      nodes_[n].quadrant[(d + 3) % 4]});
      n = next;
      for (d = (d + 1) % 4; nodes_[n].quadrant[d] != region || !nodes_[n].wall(d);) d = (d + 3) % 4;
    }
    return runs;
  }

  void measure(const Run& run, TracedRegion& region) const {
    region.area += cross(run.from, run.direction) * run.length / 2;
    region.perimeter += run.length;
    const bool level = run.direction.imag() == 0;
    const double place = level ? run.from.imag() : run.from.real();
    if (place != 0 && place != (level ? size_.imag() : size_.real())) return;
    region.rim += run.length;
    region.sides |= (level ? 1U : 4U) << (place == 0 ? 0U : 1U);
  }

  /// Each rule looks only as far as the next branch, and the same way in both directions.
  static Ring smoothed(const std::vector<Run>& runs) {
    const std::size_t n = runs.size();
    const auto run = [&](std::size_t i) -> const Run& { return runs[i % n]; };
    const auto turns_back = [&](std::size_t i) {
      return !run(i).branches && !run(i + 1).branches && run(i - 1).direction != run(i + 1).direction;
    };
    const auto ends_line = [&](std::size_t i) {
      return turns_back(i) && std::min(run(i - 1).length, run(i + 1).length) > 1;
    };
    const bool box = n == 4 && std::none_of(runs.begin(), runs.end(), [](const Run& r) { return r.branches; });
    const auto corner = [&](std::size_t i) {
      const auto sharp = [&](std::size_t k) { return run(k).length > 1 || (ends_line(k) && run(k).length == 1); };
      return box || run(i).branches || (sharp(i - 1) && sharp(i));
    };
    Ring ring;
    bool fixed = false;  // the last vertex is a branch
    const auto add = [&](Point z, bool branch) {
      const std::size_t size = ring.size();
      if (!fixed && size > 1 && cross(ring[size - 1] - ring[size - 2], z - ring[size - 1]) == 0) ring.pop_back();
      ring.push_back(z);
      fixed = branch;
    };
    for (std::size_t i = n; i < 2 * n; ++i) {
      const auto& [from, direction, length, branches, other] = run(i);
      if (corner(i)) add(from, branches);
      if (length == 1 && !(corner(i) && corner(i + 1))) add(from + direction / 2.0, false);
      if (length == 1 || !turns_back(i)) continue;
      // The outermost run of a round wall, which reaches it only near its middle.
      const double inset = std::min(length / 2.6, 2.5);
      if (!corner(i)) add(from + inset * direction, false);
      if (!corner(i + 1)) add(from + (length - inset) * direction, false);
    }
    return ring;
  }

  std::vector<Pixel> above_, below_;  ///< two rows, with background at each end
  std::vector<Pixel> first_row_;      ///< if the image repeats
  std::vector<std::uint32_t> open_;   ///< the last node in each column
  Point size_;
  bool framed_, repeats_;
  std::deque<Node> nodes_;
  std::vector<Label> seeds_{0};  ///< the label of each
  Partition same_{1};            ///< of the seeds, by their regions
  std::ptrdiff_t euler_number_ = 0;
  std::uint32_t y_ = 0;
};

}  // namespace heatlightning::detail
