// Reduces the pencil to a small model for each load, by Lanczos steps until its outputs have settled.
#pragma once

#include "heatlightning/detail/fem/system/bound_species.hpp"
#include "heatlightning/detail/fem/system/load_model.hpp"
#include "heatlightning/detail/fem/system/shifted_solver.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The most Lanczos steps that the memory allows, if each adds so many `pairs` to what is kept of one space. The other
/// space has as much, and so have the two of the best mesh before.
inline std::size_t most_steps(std::size_t pairs) {
  const double basis_bytes = limits::element_gibibytes / 4 * (1U << 30U);
  return std::clamp<std::size_t>(round_up(basis_bytes / to_double(sizeof(Pair) * pairs)), 20, 300);
}

/// How many reductions should share their solves. The bases of a large space have no memory to spare.
inline std::size_t reductions_at_once(std::size_t size) { return size < 1'000'000 ? pair_count : 1; }

/// The models of one or two loads, while they are built. Its user says what the outputs are.
class Reduction : public Interface {
 public:
  /// Each load may have a start for its sites. It refers to the solver.
  Reduction(const ShiftedSolver& solver, const TimeWeights& time_weights, std::size_t loads,
            std::span<const StartTemperature> starts = {})
      : models(loads, {{}, time_weights.shift, time_weights.rate, solver.matrix.assembly().problem().options.threads}),
        first(solver.matrix.assembly().size()),
        species(solver.matrix.assembly(), time_weights.shift, time_weights.rate, starts),
        matrix_(solver.matrix) {
    assert(loads == 1 || loads == 2);
  }

  /// Takes steps until each reduction's increment is within `wanted`, or the memory runs out. With `at_shift`, the
  /// models need hold there alone. The models get their basis, in nodal coefficients. The caller will keep so many
  /// `bases` together, beside or among these.
  static void run(const ShiftedSolver& solver, std::vector<Reduction*> running, bool at_shift, double wanted,
                  Advance advance, std::size_t bases = 0) {
    const Assembly& assembly = solver.matrix.assembly();
    const std::size_t step_limit = most_steps(assembly.size() * std::max(bases, running.size()));
    for (Reduction* reduction : running) reduction->start();
    for (std::size_t steps = 1, next_check = 1; !running.empty(); ++steps) {
      for (Reduction* reduction : running) reduction->lanczos_.begin_step();
      solver.matrix.multiply_by_mass(running[0]->models[0].rate / assembly.problem().unit_conductivity(),
                                     mapped(running, [](Reduction* reduction) { return &reduction->lanczos_; }));
      const std::vector<VectorPair*> sides =
          mapped(running, [](Reduction* reduction) { return &reduction->right_hand_sides(); });
      if (!at_shift) solver.solve_in_basis(sides);
      for (std::size_t k = 0; k < running.size(); ++k) running[k]->end_step(*sides[k]);
      advance(0.04);

      if (steps < std::min(next_check, step_limit)) continue;
      double excess = infinity;
      std::erase_if(running, [&](Reduction* reduction) {
        const double increment = reduction->krylov_increment();
        const bool done = (increment <= wanted && increment < infinity) || steps == step_limit;
        if (!done) excess = std::min(excess, increment < infinity ? increment / wanted : 1);
        if (done) reduction->finish();
        return done;
      });
      // A step seldom gains more than a digit.
      next_check =
          steps + 1 + steps / 50 + static_cast<std::size_t>(std::fmin(std::fmax(std::log10(excess) - 1, 0), 3));
    }
  }

  std::vector<LoadModel> models;
  VectorPair first;  ///< the solutions at the shift, in the basis of the matrix, which the user sets
  const BoundSpecies species;

 protected:
  /// Is shown A^-1 M times the latest vectors, before those are scaled.
  virtual void see_solutions(const VectorPair& /*solutions*/) {}
  /// Adds the outputs of the latest vectors, which are in the basis of the matrix and have the sites, to the models.
  /// They have been scaled by these `factors`.
  virtual void record_outputs(const VectorPair& latest, Pair factors) = 0;

  /// The error from stopping now, in the units of the tolerance; infinite if it is too soon to tell.
  virtual double krylov_increment() = 0;

 private:
  void add_sites(const VectorPair& x, VectorPair& solution) const {
    if (!species.empty()) species.substitute(x, matrix_.nodal(solution), solution);
  }

  void drop_sites(VectorPair& vector) const {
    if (species.empty()) return;
    vector.resize(matrix_.assembly().size());
    vector.shrink_to_fit();
  }

  void start() {
    add_sites(species.start(), first);
    lanczos_ = Lanczos(std::move(first), models[0].threads);
    for (std::size_t c = 0; c < models.size(); ++c) {
      lanczos_.models[c].lifted = models[c].model.lifted;
      lanczos_.models[c].radau = !models[c].model.lifted && matrix_.assembly().problem().boundary.revolved();
    }
  }

  /// Adds the sites to the product with M, and returns the right-hand sides for the temperature alone.
  VectorPair& right_hand_sides() {
    species.multiply_by_mass(lanczos_.basis.back(), lanczos_.weighted);
    VectorPair& sides = lanczos_.right_hand_sides();
    species.eliminate(sides, [&](VectorPair& nodal) { matrix_.basis.from_nodal(nodal); });
    return sides;
  }

  void end_step(VectorPair& solutions) {
    std::vector<VectorPair>& basis = lanczos_.basis;
    add_sites(basis.back(), solutions);
    see_solutions(solutions);
    const Pair factors = lanczos_.end_step();
    for (std::size_t c = 0; c < models.size(); ++c) models[c].model = lanczos_.models[c];
    record_outputs(basis.back(), factors);
    if (basis.size() > 1) drop_sites(basis[basis.size() - 2]);
  }

  void finish() {
    drop_sites(lanczos_.basis.back());
    for (VectorPair& vector : lanczos_.basis) matrix_.basis.to_nodal(vector);
    const auto basis =
        std::make_shared<const std::vector<VectorPair>>(std::exchange(lanczos_, Lanczos(VectorPair())).basis);
    for (std::size_t c = 0; c < models.size(); ++c) {
      models[c].basis = basis;
      models[c].column = c;
    }
  }

  const ShiftedMatrix& matrix_;
  Lanczos lanczos_{VectorPair()};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
