// The lattice on which a scene repeats, and one cell of it.
#pragma once

#include "heatlightning/detail/domain/primitives/place.hpp"
#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning::detail {

/// The cell is the parallelogram of `a` and `b` at `origin`. They are the shortest basis, and `b` is on the left of
/// `a`. So whatever is nearest to a point of the cell lies in that or in one of the eight round it.
class Lattice {
 public:
  Lattice(Point first, Point second) : a_(first), b_(second) {
    require_point(a_, "a lattice vector");
    require_point(b_, "a lattice vector");
    if (std::min(modulus(a_), modulus(b_)) < 1 / limits::length)
      refuse("the lattice vectors ", a_, " and ", b_, " must both have a length");
    if (!(std::abs(cross(a_, b_)) > 1e-12 * modulus(a_) * modulus(b_)))
      refuse("the lattice vectors ", a_, " and ", b_, " are parallel, so their cell has no area");
    // Lagrange's reduction.
    do {
      if (std::norm(b_) < std::norm(a_)) std::swap(a_, b_);
      b_ -= std::round(dot(a_, b_) / dot(a_, a_)) * a_;
    } while (std::norm(b_) < 0.99 * std::norm(a_));
    if (cross(a_, b_) < 0) b_ = -b_;
  }

  [[nodiscard]] Point a() const { return a_; }
  [[nodiscard]] Point b() const { return b_; }
  [[nodiscard]] double area() const { return cross(a_, b_); }
  /// The cell's corners, anticlockwise.
  [[nodiscard]] std::vector<Point> corners() const { return {origin_, origin_ + a_, origin_ + a_ + b_, origin_ + b_}; }

  [[nodiscard]] Box box() const {
    Box all{origin_, origin_};
    for (const Point way : {a_, b_, a_ + b_}) all.add(origin_ + way);
    return all;
  }

  /// The multiples of `a` and `b` that make a vector, and the reverse.
  [[nodiscard]] Point multiples(Point way) const { return Point(cross(way, b_), cross(a_, way)) / area(); }
  [[nodiscard]] Point vector(Point multiples) const { return multiples.real() * a_ + multiples.imag() * b_; }

  /// A lower bound on the distance from z to the cell; negative inside.
  [[nodiscard]] double gap(Point z) const {
    const Point coordinates = multiples(z - origin_) - Point(0.5, 0.5);
    return area() * std::max((std::abs(coordinates.real()) - 0.5) / modulus(b_),
                             (std::abs(coordinates.imag()) - 0.5) / modulus(a_));
  }
  /// The vectors to the eight cells round one.
  [[nodiscard]] std::array<Point, 8> neighbours() const {
    return {-a_ - b_, -b_, a_ - b_, -a_, a_, b_ - a_, b_, a_ + b_};
  }

  /// The same lattice with another cell.
  [[nodiscard]] Lattice at(Point origin) const {
    Lattice moved = *this;
    moved.origin_ = origin;
    return moved;
  }

  /// The copy of z that is in the cell.
  [[nodiscard]] Point wrapped(Point z) const {
    // From very far away, rounding leaves it outside at first.
    for (int round = 0; round < 4; ++round) {
      const Point coordinates = multiples(z - origin_),
                  whole(std::floor(coordinates.real()), std::floor(coordinates.imag()));
      if (whole == 0.0) break;
      z -= vector(whole);
    }
    return z;
  }

  /// The lattice vectors that can move a point of a box into the cell, in an order that no translation changes.
  [[nodiscard]] std::vector<Point> shifts(const Box& box, const std::string& name) const {
    Box range;
    for (const double x : {box.low.real(), box.high.real()}) {
      for (const double y : {box.low.imag(), box.high.imag()}) range.add(multiples(origin_ - Point(x, y)), 1e-9);
    }
    const Point first(std::ceil(range.low.real()), std::ceil(range.low.imag()));
    const Point count = Point(std::floor(range.high.real()) + 2, std::floor(range.high.imag()) + 2) - first;
    if (!(count.real() * count.imag() <= to_double(limits::copies)))
      refuse(name, " spans more than the limit of ", limits::copies, " cells of the lattice");
    std::vector<Point> all;
    for (std::size_t i = 0; i < round_up(count.real()); ++i) {
      for (std::size_t j = 0; j < round_up(count.imag()); ++j)
        all.push_back(vector(first + Point(to_double(i), to_double(j))));
    }
    return all;
  }

 private:
  Point a_, b_, origin_;
};

}  // namespace heatlightning::detail
