// Traces a label image, a row at a time, so that only the corners of its regions are held in memory.
//
// Pixel (row, column) covers [column, column + 1] x [row, row + 1]. The sides of the pixels make a staircase, which is
// up to 41% longer than the wall that it stands for. That wall passes through the middle of each single step, so the
// outline does. Two labels that touch get exactly the same vertices along the wall that they share.
#pragma once

#include <array>
#include <cstdint>
#include <map>

#include "../read_options.hpp"

namespace heatlightning::detail {

class LabelTracer {
 public:
  LabelTracer(std::uint64_t width, std::uint64_t height) {
    if (width > limits::image_side || height > limits::image_side || width * height > limits::image_pixels) {
      refuse("the image has ", width, " x ", height, " pixels; the limits are ", limits::image_side, " a side and ",
             limits::image_pixels, " in all");
    }
    above_.resize(width + 2);
    below_.resize(width + 2);
    open_.resize(width + 1);
  }

  /// `sample(column, channel)` gives the next row's values. All of a pixel's `channels` must agree.
  template <class Sample>
  void add_row(std::size_t channels, const Sample& sample) {
    for (std::size_t x = 0; x + 2 < below_.size(); ++x) {
      const auto value = sample(x, 0);
      const auto real = static_cast<double>(value);
      below_[x + 1] = real >= 0 && real <= std::numeric_limits<Label>::max() ? static_cast<Label>(value) : 0;
      if (below_[x + 1] != real)
        refuse("the pixel in row ", y_, ", column ", x, " is ", real, "; a label is a whole number from 0 to 2^32 - 1");
      for (std::size_t c = 1; c < channels; ++c) {
        if (sample(x, c) != value)
          refuse("the image is in colour; save the labels themselves, as one grey or indexed channel");
      }
    }
    find_corners();
  }

  /// One for each label, in their order; for a mask of one value, one for each region that sides or corners connect.
  [[nodiscard]] std::vector<io::TracedOutline> outlines(const io::Notify& notify) && {
    std::fill(below_.begin(), below_.end(), 0);
    find_corners();
    Partition regions(nodes_.size());
    std::map<std::size_t, std::vector<std::pair<std::size_t, Ring>>> paths;  // by label, each with its first node
    std::size_t count = 0;
    for (std::size_t n = 0; n < nodes_.size(); ++n) {
      regions.merge(n, nodes_[n].across);
      for (unsigned d = 0; d < 4; ++d) {
        if (nodes_[n].quadrant[d] == 0 || !nodes_[n].wall(d) || nodes_[n].done[d]) continue;
        paths[nodes_[n].quadrant[d]].emplace_back(n, smoothed(follow(n, d, regions)));
        ++count;
      }
    }
    if (paths.empty()) refuse("every pixel of the image is 0, so it holds no body");
    if (paths.size() > 1 && count > 1000 && count > 20 * paths.size())
      refuse("the image's ", paths.size(), " values lie in ", count,
             " pieces, so it looks like a picture, not labels; segment it first");
    const bool mask = paths.size() == 1;
    std::map<std::size_t, io::TracedOutline> bodies;
    for (const auto& [label, own] : paths) {
      for (const auto& [node, path] : own) {
        for (Ring& ring : split_at_returns(path)) add_ring(bodies[mask ? regions.find(node) : label], std::move(ring));
      }
    }
    const std::size_t value = paths.begin()->first;
    const bool numbered = mask && (bodies.size() > 1 || value == 255 || value == 65535);
    if (mask && bodies.size() > 1)
      tell(notify, "the image is a mask of one value, so its ", bodies.size(), " regions are bodies, numbered from 0");
    std::vector<io::TracedOutline> outlines;
    for (auto& [key, outline] : bodies) {
      outline.label = std::to_string(numbered ? outlines.size() : mask ? value : key);
      outlines.push_back(std::move(outline));
    }
    return outlines;
  }

 private:
  using Label = std::uint32_t;

  /// A point of the lattice where a wall turns or branches. Directions count anticlockwise from +x.
  struct Node {
    std::uint32_t x, y;
    std::array<Label, 4> quadrant;  ///< on the left of each direction
    std::array<std::uint32_t, 4> neighbour{};
    std::uint32_t across = 0;  ///< a node of the same region, which ties a hole to the wall round it
    std::array<bool, 4> done{};

    [[nodiscard]] bool wall(unsigned d) const { return quadrant[d % 4] != quadrant[(d + 3) % 4]; }
    [[nodiscard]] bool branches() const { return (wall(0) && wall(2)) || (wall(1) && wall(3)); }
  };

  /// A straight run of the staircase.
  struct Run {
    Point from, direction;
    double length;
    bool branches;  ///< at its start
  };

  void find_corners() {
    std::uint32_t left = 0;  // the node above the last wall that this row crossed
    for (std::uint32_t x = 0; x < open_.size(); ++x) {
      const bool through = (above_[x] == above_[x + 1] && below_[x] == below_[x + 1]) ||
                           (above_[x] == below_[x] && above_[x + 1] == below_[x + 1]);
      if (!through) add_node({x, y_, {below_[x + 1], below_[x], above_[x], above_[x + 1]}}, left);
      if (below_[x] != below_[x + 1]) left = open_[x];
    }
    std::swap(above_, below_);
    ++y_;
  }

  void add_node(Node node, std::uint32_t left) {
    if (nodes_.size() >= limits::file_vertices)
      refuse("the image's regions have more than the limit of ", limits::file_vertices, " corners");
    const auto own = static_cast<std::uint32_t>(nodes_.size());
    if (node.wall(2)) nodes_[node.neighbour[2] = own - 1].neighbour[0] = own;
    if (node.wall(3)) nodes_[node.neighbour[3] = open_[node.x]].neighbour[1] = own;
    node.across = node.wall(1) && node.quadrant[1] != 0 ? left : own;
    open_[node.x] = own;
    nodes_.push_back(node);
  }

  /// Round a region, with it on the left.
  std::vector<Run> follow(std::size_t n, unsigned d, Partition& regions) {
    constexpr std::array<Point, 4> directions{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
    const auto position = [&](std::size_t k) { return Point(nodes_[k].x, nodes_[k].y); };
    const Label label = nodes_[n].quadrant[d];
    std::vector<Run> runs;
    while (!std::exchange(nodes_[n].done[d], true)) {
      const std::size_t next = nodes_[n].neighbour[d];
      runs.push_back({position(n), directions[d], modulus(position(next) - position(n)), nodes_[n].branches()});
      regions.merge(n, next);
      n = next;
      for (d = (d + 1) % 4; nodes_[n].quadrant[d] != label || !nodes_[n].wall(d);) d = (d + 3) % 4;
    }
    return runs;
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
      const auto& [from, direction, length, branches] = run(i);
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

  std::vector<Label> above_, below_;  ///< two rows, with background at each end
  std::vector<std::uint32_t> open_;   ///< the last node in each column
  std::vector<Node> nodes_;
  std::uint32_t y_ = 0;
};

}  // namespace heatlightning::detail
