// A closed shape that is no body, such as a patch or the region of a probe; and the part of it that conducts.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/detail/domain/primitives/overlay.hpp"

namespace heatlightning::detail {

class Figure {
 public:
  /// `name` begins each message.
  Figure(const Outline& outline, const std::string& name_) : Figure(BodyWall(outline, name_), name_) {}

  Figure(BodyWall wall_, std::string name_) : name(std::move(name_)), wall(std::move(wall_)) {
    for (const Edge& edge : wall.edges)
      for_each_piece(edge, 0, edge.length, edge.box, [&](const Piece& piece) { pieces_.push_back(piece); });
    tree_ = BoxTree::of(pieces_, std::mem_fn(&Piece::box));
  }

  std::string name;
  BodyWall wall;

  [[nodiscard]] bool holds(Point z) const {
    bool odd = false;
    tree_.for_each_near({{-infinity, z.imag()}, z}, 0,
                        [&](std::size_t k) { odd = odd != pieces_[k].passes_left_of(z); });
    return odd;
  }

  /// Adds those pieces of a copy of its outline that may meet a box.
  void add_pieces(Point shift, const Box& box, std::vector<Piece>& pieces) const {
    tree_.for_each_near(box.moved(-shift), 0, [&](std::size_t k) { pieces.push_back(pieces_[k].seen_from(-shift)); });
  }

  /// Throws, for a figure of which nothing conducts.
  [[noreturn]] void refuse_as_empty(const Boundary& boundary) const {
    const Edge& edge = wall.edges[0];
    const std::size_t solid =
        boundary.locate((edge.at(edge.length / 2) + -1e-3 * edge.length * edge.normal(edge.length / 2)).point()).solid;
    refuse(name, " holds nothing that conducts: ",
           boundary.revolved() && wall.box.high.real() <= 0 ? "it is behind the axis, and only x >= 0 counts"
           : solid == none                                  ? "it is too thin for double precision"
           : solid == boundary.room()                       ? "it is outside the room"
                                                            : "it is inside " + boundary.name(solid));
  }

 private:
  std::vector<Piece> pieces_;
  BoxTree tree_;
};

/// A figure, moved by a vector of the lattice.
struct FigureCopy {
  const Figure& figure;
  Point shift{};

  [[nodiscard]] Box box() const { return figure.wall.box.moved(shift); }
  [[nodiscard]] bool holds(const Place& z) const { return figure.holds(z.from(shift)); }
};

/// Calls visit(trapezoid, location) for what conducts in all of some figures, and is in the cell of any lattice. No
/// wall or membrane crosses a trapezoid, and the location is that of a point in it.
inline void for_each_conducting(const Boundary& boundary, std::initializer_list<FigureCopy> figures, bool upright,
                                FunctionRef<void(const Trapezoid&, const Location&)> visit) {
  Box window = boundary.open() ? figures.begin()->box() : boundary.box();
  for (const FigureCopy& copy : figures) window = window.intersection(copy.box());
  std::vector<Piece> pieces;
  for (const FigureCopy& copy : figures) copy.figure.add_pieces(copy.shift, window, pieces);
  for (const std::size_t i : boundary.tree().near_to(window, 0)) {
    const Edge& edge = boundary.edges()[i];
    if (!boundary.second(i) && !edge.axis)
      for_each_piece(edge, 0, edge.length, window, [&](const Piece& piece) { pieces.push_back(piece); });
  }
  if (boundary.revolved() && window.low.real() <= 0 && !window.empty())
    pieces.push_back({{0, window.low.imag() - window.radius()}, {0, window.high.imag() + window.radius()}});
  Overlay::cut(window, pieces, upright, [&](const Trapezoid& cell) {
    const Place z = cell.inside();
    if (!std::all_of(figures.begin(), figures.end(), [&](const FigureCopy& copy) { return copy.holds(z); }) ||
        (boundary.lattice() && boundary.lattice()->gap(z.point()) > 0))
      return;
    if (const Location where = boundary.locate(z.point()); where.region != none && where.edge == none)
      visit(cell, where);
  });
}

}  // namespace heatlightning::detail
