// The outputs as sparse rows over the unknowns of one space, and the load of their adjoint.
#pragma once

#include "heatlightning/detail/fem/system/corner_circulation.hpp"
#include "heatlightning/detail/fem/system/load_model.hpp"
#include "heatlightning/detail/fem/system/mean_rows.hpp"
#include "heatlightning/detail/fem/system/shifted_matrix.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Vectors are in the basis of the matrix, unless they are called nodal. It refers to all that it is given.
class OutputMatrix {
 public:
  OutputMatrix(const OutputFunctionals& outputs, const MeanRows& means, const ShiftedMatrix& matrix)
      : outputs_(outputs),
        means_(means),
        matrix_(matrix),
        assembly_(matrix.assembly()),
        circulations_(outputs, matrix) {
    for (const WallSide& side : assembly_.space().elements().walls()) {
      const double factor = assembly_.conductance(side);
      if (factor == 0) continue;
      outputs.for_each_on_wall(side.edge, [&](std::size_t k) {
        assembly_.for_each_on(side, [&](Unknown i, double mean) {
          terms_.push_back({static_cast<Unknown>(k), i, factor * mean});
        });
      });
    }
  }

  /// What the walls and membranes of each output take in of x, before anything that they give off.
  [[nodiscard]] VectorPair uptakes(const VectorPair& x, const VectorPair& nodal) const {
    VectorPair sums(outputs_.size());
    for (const auto& [output, unknown, weight] : terms_) sums[output] += weight * nodal[unknown];
    if (outputs_.by_edge())
      matrix_.for_each_crossing(
          true, [&](std::size_t edge, Unknown i, double weight) { sums[outputs_.finest(edge)] += weight * x[i]; });
    circulations_.correct(x, nodal, sums);
    return sums;
  }

  [[nodiscard]] VectorPair uptakes(const VectorPair& x) const {
    return matrix_.basis.nodal() ? uptakes(x, x) : uptakes(x, matrix_.nodal(x));
  }

  /// Adds the outputs of the latest Lanczos vectors x to their models; and their peaks, if those are `with_field`.
  ///
  /// A held wall's flux is a multiplier, which M does not see, and which the recurrence can make grow without bound. So
  /// a lifted model has its fluxes from u(s) = u(shift) - (s - shift) T u(s), with the uptakes `of_solutions` T x.
  void record(const VectorPair& x, const VectorPair& of_solutions, const BoundSpecies& species, bool with_field,
              std::span<LoadModel> pair) const {
    const VectorPair changed = matrix_.basis.nodal() ? VectorPair() : matrix_.nodal(x);
    const VectorPair& nodal = changed.empty() ? x : changed;
    VectorPair with_bound = species.empty() ? VectorPair() : VectorPair(nodal.data(), nodal.data() + assembly_.size());
    species.add_bound(x, with_bound);
    const VectorPair free = assembly_.contents(nodal),
                     contents = species.empty() ? free : assembly_.contents(with_bound);
    VectorPair taken = uptakes(x, nodal), means(taken.size());
    const VectorPair losses = assembly_.losses(nodal);
    const std::span<const Pair> temperature(nodal.data(), assembly_.size());
    means_.add_values(temperature, species.empty() ? temperature : with_bound, means);
    const Pair peaks = with_field ? assembly_.peaks(nodal) : Pair{};
    for (std::size_t c = 0; c < pair.size(); ++c) {
      pair[c].peaks.push_back(peaks[c]);
      std::vector<double>& constant = pair[c].uptakes.emplace_back(taken.size());
      const bool lifted = pair[c].model.lifted;
      for (std::size_t k = 0; k < constant.size(); ++k) constant[k] = means[k][c] + (lifted ? 0 : taken[k][c]);
      outputs_.add_losses(losses, c, constant);
      if (contents.empty() && !lifted) continue;
      std::vector<double>& stored = pair[c].stored.emplace_back(taken.size());
      if (!contents.empty()) outputs_.add_contents(free, contents, c, constant, stored);
      for (std::size_t k = 0; k < of_solutions.size() && lifted; ++k) {
        constant[k] += pair[c].shift / pair[c].rate * of_solutions[k][c];
        stored[k] -= of_solutions[k][c] / pair[c].rate;
      }
    }
  }

  /// Adds a multiple of the walls' part in one output's `uptakes` to one of two nodal vectors.
  void add_nodal_row(std::size_t index, double factor, VectorPair& nodal, std::size_t column) const {
    for (const auto& [output, unknown, weight] : terms_)
      nodal[unknown][column] += output == index ? factor * weight : 0;
    circulations_.add_row(index, factor, true, nodal, column);
  }

  /// Adds the rest of that row, which is in the membranes.
  void add_membrane_row(std::size_t index, double factor, VectorPair& x, std::size_t column) const {
    circulations_.add_row(index, factor, false, x, column);
    if (outputs_.by_edge())
      matrix_.for_each_crossing(true, [&](std::size_t edge, Unknown i, double weight) {
        x[i][column] += outputs_.finest(edge) == index ? factor * weight : 0;
      });
  }

  /// Adds the load of the fluxes' adjoint in the walls and the bodies, at s, to one of two nodal vectors.
  void add_nodal_adjoint(double s, VectorPair& nodal, std::size_t column) const {
    assembly_.add_wall_load(
        [&](const WallSide& side) { return assembly_.conductance(side) * outputs_.adjoint(side.edge); }, nodal, column);
    circulations_.add_adjoint(true, nodal, column);
    for (const auto& [body, unknown, weight] : assembly_.content_terms())
      nodal[unknown][column] += weight * outputs_.adjoint_inside(body, s);
    for (const auto& [body, unknown, weight] : assembly_.loss_terms())
      nodal[unknown][column] += weight * outputs_.adjoint_of_loss(body);
  }

  /// Adds the rest of that load, which is in the membranes. In the nodal basis it would be lost in rounding.
  void add_membrane_adjoint(VectorPair& x, std::size_t column) const {
    circulations_.add_adjoint(false, x, column);
    if (outputs_.by_edge())
      matrix_.for_each_crossing(
          true, [&](std::size_t edge, Unknown i, double weight) { x[i][column] += weight * outputs_.adjoint(edge); });
  }

 private:
  struct Term {
    Unknown output, unknown;
    double weight;
  };

  const OutputFunctionals& outputs_;
  const MeanRows& means_;
  const ShiftedMatrix& matrix_;
  const Assembly& assembly_;
  CornerCirculations circulations_;
  std::vector<Term> terms_;  ///< on the nodal unknowns
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
