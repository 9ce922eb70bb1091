// Reduces the pencil to a small model for each of two loads, by Lanczos steps until their outputs have settled.
#pragma once

#include "heatlightning/detail/fem/system/bound_species.hpp"
#include "heatlightning/detail/fem/system/load_model.hpp"
#include "heatlightning/detail/fem/system/shifted_solver.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The most Lanczos steps that the memory allows with vectors of this size.
inline std::size_t most_steps(std::size_t size) {
  const double basis_bytes = limits::element_gibibytes / 3 * (1U << 30U);
  return std::clamp<std::size_t>(round_up(basis_bytes / to_double(sizeof(Pair) * size)), 20, 300);
}

/// What a solver does after each step.
struct ReductionHooks {
  /// Adds the outputs of the latest vectors, which are in the basis of the matrix and have the sites, to the models.
  FunctionRef<void(const VectorPair& latest)> record_outputs;
  /// The error from stopping now, in the units of the tolerance; infinite if it is too soon to tell.
  FunctionRef<double()> krylov_increment;
};

/// Builds one or two models from the `first` solutions, which are those at the shift. With `at_shift`, the models need
/// hold there alone. Returns the last increment, which is within `wanted` unless the memory ran out. The models get
/// their basis, in nodal coefficients.
inline double reduce(const ShiftedSolver& solver, const BoundSpecies& species, VectorPair first,
                     std::span<LoadModel> pair, bool at_shift, double wanted, const ReductionHooks& hooks,
                     Advance advance) {
  assert(pair.size() == 1 || pair.size() == 2);
  const ShiftedMatrix& matrix = solver.matrix;
  const double mass_factor = pair[0].rate / matrix.assembly().problem().unit_conductivity();
  const auto mass = [&](const VectorPair& x, VectorPair& y) {
    matrix.multiply_by_mass(mass_factor, x, y);
    species.multiply_by_mass(x, y);
  };
  const auto add_sites = [&](const VectorPair& x, VectorPair& solution) {
    if (!species.empty()) species.substitute(x, matrix.nodal(solution), solution);
  };
  const auto solve = [&](const VectorPair& x, VectorPair& y) {
    species.eliminate(y, [&](VectorPair& nodal) { matrix.basis.from_nodal(nodal); });
    solver.solve_in_basis(y);
    add_sites(x, y);
  };
  const auto drop_sites = [&](VectorPair& vector) {
    if (species.empty()) return;
    vector.resize(matrix.assembly().size());
    vector.shrink_to_fit();
  };
  add_sites(species.start(), first);
  Lanczos lanczos({solve, mass}, std::move(first));
  for (std::size_t c = 0; c < pair.size(); ++c) lanczos.models[c].lifted = pair[c].model.lifted;
  const std::size_t step_limit = most_steps(matrix.assembly().size());
  double increment = infinity;
  while (lanczos.basis.size() < step_limit && !(increment <= wanted && increment < infinity)) {
    lanczos.step(at_shift);
    for (std::size_t c = 0; c < pair.size(); ++c) pair[c].model = lanczos.models[c];
    hooks.record_outputs(lanczos.basis.back());
    if (lanczos.basis.size() > 1) drop_sites(lanczos.basis[lanczos.basis.size() - 2]);
    advance(0.04);
    // A check costs more with each step, and so the checks grow rarer.
    if (const std::size_t steps = lanczos.basis.size(); steps % (1 + steps / 20) == 0 || steps == step_limit)
      increment = hooks.krylov_increment();
  }
  drop_sites(lanczos.basis.back());
  for (VectorPair& vector : lanczos.basis) matrix.basis.to_nodal(vector);
  const auto basis = std::make_shared<const std::vector<VectorPair>>(std::move(lanczos.basis));
  for (std::size_t c = 0; c < pair.size(); ++c) {
    pair[c].basis = basis;
    pair[c].column = c;
  }
  return increment;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
