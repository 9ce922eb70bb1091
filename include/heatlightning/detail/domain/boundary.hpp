// All the walls and membranes that the heat can touch, the regions that they part it into, and where a point lies.
#pragma once

#include "heatlightning/detail/domain/exposure.hpp"
#include "heatlightning/detail/domain/rim.hpp"

namespace heatlightning::detail {

/// Consecutive edges.
struct EdgeRange {
  std::size_t first = 0, count = 0;
  std::size_t body = none;  ///< if they stand for the whole of one

  [[nodiscard]] std::size_t end() const { return first + count; }
};

struct Body : EdgeRange {
  double perimeter = 0;  ///< the length of its exposed edges
  double surface = 0;    ///< the same or, in a scene that is revolved, the area that they sweep out
  double area = 0;       ///< the area that it has for itself, if it is filled
};

/// A solid is a group of bodies in contact.
struct Solid {
  std::vector<std::size_t> edges;
  Box box;
  bool closes = false;    ///< whether it has a pocket, or is a room
  bool infinite = false;  ///< whether it reaches to infinity
};

/// A connected part of the space that heat can be in. Membranes do not part it.
struct Region {
  double area = 0;  ///< inside its outer wall; infinite if it has none
  Box box;          ///< of its walls
};

/// Where a point is. On a wall means within rounding of it, and `place` is then moved onto the wall.
struct Location {
  Place place{};
  std::size_t solid = none;   ///< the body that holds the point
  std::size_t edge = none;    ///< the edge that it lies on: a wall, if it can be
  std::size_t region = none;  ///< `none` in a body, and in a region that `only` left out
};

/// In a scene that is revolved, the area of a body, a region or the room is the volume that it sweeps out.
class Boundary {
 public:
  /// The bodies that are `filled` are no solids. Where bodies overlap, a solid has the area, or else the lowest; but a
  /// filled body that would so be left with none has its own.
  /// A scene that repeats is cut down to one cell, into which all points are moved; and one that is revolved to x >= 0.
  explicit Boundary(std::span<const Outline> outlines, std::span<const std::size_t> filled = {},
                    const Symmetry& symmetry = {})
      : revolved_(symmetry.revolved) {
    const std::optional<Lattice>& lattice = symmetry.lattice;
    const auto shapes = std::make_shared<Shapes>();
    std::size_t vertices = 0;
    for (const Outline& outline : outlines) {
      const std::size_t k = shapes->walls.size();
      if (outline.encloses && room_ != none)
        refuse("body ", k, ": a scene has one enclosing wall, and it is body ", room_);
      if (outline.encloses && lattice) refuse("a scene that repeats has no room, but body ", k, " is one");
      if (outline.encloses) room_ = k;
      shapes->names.push_back(text("body ", k, outline.label.empty() ? "" : " (id \"" + outline.label + "\")"));
      shapes->walls.emplace_back(outline, shapes->names[k]);
      vertices += shapes->walls.back().numbers;
      if (vertices > limits::vertices)
        refuse("body ", k, ": ", vertices, " vertices in all; the limit is ", limits::vertices);
    }
    for (const std::size_t k : filled) {
      if (k >= outlines.size()) refuse("body ", k, " does not exist; the number of bodies is ", outlines.size());
      if (outlines[k].slit) refuse(shapes->names[k], " is a slit, which has no inside to fill");
      if (k == room_) refuse(shapes->names[k], " is the room, which cannot be filled; the options give its medium");
      shapes->walls[k].filled = true;
    }
    shapes_ = shapes;
    adopt(lattice ? cut_cell(*lattice) : expose(), room_ == none && !lattice);
  }

  /// The boundary of a geometry, for the methods that know only solids in the plane.
  template <Geometry G>
  static Boundary of(const G& geometry) {
    if (const Symmetry symmetry = symmetry_of(geometry); symmetry.lattice || symmetry.revolved)
      refuse("this method cannot take a scene that ", symmetry.verb(), "; `HeatSolver` can");
    return Boundary(outlines_of(geometry));
  }

  /// The walls of the `wanted` regions alone, in the same order. To a fit, the others are as good as solid.
  [[nodiscard]] Boundary only(const std::vector<bool>& wanted) const {
    Boundary part = *this;
    part.whole_ = whole_ ? whole_ : std::make_shared<Boundary>(*this);
    std::vector<Edge> kept;
    std::vector<std::size_t> places;
    places.reserve(edges_.size());
    for (const Edge& edge : edges_) {
      places.push_back(kept.size());
      if (wanted[region(edge)]) kept.push_back(edge);
    }
    renumber(kept, [&](std::size_t i) { return places[i]; });
    link(kept);
    part.adopt(std::move(kept), open_ && wanted[0]);
    return part;
  }

  /// Gives a boundary with no edges a size and a place.
  void set_box(const Box& box) {
    assert(edges_.empty());
    box_ = box;
  }

  /// Adds one ring as a seam, after all other edges. It must lie where heat can be, and touch no edge.
  void add_seam(std::vector<Edge> ring) {
    const std::size_t first = edges_.size(), count = ring.size(), fill = fill_at(ring[0].start);
    const std::size_t loop = regions_.size() > 1 ? innermost_loop({ring[0].start}, none) : none;
    for (std::size_t k = 0; k < 2 * count; ++k) {
      Edge& edge = edges_.emplace_back(ring[k % count]);
      const std::size_t side = k < count ? first : first + count;
      edge.previous = side + (k + count - 1) % count;
      edge.next = side + (k + 1) % count;
      if (k >= count) {
        edge.turn();
        std::swap(edge.previous, edge.next);
      }
      edge.opposite = first + (k + count) % (2 * count);
      edge.body = bodies_.size();
      edge.fill = fill;
      edge.loop = loop;
      edge.inner = edge.seam = true;
      box_.add(edge.box);
    }
    tree_ = BoxTree::of(edges_);
  }

  /// Gives the axis of an open scene edges up to so far from the middle of the box, which stays as it is.
  void extend_axis(double distance) {
    assert(revolved_ && open_);
    lengthen_axis(edges_, box_.low.real(), {box_.centre().imag() - distance, box_.centre().imag() + distance});
    tree_ = BoxTree::of(edges_);
  }

  /// The same walls with a vertex at z, which is on the wall with this index. A circle stays one edge.
  [[nodiscard]] Boundary cut(std::size_t index, Point z) const {
    std::vector<Edge> edges = edges_;
    const Edge& whole = edges_[index];
    if (whole.bare) refuse("the source at ", z, " is on a slit, and so on both its sides; move it off");
    const double x = whole.foot({z});
    edges[index] = whole.part(x, whole.closed ? x + whole.length : whole.length, z, whole.closed ? z : whole.end);
    if (!whole.closed)
      edges.insert(edges.begin() + static_cast<std::ptrdiff_t>(index), whole.part(0, x, whole.start, z));
    renumber(edges, [&](std::size_t i) { return i > index && !whole.closed ? i + 1 : i; });
    link(edges);
    Boundary result = *this;
    result.adopt(std::move(edges), open_);
    return result;
  }

  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }
  [[nodiscard]] const std::vector<Body>& bodies() const { return bodies_; }
  /// There are none in a scene that repeats or is revolved.
  [[nodiscard]] const std::vector<Solid>& solids() const { return solids_; }
  /// If the plane is `open`, the first reaches to infinity.
  [[nodiscard]] const std::vector<Region>& regions() const { return regions_; }
  [[nodiscard]] bool open() const { return open_; }
  /// The filled bodies that have an area of their own, in order, and then `none` if the medium has one.
  [[nodiscard]] const std::vector<std::size_t>& fills() const { return fills_; }
  [[nodiscard]] bool any_filled() const { return fills_[0] != none; }
  [[nodiscard]] const std::optional<Lattice>& lattice() const { return lattice_; }
  /// Whether it is only solids, in the plane or in a room.
  [[nodiscard]] bool plain() const { return !any_filled() && !lattice_ && !revolved_; }
  [[nodiscard]] bool revolved() const { return revolved_; }
  /// The weight of a point in every integral: 1 in the plane, and otherwise the length of its circle.
  [[nodiscard]] double girth(Point z) const { return revolved_ ? circumference(z) : 1; }
  /// The same for heat that has spread some `distance` from the point.
  [[nodiscard]] double thickness(Point z, double distance) const {
    return revolved_ ? std::max(circumference(z), distance) : 1;
  }
  [[nodiscard]] double surface_of(const Edge& edge) const { return revolved_ ? swept_surface(edge) : edge.length; }
  [[nodiscard]] bool on_axis(Point z) const { return revolved_ && std::abs(z.real()) <= 16 * slack_; }
  /// The point that a field is read at. Behind the axis, that is the mirror image.
  [[nodiscard]] Point mirrored(Point z) const { return revolved_ ? Point(std::abs(z.real()), z.imag()) : z; }
  /// The copy of z that the edges are about.
  [[nodiscard]] Point wrapped(Point z) const { return lattice_ ? lattice_->wrapped(z) : z; }
  /// The lattice vectors that move each copy of something in this box to where the edges are. `name` is for a message.
  [[nodiscard]] std::vector<Point> shifts(const Box& box, const std::string& name) const {
    return lattice_ ? lattice_->shifts(box, name) : std::vector<Point>(1);
  }
  [[nodiscard]] std::size_t region(const Edge& edge) const { return edge.loop == none ? 0 : loops_[edge.loop].region; }
  /// `none` in a body. On a slit, it is the region on the side that z is lifted to.
  [[nodiscard]] std::size_t region(const Place& z) const {
    const Location where = locate(z.point());
    if (where.edge == none || !edges_[where.edge].bare || !edges_[where.edge].faces_away_from(z)) return where.region;
    return locate(z.point() - 8 * slack_ * edges_[where.edge].normal()).region;
  }
  /// A body as it was given, covered parts and all.
  [[nodiscard]] const BodyWall& shape(std::size_t body) const { return shapes_->walls[body]; }
  /// The name by which messages call a body.
  [[nodiscard]] const std::string& name(std::size_t body) const { return shapes_->names[body]; }
  /// The body that encloses the heat, or `none`.
  [[nodiscard]] std::size_t room() const { return room_; }
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const BoxTree& tree() const { return tree_; }

  void require_body(std::size_t body) const {
    if (body >= bodies_.size()) refuse("body ", body, " does not exist; the number of bodies is ", bodies_.size());
  }

  /// Whether other bodies cover all of one, so that no heat meets it. What a room cuts off does not count, for a room
  /// may be a sample of a larger scene.
  [[nodiscard]] bool buried(std::size_t body) const {
    const bool met =
        shape(body).filled ? std::binary_search(fills_.begin(), fills_.end(), body) : bodies_[body].count > 0;
    if (met || room_ == none || body == room_) return !met;
    for (const Edge& edge : shape(body).edges) {
      for (const double x : edge.stations()) {
        const Place z = edge.at(x);
        const auto touches = [&](const Edge& wall) { return wall.distance(z) <= 64 * wall.slack(); };
        const std::vector<Edge>& walls = shape(room_).edges;
        if (shape(room_).holds(z) && std::none_of(walls.begin(), walls.end(), touches)) return false;
      }
    }
    return true;
  }

  /// The exposed parts of the edge that the caller knows by `number`.
  [[nodiscard]] EdgeRange find_edge(std::size_t body, std::size_t number) const {
    require_body(body);
    if (number >= shape(body).numbers)
      refuse(name(body), ": edge ", number, " does not exist; the number of edges is ", shape(body).numbers);
    EdgeRange range;
    for (std::size_t i = bodies_[body].first; i < bodies_[body].end(); ++i) {
      if (edges_[i].number == number && range.count++ == 0) range.first = i;
    }
    return range;
  }

  /// The edge, and the position on it, at a `fraction` of the way along the caller's; `none` where that is covered.
  [[nodiscard]] std::pair<std::size_t, double> find_position(std::size_t body, std::size_t number,
                                                             double fraction) const {
    const EdgeRange parts = find_edge(body, number);
    const std::vector<Edge>& given = shape(body).edges;
    const auto whole =
        std::find_if(given.begin(), given.end(), [&](const Edge& edge) { return edge.number == number; });
    if (whole == given.end()) refuse(name(body), ": edge ", number, " has no length");
    if (!(whole->closed ? fraction >= 0 && fraction <= 1 : fraction > 0 && fraction < 1))
      refuse("the fraction along an edge must lie strictly between 0 and 1, but is ", fraction);
    for (std::size_t i = parts.first; i < parts.end(); ++i) {
      double x = whole->length * (whole->reversed ? 1 - fraction : fraction) - edges_[i].offset;
      if (x < 0 && whole->closed) x += whole->length;
      if (edges_[i].closed || (x > 0 && x < edges_[i].length)) return {i, x};
    }
    return {none, 0};
  }

  /// Whether an edge is the second of a membrane's two.
  [[nodiscard]] bool second(std::size_t index) const { return edges_[index].opposite < index; }

  /// The edges that start where this one does, as far as only membranes lie between them, clockwise. Each stands for
  /// the sector on its right. If the first is a membrane, they go all the way round.
  [[nodiscard]] std::vector<std::size_t> fan(std::size_t index) const {
    std::size_t first = index;
    while (edges_[first].membrane()) {
      first = edges_[edges_[first].opposite].next;
      if (first == index) break;
    }
    std::vector<std::size_t> all{first};
    for (std::size_t i = first; (i = edges_[edges_[i].previous].opposite) != none && i != first;) all.push_back(i);
    return all;
  }

  /// Whether the start of an edge is on the rim, and so no vertex of the scene.
  [[nodiscard]] bool starts_on_rim(std::size_t index) const {
    const Edge& edge = edges_[index];
    return edge.repeats() || edges_[edge.previous].repeats() || (edge.axis && edges_[edge.previous].axis);
  }

  /// The term that an edge adds to the area of the body, or of the medium, on its right.
  [[nodiscard]] double area_by(const Edge& edge) const {
    const Point origin = (edge.fill == none ? box_ : shape(edge.fill).box).centre();
    return revolved_ ? swept_volume(edge, origin) : -edge.swept(origin) / 2;
  }

  /// The area of the room or of the lattice's cell, bodies and all.
  [[nodiscard]] double enclosed_area() const {
    if (revolved_)
      return sum_of(shape(room_).edges, [&](const Edge& edge) { return swept_volume(edge, box_.centre()); });
    return lattice_ ? lattice_->area() : shape(room_).area;
  }

  /// The area that a filled body has for itself, or that of the medium for `none`.
  [[nodiscard]] double area_of(std::size_t fill) const {
    if (fill != none) return bodies_[fill].area;
    return open_ ? infinity : sum_of(edges_, [&](const Edge& edge) { return edge.fill == none ? area_by(edge) : 0; });
  }

  /// About the area of a material in the plane, even if the scene is revolved.
  [[nodiscard]] double section_of(std::size_t fill) const {
    const Box& box = fill == none ? box_ : shape(fill).box;
    return area_of(fill) / (box.empty() ? 1 : thickness(box.centre(), box.high.real()));
  }

  /// The angle that the heat occupies at the start of an edge, and that which the solid does.
  [[nodiscard]] double fluid_angle(const Edge& edge) const { return angle_between(edges_[edge.previous], edge); }
  [[nodiscard]] double solid_angle(const Edge& edge) const {
    return edge.bare && edges_[edge.solid_previous].bare ? 0
                                                         : 2 * pi - angle_between(edges_[edge.solid_previous], edge);
  }

  /// The curvature by which an edge bends away from the one before, if they are tangent and enclose no heat. 0 at any
  /// other corner.
  [[nodiscard]] double cusp_bend(const Edge& edge) const {
    const Edge& before = edges_[edge.previous];
    if (edge.closed || fluid_angle(edge) > 0) return 0;
    return std::max(std::abs(edge.curvature(0) + before.curvature(before.length)), 1e-9 / edge.length);
  }
  /// The distance from a cusp's tip within which rounding blurs the gap. It is 0 at any other corner.
  [[nodiscard]] double cusp_radius(const Edge& edge) const {
    const Edge& before = edges_[edge.previous];
    if (cusp_bend(edge) == 0) return 0;
    return 1e-4 * std::min({1 / (std::abs(edge.curvature(0)) + std::abs(before.curvature(before.length))), edge.length,
                            before.length});
  }

  /// Whether any sector at the start of an edge is a cusp.
  [[nodiscard]] bool cusp_in_fan(std::size_t index) const {
    return largest_of(fan(index), [&](std::size_t i) { return cusp_radius(edges_[i]); }) > 0;
  }

  /// Whether z, however close to a corner, is in one of the `solids`.
  [[nodiscard]] bool in_solid(std::size_t solid, const Place& z) const {
    const Solid& found = solids_[solid];
    bool odd = false;
    for_each_on_ray(edges_, tree_, z, (found.infinite ? box_ : found.box).low.real(), slack_,
                    [&](const Edge& edge) { odd = odd != (found.infinite || edge.solid == solid); });
    return odd != found.infinite;
  }

  [[nodiscard]] Location locate(Point z) const {
    const double rounding = rounding_at(z);
    if (revolved_ && z.real() < 0 && !on_axis(z)) return {{z}};
    z = wrapped(z);
    std::size_t touched = none;
    tree_.for_each_near({z, z}, rounding + slack_, [&](std::size_t i) {
      const auto rank = [&](std::size_t k) {
        return std::tuple(k == none || edges_[k].on_rim(), k == none || edges_[k].membrane(), k);
      };
      if (rank(i) < rank(touched) && edges_[i].distance({z}) <= rounding + edges_[i].slack()) touched = i;
    });
    if (touched != none && edges_[touched].on_rim()) return {{z}, none, none, region(edges_[touched])};
    if (touched != none) return {edges_[touched].at(edges_[touched].foot({z})), none, touched, region(edges_[touched])};
    const std::size_t loop = innermost_loop({z}, none);
    if (loop == none ? open_ : loops_[loop].area < 0) return {{z}, none, none, loop == none ? 0 : loops_[loop].region};
    return {{z}, whole_ ? whole_->locate(z).solid : copies_->solid_at(z, 1e5 * slack_)};
  }

  /// The filled body that has z, or `none`. One on a membrane is in the body with the lower number.
  [[nodiscard]] std::size_t fill_at(Point z) const {
    if (!any_filled()) return none;
    const double rounding = rounding_at(z);
    z = wrapped(z);
    std::optional<std::size_t> touched;
    tree_.for_each_near({z, z}, rounding + slack_, [&](std::size_t i) {
      if (edges_[i].distance({z}) <= rounding + edges_[i].slack())
        touched = std::min(touched.value_or(none), edges_[i].fill);
    });
    if (touched) return *touched;
    // The ray leaves that body's area once more than it enters it, and each other's as often.
    std::size_t odd = 0;
    for_each_on_ray(edges_, tree_, {z}, box_.low.real(), slack_, [&](const Edge& edge) { odd ^= edge.fill + 1; });
    return odd - 1;
  }

  /// Throws unless z is where heat can be.
  void require_in_fluid(Point z, const char* name, bool wall_allowed) const {
    require_point(z, name);
    if (revolved_ && z.real() < 0 && !on_axis(z))
      refuse(name, " at ", z, " is behind the axis; x is the radius, and only x >= 0 counts");
    const Location where = locate(z);
    if (where.solid != none) {
      refuse(name, " at ", z, where.solid == room_ ? " is outside the room, " : " is inside ", this->name(where.solid),
             free_point_near(z));
    }
    if (where.edge != none && !wall_allowed) {
      refuse(name, " at ", z, " is on edge ", edges_[where.edge].number, " of ", this->name(edges_[where.edge].body),
             "; move it off the wall");
    }
  }

  /// The distance to the nearest edge, which may be one of the rim.
  [[nodiscard]] double distance(Point z) const {
    z = wrapped(z);
    return tree_.least(z, [&](std::size_t i) { return edges_[i].distance({z}); });
  }

  /// The edge that is nearest to z: of the rim only if there is no other, and `none` if there is no edge.
  [[nodiscard]] std::size_t nearest(Point z) const {
    std::pair found(infinity, none);
    static_cast<void>(tree_.least(z, [&](std::size_t i) {
      return (found = std::min(found, {edges_[i].on_rim() ? infinity : edges_[i].distance({z}), i})).first;
    }));
    return found.first < infinity || !revolved_ ? found.second : none;
  }

 private:
  struct Shapes {
    std::vector<BodyWall> walls;
    std::vector<std::string> names;
  };
  struct Loop {
    double area = 0;  ///< negative round a region, positive round an island
    std::size_t edge = 0, region = 0;
  };

  [[nodiscard]] std::vector<Edge> expose() {
    const auto copies = std::make_shared<Copies>(shapes_->walls, shapes_->names, lattice_, revolved_);
    copies_ = copies;
    std::vector<Edge> edges = exposed_edges(*copies);
    for (Edge& edge : edges) {
      edge.axis = revolved_ && edge.body == shapes_->walls.size();
      if (edge.axis) edge.body = none;
    }
    return edges;
  }

  /// Walls that all but coincide can count as one on one side of a cell and not on the other. Then another is tried.
  [[nodiscard]] std::vector<Edge> cut_cell(const Lattice& lattice) {
    for (const double fraction : {2 - std::numbers::phi, std::numbers::egamma, std::numbers::inv_pi}) {
      const Lattice cell = clear_cell(lattice, shapes_->walls, fraction);
      lattice_ = cell;
      std::vector<Edge> edges = expose();
      if (edges.empty()) refuse("nothing conducts: the solids and their copies cover the plane");
      if (pair_rim(edges, shapes_->walls.size(), cell, copies_->rounding())) return edges;
    }
    refuse("the walls do not match across the cell of the lattice: some of them all but coincide");
  }

  /// Renumbers the edges that some edges refer to.
  static void renumber(std::vector<Edge>& edges, FunctionRef<std::size_t(std::size_t)> number) {
    for (Edge& edge : edges) {
      if (edge.membrane()) edge.opposite = number(edge.opposite);
      if (edge.repeats()) edge.image = number(edge.image);
    }
  }

  [[nodiscard]] double rounding_at(Point z) const { return 4 * epsilon * modulus(z) + copies_->rounding(); }

  /// A free point for a message: a little way off the nearest wall, with few digits. It is empty if none is found.
  [[nodiscard]] std::string free_point_near(Point z) const {
    if (edges_.empty()) return "";
    const Point shift = z - wrapped(z);
    z -= shift;
    const Edge& edge = edges_[nearest(z)];
    const double x = std::clamp(edge.foot({z}), 0.1 * edge.length, 0.9 * edge.length);
    for (int k = 1; k < 9; ++k) {
      const double unit = std::pow(10, std::floor(std::log10(edge.length)) - k);
      const Point off = (edge.at(x).point() + shift + 2 * unit * edge.normal(x)) / unit;
      const Point tried = unit * Point(std::round(off.real()) + 0.0, std::round(off.imag()) + 0.0);
      const Location where = locate(tried);
      if (where.region != none && where.edge == none) return text("; a free point nearby is ", tried);
    }
    return "";
  }

  /// The angle on the right of two edges that follow each other. Walls that are tangent there enclose no heat; but a
  /// filled body can lie all round such a cusp.
  static double angle_between(const Edge& before, const Edge& after) {
    if (before.bare && before.body == after.body && before.number != after.number) return 2 * pi;
    const double angle = pi + std::arg(after.tangent * std::conj(before.last_tangent()));
    if ((before.straight() && after.straight()) || std::abs(angle - pi) <= pi - 1e-7) return angle;
    return after.inner && before.inner && before.curvature(before.length) + after.curvature(0) < 0 ? 2 * pi : 0;
  }

  /// Takes over edges that are linked already, and finds their bodies, loops and regions.
  void adopt(std::vector<Edge> edges, bool open) {
    edges_ = std::move(edges);
    open_ = open;
    tree_ = BoxTree::of(edges_);
    box_ = {};
    for (const Edge& edge : edges_) {
      box_.add(edge.box);
      slack_ = std::max(slack_, edge.slack());
    }
    find_bodies();
    // Loops, regions and solids are those of the walls alone.
    if (any_filled()) link(edges_, true);
    find_loops();
    find_regions();
    if (!lattice_ && !revolved_) find_solids();
    if (any_filled()) link(edges_);
  }

  void find_bodies() {
    bodies_.assign(shapes_->walls.size(), {});
    bool medium = open_ || edges_.empty();
    std::vector<bool> has_area(bodies_.size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      const Edge& edge = edges_[i];
      medium = medium || edge.fill == none;
      if (edge.fill != none) {
        has_area[edge.fill] = true;
        bodies_[edge.fill].area += area_by(edge);
      }
      if (edge.inner || edge.on_rim()) continue;
      if (bodies_[edge.body].count++ == 0) bodies_[edge.body].first = i;
      bodies_[edge.body].perimeter += edge.length;
      bodies_[edge.body].surface += surface_of(edge);
    }
    fills_.clear();
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      bodies_[k].body = k;
      if (has_area[k]) fills_.push_back(k);
    }
    if (medium) fills_.push_back(none);
  }

  void find_loops() {
    loops_.clear();
    for (Edge& edge : edges_) edge.loop = none;
    for (std::size_t first = 0; first < edges_.size(); ++first) {
      if (edges_[first].loop != none || edges_[first].membrane()) continue;
      double twice = 0;
      double rounding = 0;  // round slits alone, the area is nothing
      for (std::size_t i = first; edges_[i].loop == none; i = edges_[i].next) {
        edges_[i].loop = loops_.size();
        if (edges_[i].bare)
          rounding += edges_[i].slack() * (edges_[i].length + modulus(edges_[i].start - edges_[first].start));
        twice += edges_[i].swept(edges_[first].start);
      }
      loops_.push_back({std::abs(twice) <= rounding ? 0 : twice / 2, first});
    }
  }

  void find_regions() {
    regions_.assign(open_ ? 1 : 0, {infinity, {}});
    for (Loop& loop : loops_) {
      if (loop.area >= 0) continue;
      loop.region = regions_.size();
      regions_.push_back({revolved_ ? 0 : -loop.area, {}});
      for (std::size_t i = loop.edge, k = 0; revolved_ && (k++ == 0 || i != loop.edge); i = edges_[i].next)
        regions_.back().area += swept_volume(edges_[i], box_.centre());
    }
    for (std::size_t k = 0; k < loops_.size() && regions_.size() > 1; ++k) {
      if (loops_[k].area < 0) continue;
      const Edge& edge = edges_[loops_[k].edge];
      const std::size_t outer = innermost_loop(edge.at(edge.length / 2), k);
      loops_[k].region = outer == none ? 0 : loops_[outer].region;
    }
    // A membrane counts with the nearest loop round it.
    for (Edge& edge : edges_) {
      if (!edge.membrane()) continue;
      edge.loop = regions_.size() > 1 ? innermost_loop(edge.at(edge.length / 2), none) : none;
    }
    if (lattice_) join_regions();
    for (const Edge& edge : edges_) regions_[region(edge)].box.add(edge.box);
  }

  /// Joins the regions that meet across the rim.
  void join_regions() {
    Partition joined(regions_.size());
    for (const Edge& edge : edges_) {
      if (edge.on_rim()) joined.merge(region(edge), region(edges_[edge.image]));
    }
    const std::vector<Region> parts = std::exchange(regions_, {});
    std::vector<std::size_t> numbers(parts.size());
    for (std::size_t k = 0; k < parts.size(); ++k) {
      numbers[k] = joined.find(k) == k ? regions_.size() : numbers[joined.find(k)];
      if (joined.find(k) == k) regions_.emplace_back();
      regions_[numbers[k]].area += parts[k].area;
    }
    for (Loop& loop : loops_) loop.region = numbers[loop.region];
  }

  /// Numbers the solids from 0. The wall round a region is of one solid with the wall, or the infinity, beyond it.
  void find_solids() {
    const std::size_t outside = bodies_.size();
    Partition merged(outside + 1);
    for (std::size_t k = 0; k < loops_.size(); ++k) {
      if (loops_[k].area >= 0) continue;
      const Edge& edge = edges_[loops_[k].edge];
      const std::size_t outer = innermost_loop(edge.at(edge.length / 2), k);
      merged.merge(edge.solid, outer == none ? outside : edges_[loops_[outer].edge].solid);
    }
    solids_.clear();
    std::vector<std::size_t> numbers(bodies_.size(), none);
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (edges_[i].membrane()) continue;
      const std::size_t set = merged.find(edges_[i].solid);
      if (numbers[set] == none) numbers[set] = solids_.size();
      if (numbers[set] == solids_.size()) solids_.emplace_back();
      Solid& solid = solids_[edges_[i].solid = numbers[set]];
      solid.edges.push_back(i);
      solid.box.add(edges_[i].box);
      solid.closes = solid.closes || loops_[edges_[i].loop].area < 0;
      solid.infinite = set == merged.find(outside);
    }
  }

  [[nodiscard]] std::size_t innermost_loop(const Place& z, std::size_t ignored) const {
    if (loops_.empty()) return none;
    std::vector<std::size_t> odd;
    for_each_on_ray(edges_, tree_, z, box_.low.real(), slack_, [&](const Edge& edge) {
      if (!edge.membrane() && edge.loop != ignored && std::erase(odd, edge.loop) == 0) odd.push_back(edge.loop);
    });
    std::size_t innermost = none;
    for (const std::size_t k : odd) {
      if (innermost == none || std::abs(loops_[k].area) < std::abs(loops_[innermost].area)) innermost = k;
    }
    return innermost;
  }

  std::shared_ptr<const Shapes> shapes_;
  std::optional<Lattice> lattice_;
  std::shared_ptr<const Copies> copies_;
  std::shared_ptr<const Boundary> whole_;  ///< what `only` took this from
  std::size_t room_ = none;
  bool open_ = true, revolved_ = false;
  std::vector<Edge> edges_;
  BoxTree tree_;
  Box box_;
  double slack_ = 0;  ///< the largest of any edge
  std::vector<Body> bodies_;
  std::vector<std::size_t> fills_;
  std::vector<Loop> loops_;
  std::vector<Region> regions_;
  std::vector<Solid> solids_;
};

}  // namespace heatlightning::detail
