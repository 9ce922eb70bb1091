// The symmetric form of each term of the equation, between the adjoints and some solutions.
//
// The flux into a wall is what that wall's own term takes in. So a change of its coefficient acts on such an output
// through the adjoint less 1, which is formed first: it is small where the coefficient is large.
#pragma once

#include "heatlightning/detail/fem/adjoint/reduced_fields.hpp"
#include "heatlightning/detail/fem/system/assembly.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to the assembly and the adjoints.
class TermForms {
 public:
  TermForms(const Assembly& assembly, const Outputs& outputs, const ReducedFields& adjoints)
      : assembly_(assembly),
        adjoints_(adjoints),
        slots_(assembly.size(), none),
        interiors_(assembly.problem().materials.size()),
        edges_(assembly.problem().walls.size()) {
    const ElementList& elements = assembly.space().elements();
    for (std::size_t e = 0; e < elements.size(); ++e) {
      Interior& interior = interiors_[elements[e].fill + 1];
      interior.elements.push_back(e);
      for (const Unknown i : assembly.unknowns(e)) {
        if (slots_[i] != none) continue;
        slots_[i] = interior.unknowns.size();
        interior.unknowns.push_back(i);
      }
    }
    for (const WallSide& side : elements.walls()) edges_[side.edge].sides.push_back(&side);
    const Boundary& boundary = assembly.problem().boundary;
    for (std::size_t k = 0; k < adjoints.size(); ++k) {
      const Output& output = outputs[outputs.read()[k]];
      if (const auto* flux = std::get_if<EdgeFlux>(&output)) edges_[flux->edge].counts_in.push_back(k);
      const auto* flux = std::get_if<BodyFlux>(&output);
      if (flux == nullptr || boundary.shape(flux->body).filled) continue;
      for (std::size_t i = boundary.bodies()[flux->body].first; i < boundary.bodies()[flux->body].end(); ++i)
        edges_[i].counts_in.push_back(k);
    }
  }

  /// The form of a term, without its coefficient.
  [[nodiscard]] OutputTable operator()(EquationTerm term, const ReducedFields& solutions) const {
    Products products(adjoints_, solutions);
    if (term.kind == EquationTerm::stiffness || term.kind == EquationTerm::mass) {
      add_interior(interiors_[term.index + 1], term.kind == EquationTerm::stiffness, products);
    } else {
      for (const WallSide* side : edges_[term.index].sides) {
        if (term.kind == EquationTerm::wall || side->facing != none) add_side(*side, products);
      }
    }
    return products.at_nodes();
  }

  /// The values on the adjoints' columns of the k-th function that is not 0 on a side. Across a membrane it is their
  /// jump.
  [[nodiscard]] std::vector<double> adjoints_on(const WallSide& side, std::size_t k) const {
    std::vector<double> values = on_side(adjoints_, side, k);
    const auto subtract = [&](std::size_t edge, double held) {
      for (const std::size_t adjoint : edges_[edge].counts_in) {
        for (const std::size_t column : adjoints_.anchors(adjoint)) values[column] -= held;
      }
    };
    // The first two functions are those of the vertices, which sum to 1.
    if (k < 2) subtract(side.edge, 1);
    if (k < 2 && side.facing != none) subtract(assembly_.problem().boundary.edges()[side.edge].opposite, -1);
    return values;
  }

 private:
  struct Interior {
    std::vector<std::size_t> elements;
    std::vector<Unknown> unknowns;
  };
  struct OnEdge {
    std::vector<const WallSide*> sides;
    std::vector<std::size_t> counts_in;  ///< the adjoints of the fluxes that it is part of
  };

  /// The form between each column of the solutions and each column of the adjoints.
  class Products {
   public:
    Products(const ReducedFields& adjoints, const ReducedFields& solutions_)
        : solutions(solutions_), adjoints_(adjoints), entries_(solutions.width() * adjoints.width()) {}

    const ReducedFields& solutions;

    /// Adds the outer product of a row of the matrix times the solutions, and one of the adjoints.
    void add(const double* of_solutions, const double* of_adjoints) {
      const std::size_t width = adjoints_.width();
      for (std::size_t c = 0; c < solutions.width(); ++c) {
        if (of_solutions[c] != 0) add_multiple(&entries_[c * width], of_solutions[c], of_adjoints, width);
      }
    }

    [[nodiscard]] OutputTable at_nodes() const {
      const std::size_t width = adjoints_.width(), nodes = solutions.at_nodes(0).size();
      OutputTable table(adjoints_.size(), solutions.size(), nodes);
      std::vector<double> real, imag;
      std::vector<Complex> on_columns(width);
      for (std::size_t load = 0; load < solutions.size(); ++load) {
        for (std::size_t j = 0; j < nodes; ++j) {
          const auto& [first, factors] = solutions.at_nodes(load)[j];
          if (factors.empty()) continue;
          real.assign(width, 0);
          imag.assign(width, 0);
          for (std::size_t k = 0; k < factors.size(); ++k) {
            add_multiple(real.data(), factors[k].real(), &entries_[(first + k) * width], width);
            add_multiple(imag.data(), factors[k].imag(), &entries_[(first + k) * width], width);
          }
          for (std::size_t c = 0; c < width; ++c) on_columns[c] = {real[c], imag[c]};
          for (std::size_t k = 0; k < adjoints_.size(); ++k) table(k, load, j) = adjoints_.value(on_columns, k, j);
        }
      }
      return table;
    }

   private:
    const ReducedFields& adjoints_;
    std::vector<double> entries_;
  };

  /// The stiffness is applied to differences from one vertex, and conserves heat in each element. So rounding makes
  /// nothing of the high level of a good conductor, or of a room that little leaves.
  void add_interior(const Interior& interior, bool stiffness, Products& products) const {
    const std::size_t width = products.solutions.width();
    std::vector<double> applied(interior.unknowns.size() * width), x, y;
    for (const std::size_t e : interior.elements) {
      const std::span<const Unknown> at = assembly_.unknowns(e);
      x.clear();
      for (const Unknown i : at) x.insert(x.end(), products.solutions.row(i), products.solutions.row(i) + width);
      if (std::all_of(x.begin(), x.end(), [](double entry) { return entry == 0; })) continue;
      for (std::size_t i = 3; stiffness && i-- > 0;) add_multiple(&x[i * width], -1, x.data(), width);
      y.assign(x.size(), 0);
      const auto [matrices, factors, loss] = assembly_.space().terms(e);
      for (std::size_t i = stiffness ? 1 : 0; i < at.size(); ++i) {
        for (std::size_t j = 0, k = i * assembly_.space().kind(e).stride; j < at.size(); ++j, ++k) {
          const double entry =
              stiffness ? factors[0] * matrices[0][k] + factors[1] * matrices[1][k] + factors[2] * matrices[2][k]
                        : factors[3] * matrices[3][k];
          add_multiple(&y[i * width], entry, &x[j * width], width);
        }
      }
      for (std::size_t i = 1; stiffness && i < 3; ++i) add_multiple(y.data(), -1, &y[i * width], width);
      for (std::size_t i = 0; i < at.size(); ++i)
        add_multiple(&applied[slots_[at[i]] * width], 1, &y[i * width], width);
    }
    for (std::size_t k = 0; k < interior.unknowns.size(); ++k)
      products.add(&applied[k * width], adjoints_.row(interior.unknowns[k]));
  }

  [[nodiscard]] std::vector<double> on_side(const ReducedFields& fields, const WallSide& side, std::size_t k) const {
    const auto row = [&](const WallSide& of) {
      return fields.row(assembly_.unknowns(of.element)[assembly_.on_side(of)[k]]);
    };
    std::vector<double> values(row(side), row(side) + fields.width());
    if (side.facing != none)
      add_multiple(values.data(), -1, row(assembly_.space().elements().walls()[side.facing]), values.size());
    return values;
  }

  void add_side(const WallSide& side, Products& products) const {
    const std::vector<std::size_t>& functions = assembly_.on_side(side);
    const SideProducts on = assembly_.space().products(side);
    const auto x = tabulated(functions.size(), [&](std::size_t k) { return on_side(products.solutions, side, k); });
    for (std::size_t i = 0; i < functions.size(); ++i) {
      std::vector<double> y(products.solutions.width());
      for (std::size_t j = 0; j < functions.size(); ++j)
        add_multiple(y.data(), on.entry(side.length, functions[i], functions[j]), x[j].data(), y.size());
      products.add(y.data(), adjoints_on(side, i).data());
    }
  }

  const Assembly& assembly_;
  const ReducedFields& adjoints_;
  std::vector<std::size_t> slots_;   ///< the place of each unknown among those of its material
  std::vector<Interior> interiors_;  ///< by material
  std::vector<OnEdge> edges_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
