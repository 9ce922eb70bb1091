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
    const Tensor outer = outer_diffusivity(whole);
    slope_ = -product(adjugate(outer), whole.drift.velocity) / determinant(outer);
    in_the_open_.assign(whole.materials.size(), open_);
    if (whole.walls.empty()) return;

    const std::shared_ptr<Problem> problem = whole.homogeneous();
    problem->drift = {};
    problem->options = {tolerance, whole.options.threads, whole.options.max_unknowns, whole.options.progress, {},
                        false,     Engine::automatic};
    // Even behind a membrane that passes nothing, the potential has a level.
    const double sealed = 1e-30 * whole.unit_conductivity() / whole.boundary.box().radius();
    for (Wall& wall : problem->walls) wall.permeability = std::max(wall.permeability, sealed);
    for (Coefficients& material : problem->materials) {
      material.decay_rate = material.varying_decay = 0;
      material.binding.clear();
      material.permeability = std::max(material.permeability, sealed);
    }
    problem->far_field = {problem->boundary, {1}, {}};
    find_open_materials(whole);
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
    if (in_the_open_[fill + 1]) sum = {dot(slope_, z.from(origin_)), slope_.real(), slope_.imag()};
    if (!solved_) return sum;
    // No fluid gets into a pocket.
    const Boundary& reached = solved_->query.problem().boundary;
    if (pockets_ && reached.region(z) == none) return {};
    return sum +=
           real_part(solved_->jet(0, 0, z, with_gradient, reached.any_filled() ? std::optional(fill) : std::nullopt));
  }

 private:
  /// The medium's D A far away. In a room that is its mean along the walls that the fluid passes.
  static Tensor outer_diffusivity(const Problem& whole) {
    const auto at = [&](Point z) {
      const LocalMaterial local = LocalMaterial::checked(whole.medium(), z);
      return local.diffusivity * local.anisotropy;
    };
    if (whole.boundary.open() || !whole.medium().has_functions()) return at(0);
    Tensor sum{0, 0, 0};
    double length = 0;
    for (std::size_t i = 0; i < whole.walls.size(); ++i) {
      if (!passes_flow(whole, i)) continue;
      const Edge& edge = whole.boundary.edges()[i];
      const std::size_t panels = round_up(100 * edge.length / whole.boundary.box().radius());
      edge.for_each_node_in(panels, [&](double x, double weight) { sum += weight * at(edge.at(x).point()); });
      length += edge.length;
    }
    return 1 / length * sum;
  }

  /// Those are the materials that the open medium reaches through membranes that pass a fair share of the flow.
  void find_open_materials(const Problem& whole) {
    Partition joined(whole.materials.size());
    for (std::size_t i = 0; i < whole.walls.size(); ++i) {
      const Edge& edge = whole.boundary.edges()[i];
      if (edge.membrane() && whole.walls[i].permeability * whole.boundary.box().radius() > whole.unit_conductivity())
        joined.merge(edge.fill + 1, whole.boundary.edges()[edge.opposite].fill + 1);
    }
    for (std::size_t k = 0; k < in_the_open_.size(); ++k) in_the_open_[k] = open_ && joined.find(k) == joined.find(0);
  }

  /// In a room the potential is that of the uniform flow on the walls that the fluid passes. In the open, the unknown
  /// is what the bodies add to the uniform flow's potential, and each side of an edge gives off what that flow would
  /// take through it. Behind weak membranes those supplies would cancel to more digits than there are; so there the
  /// unknown is the whole potential.
  void set_wall(const Problem& whole, std::size_t i, Problem& problem) const {
    const Edge& edge = whole.boundary.edges()[i];
    Wall& wall = problem.walls[i];
    wall = {.fixed = passes_flow(whole, i), .permeability = edge.membrane() ? wall.permeability : 0};
    const auto uniform = [slope = slope_, origin = origin_](Point z) { return dot(slope, z - origin); };
    const double largest = modulus(slope_) * whole.boundary.box().radius();
    if (wall.fixed) {
      wall.data = std::make_shared<WallData>(WallData{uniform, {}});
      problem.data_size[i] = largest;
    }
    if (!open_ || edge.on_rim()) return;
    const bool here = in_the_open_[edge.fill + 1],
               across = edge.membrane() ? in_the_open_[whole.boundary.edges()[edge.opposite].fill + 1] : here;
    const Point flux = here ? product(whole.local(edge.start, edge.fill).conductivity(), slope_) : 0;
    const double leak = here == across ? 0 : across ? wall.permeability : -wall.permeability;
    const auto supply = [=](Point z) { return dot(flux, edge.normal(edge.foot({z}))) + leak * uniform(z); };
    const bool constant = edge.straight() && leak == 0;
    problem.data_size[i] = constant ? std::abs(supply(edge.start)) : modulus(flux) + std::abs(leak) * largest;
    if (problem.data_size[i] > 0)
      wall.data =
          std::make_shared<WallData>(WallData{constant ? Density(supply(edge.start)) : Density(supply), {}, true});
  }

  Point origin_, slope_;
  bool open_, pockets_ = false;
  /// For each material, whether the uniform flow's potential is added to what is solved for.
  std::vector<bool> in_the_open_;
  std::shared_ptr<const Transfer> solved_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
