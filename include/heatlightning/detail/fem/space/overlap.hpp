// The part of an element that a figure covers.
#pragma once

#include "heatlightning/detail/domain/figure.hpp"
#include "heatlightning/detail/fem/space/element_list.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct Overlap {
  bool whole = false;            ///< whether the figure covers all of the element
  std::vector<Trapezoid> cells;  ///< which may be left out if it is `whole`, unless they are `upright`

  Overlap(const ElementList& elements, std::size_t e, const FigureCopy& copy, bool upright) {
    const Box box = elements.box(e), window = box.intersection(copy.box());
    if (window.empty()) return;
    std::vector<Piece> pieces;
    copy.figure.add_pieces(copy.shift, window, pieces);
    const Triangle triangle = elements.triangle(e);
    std::erase_if(pieces, [&](const Piece& piece) { return apart(piece, triangle, elements.margin(e)); });
    if (pieces.empty()) {
      whole = copy.holds(elements.map(e, {0.3, 0.33, 0.37}).place);
      if (!whole || !upright) return;
    }
    const std::array<Piece, 3> sides = elements.sides(e);
    const auto in_element = [&](Point z) {
      return (sides[0].passes_left_of(z) != sides[1].passes_left_of(z)) != sides[2].passes_left_of(z);
    };
    const bool uncut = whole, may_cover = std::all_of(sides.begin(), sides.end(), [&](const Piece&side) {
                                return copy.box().gap(side.from) <= 64 * epsilon * modulus(side.from);
                              });
    pieces.insert(pieces.end(), sides.begin(), sides.end());
    whole = true;  // an outline that runs along a side leaves nothing out
    Overlay::cut(may_cover ? box : window, pieces, upright, [&](const Trapezoid& cell) {
      const Place z = cell.inside();
      if (!in_element(z.point())) return;
      if (uncut || copy.holds(z))
        cells.push_back(cell);
      else
        whole = false;
    });
    whole = whole && may_cover && !cells.empty();
  }

 private:
  /// Whether a line parts a piece from a triangle with a margin.
  static bool apart(const Piece& piece, const Triangle& triangle, double margin) {
    const Point start = piece.start(), end = piece.end();
    margin += piece.sagitta();
    std::size_t left = 0, right = 0;
    for (const auto& [from, to] : triangle.sides()) {
      if (std::max(cross(to - from, start - from), cross(to - from, end - from)) < -margin * modulus(to - from))
        return true;
      const double distance = cross(end - start, from - start) / modulus(end - start);
      left += distance > margin ? 1 : 0;
      right += distance < -margin ? 1 : 0;
    }
    return left == 3 || right == 3;
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
