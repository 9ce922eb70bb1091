// Every call without a profile, in rooms of rectangles: with walls from 1e-20 to 1e12 and times to match, in thin
// strips, and with sources close to the walls and on them.
#pragma once

#include "exact_trials.hpp"

namespace scenes {

class RoomTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    RoomTrial own(seed, trial);
    constexpr std::array kinds{&RoomTrial::solve,   &RoomTrial::capture,       &RoomTrial::solve,
                               &RoomTrial::capture, &RoomTrial::first_passage, &RoomTrial::long_time,
                               &RoomTrial::steady,  &RoomTrial::slowest_rate};
    (own.*kinds[seed % kinds.size()])();
  }

 private:
  using State = Rectangle::State;
  /// Where all the walls are at work. Both engines refuse a layer along them that is much thinner.
  static constexpr double most_decay = 1e6;

  RoomTrial(unsigned seed, Trial& trial)
      : ExactTrial(seed, trial),
        height_(dice.integer(0, 2) == 0 ? dice.decades(options.engine == hl::Engine::poles ? -4 : -6, -1)
                                        : dice.uniform(0.1, 1)),
        rooms_(draw_rooms()),
        part_(rooms_.parts[dice.index(rooms_.parts.size())]) {
    const bool weak = dice.integer(0, 2) == 0;
    const double level = dice.decades(-19, 0);
    for (Rectangle& part : rooms_.parts) {
      for (Slab* slab : {&part.x, &part.y}) {
        for (double& own : slab->reactivity)
          own = !weak ? any_reactivity() : std::min(1, dice.integer(0, 3)) * level * dice.decades(-1, 1);
      }
      if (height_ < 0.1 && dice.integer(0, 1) == 0) part.y.reactivity = {};
      if (part.slowest_rate() < 1e-100) part.x.reactivity[0] = level;
    }
    source_ = point_in(part_, true);
    const double life = 1 / part_.slowest_rate();
    time_ = dice.integer(0, 1) == 0 ? life * dice.decades(-2, 0.7)
                                    : dice.decades(std::min(-4.0, std::log10(life)), std::log10(life));
    if (dice.integer(0, 4) == 0) options.decay_rate = dice.decades(-2, 0.5) / time_;
    family_ =
        hl::detail::text(weak ? "weak " : "", height_ < 0.1 ? "strip" : "room", rooms_.parts.size() > 1 ? "s" : "");
  }

  Rooms draw_rooms() {
    const std::size_t count = dice.integer(0, 2) == 0 ? 2 + dice.index(2) : 1;
    return {dice, count, height_, dice.integer(0, 1) == 0};
  }

  /// A source may be on a wall that absorbs only a little. It keeps clear of corners, where its shares are sensitive.
  Point point_in(const Rectangle& part, bool source) {
    const auto margin = [&](const Slab& slab) {
      const bool on_wall = !source || std::max(slab.reactivity[0], slab.reactivity[1]) < 1e3;
      // Where a bar is turned, its far corners round by more than its exposed part could tell.
      const bool blurred = rooms_.slits || (rooms_.scene.body_count() > 1 && pose.length != 1 && &slab == &part.x);
      return on_wall && !blurred ? 0 : std::max(1e3 * pose.blur(), source ? 1e-8 * slab.length : 0);
    };
    Point z(place_in(part.x.length, margin(part.x)), place_in(height_, margin(part.y)));
    const double from_side = std::min(z.real(), part.x.length - z.real());
    if (source && from_side < 1e-3 * height_)
      z.imag(std::clamp(z.imag(), 1e-3 * std::min(height_, part.x.length), (1 - 1e-3) * height_));
    return z + part.left;
  }

  /// Rounding moves the source and the walls, by a share of the least length that matters.
  void begin(bool field, hl::TimeRange range, const char* call) {
    const double from_side = std::min(source_.real() - part_.left, part_.left + part_.x.length - source_.real());
    const double from_corner = std::hypot(from_side, std::min(source_.imag(), height_ - source_.imag()));
    unsure = 1e-13 + pose.blur() / std::min({std::sqrt(range.first), height_, part_.x.length, from_corner});
    ExactTrial::begin(field, rooms_.parts.size() > 1 ? 6 : height_ < 1e-2 ? 7 : 10, family_, ", ", call);
    scene_ = pose(rooms_.scene);
    walls_ = rooms_.walls(pose.reactivity());
  }

  [[nodiscard]] hl::HeatSolver<hl::Scene> solver() const { return {scene_, walls_, pose(options)}; }

  /// Of the sides that a body has in some parts.
  [[nodiscard]] double of_body(std::size_t body, const std::vector<State>& states) const {
    double sum = 0;
    for (std::size_t k = 0; k < 4 * states.size(); ++k)
      sum += rooms_.parts[k / 4].edges[k % 4].first == body ? states[k / 4][1 + k % 4] : 0;
    return sum;
  }

  [[nodiscard]] bool warm(const Rectangle& part, Rectangle::Start start) const { return !start || &part == &part_; }

  /// Calls visit(time, state of each part, its integral).
  void follow(Rectangle::Start start, const std::vector<double>& times,
              const std::function<void(double, const std::vector<State>&, const std::vector<State>&)>& visit) const {
    std::vector<State> now(rooms_.parts.size()), sums(now.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
      for (std::size_t k = 0; k < now.size(); ++k) {
        if (!warm(rooms_.parts[k], start)) continue;
        if (times[i] < infinity) now[k] = rooms_.parts[k].state(start, times[i], options.decay_rate);
        rooms_.parts[k].accumulate(start, i == 0 ? 0 : times[i - 1], times[i], options.decay_rate, sums[k]);
      }
      visit(times[i], now, sums);
    }
  }

  [[nodiscard]] Rectangle::Start draw_start() { return dice.integer(0, 3) == 0 ? Rectangle::Start() : source_; }
  /// It has the same heat however it is posed.
  [[nodiscard]] hl::InitialHeat heat_of(Rectangle::Start start) const {
    return start ? hl::InitialHeat(hl::PointSource{pose(*start)}) : hl::Uniform{std::pow(pose.length, -2)};
  }

  /// No earlier than a hundredth of the room's width takes, for all its walls are then at work.
  hl::TimeRange draw_range(Rectangle::Start start, double most_decades) {
    const double earliest = start ? 1e-12 : 1e-4;
    const hl::TimeRange range =
        range_until(std::max(time_, earliest), rooms_.parts.size() > 1 ? most_decades / 2 : most_decades);
    return {std::max(range.first, earliest), range.last};
  }

  void solve() {
    const Rectangle::Start start = draw_start();
    const hl::TimeRange range = draw_range(start, 4);
    begin(true, range, start ? "solve" : "solve uniform");
    const hl::History history = noted(solver().solve(heat_of(start), posed(range)));
    follow(start, times_in(range), [&](double t, const std::vector<State>& now, const std::vector<State>& sums) {
      const hl::Solution u = history.at(t * pose.time());
      const double estimate = u.error_estimate(), area = pose.length * pose.length;
      for (std::size_t k = 0; k < now.size(); ++k) {
        const Rectangle& part = rooms_.parts[k];
        for (std::size_t side = 0; side < 4; ++side) {
          const auto [body, edge] = part.edges[side];
          compare(u.flux(body, edge), now[k][1 + side] / pose.time(), u.flux_scale(), estimate, "flux at ", t);
          compare(u.cumulative_flux(body, edge), sums[k][1 + side], u.heat_scale(), estimate, "heat at ", t);
        }
        for (int probe = 0; probe < 12; ++probe) {
          Point z = point_in(part, false);
          const Point near = source_ + dice.in_box(-2, 2) * std::sqrt(t) * dice.decades(-2, 0);
          if (probe % 3 == 0 && near.real() > part.left && near.real() < part.left + part.x.length) z.real(near.real());
          if (probe % 3 == 0 && near.imag() > 0 && near.imag() < height_) z.imag(near.imag());
          const double right = warm(part, start) ? part.temperature(start, z, t, options.decay_rate) : 0;
          compare(u(pose(z)), right / area, u.temperature_scale(), estimate, "u", z, " at ", t);
        }
      }
    });
  }

  void capture() {
    const Rectangle::Start start = draw_start();
    const hl::TimeRange range = draw_range(start, 8);
    begin(false, range, start ? "capture" : "capture uniform");
    const hl::Shares shares = noted(solver().capture(heat_of(start), posed(range)));
    const hl::detail::Forcing loads = forcing(scene_, walls_, pose(options), heat_of(start));
    follow(start, times_in(range), [&](double t, const std::vector<State>& now, const std::vector<State>& sums) {
      const hl::detail::Scales scales = loads.scales(t * pose.time());
      for (std::size_t body = 0; body < scene_.body_count(); ++body) {
        compare(shares.flux(body, t * pose.time()), of_body(body, now) / pose.time(), scales.flux,
                shares.error_estimate(), "flux at ", t);
        compare(shares.cumulative_flux(body, t * pose.time()), of_body(body, sums), scales.heat,
                shares.error_estimate(), "heat at ", t);
      }
    });
  }

  void first_passage() {
    options.decay_rate = std::min(options.decay_rate, most_decay);
    const hl::TimeRange range = draw_range({}, 4);
    begin(true, range, "first passage");
    const hl::FirstPassage passage = noted(solver().first_passage(posed(range)));
    const hl::ArrivalLaw law = passage.from(pose(source_));
    const auto own = static_cast<std::size_t>(&part_ - rooms_.parts.data());
    follow(source_, times_in(range), [&](double t, const std::vector<State>& now, const std::vector<State>& sums) {
      const double time = t * pose.time(), estimate = passage.error_estimate();
      compare(law.survival(time), now[own][0], 1, estimate, "survival at ", t);
      for (std::size_t body = 0; body < scene_.body_count(); ++body) {
        compare(law.density(time, body) * pose.time(), of_body(body, now), 1 / t, estimate, "density at ", t);
        compare(law.probability(time, body), of_body(body, sums), 1, estimate, "probability at ", t);
      }
    });
  }

  /// On the walls of some parts. It is taken where the temperature is read, so it errs on the small side.
  static double largest_on_walls(const Rectangle& part, const std::function<double(Point)>& value) {
    double most = 0;
    for (const Point share : {Point(0, 0.5), Point(1, 0.5), Point(0.5, 0), Point(0.5, 1)})
      most = std::max(most, value({part.left + share.real() * part.x.length, share.imag() * part.y.length}));
    return most;
  }

  void long_time() {
    const bool mean = dice.integer(0, 1) == 0;
    options.decay_rate = std::min(options.decay_rate, most_decay);
    begin(true, {1, 1}, mean ? "mean time" : "splitting");
    const auto in_the_end = [&](const Rectangle& part, Point z) {
      State sum{};
      part.accumulate(z, 0, infinity, options.decay_rate, sum);
      return sum;
    };
    if (mean) {
      const hl::MeanFirstPassageTime time = noted(hl::MeanFirstPassageTime(scene_, walls_, pose(options)));
      double scale = std::pow(hl::detail::Boundary::of(scene_).box().radius() / pose.length, 2);
      for (const Rectangle& part : rooms_.parts) {
        for (const double share : {0.0, 0.5, 1.0})
          scale = std::max(scale, in_the_end(part, {part.left + share * part.x.length, height_ / 2})[0]);
      }
      return compare(time(pose(source_)) / pose.time(), in_the_end(part_, source_)[0],
                     std::min(scale, 1 / options.decay_rate), time.error_estimate(), "the time");
    }
    const hl::SplittingField field = noted(hl::SplittingField(scene_, walls_, pose(options)));
    const std::vector<double> shares = field(pose(source_));
    follow(source_, {infinity}, [&](double /*t*/, const std::vector<State>& /*now*/, const std::vector<State>& sums) {
      for (std::size_t body = 0; body < shares.size(); ++body)
        compare(shares[body], of_body(body, sums), 1, field.error_estimate(), "share ", body);
    });
  }

  void steady() {
    begin(true, {1, 1}, "steady");
    const hl::SteadyState u = noted(solver().steady(hl::Emitter{pose(source_), pose.diffusivity}));
    const auto right = [&](Point z) {
      double sum = 0;
      Rectangle::integrate(
          std::norm(z - source_) / 160 + 1e-36, 45 / (part_.slowest_rate() + options.decay_rate),
          [&](double t, double weight) { sum += weight * part_.temperature(source_, z, t, options.decay_rate); });
      return sum;
    };
    State sums{};
    part_.accumulate(source_, 0, infinity, options.decay_rate, sums);
    double scale = std::max(1 / (4 * pi), largest_on_walls(part_, right));
    // What a wall takes in gives its mean, which in a strip can be far above the value at its middle.
    for (std::size_t side = 0; side < 4; ++side) {
      const double uptake =
          side < 2 ? part_.x.reactivity[side] * height_ : part_.y.reactivity[side - 2] * part_.x.length;
      if (uptake > 0) scale = std::max(scale, sums[1 + side] / uptake);
    }
    for (int probe = 0; probe < 5; ++probe) {
      const Point z = point_in(part_, false);
      if (std::abs(z - source_) > 1e-3 * height_) compare(u(pose(z)), right(z), scale, u.error_estimate(), "u", z);
    }
    double perimeter = 0;
    for (const Rectangle& part : rooms_.parts) perimeter += 2 * (part.x.length + height_);
    for (std::size_t side = 0; side < 4; ++side) {
      compare(u.flux(part_.edges[side].first, part_.edges[side].second) / pose.diffusivity, sums[1 + side],
              scale * (4 * pi + perimeter * std::sqrt(options.decay_rate)), u.error_estimate(), "flux ", side);
    }
  }

  /// The other parts get one wall that makes them all but as slow, where one can.
  void slowest_rate() {
    double right = part_.slowest_rate();
    for (Rectangle& part : rooms_.parts) {
      const double k = std::sqrt(part_.slowest_rate() * (1 + dice.uniform(-1, 1) * dice.decades(-7, -1)));
      if (&part != &part_ && k * part.x.length < 1.5) {
        part.x.reactivity = {0, k * std::tan(k * part.x.length)};
        part.y.reactivity = {};
      }
      right = std::min(right, part.slowest_rate());
    }
    source_ = {part_.left + part_.x.length / 2, height_ / 2};
    // The poles would have to follow hundreds of wavelengths along the walls.
    if (options.engine == hl::Engine::poles && right > 1e3) options.engine = hl::Engine::automatic;
    begin(false, {1, 1}, "slowest rate");
    const hl::DecayRate rate = noted(hl::slowest_decay_rate(scene_, walls_, pose(options)));
    right += options.decay_rate;
    compare(rate.value() * pose.time(), right, right, rate.error_estimate(), "the rate");
  }

  double height_;
  Rooms rooms_;
  Rectangle& part_;  ///< that has the source
  Point source_;
  double time_ = 1;
  std::string family_;
  hl::Scene scene_;  ///< posed, like the walls
  hl::BoundaryConditions walls_;
};

}  // namespace scenes
