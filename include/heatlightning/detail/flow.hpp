// Finds the potential of a flow, as one more steady solve.
//
// The fluid obeys Darcy's law, with the conductivities and the membranes of the heat. So its flux, -c D A grad phi, has
// no divergence, and it carries a uniform temperature along unchanged.
#pragma once

#include "heatlightning/detail/dispatch.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedFlow final : public FlowPotential {
 public:
  /// Throws if the problem's flow has no meaning.
  static void validate(const Problem& problem) {
    const Boundary& boundary = problem.boundary;
    if (boundary.lattice())
      refuse("a flow has no potential that repeats; put the scene in a room, or in the open plane");
    if (boundary.revolved() && problem.drift.velocity.real() != 0)
      refuse("in a scene that is revolved the flow must be along the axis, but is ", problem.drift.velocity);
    if (!boundary.open()) {
      const std::vector<std::size_t> edges = first_indices(problem.walls.size());
      if (std::none_of(edges.begin(), edges.end(), [&](std::size_t i) { return passes_flow(problem, i); }))
        refuse(
            "the flow cannot enter the room: it passes only those of its walls that do not reflect, and there is none");
      return;
    }
    for (const std::size_t k : boundary.fills()) {
      const auto& variation = problem.material(k).variation;
      if (!variation) continue;
      const Material& given = variation->given;
      if (!given.diffusivity.constant() || !given.capacity.constant() || !given.anisotropy.constant() ||
          (boundary.revolved() && given.anisotropy(0).xy != 0))
        refuse("in the open, a flow needs materials whose conductivity is constant, but that of ", variation->name,
               " is not; enclose the scene");
    }
  }

  SolvedFlow(const Problem& whole, double tolerance)
      : origin_(whole.boundary.box().empty() ? 0 : whole.boundary.box().centre()), open_(whole.boundary.open()) {
    const Coefficients& medium = whole.medium();
    const bool constant = !medium.variation || medium.variation->given.anisotropy.constant();
    const Tensor shape = medium.variation && constant ? medium.variation->given.anisotropy(0) : Tensor{1, 0, 1};
    slope_ = -product(adjugate(shape), whole.drift.velocity) / (medium.diffusivity * std::sqrt(determinant(shape)));
    if (whole.walls.empty()) return;

    const std::shared_ptr<Problem> problem = whole.homogeneous();
    problem->drift = {};
    problem->options = {tolerance, whole.options.threads, whole.options.max_unknowns, whole.options.progress, {},
                        false,     Engine::automatic};
    for (Coefficients& material : problem->materials) {
      material.decay_rate = material.varying_decay = 0;
      material.binding.clear();
    }
    problem->far_field = {problem->boundary, {1}, {}};
    for (std::size_t i = 0; i < whole.walls.size(); ++i) set_wall(whole, i, *problem);

    std::vector<bool> reached = problem->absorbs();
    if (open_) reached[0] = true;
    const auto forcing = std::make_shared<Forcing>(problem, InitialHeat());
    if (forcing->size() == 1) return;
    forcing->keep(reached);
    Mix mix(forcing->size(), 1);
    solved_ = solve(StationaryQuery(forcing, {}, FieldRequest(),
                                    {0, [](const WallSizes& /*sizes*/) { return ErrorScales{.field = 1}; }, mix}));
    error = solved_->error();
    pockets_ = std::count(reached.begin(), reached.end(), false) > 0;
  }

  [[nodiscard]] Jet<double> at(const Place& z, std::size_t fill, bool with_gradient) const override {
    Jet<double> sum;
    if (open_) sum = {dot(slope_, z.from(origin_)), slope_.real(), slope_.imag()};
    if (!solved_) return sum;
    // No fluid gets into a pocket.
    const Boundary& reached = solved_->query.problem().boundary;
    if (pockets_ && reached.region(z) == none) return {};
    return sum +=
           real_part(solved_->jet(0, 0, z, with_gradient, reached.any_filled() ? std::optional(fill) : std::nullopt));
  }

 private:
  /// In a room the potential is solved for, and is that of the uniform flow on the walls that the fluid passes. In the
  /// open, what the bodies add to the uniform flow's is solved for: each side of each edge gives off what that flow
  /// would take through it.
  void set_wall(const Problem& whole, std::size_t i, Problem& problem) const {
    const Edge& edge = whole.boundary.edges()[i];
    Wall& wall = problem.walls[i];
    wall = {.fixed = passes_flow(whole, i), .permeability = wall.permeability};
    if (wall.fixed) {
      wall.data = std::make_shared<WallData>(
          WallData{[slope = slope_, origin = origin_](Point z) { return dot(slope, z - origin); }, {}});
      problem.data_size[i] = modulus(slope_) * whole.boundary.box().radius();
    } else if (open_ && !edge.on_rim()) {
      const Point flux = product(whole.local(edge.start, edge.fill).conductivity(), slope_);
      const auto supply = [flux, edge](Point z) { return dot(flux, edge.normal(edge.foot({z}))); };
      problem.data_size[i] = edge.straight() ? std::abs(supply(edge.start)) : modulus(flux);
      if (problem.data_size[i] > 0)
        wall.data = std::make_shared<WallData>(
            WallData{edge.straight() ? Density(supply(edge.start)) : Density(supply), {}, true});
    }
  }

  Point origin_, slope_;
  bool open_, pockets_ = false;
  std::shared_ptr<const Transfer> solved_;
};

/// Gives a problem the means to find its flow, if it has one.
inline void prepare_flow(Problem& problem) {
  if (!problem.drift.flows()) return;
  SolvedFlow::validate(problem);
  using Known = Recent<double, std::shared_ptr<const FlowPotential>>;
  problem.drift.find_flow = [whole = std::make_shared<const Problem>(problem),
                             known = std::make_shared<Known>(4)](double tolerance) {
    return known->get(tolerance, [&] { return std::make_shared<SolvedFlow>(*whole, tolerance); });
  };
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
