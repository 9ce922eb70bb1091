// Traces a label image, a row at a time, so that only the corners of its regions are held in memory.
//
// Pixel (row, column) covers [column, column + 1] x [row, row + 1]. Two labels that touch get exactly the same vertices
// along the wall that they share; and so do a label and the frame, if that is a wall.
#pragma once

#include <deque>

#include "heatlightning/detail/io/images/saddles.hpp"
#include "heatlightning/detail/io/images/staircase.hpp"
#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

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
        repeats_(options.repeats),
        saddles_(height, options.repeats) {}

  void add_row(std::span<const Label> labels) {
    for (std::size_t x = 0; x < labels.size(); ++x) below_[x + 1].label = labels[x];
    find_corners();
    saddles_.add_row(labels);
    if (!repeats_) return;
    join(above_[1], above_[labels.size()]);
    join(above_[1], below_[labels.size()]);
    join(below_[1], above_[labels.size()]);
    if (y_ == 1) first_row_ = above_;
  }

  /// Ends the image after its last row. Returns the regions, with only their labels.
  [[nodiscard]] const std::vector<TracedRegion>& close() {
    const std::size_t width = open_.size() - 1;
    for (std::size_t x = 0; x < width && repeats_; ++x) {
      for (const std::size_t step : {width - 1, width, width + 1})
        join(first_row_[1 + x], above_[1 + (x + step) % width]);
    }
    std::fill(below_.begin(), below_.end(), Pixel());
    find_corners();
    std::vector<std::uint32_t> numbers(seeds_.size());  // of the regions, from 1
    for (std::size_t k = 1; k < numbers.size(); ++k) {
      if (same_.find(k) == k) tracing_.regions.push_back({seeds_[k]});
      numbers[k] = same_.find(k) == k ? static_cast<std::uint32_t>(tracing_.regions.size()) : numbers[same_.find(k)];
    }
    for (Node& node : nodes_) {
      for (std::uint32_t& quadrant : node.quadrant) quadrant = numbers[quadrant];
    }
    return tracing_.regions;
  }

  /// Traces the regions, after `close`. `contact` hears each length of wall between two labels, once from each side.
  [[nodiscard]] Tracing trace(FunctionRef<bool(std::size_t region)> filled,
                              FunctionRef<void(Label inside, Label other, double length)> contact) && {
    for (const Saddle& saddle : std::move(saddles_).finish()) settle(saddle, filled);
    for (std::size_t n = 0; n < nodes_.size(); ++n) {
      for (unsigned d = 0; d < 4; ++d) {
        const std::size_t region = nodes_[n].quadrant[d];
        if (region == 0 || !nodes_[n].wall(d) || nodes_[n].done[d]) continue;
        const std::vector<StairRun> runs = follow(n, d);
        for (const StairRun& run : runs) {
          measure(run, tracing_.regions[region - 1]);
          if (run.other != 0)
            contact(tracing_.regions[region - 1].label, tracing_.regions[run.other - 1].label, run.length);
        }
        for (Ring& ring : split_at_returns(smoothed_staircase(runs)))
          tracing_.rings.emplace_back(region - 1, std::move(ring));
        if (tracing_.rings.size() > limits::file_rings) refuse_many_regions();
      }
    }
    return std::move(tracing_);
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
    std::uint8_t film = Saddle::neither;  ///< the diagonal that is one
    bool on_saddle = false, chamfered = false;
    std::complex<float> shift{};

    [[nodiscard]] bool wall(unsigned d) const { return quadrant[d % 4] != quadrant[(d + 3) % 4]; }
    [[nodiscard]] bool at_corner(Point size) const {
      return (x == 0 || x == size.real()) && (y == 0 || y == size.imag());
    }
    [[nodiscard]] bool branches() const { return (wall(0) && wall(2)) || (wall(1) && wall(3)); }
  };

  void join(const Pixel& a, const Pixel& b) {
    if (a.label == b.label) same_.merge(a.seed, b.seed);
  }

  [[nodiscard]] StairRun::Start start_at(const Node& node) const {
    if (node.chamfered) return StairRun::chamfered;
    if (node.film != Saddle::neither) return StairRun::film;
    const bool on_frame = node.x == 0 || node.y == 0 || node.x == size_.real() || node.y == size_.imag();
    return node.branches() || (framed_ && on_frame) ? StairRun::branch : StairRun::turn;
  }

  /// The node at z; null if no wall turns there.
  Node* node_at(Point z) {
    const auto x = static_cast<std::uint32_t>(z.real()), y = static_cast<std::uint32_t>(z.imag());
    const auto found = std::partition_point(
        nodes_.begin(), nodes_.end(), [&](const Node& node) { return std::pair(node.y, node.x) < std::pair(y, x); });
    return found != nodes_.end() && found->x == x && found->y == y ? &*found : nullptr;
  }

  /// A film takes a corner of the two pixels beside it, up to the middles of their sides. On the seam of a period, the
  /// four pixels have their nodes at opposite sides of the frame.
  void settle(const Saddle& saddle, FunctionRef<bool(std::size_t region)> filled) {
    constexpr std::array<Point, 4> into{{{0.5, 0.5}, {-0.5, 0.5}, {-0.5, -0.5}, {0.5, -0.5}}};
    std::array<Node*, 4> nodes{};
    std::array<bool, 4> conducts{};
    std::array<Point, 4> places;
    for (std::size_t q = 0; q < 4; ++q) {
      places[q] = {saddle.x == 0 && into[q].real() < 0 ? size_.real() : saddle.x,
                   saddle.y == 0 && into[q].imag() < 0 ? size_.imag() : saddle.y};
      nodes[q] = node_at(places[q]);
      if (nodes[q] != nullptr) {
        nodes[q]->shift = 0;
        nodes[q]->on_saddle = true;
      }
      conducts[q] = saddle.labels[q] == 0 || filled(nodes[q]->quadrant[q] - 1);
    }
    const unsigned film = saddle.film(conducts);
    for (unsigned q = 0; film != Saddle::neither && q < 4; ++q) {
      const Point across = into[q].real(), down(0, into[q].imag());
      if (q % 2 == film) {
        // A film that is one pixel wide on the frame gives up as much on its other side.
        for (const Point along : {saddle.y == 0 ? across : 0.0, saddle.x == 0 ? down : 0.0}) {
          Node* other = along != 0.0 ? node_at(places[q] + 2.0 * along) : nullptr;
          if (other != nullptr && !other->on_saddle && !other->at_corner(size_))
            other->shift = std::complex<float>(-along);
        }
      } else if (saddle.x != 0 && saddle.y != 0) {
        nodes[q]->film = static_cast<std::uint8_t>(film);
      } else if (saddle.x != 0 || saddle.y != 0) {
        nodes[q]->shift = std::complex<float>(saddle.y == 0 ? across : down);
      } else {
        if (nodes[q] != nullptr) nodes[q]->chamfered = true;
        if (saddle.labels[film] != 0)
          tracing_.rings.emplace_back(nodes[film]->quadrant[film] - 1,
                                      Ring{places[q], places[q] + across, places[q] + down});
      }
    }
  }

  void find_corners() {
    for (std::uint32_t x = 0; x < open_.size(); ++x) {
      Pixel& current = below_[x + 1];
      current.seed = current.label == below_[x].label       ? below_[x].seed
                     : current.label == above_[x + 1].label ? above_[x + 1].seed
                     : current.label == 0                   ? 0
                                                            : new_seed(current.label);
      const std::array<Pixel, 4> round{current, below_[x], above_[x], above_[x + 1]};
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
      for (std::size_t b = 0; b < a; ++b) join(round[a], round[b]);
    }
    if (round[2].label != 0 && alike(2, 1) == alike(2, 3)) euler_number_ += alike(2, 1) ? -1 : 1;
    const auto index = static_cast<std::uint32_t>(nodes_.size());
    if (!alike(2, 1)) nodes_[node.neighbour[2] = index - 1].neighbour[0] = index;
    if (!alike(3, 2)) nodes_[node.neighbour[3] = open_[x]].neighbour[1] = index;
    open_[x] = index;
    nodes_.push_back(node);
  }

  /// Follows a wall round a region, with the region on the left.
  std::vector<StairRun> follow(std::size_t n, unsigned d) {
    constexpr std::array<Point, 4> directions{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
    const auto position = [&](std::size_t k) { return Point(nodes_[k].x, nodes_[k].y); };
    const std::uint32_t region = nodes_[n].quadrant[d];
    std::vector<StairRun> runs;
    while (!std::exchange(nodes_[n].done[d], true)) {
      const std::size_t next = nodes_[n].neighbour[d];
      runs.push_back({position(n), directions[d], modulus(position(next) - position(n)), start_at(nodes_[n]),
                      nodes_[n].quadrant[(d + 3) % 4], nodes_[n].shift});
      n = next;
      // The wall turns left round its own pixel, unless that is joined to the opposite one.
      for (d = (d + ((d + 1) % 2 == nodes_[n].film ? 3 : 1)) % 4;
           nodes_[n].quadrant[d] != region || !nodes_[n].wall(d);)
        d = (d + 3) % 4;
    }
    return runs;
  }

  void measure(const StairRun& run, TracedRegion& region) const {
    region.area += cross(run.from, run.direction) * run.length / 2;
    region.perimeter += run.length;
    const bool level = run.direction.imag() == 0;
    const double place = level ? run.from.imag() : run.from.real();
    if (place != 0 && place != (level ? size_.imag() : size_.real())) return;
    region.rim += run.length;
    region.sides |= (level ? 1U : 4U) << (place == 0 ? 0U : 1U);
  }

  std::vector<Pixel> above_, below_;  ///< two rows, with background at each end
  std::vector<Pixel> first_row_;      ///< if the image repeats
  std::vector<std::uint32_t> open_;   ///< the last node in each column
  Point size_;
  bool framed_, repeats_;
  SaddleFinder saddles_;
  Tracing tracing_;
  std::deque<Node> nodes_;       ///< row by row
  std::vector<Label> seeds_{0};  ///< the label of each
  Partition same_{1};            ///< of the seeds, by their regions
  std::ptrdiff_t euler_number_ = 0;
  std::uint32_t y_ = 0;
};

}  // namespace heatlightning::detail
