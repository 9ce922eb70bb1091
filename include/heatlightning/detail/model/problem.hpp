// A geometry, its walls, its materials and the options, validated together: all that a solver holds.
#pragma once

#include <stdexcept>

#include "heatlightning/detail/model/condition_reader.hpp"
#include "heatlightning/detail/model/media/far_field.hpp"
#include "heatlightning/detail/model/media/integrals.hpp"
#include "heatlightning/detail/model/wall_samples.hpp"
#include "heatlightning/detail/util/callback.hpp"
#include "heatlightning/problem/options.hpp"

namespace heatlightning::detail {

/// A disk that heat comes from. Like every `log_accuracy`, its own is the natural logarithm of an amplitude over the
/// error allowed.
struct Radiator {
  Point centre{};
  double radius = 0, log_accuracy = 0;
  double gain = 1;  ///< by which its region, if little leaves it, magnifies an error in its heat
};

struct Problem {
  Boundary boundary;
  SolverOptions options;
  std::vector<Coefficients> materials;  ///< the medium and then, if any body is filled, one for each body
  std::vector<Wall> walls;              ///< one for each edge
  std::vector<double> data_size;        ///< the largest |data| on each edge
  std::vector<Feature> data_features;   ///< where the data varies faster than its edge is long
  Drift drift;
  FarField far_field;
  Horizon horizon;  ///< which the elements set in their copy

  Problem(std::span<const Outline> outlines, const BoundaryConditions& conditions, const Options& given,
          const Symmetry& symmetry = {})
      : Problem(Boundary(outlines, ConditionReader::filled(conditions), symmetry), conditions, given) {}

  /// The boundary must know which bodies are filled.
  Problem(Boundary boundary_, const BoundaryConditions& conditions, const Options& given)
      : boundary(std::move(boundary_)),
        options{given.tolerance, given.threads,  given.max_unknowns, one_at_a_time(given.progress),
                given.recipe,    given.relative, given.engine},
        drift{given.potential, given.flow} {
    require_positive(given.diffusivity, "the diffusivity");
    require_positive(given.tolerance, "the tolerance");
    require_not_negative(given.decay_rate, "the decay rate");
    require_point(given.flow, "the flow");
    const ConditionReader reader(boundary, conditions);
    materials = reader.materials(given);
    require_engine();
    survey_drift();
    walls = reader.walls(materials);
    hold_fast_walls();
    survey_data();
  }

  /// The material of a filled body, or the medium for `none`.
  [[nodiscard]] const Coefficients& material(std::size_t fill) const {
    assert(fill == none || boundary.shape(fill).filled);
    return materials[fill + 1];
  }
  [[nodiscard]] const Coefficients& medium() const { return material(none); }
  /// The material on the side of an edge that the heat is on.
  [[nodiscard]] const Coefficients& material_at(std::size_t edge) const {
    return material(boundary.edges()[edge].fill);
  }

  /// Whether any integral has a weight that is not 1, in one material or in any.
  [[nodiscard]] bool weighted(std::size_t fill) const {
    return material(fill).variation || drift || boundary.revolved();
  }
  [[nodiscard]] bool weighted() const {
    return std::any_of(boundary.fills().begin(), boundary.fills().end(),
                       [&](std::size_t fill) { return weighted(fill); });
  }
  /// Whether it has a drift, or a material that is a function of position.
  [[nodiscard]] bool varies() const { return drift || most(&Coefficients::has_functions) > 0; }
  /// Whether it is only solids in a uniform plane.
  [[nodiscard]] bool plain() const { return boundary.plain() && !weighted(); }

  /// The point at which a material's functions are called. In a scene that repeats, a body's are called where it was
  /// given.
  [[nodiscard]] Point as_given(Point z, std::size_t fill) const {
    if (!boundary.lattice() || fill == none || !material(fill).has_functions()) return z;
    const BodyWall& body = boundary.shape(fill);
    std::pair nearest(infinity, z);
    for (const Point shift : boundary.shifts(body.box, boundary.name(fill))) {
      if (body.box.gap(z - shift) > 1e-6 * body.box.radius()) continue;
      const auto closeness = [&](const Edge& edge) { return 1 / edge.distance({z - shift}); };
      const double distance = body.holds({z - shift}) ? 0 : 1 / largest_of(body.edges, closeness);
      if (distance < nearest.first) nearest = {distance, z - shift};
    }
    return nearest.second;
  }

  /// A material at a point of it. This throws if a function is out of its range there.
  [[nodiscard]] LocalMaterial local(Point z, std::size_t fill) const {
    return LocalMaterial::checked(material(fill), as_given(z, fill));
  }
  [[nodiscard]] double local_production(Point z, std::size_t fill) const {
    return production_at(*material(fill).variation, as_given(z, fill));
  }

  /// exp(-phi), to which the temperature settles.
  [[nodiscard]] double boltzmann(const Place& z, std::size_t fill) const {
    return drift ? std::exp(-drift(z, fill)) : 1;
  }
  /// What the symmetric unknown is multiplied by, to give the field that was asked for.
  [[nodiscard]] double reading(const Place& z, std::size_t fill) const {
    return drift.backward ? 1 : boltzmann(z, fill);
  }
  /// The weight of a load's density.
  [[nodiscard]] double load_weight(const Place& z, std::size_t fill) const {
    return boundary.girth(z.point()) * (drift.backward ? boltzmann(z, fill) : 1);
  }

  /// The same problem about some further place, if it has no walls to tell where it is. The functions are surveyed anew
  /// there; the production only if it is `producing`.
  static std::shared_ptr<const Problem> about(std::shared_ptr<const Problem> whole, Box place, bool producing = true) {
    if (!whole->walls.empty() || !whole->weighted() || place.empty()) return whole;
    if (!whole->boundary.box().empty()) place.add(whole->boundary.box());
    const auto moved = std::make_shared<Problem>(*whole);
    moved->boundary.set_box(Box::round(
        place.centre(), place.radius() > 0 ? place.radius() : std::max(1e-3 * modulus(place.centre()), 1e-6)));
    if (const auto before = whole->medium().variation) {
      Material given = before->given;
      const bool known = !producing || whole->medium().varying_production > 0;
      if (known) given.production = 0;
      Coefficients& medium = moved->materials[0] = MaterialSurvey(given, before->name, moved->boundary, none).numbers;
      if (medium.varying_decay == 0) medium.varying_decay = whole->medium().varying_decay;
      if (known) keep_production(whole->medium(), medium);
    }
    moved->survey_drift();
    moved->boundary.set_box(place);
    return moved;
  }

  /// The terms of the equation, but for those of held walls and perfect contacts. A membrane's is that of its first
  /// edge.
  [[nodiscard]] std::vector<EquationTerm> finite_terms() const {
    std::vector<EquationTerm> terms;
    for (const std::size_t fill : boundary.fills())
      terms.insert(terms.end(), {{EquationTerm::stiffness, fill}, {EquationTerm::mass, fill}});
    for (std::size_t i = 0; i < walls.size(); ++i) {
      const EquationTerm term{boundary.edges()[i].membrane() ? EquationTerm::membrane : EquationTerm::wall, i};
      if (!boundary.second(i) && coefficient(term, 0).real() < infinity) terms.push_back(term);
    }
    return terms;
  }

  [[nodiscard]] Complex coefficient(EquationTerm term, Complex s) const {
    if (term.kind == EquationTerm::stiffness) return stiffness_coefficient(material(term.index));
    if (term.kind == EquationTerm::mass) return mass_coefficient(material(term.index), s);
    return term.kind == EquationTerm::wall ? wall_coefficient(walls[term.index])
                                           : membrane_coefficient(walls[term.index]);
  }

  /// Both engines divide the equation by this conductivity, which is the medium's.
  [[nodiscard]] double unit_conductivity() const { return stiffness_coefficient(medium()); }

  /// The least value of a property over the materials that have an area.
  template <std::invocable<Coefficients> Property>
  [[nodiscard]] double least(const Property& property) const {
    double found = infinity;
    for (const std::size_t fill : boundary.fills())
      found = std::min<double>(found, std::invoke(property, material(fill)));
    return found;
  }

  template <std::invocable<Coefficients> Property>
  [[nodiscard]] double most(const Property& property) const {
    return -least([&](const Coefficients& material) { return -static_cast<double>(std::invoke(property, material)); });
  }

  /// The mean of a property over the room or the lattice's cell, in which solids count as 0.
  template <std::invocable<Coefficients> Property>
  [[nodiscard]] double mean(const Property& property) const {
    const double sum = sum_of(boundary.fills(),
                              [&](std::size_t k) { return boundary.area_of(k) * std::invoke(property, material(k)); });
    return sum / boundary.enclosed_area();
  }

  [[nodiscard]] double least_conductivity() const { return least(&Coefficients::conductivity); }
  /// The least `slowest_decay` of the materials. The transform has no singularity to the right of minus this.
  [[nodiscard]] double slowest_decay() const { return least(detail::slowest_decay); }

  /// The longest mean time for which any site holds heat.
  [[nodiscard]] double longest_stay() const {
    return most([](const Coefficients& material) {
      return largest_of(material.binding, [](const Binding& site) { return 1 / site.off; });
    });
  }

  /// The most kinds of site that any material has.
  [[nodiscard]] std::size_t site_count() const {
    return round_up(most([](const Coefficients& material) { return to_double(material.binding.size()); }));
  }

  /// An estimate of the longest time that heat can take to cross the scene, through any material and membrane that lets
  /// it.
  [[nodiscard]] double crossing_time() const {
    const double radius = boundary.box().radius();
    double resistance = radius / least([](const Coefficients& of) {
                          return of.capacity * (of.variation ? of.variation->least_diffusivity : of.diffusivity);
                        });
    for (const Wall& wall : walls) resistance = std::max(resistance, wall.permeability > 0 ? 1 / wall.permeability : 0);
    return radius * resistance * most(equilibrium_capacity);
  }

  /// The heat that each filled body holds in equilibrium at a unit temperature: all of it, or its part in one region.
  [[nodiscard]] std::vector<double> heat_capacities(std::size_t region = none) const {
    std::vector<double> all(boundary.bodies().size());
    for (const Edge& edge : boundary.edges()) {
      if (edge.fill != none && (region == none || boundary.region(edge) == region))
        all[edge.fill] += equilibrium_capacity(material(edge.fill)) * boundary.area_by(edge);
    }
    return all;
  }

  /// The `equilibrium_capacity` at a point.
  [[nodiscard]] double local_capacity(const Place& z, std::size_t fill) const {
    return local(z.point(), fill).capacity * retardation(material(fill), 0.0);
  }

  /// The heat that an area, which has all the filled bodies in it, takes up in some time at a unit temperature.
  [[nodiscard]] double capacity_of(double area, double time = infinity) const {
    const auto capacity = [&](std::size_t k) { return apparent(material(k), time).capacity; };
    return area * capacity(none) + sum_of(boundary.fills(), [&](std::size_t k) {
             return k == none ? 0 : (capacity(k) - capacity(none)) * boundary.area_of(k);
           });
  }

  /// Whether heat that gets to a body can end there.
  [[nodiscard]] bool absorbs(std::size_t body) const {
    const Body& found = boundary.bodies()[body];
    if (boundary.shape(body).filled) return found.area > 0 && material(body).decays();
    return std::any_of(walls.data() + found.first, walls.data() + found.end(), std::mem_fn(&Wall::absorbs));
  }

  /// The wall data's factor in space.
  [[nodiscard]] double data(std::size_t edge, Point z) const {
    assert(walls[edge].data);
    const Edge& e = boundary.edges()[edge];
    z -= e.shift;
    const double value = walls[edge].data->density(z);
    if (!std::isfinite(value)) {
      refuse(boundary.name(e.body), ", edge ", e.number, ": the boundary data is ",
             std::isnan(value) ? "NaN" : "infinite", " at ", z);
    }
    return value;
  }

  /// An edge's reactivity times its length, over the conductivity: what it takes in, over what diffuses along it.
  /// Infinite if it is fixed.
  [[nodiscard]] double biot_number(std::size_t edge) const {
    return wall_coefficient(walls[edge]) * boundary.edges()[edge].length / stiffness_coefficient(material_at(edge));
  }

  /// For each region, whether one of its walls or filled bodies takes in heat.
  [[nodiscard]] std::vector<bool> absorbs() const { return losses(false); }

  /// For each region, whether it loses heat in any way.
  [[nodiscard]] std::vector<bool> drains() const {
    std::vector<bool> regions = losses(medium().decays());
    if (boundary.open() && far_field.fate == FarFate::escapes) regions[0] = true;
    return regions;
  }

  /// The problem in the `wanted` regions alone.
  static std::shared_ptr<const Problem> only(std::shared_ptr<const Problem> whole, const std::vector<bool>& wanted) {
    assert(wanted.size() == whole->boundary.regions().size());
    if (wanted.size() < 2 || std::count(wanted.begin(), wanted.end(), false) == 0) return whole;
    const auto part = std::make_shared<Problem>(*whole);
    part->boundary = whole->boundary.only(wanted);
    part->walls.clear();
    part->data_size.clear();
    for (std::size_t i = 0; i < whole->walls.size(); ++i) {
      if (!wanted[whole->boundary.region(whole->boundary.edges()[i])]) continue;
      part->walls.push_back(whole->walls[i]);
      part->data_size.push_back(whole->data_size[i]);
    }
    return part;
  }

  /// The edge that starts at z, to within what rounding has blurred, or `none`.
  [[nodiscard]] std::size_t corner_at(Point z) const {
    const std::size_t i = boundary.locate(z).edge;
    if (i == none || boundary.edges()[i].closed) return none;
    const double blur = 64 * (boundary.edges()[i].slack() + 4 * epsilon * modulus(z - boundary.wrapped(z)));
    for (const std::size_t k : {i, boundary.edges()[i].next}) {
      if (modulus(boundary.edges()[k].start - boundary.wrapped(z)) <= blur) return k;
    }
    return none;
  }

  /// The edges that pass through z or start there, each with the angle that its side has there.
  [[nodiscard]] std::vector<std::pair<std::size_t, double>> sectors_at(Point z) const {
    std::vector<std::pair<std::size_t, double>> all;
    if (const std::size_t corner = corner_at(z); corner != none) {
      for (const std::size_t i : boundary.fan(corner)) all.emplace_back(i, boundary.fluid_angle(boundary.edges()[i]));
    } else if (const std::size_t i = boundary.locate(z).edge; i != none) {
      all.emplace_back(i, pi);
      if (boundary.edges()[i].membrane()) all.emplace_back(boundary.edges()[i].opposite, pi);
    }
    return all;
  }

  /// The problem with a corner at z, if that is on a wall.
  static std::shared_ptr<const Problem> with_corner(std::shared_ptr<const Problem> whole, Point z) {
    const std::size_t i = is_finite(z) ? whole->boundary.locate(z).edge : none;
    if (i == none || whole->boundary.edges()[i].membrane() || whole->corner_at(z) != none) return whole;
    const auto cut = std::make_shared<Problem>(*whole);
    cut->boundary = whole->boundary.cut(i, whole->boundary.wrapped(z));
    if (cut->boundary.edges().size() == cut->walls.size()) return cut;
    cut->walls.insert(cut->walls.begin() + static_cast<std::ptrdiff_t>(i), whole->walls[i]);
    cut->data_size.insert(cut->data_size.begin() + static_cast<std::ptrdiff_t>(i), whole->data_size[i]);
    return cut;
  }

  [[nodiscard]] std::shared_ptr<const Problem> with_tolerance(double tolerance) const {
    auto copy = std::make_shared<Problem>(*this);
    copy->options.tolerance = tolerance;
    return copy;
  }

  /// The problem as a particle sees it: with no wall data, and no production.
  [[nodiscard]] std::shared_ptr<Problem> homogeneous() const {
    auto copy = std::make_shared<Problem>(*this);
    for (Wall& wall : copy->walls) wall.data = nullptr;
    copy->data_size.assign(walls.size(), 0);
    copy->data_features.clear();
    for (Coefficients& filling : copy->materials) filling.production = filling.varying_production = 0;
    copy->drift.backward = false;
    return copy;
  }

 private:
  /// Past this Biot number a wall differs from a fixed one by 1e-10 at most: at its very ends, or at the shortest time
  /// that can be asked for.
  static constexpr double as_good_as_fixed = 1e20;

  [[nodiscard]] std::vector<bool> losses(bool in_medium) const {
    std::vector<bool> regions(boundary.regions().size());
    if (boundary.open()) regions[0] = in_medium;
    for (std::size_t i = 0; i < walls.size(); ++i) {
      const Edge& edge = boundary.edges()[i];
      if (walls[i].absorbs() || (edge.fill == none ? in_medium : material(edge.fill).decays()))
        regions[boundary.region(edge)] = true;
    }
    return regions;
  }

  void require_elements(const std::string& cause, const char* what) const {
    if (options.recipe || options.engine == Engine::poles)
      refuse(cause, ", and ", options.recipe ? "the paper's recipe" : "the poles", " cannot take ", what,
             "; the elements can");
  }

  static void keep_production(const Coefficients& from, Coefficients& to) {
    Variation variation = *from.variation;
    if (to.variation)
      std::tie(variation.least_diffusivity, variation.most_diffusivity) =
          std::tie(to.variation->least_diffusivity, to.variation->most_diffusivity);
    to.variation = std::make_shared<Variation>(variation);
    std::tie(to.production, to.varying_production) = std::tie(from.production, from.varying_production);
  }

  void survey_drift() {
    if (drift.given) drift.survey(boundary);
    far_field = {boundary, medium(), drift};
  }

  void require_engine() const {
    if (medium().produces()) require_elements("the medium produces", "that");
    if (medium().variation) require_elements("the medium varies, or has a tensor", "that");
    if (boundary.lattice()) require_elements("the scene repeats", "that");
    for (std::size_t body = 0; body + 1 < materials.size(); ++body) {
      if (boundary.shape(body).filled) require_elements(boundary.name(body) + " is filled", "materials");
    }
    if (boundary.revolved()) require_elements("the scene is revolved", "that");
    if (drift) require_elements("the heat drifts", "that");
  }

  /// Edges that share their data go on doing so.
  void hold_fast_walls() {
    Wall given, held;
    for (std::size_t i = 0; i < walls.size(); ++i) {
      if (walls[i].fixed || !(biot_number(i) > as_good_as_fixed)) continue;
      if (walls[i].data != given.data) held = (given = walls[i]).held();
      walls[i] = held;
    }
  }

  void survey_data() {
    data_size = tabulated(walls.size(), [&](std::size_t i) {
      return walls[i].data ? WallSamples(boundary.edges()[i], [&](Point z) { return data(i, z); }).largest() : 0;
    });
    const double largest = largest_of(data_size);
    for (std::size_t i = 0; i < walls.size(); ++i) {
      if (data_size[i] == 0) continue;
      const Edge& edge = boundary.edges()[i];
      const double allowed = std::max(data_size[i], 1e-3 * largest) *
                             std::max(options.tolerance / 10, 1e-13 + 30 * edge.slack() / edge.length);
      WallSamples(edge, [&](Point z) { return data(i, z); }).add_features(allowed, 200 * walls.size(), data_features);
    }
  }
};

/// A wall that takes in far more than diffuses along it is as good as fixed.
inline bool acts_fixed(const Problem& problem, std::size_t index) { return problem.biot_number(index) > 30; }

/// A flow passes the walls of the room that do not reflect.
inline bool passes_flow(const Problem& problem, std::size_t index) {
  const Wall& wall = problem.walls[index];
  return !problem.boundary.open() && problem.boundary.edges()[index].body == problem.boundary.room() &&
         (wall.absorbs() || wall.data);
}

/// A membrane that passes far more than diffuses along it is as good as a perfect contact.
inline bool acts_perfect(const Problem& problem, std::size_t index) {
  const Edge& edge = problem.boundary.edges()[index];
  return edge.membrane() && problem.walls[index].permeability * edge.length >
                                30 * std::min(problem.material_at(index).conductivity(),
                                              problem.material_at(edge.opposite).conductivity());
}

}  // namespace heatlightning::detail
