// How the heat that passes at a corner is shared among fixed walls and perfect contacts.
//
// The flux into such a side is a sum of residuals, and that of the vertex belongs to all the sides that meet there. The
// wall's own term shares it out only to within the size of the elements: some heat seems to circulate round the corner.
// But the flux density is a sum of powers r^(lambda - 1), and a side's own functions can form one that is 1 at the
// corner and all but orthogonal to every such density. What that function takes in is the circulation.
#pragma once

#include "heatlightning/detail/fem/system/output_functionals.hpp"
#include "heatlightning/detail/fem/system/shifted_matrix.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The coefficients, for the `functions` of a side, of one that is 1 at its `vertex` and 0 at its other end. In the
/// weight 1 / (r (1 - r)) it is orthogonal to all those that are 0 at both ends. With polynomials alone it is Radau's.
inline std::vector<double> corner_function(const ElementKind& kind, std::size_t side, std::size_t vertex,
                                           std::span<const std::size_t> functions) {
  const ShapeTable& table = kind.table({PointSet::first_side + side, kind.degree, kind.singularities()});
  const std::size_t n = functions.size() - 2;
  const auto function = [&](std::size_t k) { return table.values(k < n ? functions[k + 2] : vertex); };
  const std::vector<double> weights = mapped(table.points(), [&](const WeightedPoint& point) {
    return point.weight / (point.at[side_ends[side][0]] * point.at[side_ends[side][1]]);
  });
  FrontalMatrix gram(n + 1);
  for (std::size_t j = 0; j < n; ++j) {
    const std::vector<double> weighted =
        tabulated(table.size(), [&](std::size_t q) { return weights[q] * function(j)[q]; });
    for (std::size_t i = j; i <= n; ++i) gram.column(j)[i] = inner_product(weighted.data(), function(i), table.size());
  }
  gram.eliminate(n);
  std::vector<double> coefficients(n + 2);
  coefficients[functions[0] == vertex ? 0 : 1] = 1;
  for (std::size_t j = n; j-- > 0;) {
    const double* column = gram.column(j);
    coefficients[j + 2] =
        -(column[n] + inner_product(column + j + 1, coefficients.data() + j + 3, n - j - 1)) * column[j];
  }
  return coefficients;
}

/// The widest angle of a narrow wedge.
inline constexpr double narrow_wedge = 0.05;

/// Whether heat can seem to circulate round the start of an edge, and that is corrected: each edge there is a fixed
/// wall or a perfect contact. In a narrow wedge, the flux density is no sum of powers at any scale that a mesh has.
inline bool circulates(const Problem& problem, std::size_t index) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  const auto ideal = [&](std::size_t i) {
    return !edges[i].on_rim() && !edges[i].seam &&
           (edges[i].membrane() ? problem.walls[i].permeability == infinity : problem.walls[i].fixed);
  };
  const std::vector<std::size_t> fan = problem.boundary.fan(index);
  return !edges[index].closed && std::all_of(fan.begin(), fan.end(), [&](std::size_t i) {
    return ideal(i) && ideal(edges[i].previous) && problem.boundary.fluid_angle(edges[i]) > narrow_wedge;
  });
}

/// The corrections of some fluxes. Vectors are in the basis of the matrix, unless they are called nodal. It refers to
/// the outputs.
class CornerCirculations {
 public:
  CornerCirculations(const OutputFunctionals& outputs, const ShiftedMatrix& matrix) : outputs_(outputs) {
    const Problem& problem = matrix.assembly().problem();
    const std::vector<Edge>& edges = problem.boundary.edges();
    std::vector<std::array<End, 2>> ends;
    for (std::size_t edge = 0; edge < edges.size(); ++edge) {
      if (!outputs.by_edge() &&
          (edges[edge].membrane() || outputs.finest(edge) == outputs.finest(edges[edge].previous)))
        continue;
      const std::vector<std::size_t> fan = problem.boundary.fan(edge);
      const bool closed = edges[fan[0]].membrane();
      if (edge != (closed ? *std::min_element(fan.begin(), fan.end()) : fan[0]) || !circulates(problem, edge)) continue;
      if (ends.empty()) ends = find_ends(matrix.assembly());
      std::vector<End> around = mapped(fan, [&](std::size_t i) { return ends[i][0]; });
      if (!closed) around.push_back(ends[edges[fan.back()].previous][1]);
      const auto usable = [&](const End& end) {
        return end.side != nullptr && (end.side->facing != none) == edges[end.side->edge].membrane() &&
               matrix.assembly().on_side(*end.side).size() > 2;
      };
      if (std::all_of(around.begin(), around.end(), usable)) add(matrix, around);
    }
  }

  /// Takes the circulations of x out of its `fluxes`.
  void correct(const VectorPair& x, const VectorPair& nodal, VectorPair& fluxes) const {
    for (const Circulation& circulation : all_) {
      Pair heat{};
      for (const auto [unknown, weight] : circulation.on_walls) heat += weight * nodal[unknown];
      for (const auto [unknown, weight] : circulation.on_contacts) heat += weight * x[unknown];
      for (const auto [output, sign] : circulation.outputs) fluxes[output] -= sign * heat;
    }
  }

  /// Adds the part of the fluxes' adjoint load that is on the walls to one of two nodal vectors, or else that on the
  /// contacts to one in the basis.
  void add_adjoint(bool on_walls, VectorPair& loads, std::size_t column) const {
    for (const Circulation& circulation : all_) circulation.subtract(circulation.adjoint, on_walls, loads, column);
  }

  /// Does the same for a multiple of one output.
  void add_row(std::size_t index, double factor, bool on_walls, VectorPair& loads, std::size_t column) const {
    for (const Circulation& circulation : all_) {
      for (const auto [output, sign] : circulation.outputs) {
        if (output == index) circulation.subtract(factor * sign, on_walls, loads, column);
      }
    }
  }

 private:
  /// The side at one end of an edge, and the vertex of its element that is there.
  struct End {
    const WallSide* side = nullptr;
    std::size_t vertex = 0;
    double sign = 1;  ///< 1 at the start of the edge, and -1 at its end
  };

  struct Term {
    std::size_t index;
    double weight;
  };

  /// Heat that leaves each sector by the edge that starts at the corner, and enters it by the one that ends there.
  struct Circulation {
    std::vector<Term> on_walls, on_contacts, outputs;
    double adjoint = 0;

    void subtract(double factor, bool walls, VectorPair& loads, std::size_t column) const {
      for (const auto [unknown, weight] : walls ? on_walls : on_contacts) loads[unknown][column] -= factor * weight;
    }
  };

  static std::vector<std::array<End, 2>> find_ends(const Assembly& assembly) {
    const ElementList& elements = assembly.space().elements();
    std::vector<std::array<End, 2>> ends(assembly.problem().walls.size());
    for (const WallSide& side : elements.walls()) {
      const Edge& edge = assembly.problem().boundary.edges()[side.edge];
      for (const std::size_t vertex : side_ends[side.side]) {
        if (elements.point(side.element, vertex) == edge.start) ends[side.edge][0] = {&side, vertex, 1};
        if (elements.point(side.element, vertex) == edge.end) ends[side.edge][1] = {&side, vertex, -1};
      }
    }
    return ends;
  }

  /// The circulation is the mean of what each side's `corner_function` takes in.
  void add(const ShiftedMatrix& matrix, std::span<const End> around) {
    const Assembly& assembly = matrix.assembly();
    const Boundary& boundary = assembly.problem().boundary;
    const bool one_body =
        boundary.edges()[around.front().side->edge].body == boundary.edges()[around.back().side->edge].body;
    Circulation& circulation = all_.emplace_back();
    for (const End& end : around) {
      const WallSide& side = *end.side;
      const std::vector<double> weights = weights_on(assembly, end, end.sign / to_double(around.size()));
      const std::size_t edge = std::min(side.edge, boundary.edges()[side.edge].opposite);
      const double sign = edge == side.edge ? end.sign : -end.sign;
      if (side.facing != none) {
        matrix.for_each_in_jump(side, [&](std::size_t function, Unknown i, double in_jump) {
          circulation.on_contacts.push_back({i, in_jump * weights[function]});
        });
      } else {
        for (const std::size_t j : assembly.on_side(side))
          circulation.on_walls.push_back({assembly.unknowns(side.element)[j], weights[j]});
      }
      const bool of_body = side.facing == none && !one_body;
      outputs_.for_each_on_edge(edge, of_body, [&](std::size_t k) { circulation.outputs.push_back({k, sign}); });
      if (outputs_.by_edge() || of_body) circulation.adjoint += sign * outputs_.adjoint(edge);
    }
  }

  /// For each function of an end's element, its part in what the `corner_function` takes in, times `factor`.
  static std::vector<double> weights_on(const Assembly& assembly, const End& end, double factor) {
    const WallSide& side = *end.side;
    const ElementKind& kind = assembly.space().kind(side.element);
    const std::vector<std::size_t>& functions = assembly.on_side(side);
    const std::vector<double> coefficients = corner_function(kind, side.side, end.vertex, functions);
    const double coefficient = side.facing != none ? assembly.permeance(side) : assembly.conductance(side);
    std::vector<double> weights(kind.sizes[fine]);
    const SideProducts products = assembly.space().products(side);
    for (const std::size_t j : functions) {
      for (std::size_t i = 0; i < functions.size(); ++i)
        weights[j] += factor * coefficients[i] * products.entry(coefficient, functions[i], j);
    }
    return weights;
  }

  const OutputFunctionals& outputs_;
  std::vector<Circulation> all_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
