// All that drives the heat, at the start, from emitters and at the walls: its equation at each s, and the scales of its
// errors.
#pragma once

#include <memory>
#include <vector>

#include "../initial/parts.hpp"
#include "../inversion/rule.hpp"
#include "equation.hpp"

namespace heatlightning::detail {

class Forcing {
 public:
  /// What one load is made of: factors for the initial heat, and for all that follows each of `signals()`.
  struct Mix {
    Complex initial;
    std::vector<Complex> signals;
  };
  /// An emitter.
  struct Running {
    std::unique_ptr<const PointPart> point;
    double rate;
    std::size_t signal;
  };

  template <InitialCondition Initial>
  Forcing(std::shared_ptr<const Problem> problem, const Initial& initial)
      : problem_(with_corners(std::move(problem), initial)), parts_(parts_of(initial, *problem_)) {
    for (const Emitter& emitter : InitialHeat(initial).emitters)
      running_.push_back(
          {std::make_unique<PointPart>(PointSource{emitter.position, emitter.rate}, *problem_, "the emitter"),
           emitter.rate, signal_of(emitter.profile)});
    for (const auto& part : parts_) order_ = std::max(order_, part->pole_order);
    keep(warm_regions());
    const InitialHeat heat(initial);
    release_ = signals_.empty() && parts_.size() == heat.points.size() &&
               std::all_of(heat.points.begin(), heat.points.end(),
                           [](const PointSource& point) { return point.strength >= 0; });
  }

  /// Leaves out the other regions.
  void keep(const std::vector<bool>& regions) {
    problem_ = Problem::only(problem_, regions);
    wall_signals_.assign(problem_->walls.size(), none);
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (problem_->data_size[i] == 0) continue;
      const bool as_before =
          i > 0 && problem_->walls[i].data == problem_->walls[i - 1].data && wall_signals_[i - 1] != none;
      wall_signals_[i] = as_before ? wall_signals_[i - 1] : signal_of(problem_->walls[i].data->profile);
      timing_.at_walls = timing_.at_walls || (problem_->walls[i].absorbs() && loads_[wall_signals_[i]] > 0);
    }
    jumps_.clear();
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) jumps_.push_back(may_jump(i));
  }

  /// Without the pockets that stay cold.
  [[nodiscard]] const Problem& problem() const { return *problem_; }
  /// The order of the pole at s = 0 in the transform of the cumulative flux.
  [[nodiscard]] int order() const { return order_; }
  /// The distinct profiles, and which one an edge's data follows, or `none`.
  [[nodiscard]] const std::vector<Signal>& signals() const { return signals_; }
  [[nodiscard]] std::size_t signal(std::size_t edge) const { return wall_signals_[edge]; }
  /// The load of a `Rule` that a signal is in.
  [[nodiscard]] std::size_t load(std::size_t signal) const { return loads_[signal]; }
  [[nodiscard]] const Timing& timing() const { return timing_; }
  [[nodiscard]] const Parts& parts() const { return parts_; }
  [[nodiscard]] const std::vector<Running>& running() const { return running_; }

  /// The loads of a `Rule` at s, each times its factor. The first has all that is plain, and each other one a step.
  [[nodiscard]] std::vector<Mix> mixes(Complex s, std::span<const double> factors) const {
    std::vector<Mix> all(factors.size(), {0, std::vector<Complex>(signals_.size())});
    all[0].initial = factors[0];
    for (std::size_t g = 0; g < signals_.size(); ++g)
      all[loads_[g]].signals[g] = factors[loads_[g]] * (loads_[g] == 0 ? signals_[g].profile().transform(s) : 1.0 / s);
    return all;
  }

  /// For the transform of the solution. The result refers to this object.
  [[nodiscard]] Equation equation(Complex s) const {
    Mix whole{1, {}};
    for (const Signal& signal : signals_) whole.signals.push_back(signal.profile().transform(s));
    return equation(s, {whole});
  }

  [[nodiscard]] Equation equation(Complex s, const std::vector<Mix>& mixes) const {
    Equation equation = quiet_equation(*problem_, s);
    equation.loads = mixes.size();
    const double diffusivity = problem_->options.diffusivity;
    const double wavenumber = equation.alpha != 0.0     ? std::abs(equation.alpha)
                              : problem_->walls.empty() ? 1
                                                        : 0.01 / problem_->boundary.box().radius();
    double initial = 0;
    std::vector<double> sizes(signals_.size());
    for (const Mix& mix : mixes) {
      initial = std::max(initial, std::abs(mix.initial));
      for (std::size_t g = 0; g < sizes.size(); ++g) sizes[g] = std::max(sizes[g], std::abs(mix.signals[g]));
    }
    Demand& demand = equation.demand;
    demand.features = problem_->data_features;
    const auto add = [&](const Part& part, double size) {
      if (size == 0) return;
      Radiator radiator = part.radiator(wavenumber);
      radiator.digits += std::log(size / diffusivity);
      demand.radiators.push_back(radiator);
      demand.features.insert(demand.features.end(), part.features.begin(), part.features.end());
      equation.sources.add(radiator.centre, radiator.radius);
      for (std::size_t i = 0; part.reaches_walls && i < demand.drives.size(); ++i) demand.drives[i].driven = true;
    };
    for (const auto& part : parts_) add(*part, initial);
    for (const Running& emitter : running_) add(*emitter.point, sizes[emitter.signal]);
    for (std::size_t i = 0; i < jumps_.size(); ++i) {
      demand.drives[i].jumps = jumps_[i];
      if (signal(i) != none) drive_edge(*problem_, i, sizes[signal(i)] * wall_temperature(i, 1 / wavenumber), demand);
    }
    equation.data = [this, mixes](std::size_t load, std::size_t edge, Point z) {
      const Complex factor = signal(edge) == none ? 0 : mixes[load].signals[signal(edge)];
      return factor == 0.0 ? 0 : factor * problem_->data(edge, z);
    };
    equation.incident = [this, mixes](std::size_t load, const Kernel& kernel, const Place& z, double accuracy) {
      Jet<Complex> sum = emitted(mixes[load], kernel, z);
      const Complex factor = mixes[load].initial / problem_->options.diffusivity;
      for (std::size_t k = 0; k < parts_.size() && factor != 0.0; ++k)
        sum += factor * parts_[k]->transform(kernel, z, accuracy / modulus(factor) / to_double(parts_.size()));
      return sum;
    };
    return equation;
  }

  /// The emitters' part of a load, without walls.
  [[nodiscard]] Jet<Complex> emitted(const Mix& mix, const Kernel& kernel, const Place& z) const {
    Jet<Complex> sum;
    for (const Running& emitter : running_) {
      if (mix.signals[emitter.signal] != 0.0)
        sum += mix.signals[emitter.signal] / problem_->options.diffusivity * emitter.point->transform(kernel, z, 0);
    }
    return sum;
  }

  /// The initial heat after time t, without walls.
  [[nodiscard]] Jet<double> free_space(Point z, double time, double accuracy) const {
    Jet<double> sum;
    for (const auto& part : parts_)
      sum += part->at(z, problem_->options.diffusivity * time, accuracy / to_double(parts_.size()));
    return std::exp(-problem_->options.decay_rate * time) * sum;
  }

  /// See docs/accuracy.md.
  [[nodiscard]] Scales scales(double time) const {
    const Boundary& boundary = problem_->boundary;
    const double spread = problem_->options.diffusivity * time;
    Scales total;
    double held = 0;  // the heat that a reflecting room would keep, beyond any background
    for (const auto& part : parts_) {
      const Scales own = part->scales(spread);
      total = {std::max(total.temperature, own.temperature), total.heat + own.heat};
      held += part->amount();
    }
    std::vector<double> peaks, steepness;
    for (const Signal& signal : signals_) {
      peaks.push_back(signal.peak(time));
      steepness.push_back(signal.steepness(time));
    }
    for (const Running& emitter : running_) {
      const double rate = std::abs(emitter.rate) * peaks[emitter.signal];
      total = {std::max(total.temperature, rate / (4 * pi * problem_->options.diffusivity)), total.heat + rate * time};
      held += rate * time;
    }
    double hottest = 0, steepest = 0, perimeter = 0;
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (signal(i) == none) continue;
      const double temperature = peaks[signal(i)] * wall_temperature(i, std::sqrt(spread));
      hottest = std::max(hottest, temperature);
      perimeter += boundary.edges()[i].length;
      if (problem_->walls[i].absorbs()) {
        steepest = std::max(steepest, temperature * steepness[signal(i)]);
      } else {
        held += peaks[signal(i)] * problem_->data_size[i] * boundary.edges()[i].length * time;
      }
    }
    total = {std::max(total.temperature, hottest), std::max(total.heat, hottest * exchanged_heat(perimeter, spread))};
    double area = 0;
    for (const Region& region : boundary.regions()) area += region.area;
    if (boundary.room() != none) area = boundary.shape(boundary.room()).area;
    if (area > 0) total.temperature = std::max(total.temperature, held / area);
    // With nothing to drive it the solution is exactly 0, and any scale will do.
    if (!(total.temperature > 0 && total.heat > 0)) total = {std::max(total.temperature, 1.0), 1};
    total.flux = std::max(total.heat, steepest * exchanged_heat(perimeter, spread)) / time;
    return total;
  }

  [[nodiscard]] double error_floor(double time) const {
    double sum = 0;
    for (const auto& part : parts_) sum += part->error_floor(problem_->options.diffusivity * time);
    return sum;
  }

  /// The infinite part of the flux into some edges, or 0. Where the fixed value jumps between one of them and another
  /// edge, the flux density is 1/r on both sides, from the hotter into the colder.
  [[nodiscard]] double flux_across_jumps(EdgeRange range, const std::function<double(const Signal&)>& factor) const {
    const auto outside = [&](std::size_t i) { return i < range.first || i >= range.end(); };
    const auto rise = [&](std::size_t i) {
      const Edge& edge = problem_->boundary.edges()[i];
      const auto value = [&](std::size_t k) {
        return signal(k) == none ? 0 : problem_->data(k, edge.start) * factor(signals_[signal(k)]);
      };
      const double after = value(i), before = value(edge.previous);
      return std::abs(after - before) > 64 * epsilon * std::abs(after) ? std::copysign(infinity, after - before) : 0;
    };
    double sum = 0;
    for (std::size_t i = range.first; i < range.end(); ++i) {
      const Edge& edge = problem_->boundary.edges()[i];
      if (jumps_[i] && outside(edge.previous)) sum -= rise(i);
      if (jumps_[edge.next] && outside(edge.next)) sum += rise(edge.next);
    }
    return sum;
  }

  /// A flux, or with a finite `heat` a cumulative one, without the noise that would make it impossible.
  [[nodiscard]] double possible(double flux, double heat) const {
    return release_ ? std::clamp(flux, 0.0, heat) : flux;
  }

  /// The data of an edge at a place and time.
  [[nodiscard]] double wall_value(std::size_t edge, Point z, double time) const {
    return signal(edge) == none ? 0 : problem_->data(edge, z) * signals_[signal(edge)].value(time);
  }

  /// The temperature that an edge's data makes, once the heat has gone `reach` from it.
  [[nodiscard]] double wall_temperature(std::size_t edge, double reach) const {
    const Wall& wall = problem_->walls[edge];
    if (wall.fixed) return problem_->data_size[edge];
    if (wall.absorbs()) return problem_->data_size[edge] / wall.reactivity;
    const double perimeter = problem_->boundary.bodies()[problem_->boundary.edges()[edge].body].perimeter;
    return problem_->data_size[edge] * std::min(reach, perimeter) / problem_->options.diffusivity;
  }

 private:
  [[nodiscard]] std::vector<bool> warm_regions() const {
    const Boundary& boundary = problem_->boundary;
    std::vector<bool> warm(boundary.regions().size());
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (problem_->data_size[i] > 0) warm[boundary.region(boundary.edges()[i])] = true;
    }
    for (const Running& emitter : running_) warm[boundary.locate(emitter.point->seed).region] = true;
    for (const auto& part : parts_) {
      if (part->scatter < infinity) warm[boundary.locate(part->seed).region] = true;
      for (const std::size_t i : boundary.tree().near_to({part->seed, part->seed}, part->scatter)) {
        if (boundary.edges()[i].distance({part->seed}) < part->scatter)
          warm[boundary.region(boundary.edges()[i])] = true;
      }
    }
    return warm;
  }

  std::size_t signal_of(const TimeProfile& profile) {
    for (std::size_t g = 0; g < signals_.size(); ++g) {
      if (&signals_[g].form() == &profile.waveform() || signals_[g].form() == profile.waveform()) return g;
    }
    const bool plain = signals_.emplace_back(profile).form().plain();
    if (!plain) timing_.signals.push_back(signals_.back());
    loads_.push_back(plain ? 0 : timing_.signals.size());
    order_ = std::max(order_, plain && !profile.is_step() ? 3 : 2);
    return signals_.size() - 1;
  }

  /// Whether the fixed values on an edge and the one before can ever differ at their common vertex.
  [[nodiscard]] bool may_jump(std::size_t index) const {
    const Edge& edge = problem_->boundary.edges()[index];
    if (!problem_->walls[index].fixed || !problem_->walls[edge.previous].fixed) return false;
    const double after = signal(index) == none ? 0 : problem_->data(index, edge.start);
    const double before = signal(edge.previous) == none ? 0 : problem_->data(edge.previous, edge.start);
    const double apart =
        signal(index) == signal(edge.previous) ? std::abs(after - before) : std::abs(after) + std::abs(before);
    return apart > 64 * epsilon * std::max(problem_->data_size[index], problem_->data_size[edge.previous]);
  }

  std::shared_ptr<const Problem> problem_;
  Parts parts_;
  std::vector<Running> running_;
  std::vector<Signal> signals_;
  std::vector<std::size_t> loads_;  ///< of each signal
  std::vector<std::size_t> wall_signals_;
  Timing timing_;
  std::vector<bool> jumps_;
  int order_ = 1;
  bool release_ = false;  ///< it is only particles that start at points
};

}  // namespace heatlightning::detail
