// The constrained Delaunay triangulation of the space between the walls' chords, and the insertion of further vertices.
#pragma once

#include "heatlightning/detail/domain/primitives/orientation.hpp"
#include "heatlightning/detail/domain/primitives/triangle.hpp"
#include "heatlightning/detail/fem/mesh/chords.hpp"

namespace heatlightning::detail {

/// Triangle t has the sides 3t, 3t + 1 and 3t + 2, anticlockwise. Where solids touch in a point, each wedge of heat has
/// a vertex of its own there, since nothing passes through a point. A side on a membrane has both a twin and a wall.
/// One on the rim of a lattice's cell has no twin, but an image across the cell.
class Delaunay {
 public:
  struct Side {
    std::size_t from = none;  ///< its first vertex
    std::size_t twin = none;  ///< the side that faces it
    std::size_t wall = none;  ///< the boundary's edge that it lies on; with neither, it is on the frame
  };

  /// The walls must be strictly inside `frame`. It refers to the boundary; `accuracy` is for its `Chords`.
  Delaunay(const Boundary& boundary, const Box& frame, double accuracy)
      : edges_(boundary.edges()),
        points_{frame.low, {frame.high.real(), frame.low.imag()}, frame.high, {frame.low.real(), frame.high.imag()}},
        positions_(4),
        leaving_(4),
        sides_(6) {
    make(0, {0}, {1}, {2, 3});
    make(1, {0, 2}, {2}, {3});
    const Chords polygon(boundary, accuracy);
    const std::vector<Chord>& chords = polygon.all();
    std::vector<std::size_t> first(edges_.size() + 1, chords.size()), vertices(chords.size());
    for (std::size_t k = chords.size(); k-- > 0;) first[chords[k].edge] = k;
    for (std::size_t i = edges_.size(); i-- > 0;) first[i] = std::min(first[i], first[i + 1]);
    sides_.reserve(6 * chords.size() + 6);
    for (const std::size_t k : insertion_order(boundary, first))
      vertices[k] = insert(chords[k].start, leaving_.back() / 3);
    std::vector<std::size_t> ends(chords.size());
    for (std::size_t k = 0; k < chords.size(); ++k) {
      const std::size_t edge = chords[k].edge, after = edges_[edge].next;
      ends[k] = k + 1 < first[edge + 1]  ? vertices[k + 1]
                : boundary.second(after) ? insert(chords[k].end, leaving_[vertices[k]] / 3)
                                         : vertices[first[after]];
    }
    for (std::size_t k = 0; k < chords.size(); ++k) constrain(ends[k], vertices[k], chords[k].edge);
    keep_fluid(boundary.open());
    for (std::size_t k = 0; k < chords.size(); ++k) positions_[vertices[k]] = chords[k].from;
    separate_wedges();
    if (boundary.lattice()) pair_rim();
  }

  [[nodiscard]] std::size_t size() const { return sides_.size() / 3; }
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] const Side& side(std::size_t h) const { return sides_[h]; }
  [[nodiscard]] const Edge& edge(std::size_t index) const { return edges_[index]; }
  /// Whether it is on a wall, a membrane or the frame.
  [[nodiscard]] bool bounding(std::size_t h) const { return sides_[h].wall != none || sides_[h].twin == none; }
  [[nodiscard]] bool on_seam(std::size_t h) const { return sides_[h].wall != none && edges_[sides_[h].wall].seam; }
  [[nodiscard]] static std::size_t next(std::size_t h) { return h % 3 == 2 ? h - 2 : h + 1; }
  [[nodiscard]] static std::size_t previous(std::size_t h) { return h % 3 == 0 ? h + 2 : h - 1; }
  [[nodiscard]] Point start(std::size_t h) const { return points_[sides_[h].from]; }
  [[nodiscard]] double length(std::size_t h) const { return modulus(start(next(h)) - start(h)); }
  [[nodiscard]] Triangle triangle(std::size_t t) const { return {start(3 * t), start(3 * t + 1), start(3 * t + 2)}; }

  /// Calls visit(h) for each side that leaves a vertex, and so once for each triangle there.
  template <class Visit>
  void for_each_leaving(std::size_t vertex, const Visit& visit) const {
    const std::size_t first = leaving_[vertex];
    std::size_t h = first;
    do {
      visit(h);
      h = sides_[previous(h)].twin;
    } while (h != none && h != first);
    if (h == first) return;
    for (h = first; sides_[h].twin != none;) visit(h = next(sides_[h].twin));
  }

  [[nodiscard]] bool repeats(std::size_t h) const { return sides_[h].wall != none && edges_[sides_[h].wall].repeats(); }
  [[nodiscard]] bool on_axis(std::size_t h) const { return sides_[h].wall != none && edges_[sides_[h].wall].axis; }
  /// The side that heat goes on through: its twin or its image, or `none`.
  [[nodiscard]] std::size_t across(std::size_t h) const {
    if (!repeats(h)) return sides_[h].twin;
    std::size_t found = none;
    for_each_leaving(images_[sides_[h].from], [&](std::size_t g) { found = repeats(g) ? g : found; });
    return found;
  }

  /// For each vertex, the lowest vertex that is the same point of a scene that repeats.
  [[nodiscard]] std::vector<std::size_t> originals() const {
    std::vector<std::size_t> all = first_indices(points_.size());
    if (images_.empty()) return all;
    Partition same(points_.size());
    for (std::size_t h = 0; h < sides_.size(); ++h) {
      if (repeats(h)) same.merge(sides_[next(h)].from, images_[sides_[h].from]);
    }
    for (std::size_t& vertex : all) vertex = same.find(vertex);
    return all;
  }

  /// The edge that a side stands for, if that is curved; otherwise null.
  [[nodiscard]] const Edge* curve(std::size_t h) const {
    return sides_[h].wall == none || edges_[sides_[h].wall].straight() ? nullptr : &edges_[sides_[h].wall];
  }
  /// The positions of a wall side's two ends along its edge. The side runs against the edge.
  [[nodiscard]] std::array<double, 2> positions(std::size_t h) const {
    if (on_second(h)) {
      const auto [first, last] = positions(sides_[h].twin);
      return {edges_[sides_[h].wall].length - last, edges_[sides_[h].wall].length - first};
    }
    const double first = positions_[sides_[h].from];
    return {first > 0 ? first : edges_[sides_[h].wall].length, positions_[sides_[next(h)].from]};
  }

  /// For each triangle, the filled body that it is in, or `none`.
  [[nodiscard]] std::vector<std::size_t> fills() const {
    std::vector<std::size_t> all(size(), none), due;
    for (std::size_t h = 0; h < sides_.size(); ++h) {
      const std::size_t fill = sides_[h].wall == none ? none : edges_[sides_[h].wall].fill;
      for (due.assign(1, h / 3); !due.empty();) {
        const std::size_t t = due.back();
        due.pop_back();
        if (fill == none || std::exchange(all[t], fill) == fill) continue;
        for (std::size_t half_edge = 3 * t; half_edge < 3 * t + 3; ++half_edge) {
          if (!bounding(half_edge)) due.push_back(sides_[half_edge].twin / 3);
        }
      }
    }
    return all;
  }

  /// For each side, a number for its first vertex. Membranes part a vertex into sectors with numbers of their own, and
  /// the rim joins them.
  [[nodiscard]] std::vector<std::size_t> sectors() const {
    std::vector<std::size_t> all = tabulated(sides_.size(), [&](std::size_t h) { return sides_[h].from; });
    std::size_t count = points_.size();
    for (std::size_t first = 0; first < sides_.size(); ++first) {
      if (sides_[first].wall == none || sides_[first].twin == none || on_seam(first)) continue;
      for (std::size_t h = first; h != none; h = bounding(previous(h)) ? none : sides_[previous(h)].twin)
        all[h] = count;
      ++count;
    }
    if (images_.empty()) return all;
    Partition same(count);
    for (std::size_t h = 0; h < sides_.size(); ++h) {
      if (repeats(h)) same.merge(all[next(h)], all[across(h)]);
    }
    for (std::size_t& sector : all) sector = same.find(sector);
    return all;
  }

  /// Puts a vertex, the last, at a `fraction` of the way along a side, or along its curve. On the rim it puts one on
  /// the side's image before that. False if there is no room.
  bool split(std::size_t h, double fraction) {
    if (on_second(h)) return split(sides_[h].twin, 1 - fraction);
    if (!repeats(h)) return split_alone(h, fraction);
    const std::size_t g = across(h), first = sides_[h].from, other = sides_[g].from;
    if (!fits(h, point_on(h, fraction)) || !fits(g, point_on(g, 1 - fraction))) return false;
    split_alone(g, 1 - fraction);
    // That may have moved the side, and given it another apex; but it stays in sight of that.
    for_each_leaving(first, [&](std::size_t leaving) { h = repeats(leaving) ? leaving : h; });
    if (!split_alone(h, fraction))
      throw OverLimit(text("the walls near ", start(h), " are too fine for double precision"));
    images_.resize(points_.size());
    images_[images_[first] = points_.size() - 2] = first;
    images_[images_[other] = points_.size() - 1] = other;
    return true;
  }

  /// Takes other triangles, with `more` vertices off the walls. They need not be Delaunay, and no side is to be split
  /// afterwards.
  void replace(std::span<const Point> more, std::vector<Side> sides) {
    for (const Point z : more) add_point(z);
    sides_ = std::move(sides);
    for (std::size_t h = 0; h < sides_.size(); ++h) leaving_[sides_[h].from] = h;
  }

 private:
  [[nodiscard]] Point point_on(std::size_t h, double fraction) const {
    return start(h) + fraction * (start(next(h)) - start(h));
  }

  /// Whether z is in sight of the apices on both sides of a side.
  [[nodiscard]] bool fits(std::size_t h, Point z) const {
    const auto in_sight = [&](std::size_t candidate) {
      const Point apex = start(previous(candidate));
      return orientation(start(candidate), z, apex) > 0 && orientation(z, start(next(candidate)), apex) > 0;
    };
    return in_sight(h) && (sides_[h].twin == none || in_sight(sides_[h].twin));
  }

  bool split_alone(std::size_t h, double fraction) {
    const auto [from, to] = sides_[h].wall == none ? std::array<double, 2>{} : positions(h);
    const double position = from + fraction * (to - from);
    const Point z = curve(h) ? curve(h)->at(position).point() : point_on(h, fraction);
    if (fits(h, z))
      split_side(h, add_point(z));
    else if (!curve(h) || !reroute(h, z))
      return false;
    positions_.back() = position;
    return true;
  }

  /// Pairs each side on the rim with its image. Each edge of the rim must still be one side.
  void pair_rim() {
    std::vector<std::size_t> starts(edges_.size());
    for (const Side& side : sides_) {
      if (side.wall != none) starts[side.wall] = side.from;
    }
    images_.resize(points_.size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (edges_[i].repeats()) images_[starts[i]] = starts[edges_[i].image];
    }
  }

  /// Ever finer samples, each in the order of the tree, which keeps both the walks and the runs of flips short. `first`
  /// has the first chord of each edge.
  static std::vector<std::size_t> insertion_order(const Boundary& boundary, const std::vector<std::size_t>& first) {
    std::vector<std::size_t> nearby, order;
    boundary.tree().for_each_near(boundary.box(), infinity, [&](std::size_t i) {
      for (std::size_t k = first[i]; k < first[i + 1]; ++k) nearby.push_back(k);
    });
    for (std::size_t step = std::size_t{1} << 24U; step > 0; step /= 4) {
      for (std::size_t k = step; k <= nearby.size(); k += step) {
        if (k % (4 * step) != 0) order.push_back(nearby[k - 1]);
      }
    }
    return order;
  }

  /// The positions of a membrane's vertices are along its first edge.
  [[nodiscard]] bool on_second(std::size_t h) const {
    return sides_[h].wall != none && edges_[sides_[h].wall].opposite < sides_[h].wall;
  }

  /// Leads the wall of a side through z, which is not in sight of its triangle's apex.
  bool reroute(std::size_t h, Point z) {
    if (sides_[h].twin != none && orientation(start(h), start(next(h)), z) < 0) h = sides_[h].twin;
    const Side old = sides_[h];
    const std::size_t last = sides_[next(h)].from, vertex = points_.size();
    if (orientation(start(h), start(next(h)), z) < 0) {
      sides_[h].wall = none;
      make(add_triangle(), {last, h}, {old.from, none, old.wall}, {add_point(z), none, old.wall});
      due_.push_back(sides_[h].twin);
      legalise(false);
      return true;
    }
    if (insert(z, h / 3) != vertex) return false;
    // The triangle between z and the chord goes over to the other side.
    std::size_t g = none;
    for_each_leaving(vertex, [&](std::size_t leaving) {
      if (sides_[next(leaving)].from == old.from && sides_[previous(leaving)].from == last) g = leaving;
    });
    if (g == none) throw OverLimit(text("the curved walls near ", z, " are too close for the mesh to follow"));
    if (old.twin != none) {
      for (const std::size_t half_edge : {g, previous(g)}) mark(sides_[half_edge].twin, old.wall);
      sides_[next(g)].wall = sides_[sides_[next(g)].twin].wall = none;
      due_.push_back(next(g));
      legalise(true);
      return true;
    }
    for (const std::size_t twin : {sides_[g].twin, sides_[previous(g)].twin}) {
      sides_[twin] = {sides_[twin].from, none, old.wall};
      leaving_[sides_[twin].from] = twin;
      leaving_[sides_[next(twin)].from] = next(twin);
    }
    const std::size_t end = sides_.size();
    if (g / 3 + 1 < size()) make(g / 3, sides_[end - 3], sides_[end - 2], sides_[end - 1]);
    sides_.resize(end - 3);
    return true;
  }

  std::size_t add_point(Point z) {
    points_.push_back(z);
    leaving_.push_back(none);
    positions_.push_back(0);
    return points_.size() - 1;
  }

  std::size_t add_triangle() {
    for (std::size_t k = 0; k < 3; ++k) sides_.emplace_back();
    return size() - 1;
  }

  void make(std::size_t t, Side a, Side b, Side c) {
    std::size_t h = 3 * t;
    for (const Side& side : {a, b, c}) {
      sides_[h] = side;
      if (side.twin != none) sides_[side.twin].twin = h;
      leaving_[side.from] = h++;
    }
  }

  /// Inserts a vertex at z, to which it walks from the triangle t. Returns `none` if a wall is in the way.
  std::size_t insert(Point z, std::size_t t) {
    std::array<double, 3> turn{};
    for (std::size_t steps = 0, k = 0; k < 3;) {
      const std::size_t h = 3 * t + (k + steps * steps / 7) % 3;  // an uneven order, so that the walk cannot circle
      turn[h % 3] = orientation(start(h), start(next(h)), z);
      if (turn[h % 3] <= 0 && bounding(h)) return none;
      if (turn[h % 3] < 0) {
        t = sides_[h].twin / 3;
        ++steps;
      }
      k = turn[h % 3] < 0 ? 0 : k + 1;
    }
    for (std::size_t h = 3 * t; h < 3 * t + 3; ++h) {
      if (start(h) == z) return sides_[h].from;
    }
    const std::size_t vertex = add_point(z);
    for (std::size_t k = 0; k < 3; ++k) {
      if (turn[k] != 0) continue;
      split_side(3 * t + k, vertex);
      return vertex;
    }
    const std::array old{sides_[3 * t], sides_[3 * t + 1], sides_[3 * t + 2]};
    const std::array parts{t, add_triangle(), add_triangle()};
    for (std::size_t k = 0; k < 3; ++k)
      make(parts[k], old[k], {old[(k + 1) % 3].from, 3 * parts[(k + 1) % 3] + 2}, {vertex, 3 * parts[(k + 2) % 3] + 1});
    for (const std::size_t part : parts) due_.push_back(3 * part);
    legalise(false);
    return vertex;
  }

  void split_side(std::size_t h, std::size_t vertex) {
    const std::array halves{h, sides_[h].twin};
    const std::array added{add_triangle(), halves[1] == none ? none : add_triangle()};
    std::array<std::array<Side, 3>, 2> old;
    for (std::size_t k = 0; k < 2 && halves[k] != none; ++k)
      old[k] = {sides_[halves[k]], sides_[next(halves[k])], sides_[previous(halves[k])]};
    for (std::size_t k = 0; k < 2 && halves[k] != none; ++k) {
      const std::size_t t = halves[k] / 3, wall = old[k][0].wall;
      const bool alone = halves[1] == none;
      make(t, {old[k][0].from, alone ? none : 3 * added[1 - k], wall}, {vertex, 3 * added[k] + 2}, old[k][2]);
      make(added[k], {vertex, alone ? none : halves[1 - k] / 3 * 3, wall}, old[k][1], {old[k][2].from, 3 * t + 1});
      due_.push_back(3 * t + 2);
      due_.push_back(3 * added[k] + 1);
    }
    legalise(false);
  }

  [[nodiscard]] bool can_flip(std::size_t h) const {
    if (sides_[h].twin == none || sides_[h].wall != none) return false;
    const Point c = start(previous(h));
    const Point d = start(previous(sides_[h].twin));
    return orientation(c, start(h), d) > 0 && orientation(d, start(next(h)), c) > 0;
  }

  /// The new diagonal is the last side of both triangles.
  void flip(std::size_t h) {
    const std::size_t g = sides_[h].twin;
    const std::array old{sides_[previous(h)], sides_[next(g)], sides_[previous(g)], sides_[next(h)]};
    make(h / 3, old[0], old[1], {old[2].from, g / 3 * 3 + 2});
    make(g / 3, old[2], old[3], {old[0].from, h / 3 * 3 + 2});
  }

  /// Flips each side that is due if its two opposite angles clearly sum to more than pi (Lawson). The sides that end at
  /// a new vertex are legal as they are made, so after an insertion not `all` need a look.
  void legalise(bool all) {
    const auto apex = [&](std::size_t h) {
      return times(std::conj(start(h) - start(previous(h))), start(next(h)) - start(previous(h)));
    };
    const auto size = [](Point z) { return std::abs(z.real()) + std::abs(z.imag()); };
    while (!due_.empty()) {
      const std::size_t h = due_.back();
      const std::size_t g = sides_[h].twin;
      due_.pop_back();
      if (g == none) continue;
      const Point a = apex(h), b = apex(g);
      if (!(times(a, b).imag() < -1e-13 * size(a) * size(b)) || !can_flip(h)) continue;
      flip(h);
      for (const std::size_t side : {h / 3 * 3 + 1, g / 3 * 3}) due_.push_back(side);
      if (!all) continue;
      for (const std::size_t side : {h / 3 * 3, g / 3 * 3 + 1}) due_.push_back(side);
    }
  }

  /// The first side that leaves `vertex` and is `wanted`.
  template <class Wanted>
  [[nodiscard]] std::size_t round(std::size_t vertex, const Wanted& wanted) const {
    std::size_t h = leaving_[vertex];
    while (!wanted(h)) {
      h = sides_[previous(h)].twin;
      if (h == leaving_[vertex]) return none;
    }
    return h;
  }

  [[nodiscard]] std::size_t find(std::size_t a, std::size_t b) const {
    if (a < 4 && b >= 4) return sides_[find(b, a)].twin;  // the frame's corners cannot be circled
    return round(a, [&](std::size_t h) { return sides_[next(h)].from == b; });
  }

  /// Puts a side and its twin on a wall.
  void mark(std::size_t h, std::size_t wall) {
    sides_[h].wall = wall;
    // On a slit, the other side has a wall of its own.
    std::size_t& other = sides_[sides_[h].twin].wall;
    if (other == none) other = edges_[wall].membrane() ? edges_[wall].opposite : wall;
  }

  /// Flips the sides that cross from a to b until none does (Sloan, Computers & Structures 47, 1993).
  void constrain(std::size_t a, std::size_t b, std::size_t wall) {
    const auto beside = [&](std::size_t vertex) { return orientation(points_[a], points_[b], points_[vertex]); };
    const auto require = [&](bool holds) {
      if (!holds) throw OverLimit(text("the walls near ", points_[a], " are too fine for double precision"));
    };
    std::vector<std::pair<std::size_t, std::size_t>> crossing;
    if (find(a, b) == none) {
      std::size_t h = round(
          a, [&](std::size_t g) { return beside(sides_[next(g)].from) < 0 && beside(sides_[previous(g)].from) > 0; });
      require(h != none);
      for (h = next(h);;) {
        crossing.emplace_back(sides_[h].from, sides_[next(h)].from);
        const std::size_t apex = sides_[previous(sides_[h].twin)].from;
        require(sides_[h].wall == none && (apex == b || beside(apex) != 0));
        if (apex == b) break;
        h = beside(apex) > 0 ? next(sides_[h].twin) : previous(sides_[h].twin);
      }
    }
    for (std::size_t i = 0; i < crossing.size(); ++i) {
      const auto [from, to] = crossing[i];
      const std::size_t h = find(from, to);
      if (!can_flip(h)) {
        crossing.emplace_back(from, to);
        continue;
      }
      const std::size_t c = sides_[previous(h)].from;
      const std::size_t d = sides_[previous(sides_[h].twin)].from;
      for (std::size_t k = 0; k < 6; ++k) due_.push_back((k < 3 ? h : sides_[h].twin) / 3 * 3 + k % 3);
      flip(h);
      if ((beside(c) < 0 && beside(d) > 0) || (beside(c) > 0 && beside(d) < 0)) crossing.emplace_back(c, d);
    }
    mark(find(a, b), wall);
    fluid_sides_.emplace_back(a, b);
    legalise(true);
  }

  void keep_fluid(bool open) {
    std::vector<std::size_t> number(size(), none), due;
    for (const auto& [a, b] : std::exchange(fluid_sides_, {})) due.push_back(find(a, b) / 3);
    if (open) due.push_back(leaving_[0] / 3);
    std::vector<Side> kept;
    kept.reserve(2 * sides_.size());
    while (!due.empty()) {
      const std::size_t t = due.back();
      due.pop_back();
      if (number[t] != none) continue;
      number[t] = kept.size() / 3;
      for (std::size_t h = 3 * t; h < 3 * t + 3; ++h) {
        kept.push_back(sides_[h]);
        if (sides_[h].wall != none && !edges_[sides_[h].wall].membrane()) kept.back().twin = none;
        if (kept.back().twin != none) due.push_back(kept.back().twin / 3);
      }
    }
    for (Side& side : kept) {
      if (side.twin != none) side.twin = 3 * number[side.twin / 3] + side.twin % 3;
    }
    sides_ = std::move(kept);
  }

  /// Gives each wedge round a vertex a vertex of its own. Each wedge starts at one side that is on a wall or the frame.
  /// The other vertices so far are on membranes alone.
  void separate_wedges() {
    leaving_.assign(points_.size(), none);
    for (std::size_t h = 0; h < sides_.size(); ++h) {
      if (sides_[h].twin != none) continue;
      const std::size_t vertex = leaving_[sides_[h].from] == none ? sides_[h].from : add_point(start(h));
      leaving_[vertex] = h;
      for_each_leaving(vertex, [&](std::size_t leaving) { sides_[leaving].from = vertex; });
    }
    for (std::size_t h = 0; h < sides_.size(); ++h) {
      if (leaving_[sides_[h].from] == none) leaving_[sides_[h].from] = h;
    }
  }

  const std::vector<Edge>& edges_;
  std::vector<Point> points_;
  std::vector<double> positions_;     ///< of each vertex on a wall, along its edge
  std::vector<std::size_t> leaving_;  ///< a side from each vertex
  std::vector<std::size_t> images_;   ///< for the first vertex of a side on the rim, that of its image
  std::vector<std::size_t> due_;      ///< sides that may not be Delaunay
  std::vector<Side> sides_;
  std::vector<std::pair<std::size_t, std::size_t>> fluid_sides_;
};

}  // namespace heatlightning::detail
