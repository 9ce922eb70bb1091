// All that drives the heat, at the start, from emitters, in bodies and at walls: its loads, and its errors' scales.
#pragma once

#include "heatlightning/detail/model/loads.hpp"
#include "heatlightning/detail/model/parts.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The first load is the initial heat, and each distinct profile has another. Its problem is without the pockets that
/// stay cold.
class Forcing : public Loads {
 public:
  Forcing(std::shared_ptr<const Problem> problem, const InitialHeat& initial)
      : Loads(with_sources(std::move(problem), initial), 1), parts_(parts_of(initial, *problem_)) {
    superposed_ = true;
    for (const auto& part : parts_) {
      sources_.push_back({part, 0});
      order_ = std::max(order_, part->pole_order);
    }
    for (const Emitter& emitter : initial.emitters) {
      sources_.push_back(
          {std::make_shared<PointPart>(PointSource{emitter.position, emitter.rate}, *problem_, "the emitter"),
           load_of(emitter.profile)});
      emitters_.push_back({sources_.back().part->seed, emitter.rate, sources_.back().load});
    }
    keep(warm_regions());
    require_representable();
    release_ = signals_.empty() && std::all_of(parts_.begin(), parts_.end(), [](const auto& part) {
                 return part->point().value_or(PointSource{0, -1}).strength >= 0;
               });
  }

  /// Leaves out the other regions.
  void keep(const std::vector<bool>& regions) {
    problem_ = Problem::only(problem_, regions);
    of_edge_.assign(problem_->walls.size(), none);
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (problem_->data_size[i] == 0) continue;
      const bool as_before = i > 0 && problem_->walls[i].data == problem_->walls[i - 1].data && of_edge_[i - 1] != none;
      of_edge_[i] = as_before ? of_edge_[i - 1] : load_of(problem_->walls[i].data->profile);
      timing_.at_walls = timing_.at_walls || (problem_->walls[i].absorbs() && weight_sets_[of_edge_[i] - 1] > 0);
    }
    productions_.clear();
    for (const std::size_t k : problem_->boundary.fills()) {
      const Coefficients& material = problem_->material(k);
      if (material.production != 0) productions_.push_back({k, material.production, load_of(step_)});
      if (material.varying_production != 0)
        productions_.push_back({k, material.varying_production, load_of(step_), Production::production});
    }
    jumps_.clear();
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) jumps_.push_back(may_jump(i));
  }

  /// Where heat escapes, a uniform start lasts far away. This gives the steady state a load for that, whose factor in a
  /// mix is the start's value.
  void hold_far_field() {
    signals_.emplace_back(step_);
    weight_sets_.push_back(0);
    far_load_ = size_++;
  }

  struct EmitterLoad {
    Point position;
    double rate;
    std::size_t load;
  };
  [[nodiscard]] const std::vector<EmitterLoad>& emitters() const { return emitters_; }

  /// What gives heat at some rate, and the temperature that this makes nearby.
  struct Giver {
    std::size_t load;
    double rate, temperature;
  };

  /// Each emitter, and each production that is not endless, by some time.
  [[nodiscard]] std::vector<Giver> givers(double time) const {
    const Boundary& boundary = problem_->boundary;
    const double conductivity = problem_->least_conductivity();
    const auto giver = [&](std::size_t load, double rate, const Box& box) {
      const double thickness = boundary.thickness(box.centre(), std::max(box.radius(), reference_distance(time)));
      return Giver{load, std::abs(rate), std::abs(rate) / (4 * pi * conductivity * thickness)};
    };
    std::vector<Giver> all = mapped(emitters_, [&](const EmitterLoad& emitter) {
      return giver(emitter.load, emitter.rate, Box::round(emitter.position));
    });
    for (const Production& production : productions_) {
      if (production.endless(*problem_)) continue;
      Giver& added =
          all.emplace_back(giver(production.load, production.rate(*problem_), production.support(*problem_)));
      if (production.shape == Production::production)
        added.temperature = std::min(
            added.temperature, production.density / mass_coefficient(problem_->material(production.body), 1 / time));
    }
    return all;
  }

  /// About the temperature that the medium's endless production brings about by some time, far from all walls.
  [[nodiscard]] double produced_level(double time) const {
    const Production* endless = endless_production();
    const Coefficients& medium = problem_->medium();
    return endless == nullptr ? 0
                              : std::abs(endless->density) /
                                    (mass_coefficient(medium, 1 / time) + medium.capacity * medium.varying_decay);
  }

  /// The loads as they are in the transform of the solution at s.
  [[nodiscard]] Mix mix_at(Complex s) const {
    Mix whole{1};
    for (const Signal& signal : signals_) whole.push_back(signal.profile().transform(s));
    return whole;
  }

  /// The sizes that errors are divided by at a time. docs/accuracy.md has their table.
  [[nodiscard]] Scales scales(double time) const {
    const Boundary& boundary = problem_->boundary;
    const double conductivity = problem_->least_conductivity(), spread = conductivity * time;
    // The heat that raises a closed scene by a unit of temperature.
    const bool enclosed = boundary.room() != none || boundary.lattice();
    const double room =
        problem_->capacity_of(enclosed ? boundary.enclosed_area() : sum_of(boundary.regions(), &Region::area), time);
    Scales total{produced_level(time)};
    if (const double uniform = total.temperature + std::abs(background()); uniform > 0)
      total.heat = uniform * released_heat(time);
    double held = 0;  // the heat that a reflecting room would keep, beyond any background
    for (const auto& part : parts_) {
      const Scales of_part = part->scales(spread);
      total = {std::max(total.temperature, of_part.temperature), total.heat + of_part.heat};
      held +=
          part->is_temperature && part->amount() > 0 ? std::min(part->amount(), part->peak() * room) : part->amount();
    }
    std::vector<double> peaks{0}, steepness{0};
    for (const Signal& signal : signals_) {
      peaks.push_back(signal.peak(time));
      steepness.push_back(signal.steepness(time));
    }
    for (const auto& [load, rate, temperature] : givers(time)) {
      total = {std::max(total.temperature, temperature * peaks[load]), total.heat + rate * peaks[load] * time};
      held += rate * peaks[load] * time;
    }
    double hottest = 0, steepest = 0;
    WallExtent extent;
    double driven = conductivity, capacity = 0;  // of what lies at the walls that have data
    double supplied = 0, balance = 0;  // the heat from walls, and the temperature at which they take it all back
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (of_edge(i) == none) continue;
      const Coefficients beside = apparent(problem_->material_at(i), time);
      const double temperature = peaks[of_edge(i)] * wall_temperature_within(i, std::sqrt(beside.diffusivity * time));
      driven = std::max(driven, wall_conductivity(i));
      capacity = std::max(capacity, beside.capacity);
      hottest = std::max(hottest, temperature);
      extent.add(boundary, boundary.edges()[i]);
      const Wall& wall = problem_->walls[i];
      const double supply = peaks[of_edge(i)] * problem_->data_size[i];
      if (!wall.data->supplied) {
        steepest = std::max(steepest, temperature * steepness[of_edge(i)]);
      } else if (supply > 0) {
        supplied += supply * boundary.surface_of(boundary.edges()[i]) * time;
        balance = std::max(balance, wall.absorbs() ? supply / wall.reactivity : infinity);
      }
    }
    const double exchanged = extent.exchanged_heat(driven * time, capacity);
    total = {std::max(total.temperature, hottest), std::max(total.heat, hottest * exchanged)};
    if (room > 0) total.temperature = std::max(total.temperature, held / room + std::min(balance, supplied / room));
    // With nothing to drive it the solution is exactly 0, and any scale will do.
    if (!(total.temperature > 0 && total.heat > 0)) total = {std::max(total.temperature, 1.0), 1};
    total.flux = std::max(total.heat, steepest * exchanged) / time;
    return total;
  }

  [[nodiscard]] double error_floor(double time) const {
    return sum_of(parts_, [&](const auto& part) { return part->error_floor(problem_->least_conductivity() * time); });
  }

  /// The infinite part of the flux into some edges, or 0. Where the fixed value jumps between one of them and another
  /// edge, the flux density is 1/r on both sides, from the hotter into the colder.
  [[nodiscard]] double flux_across_jumps(EdgeRange range, FunctionRef<double(std::size_t load)> factor) const {
    const auto outside = [&](std::size_t i) { return i < range.first || i >= range.end(); };
    const auto across = [&](std::size_t i) {
      const double step = rise(i, factor);
      return step == 0 ? 0 : std::copysign(infinity, step);
    };
    double sum = 0;
    for (std::size_t i = range.first; i < range.end(); ++i) {
      const Edge& edge = problem_->boundary.edges()[i];
      if (outside(edge.previous)) sum -= across(i);
      if (outside(edge.next)) sum += across(edge.next);
    }
    return sum;
  }

  /// A flux into a solid, or with a finite `heat` an amount, without the noise that would make it impossible.
  [[nodiscard]] double clamp_to_physical(double flux, double heat) const {
    return release_ ? std::clamp(flux, 0.0, heat) : flux;
  }

 private:
  void require_representable() const {
    double most = std::abs(problem_->medium().production);
    for (const auto& part : parts_) most = std::max({most, part->amount(), std::abs(part->background)});
    most = std::max(most, largest_of(givers(infinity), &Giver::rate));
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (of_edge(i) != none) most = std::max(most, wall_temperature_within(i, infinity));
    }
    if (most > limits::strength || (most > 0 && most < 1 / limits::strength)) {
      refuse("the strongest source of heat has the size ", most, "; the limits are ", 1 / limits::strength, " and ",
             limits::strength, ". Choose another unit of temperature");
    }
  }

  /// An estimate of the most heat that a uniform unit temperature can give up by some time.
  [[nodiscard]] double released_heat(double time) const {
    const Boundary& boundary = problem_->boundary;
    std::vector<WallExtent> extents(boundary.bodies().size() + 1);
    for (const Edge& edge : boundary.edges()) {
      if (!edge.on_rim()) extents[edge.fill + 1].add(boundary, edge);
    }
    double sum = 0;
    for (const std::size_t k : boundary.fills()) {
      const Coefficients material = apparent(problem_->material(k), time);
      const double spread = material.diffusivity * time;
      const double layer = extents[k + 1].exchanged_heat(spread) *
                           (extents[k + 1].length > 0 ? 1 : boundary.thickness(0, std::sqrt(spread)));
      const double area = k == none ? infinity : boundary.area_of(k);
      const double decay =
          material.decay_rate + problem_->material(k).varying_decay + apparent(problem_->medium(), time).decay_rate;
      sum += material.capacity * (k == none ? layer : std::min(area, layer + area * time * decay));
    }
    return sum;
  }

  [[nodiscard]] std::vector<bool> warm_regions() const {
    const Boundary& boundary = problem_->boundary;
    std::vector<bool> warm(boundary.regions().size());
    if (boundary.open() && problem_->medium().produces()) warm[0] = true;
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (problem_->data_size[i] > 0 || problem_->material_at(i).produces())
        warm[boundary.region(boundary.edges()[i])] = true;
    }
    for (const EmitterLoad& emitter : emitters_) warm[boundary.locate(emitter.position).region] = true;
    for (const auto& part : parts_) {
      if (part->scatter < infinity) warm[boundary.locate(part->seed).region] = true;
      for (const Point z : part->further_seeds) warm[boundary.locate(z).region] = true;
      for (const std::size_t i : boundary.tree().near_to({part->seed, part->seed}, part->scatter)) {
        if (boundary.edges()[i].distance({part->seed}) < part->scatter)
          warm[boundary.region(boundary.edges()[i])] = true;
      }
      // Its copies may be near any wall.
      if (boundary.lattice() && part->scatter > 0) warm.assign(warm.size(), true);
    }
    return warm;
  }

  std::size_t load_of(const TimeProfile& profile) {
    for (std::size_t g = 0; g < signals_.size(); ++g) {
      if (&signals_[g].form() == &profile.waveform() || signals_[g].form() == profile.waveform()) return g + 1;
    }
    const bool plain = signals_.emplace_back(profile).form().plain();
    if (!plain) timing_.signals.push_back(signals_.back());
    weight_sets_.push_back(plain ? 0 : timing_.signals.size());
    order_ = std::max(order_, plain && !profile.is_step() ? 3 : 2);
    return size_++;
  }

  /// Whether the fixed values on an edge and the one before can ever differ at their common vertex.
  [[nodiscard]] bool may_jump(std::size_t index) const {
    const Edge& edge = problem_->boundary.edges()[index];
    if (!problem_->walls[index].fixed || !problem_->walls[edge.previous].fixed) return false;
    const double after = of_edge(index) == none ? 0 : problem_->data(index, edge.start);
    const double before = of_edge(edge.previous) == none ? 0 : problem_->data(edge.previous, edge.start);
    const double apart =
        of_edge(index) == of_edge(edge.previous) ? std::abs(after - before) : std::abs(after) + std::abs(before);
    return apart > 64 * epsilon * std::max(problem_->data_size[index], problem_->data_size[edge.previous]);
  }

  Parts parts_;
  TimeProfile step_;  ///< which production follows
  std::vector<EmitterLoad> emitters_;
  bool release_ = false;  ///< whether all the heat is particles that start at points
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
