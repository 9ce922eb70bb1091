// Answers to first order, on the mesh of a transfer that has been solved, the queries that differ from it only in
// their numbers. Such answers are smooth in those numbers, so their differences are derivatives.
#pragma once

#include "heatlightning/detail/fem/adjoint/output_changes.hpp"
#include "heatlightning/detail/fem/solvers/cost.hpp"
#include "heatlightning/detail/fem/solvers/transfer.hpp"
#include "heatlightning/detail/query/nearby.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It gives only the outputs that are read.
template <std::derived_from<Transfer> Interface>
class NearbyTransfer : public Interface {
 public:
  NearbyTransfer(const TransferQuery& asked, std::shared_ptr<const ElementTransfer<Interface>> base,
                 OutputTable changes)
      : Interface(asked), base_(std::move(base)), changes_(std::move(changes)), places_(asked.outputs.size(), none) {
    this->diagnostics = base_->diagnostics;
    this->errors = base_->errors;
    this->stationary_scales = base_->stationary_scales;
    for (std::size_t k = 0; const std::size_t index : asked.outputs.read()) places_[index] = k++;
  }

  [[nodiscard]] Complex listed_output(std::size_t column, std::size_t node, std::size_t index) const override {
    assert(places_[index] != none);
    const auto of_load = [&](std::size_t load) {
      return base_->output_of_load(load, node, index) + changes_(places_[index], load, node);
    };
    const Loads& loads = *this->query.loads;
    if (const Stationary* at = this->query.stationary()) {
      Complex sum;
      for (std::size_t load = 0; load < loads.size(); ++load) sum += at->mix[load] * of_load(load);
      return sum;
    }
    // The weights are those of the base's profile.
    const Complex s = base_->plan().time_weights.nodes[node];
    const Complex now = loads.inversion(column, s).second, before = base_->query.loads->inversion(column, s).second;
    return now == before ? of_load(column) : now / before * of_load(column);
  }

  [[nodiscard]] Jet<Complex> jet(std::size_t /*column*/, std::size_t /*node*/, const Place& /*z*/,
                                 bool /*with_gradient*/, std::optional<std::size_t> /*fill*/) const override {
    throw std::logic_error("a nearby transfer has no field");
  }

 protected:
  std::shared_ptr<const ElementTransfer<Interface>> base_;

 private:
  OutputTable changes_;
  std::vector<std::size_t> places_;  ///< of each output among those that are read
};

class NearbyTransientTransfer final : public NearbyTransfer<TransientTransfer> {
 public:
  NearbyTransientTransfer(const TransferQuery& asked, std::shared_ptr<const ElementTransfer<TransientTransfer>> base,
                          OutputTable changes)
      : NearbyTransfer(asked, std::move(base), std::move(changes)) {
    contour = base_->contour;
  }

  [[nodiscard]] Rule::Weights weights(double time) const override { return base_->weights(time); }

  [[nodiscard]] double initial_value(std::size_t /*column*/, const Content& /*content*/) const override {
    throw std::logic_error("no content of a nearby transfer is read");
  }
  [[nodiscard]] std::shared_ptr<const Temperature> temperature(double /*time*/,
                                                               const Rule::Weights& /*weights*/) const override {
    throw std::logic_error("a nearby transfer has no field");
  }
};

/// The adjoints are solved when the first query needs them. It refers to the team.
class Linearisation : Pinned {
 public:
  /// The `solution` is that of the plan, whose query is the `asked` one as it was meshed. The caller keeps both alive.
  Linearisation(TransferQuery asked, const TransferPlan& plan, const TransferSolution& solution, const Team& team)
      : asked_(std::move(asked)), plan_(plan), solution_(solution), team_(team) {}

  /// Throws `NotNearby` if the query needs a solve of its own.
  OutputTable changes_to(const TransferQuery& query, Precision precision) try {
    if (!differs_in_numbers_alone(asked_, query) || !worthwhile()) throw NotNearby();
    if (!base_) solve();
    const TransferQuery meshed = on_the_mesh(query);
    const QueryForms forms(meshed, plan_, solution_.space, *locator_, fills_);
    OutputChanges& changes = *levels_[precision == Precision::full ? fine : coarse];
    if (!same_held_functions(forms) || (changes.floats() && !same_capacities(query.problem()))) throw NotNearby();
    return changes.to(forms);
  } catch (const OverLimit&) {
    throw NotNearby();
  }

 private:
  /// A derivative settles some steps later than its output. The fine space has further ones, so that the difference
  /// between the spaces shows the error of the recurrences too.
  [[nodiscard]] std::size_t steps(SpaceLevel level) const {
    if (plan_.time_weights.at_shift()) return 1;
    const std::size_t taken = std::max(solution_.lanczos_steps, round_up(plan_.time_weights.expected_steps));
    return taken + element_safety::derivative_steps(taken) * (level == fine ? 2 : 1);
  }

  [[nodiscard]] bool worthwhile() const {
    const double columns = to_double(SolutionsAndAdjoints::columns_for(plan_.time_weights, steps(fine)) *
                                     (asked_.loads->size() + asked_.outputs.read().size()));
    const double windows = asked_.transient() ? to_double(asked_.transient()->windows) : 1;
    const double gibibytes = 16 * columns * to_double(solution_.space.size(fine)) * windows / (1U << 30U);
    return gibibytes < limits::element_gibibytes / 2 &&
           solves_by_adjoints(asked_) < solves_by_differences(asked_.problem().options);
  }

  /// A query with the walls that the mesh has. A quadrature rule can change with the numbers, and so gets digits to
  /// spare.
  [[nodiscard]] TransferQuery on_the_mesh(TransferQuery query) const {
    const Problem& given = query.problem();
    const auto problem = std::make_shared<Problem>(plan_.query.problem());
    problem->options.tolerance *= 1e-3;
    problem->materials = given.materials;
    std::copy(given.walls.begin(), given.walls.end(), problem->walls.begin());
    std::copy(given.data_size.begin(), given.data_size.end(), problem->data_size.begin());
    query.loads = Loads::in(problem, query.loads);
    return query;
  }

  void solve() {
    const Space& space = solution_.space;
    locator_.emplace(plan_.query.problem().boundary, space.elements(), [](const Box& /*box*/) { return true; });
    fills_.resize(space.size(fine));
    for (std::size_t e = 0; e < space.elements().size(); ++e) {
      for (const Unknown i : space.unknowns(e, fine)) fills_[i] = space.elements()[e].fill;
    }
    meshed_.emplace(on_the_mesh(asked_));
    auto base = std::make_unique<QueryForms>(*meshed_, plan_, space, *locator_, fills_);
    SolveContext context(plan_.query.problem(), ErrorBudget(plan_.query), team_);
    context.start_round(2 * SolutionsAndAdjoints::columns_for(plan_.time_weights, 1));
    for (const SpaceLevel level : {coarse, fine})
      levels_[level].emplace(plan_, *base, space, level, steps(level), context);
    base_ = std::move(base);
  }

  [[nodiscard]] bool same_capacities(const Problem& other) const {
    return mapped(other.materials, equilibrium_capacity) == mapped(asked_.problem().materials, equilibrium_capacity);
  }

  /// Whether each held wall has the base's values, or else constants that jump nowhere.
  [[nodiscard]] bool same_held_functions(const QueryForms& other) const {
    const std::span<const WallSide> sides = solution_.space.elements().walls();
    return std::all_of(sides.begin(), sides.end(), [&](const WallSide& side) {
      const Wall &before = meshed_->problem().walls[side.edge], &after = other.query.problem().walls[side.edge];
      if (!before.fixed || meshed_->loads->of_edge(side.edge) == none) return true;
      if (before.data->density.constant() && after.data->density.constant() && !jumps_) return true;
      return base_->sides.moments(side) == other.sides.moments(side);
    });
  }

  const TransferQuery asked_;
  const TransferPlan& plan_;
  const TransferSolution& solution_;
  const Team& team_;
  const bool jumps_ = asked_.loads->any_jump();
  std::optional<ElementLocator> locator_;
  std::vector<std::size_t> fills_;  ///< of each unknown
  std::optional<TransferQuery> meshed_;
  std::unique_ptr<const QueryForms> base_;
  std::array<std::optional<OutputChanges>, 2> levels_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
