// The user's probes, validated, and as the outputs of a query.
#pragma once

#include "heatlightning/detail/model/forcing.hpp"
#include "heatlightning/detail/model/outputs.hpp"
#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The area, or the volume, that conducts in a figure and its copies, in each material that it meets.
inline std::map<std::size_t, double> conducting_areas(const Boundary& boundary, const Figure& figure) {
  std::map<std::size_t, double> areas;
  if (!boundary.lattice() && !boundary.revolved() && boundary.tree().near_to(figure.wall.box, 0).empty()) {
    const Point z = figure.wall.edges[0].start;
    if (boundary.locate(z).region != none) areas[boundary.fill_at(z)] = figure.wall.area;
    return areas;
  }
  for (const Point shift : boundary.shifts(figure.wall.box, figure.name)) {
    for_each_conducting(boundary, {{figure, shift}}, false, [&](const Trapezoid& cell, const Location& where) {
      areas[boundary.fill_at(where.place.point())] +=
          boundary.revolved() ? adaptive_integral(
                                    cell, [](const Place& z) { return circumference(z.point()); }, 0)
                              : cell.area();
    });
  }
  return areas;
}

/// A probe of one of three sorts: a mean, an amount, or a flux.
struct CheckedProbe {
  std::string name;
  double scale = 1, offset = 0;

  std::optional<Output> mean{};  ///< in the whole problem; an amount is a mean times its capacity

  std::size_t body = none;  ///< of a flux
  std::optional<std::size_t> edge{};
  bool cumulative = false;

  CheckedProbe() = default;

  CheckedProbe(const Problem& problem, const Probe& probe, std::size_t number)
      : name(text("probe ", number)), scale(probe.scale), offset(probe.offset) {
    try {
      require_finite(scale, "the scale");
      require_finite(offset, "the offset");
      std::visit([&](const auto& kind) { set(problem, kind); }, probe.kind);
    } catch (const InvalidInput& error) {
      refuse(name, ": ", error.what());
    }
  }

  /// What the mean is multiplied by.
  [[nodiscard]] double capacity() const { return capacity_of(*mean) > 0 ? capacity_of(*mean) : 1; }

  /// The mean over what a problem has of it, which leaves out some regions; and what share of the whole that is.
  [[nodiscard]] std::pair<Output, double> part_in(const Problem& whole, const Problem& part) const {
    Output kept = *mean;
    if (part.boundary.regions().size() == whole.boundary.regions().size()) return {kept, 1};
    if (const auto* value = std::get_if<PointValue>(&kept))
      return {kept, part.boundary.locate(value->place.point()).region == none ? 0 : 1};
    if (const auto* wall = std::get_if<WallMean>(&kept))
      return {kept, part.boundary.bodies()[wall->body].surface / whole.boundary.bodies()[wall->body].surface};
    auto& area = std::get<AreaMean>(kept);
    const double size = std::exchange(area.size, size_of(part, area));
    return {kept, area.size / size};
  }

 private:
  static double size_of(const Problem& problem, const AreaMean& area) {
    const auto areas = area.figure ? conducting_areas(problem.boundary, *area.figure)
                                   : std::map<std::size_t, double>{{area.body, problem.boundary.area_of(area.body)}};
    return sum_of(areas, [&](const auto& entry) {
      return entry.second * (area.of_heat ? equilibrium_capacity(problem.material(entry.first)) : 1);
    });
  }

  void set_area(const Problem& problem, AreaMean area) {
    area.size = size_of(problem, area);
    if (!(area.size > 0) && area.figure) area.figure->refuse_as_empty(problem.boundary);
    if (!(area.size > 0)) refuse(problem.boundary.name(area.body), " is outside the room");
    mean = std::move(area);
  }

  /// Whether the fluid comes to z in several wedges that solids part, not all of which have a wall that is held.
  static bool pinched(const Problem& problem, Point z) {
    const std::size_t corner = problem.corner_at(z);
    if (corner == none) return false;
    const Point tip = problem.boundary.edges()[corner].start;
    std::size_t wedges = 0, held = 0;
    problem.boundary.tree().for_each_near({tip, tip}, 0, [&](std::size_t i) {
      const Edge& leaving = problem.boundary.edges()[i];
      if (leaving.start != tip || leaving.membrane() || leaving.on_rim()) return;
      ++wedges;
      if (problem.walls[i].fixed || problem.walls[leaving.previous].fixed) ++held;
    });
    return wedges > 1 && held < wedges;
  }

  void set(const Problem& problem, const ValueAt& value) {
    problem.boundary.require_in_fluid(value.position, "the point", true);
    if (pinched(problem, value.position))
      refuse("the point at ", value.position,
             " is where walls touch, and the temperature differs on either side; move it to one side");
    mean = PointValue{problem.boundary.locate(value.position).place};
  }
  void set(const Problem& problem, const MeanOver& over) {
    set_area(problem, {std::make_shared<Figure>(over.shape.outline(), "its shape")});
  }
  void set(const Problem& problem, const AmountIn& in) {
    set_area(problem, {std::make_shared<Figure>(in.shape.outline(), "its shape"), none, true});
  }
  void set(const Problem& problem, const ContentOf& content) {
    require_filled(problem.boundary, content.body);
    set_area(problem, {nullptr, content.body, true});
  }
  void set(const Problem& problem, const MeanOnWall& wall) {
    problem.boundary.require_body(wall.body);
    if (problem.boundary.bodies()[wall.body].count == 0)
      refuse(problem.boundary.name(wall.body), " has no wall that the heat can touch");
    mean = WallMean{wall.body};
  }
  void set(const Problem& problem, const FluxInto& flux) {
    static_cast<void>(edges_of(problem.boundary, body = flux.body, edge = flux.edge));
  }
  void set(const Problem& problem, const CapturedBy& captured) {
    set(problem, FluxInto{captured.body, captured.edge});
    cumulative = true;
  }
};

class ProbeList {
 public:
  /// Messages call the probes by their `numbers`, if those are given.
  ProbeList(std::shared_ptr<const Problem> problem, const std::vector<Probe>& probes,
            std::span<const std::size_t> numbers = {})
      : problem_(std::move(problem)), all_(probes.size()) {
    if (problem_->options.relative) refuse("probes have no relative tolerance; ask for a smaller absolute one");
    for (std::size_t k = 0; k < all_.size(); ++k) all_[k] = {*problem_, probes[k], numbers.empty() ? k : numbers[k]};
    Box box;
    for (const CheckedProbe& probe : all_) {
      if (probe.mean) box.add(box_of(*probe.mean, problem_->boundary));
    }
    problem_ = Problem::about(problem_, box);
    // That may have changed the typical capacity, by which an amount is divided.
    for (std::size_t k = 0; k < all_.size() && problem_->walls.empty() && problem_->weighted(); ++k)
      all_[k] = {*problem_, probes[k], numbers.empty() ? k : numbers[k]};
  }

  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const std::shared_ptr<const Problem>& shared_problem() const { return problem_; }

  [[nodiscard]] const CheckedProbe& operator[](std::size_t k) const { return numbered(all_, k, "probe"); }

  /// Where a probe's mean is among some outputs, and the share of the probe that this stands for. There is no such
  /// place if the share is 0.
  struct Listing {
    std::size_t index = none;
    double share = 0;
  };

  /// Lists the means, as far as they are in the regions that a forcing warms.
  std::vector<Listing> add_means(const Forcing& forcing, Outputs& outputs) const {
    return mapped(all_, [&](const CheckedProbe& probe) {
      if (!probe.mean) return Listing();
      const auto [output, share] = probe.part_in(*problem_, forcing.problem());
      if (const auto* value = std::get_if<PointValue>(&output); value != nullptr && share > 0)
        require_value(forcing, value->place, probe.name);
      if (!(share > 0)) return Listing();
      const std::size_t index = outputs.add(output);
      outputs.mark_as_read(index);
      return Listing{index, share};
    });
  }

  /// Lists the fluxes of the probes for which `wanted` holds.
  void add_fluxes(const Forcing& forcing, FunctionRef<bool(const CheckedProbe&)> wanted, Outputs& outputs) const {
    const Boundary& boundary = forcing.problem().boundary;
    for (const CheckedProbe& probe : all_) {
      if (probe.mean || !wanted(probe)) continue;
      outputs.add_flux(boundary, probe.body, probe.edge.has_value());
      const EdgeRange edges = edges_of(boundary, probe.body, probe.edge);
      if (edges.body != none) outputs.mark_as_read(outputs.index_of(BodyFlux{edges.body}));
      for (std::size_t i = edges.first; i < edges.end() && edges.body == none; ++i)
        outputs.mark_as_read(outputs.index_of(EdgeFlux{i}));
    }
    // The fluxes on the two sides of a jump are judged together.
    if (!outputs.has<BodyFlux>() || !forcing.any_jump()) return;
    outputs.add_all(outputs.has<EdgeFlux>() ? Outputs::of_bodies_and_edges(boundary)
                                            : Outputs::of_bodies(boundary, boundary.any_filled()));
  }

 private:
  static void require_value(const Forcing& forcing, const Place& z, const std::string& name) {
    const double rounding = 64 * epsilon * modulus(z.point());
    for (const Forcing::EmitterLoad& emitter : forcing.emitters()) {
      if (emitter.rate != 0 && modulus(z.from(emitter.position)) <= rounding)
        refuse(name, " is at an emitter, where the temperature is infinite; take the mean over a small disk");
    }
    const std::size_t corner = forcing.any_jump() ? forcing.problem().corner_at(z.point()) : none;
    if (corner != none && forcing.jumps(corner))
      refuse(name, " is where the value of the wall jumps, at ", z.point(), "; move it to one side");
  }

  std::shared_ptr<const Problem> problem_;
  std::vector<CheckedProbe> all_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
