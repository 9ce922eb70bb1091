// All that drives the heat, initial and at the walls: its equation at each s, and the scales of its errors.
#pragma once

#include <memory>
#include <vector>

#include "../initial/parts.hpp"
#include "../inversion/contour.hpp"
#include "equation.hpp"

namespace heatlightning::detail {

/// The equation at s with nothing driving it yet.
inline Equation quiet_equation(const Problem& problem, Complex s) {
  Equation equation{s, std::sqrt((s + problem.options.decay_rate) / problem.options.diffusivity),
                    problem.options.diffusivity};
  equation.demand.drives.resize(problem.walls.size());
  return equation;
}

/// Marks an edge as carrying data of the given size, in units of temperature.
inline void drive_edge(const Problem& problem, std::size_t edge, double size, Demand& demand) {
  const Box& box = problem.boundary.edges()[edge].box;
  demand.drives[edge].driven = true;
  demand.emitters.push_back({box.centre(), box.radius(), std::log(size)});
}

class Forcing {
 public:
  template <InitialCondition Initial>
  Forcing(std::shared_ptr<const Problem> problem, const Initial& initial)
      : problem_(std::move(problem)), parts_(parts_of(initial, *problem_)) {
    for (const auto& part : parts_) order_ = std::max(order_, part->pole_order);
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (problem_->data_size[i] > 0) order_ = std::max(order_, problem_->walls[i].data->profile.is_step() ? 2 : 3);
    }
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) jumps_.push_back(value_jump(i) != 0);
  }

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  /// The order of the pole at s = 0 in the transform of the cumulative flux.
  [[nodiscard]] int order() const { return order_; }
  /// Whether the fixed value jumps at the start of an edge.
  [[nodiscard]] bool jumps(std::size_t edge) const { return jumps_[edge]; }

  /// The initial heat after time t, without walls.
  [[nodiscard]] Jet<double> free_space(Point z, double time, double accuracy) const {
    Jet<double> sum;
    for (const auto& part : parts_)
      sum += part->at(z, problem_->options.diffusivity * time, accuracy / to_double(parts_.size()));
    return std::exp(-problem_->options.decay_rate * time) * sum;
  }

  /// The result refers to this object.
  [[nodiscard]] Equation equation(Complex s) const {
    Equation equation = quiet_equation(*problem_, s);
    const double diffusivity = problem_->options.diffusivity;
    const double wavenumber = std::abs(equation.alpha);
    Demand& demand = equation.demand;
    demand.features = problem_->data_features;
    for (const auto& part : parts_) {
      Emitter emitter = part->emitter(wavenumber);
      emitter.digits -= std::log(diffusivity);
      demand.emitters.push_back(emitter);
      demand.features.insert(demand.features.end(), part->features.begin(), part->features.end());
      equation.sources.add(emitter.centre, emitter.radius);
      for (Drive& drive : demand.drives) drive.driven = drive.driven || part->reaches_walls;
    }
    std::vector<Complex> profiles(problem_->walls.size());
    for (std::size_t i = 0; i < profiles.size(); ++i) {
      demand.drives[i].jumps = jumps_[i];
      if (problem_->data_size[i] == 0) continue;
      profiles[i] = problem_->walls[i].data->profile.transform(s);
      drive_edge(*problem_, i, std::abs(profiles[i]) * wall_temperature(i, 1 / wavenumber), demand);
    }
    equation.data = [this, profiles](std::size_t /*load*/, std::size_t edge, Point z) {
      return profiles[edge] == 0.0 ? 0 : profiles[edge] * problem_->data(edge, z);
    };
    equation.incident = [this, diffusivity](const Kernel& kernel, const Place& z, double accuracy) {
      Jet<Complex> sum;
      for (const auto& part : parts_)
        sum += part->transform(kernel, z, accuracy * diffusivity / to_double(parts_.size()));
      return 1 / diffusivity * sum;
    };
    return equation;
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
    double hottest = 0;
    double perimeter = 0;
    const WallData* data = nullptr;
    double strongest = 0;  // of its profile; neighbouring edges mostly share one
    for (std::size_t i = 0; i < problem_->walls.size(); ++i) {
      if (problem_->data_size[i] == 0) continue;
      const Wall& wall = problem_->walls[i];
      if (data != wall.data.get()) strongest = peak(wall.data->profile, time);
      data = wall.data.get();
      hottest = std::max(hottest, strongest * wall_temperature(i, std::sqrt(spread)));
      perimeter += boundary.edges()[i].length;
      if (!wall.fixed) held += strongest * problem_->data_size[i] * boundary.edges()[i].length * time;
    }
    total = {std::max(total.temperature, hottest), std::max(total.heat, hottest * exchanged_heat(perimeter, spread))};
    if (boundary.room() != none)
      total.temperature = std::max(total.temperature, held / boundary.bodies()[boundary.room()].area);
    // With nothing to drive it the solution is exactly 0, and any scale will do.
    return total.temperature > 0 && total.heat > 0 ? total : Scales{std::max(total.temperature, 1.0), 1};
  }

  [[nodiscard]] double error_floor(double time) const {
    double sum = 0;
    for (const auto& part : parts_) sum += part->error_floor(problem_->options.diffusivity * time);
    return sum;
  }

  /// The fixed value on an edge minus that on the one before, at their common vertex and at `time`. Without a
  /// time: 0 only if they agree at all times.
  [[nodiscard]] double value_jump(std::size_t edge, double time = 0) const {
    const Edge& e = problem_->boundary.edges()[edge];
    if (!problem_->walls[edge].fixed || !problem_->walls[e.previous].fixed) return 0;
    if (problem_->walls[edge].data == problem_->walls[e.previous].data) return 0;
    double most = 0;
    for (const double t : time > 0 ? std::vector{time} : std::vector{1e-9, 1e-3, 0.7, 1e3, 1e9}) {
      const double after = wall_value(edge, e.start, t);
      const double before = wall_value(e.previous, e.start, t);
      const double size = std::max(problem_->data_size[edge] * peak(profile(edge), t),
                                   problem_->data_size[e.previous] * peak(profile(e.previous), t));
      if (std::abs(after - before) > 64 * epsilon * size) most = after - before;
    }
    return most;
  }

  /// The data of an edge at a place and time.
  [[nodiscard]] double wall_value(std::size_t edge, Point z, double time) const {
    return problem_->walls[edge].data ? problem_->data(edge, z) * value(profile(edge), time) : 0;
  }

 private:
  [[nodiscard]] TimeProfile profile(std::size_t edge) const {
    return problem_->walls[edge].data ? problem_->walls[edge].data->profile : TimeProfile();
  }

  static double value(const TimeProfile& profile, double time) {
    return profile.is_step() ? 1 : talbot_invert([&](Complex s) { return profile.transform(s); }, time);
  }

  /// About the largest |profile| up to `time`. s F(s) is its mean over the first 1/s, so a profile that has
  /// long died away is judged by the heat that it left.
  static double peak(const TimeProfile& profile, double time) {
    if (profile.is_step()) return 1;
    double most = 0;
    for (const double t : sample_times({1e-3 * time, time}, 2))
      most = std::max(most, std::abs(profile.transform(1 / t)) / t);
    return most;
  }

  /// The temperature that an edge's data makes, once the heat has gone `reach` from it.
  [[nodiscard]] double wall_temperature(std::size_t edge, double reach) const {
    if (problem_->walls[edge].fixed) return problem_->data_size[edge];
    const double perimeter = problem_->boundary.bodies()[problem_->boundary.edges()[edge].body].perimeter;
    return problem_->data_size[edge] * std::min(reach, perimeter) / problem_->options.diffusivity;
  }

  std::shared_ptr<const Problem> problem_;
  Parts parts_;
  std::vector<bool> jumps_;
  int order_ = 1;
};

}  // namespace heatlightning::detail
