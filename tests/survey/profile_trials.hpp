// Emitters and walls that follow every kind of profile, over up to eight decades of time. The scene is a disk in the
// open plane, or a room whose long sides reflect; so the transform of the response to an impulse has a closed form.
#pragma once

#include "exact_trials.hpp"

namespace scenes {

class ProfileTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    ProfileTrial own(seed, trial);
    if (seed % 10 == 9) return own.harmonic();
    own.transient(seed % 10 < 4);
  }

 private:
  enum class Driver { emitter, value, supply };

  /// The driven wall is body 1 of the room, at x = 0, or the disk of radius 1.
  ProfileTrial(unsigned seed, Trial& trial)
      : ExactTrial(seed, trial),
        disk_(dice.integer(0, 2) == 0),
        driver_(std::array{Driver::emitter, Driver::emitter, Driver::value, Driver::supply}[dice.index(4)]),
        height_(dice.integer(0, 3) == 0 ? dice.decades(-3, -1) : dice.uniform(0.1, 1)),
        rooms_(dice, 1, height_, true),
        slab_(rooms_.parts[0].x) {
    for (double& own : slab_.reactivity) own = any_reactivity();
    double& reactivity = slab_.reactivity[0];
    if (driver_ == Driver::value && reactivity == 0) reactivity = infinity;
    if (driver_ == Driver::supply && reactivity == infinity) reactivity = 0;
    const double margin =
        std::max(slab_.reactivity[0], slab_.reactivity[1]) < 1e3 && (disk_ || pose.length == 1) ? 0 : 1e-8;
    source_ = {place_in(1, margin), height_ * dice.uniform(0.01, 0.99)};
    if (disk_) source_ = std::polar(1 + source_.real(), dice.uniform(0, 7));
    const double life = disk_ ? 1e6 : std::min(1e20, 1 / slab_.slowest_rate());
    last_ = dice.integer(0, 2) == 0 ? dice.decades(0, std::log10(life) + 0.5) : dice.decades(-2.5, 2);
    if (dice.integer(0, 4) == 0) options.decay_rate = dice.decades(-1, 1.5) / last_;
  }

  /// The driver has the units that leave temperatures as they are.
  void set_up(const hl::TimeProfile& profile, bool field, double first, const std::string& name) {
    const double reactivity = slab_.reactivity[0] * pose.reactivity();
    scene_ = pose(disk_ ? [] { hl::Scene one; one.add(hl::Disk(0, 1)); return one; }() : rooms_.scene);
    if (!disk_) walls_ = rooms_.walls(pose.reactivity());
    const auto [body, edge] = disk_ ? std::pair<std::size_t, std::size_t>() : rooms_.parts[0].edges[0];
    if (reactivity < infinity)
      walls_.set(body, edge, driver_ == Driver::value ? hl::Robin{reactivity, 1, profile} : hl::Robin{reactivity});
    if (driver_ == Driver::value && reactivity == infinity) walls_.set(body, edge, hl::Dirichlet{1.0, profile});
    if (driver_ == Driver::supply) walls_.set(body, edge, hl::HeatFlux{pose.reactivity(), profile, reactivity});
    if (driver_ == Driver::emitter) heat_ = hl::Emitter{pose(source_), pose.diffusivity, profile};
    unsure = 3e-12 + pose.blur() / std::min(std::sqrt(first), 1e-2 * height_);
    begin(field,
          (disk_            ? 9.5
           : height_ < 1e-2 ? 6
                            : 8) -
              std::log10(last_ / first) / 3,
          disk_ ? "disk, " : "room, ", std::array{"emitter", "value", "supply"}[static_cast<std::size_t>(driver_)],
          ", ", name);
  }

  [[nodiscard]] double data(const Slab::Transform& u) const { return driver_ == Driver::value ? u.q[0] : u.p[0]; }

  /// Outside the disk, at a radius: the solution with g = 1, and the flux into the disk that it makes.
  [[nodiscard]] std::array<Complex, 2> round_disk(const Slab::Transform& u, Complex alpha, double radius) const {
    const Complex k0 = hl::bessel_k_scaled(0, alpha), k1 = alpha * hl::bessel_k_scaled(1, alpha);
    const Complex wall = u.q[0] * k0 + u.p[0] * k1;
    return {hl::bessel_k_scaled(0, alpha * radius) * std::exp(alpha * (1 - radius)) / wall, -2 * pi * k1 / wall};
  }

  [[nodiscard]] Complex flux(std::size_t body, Complex s) const {
    const Slab::Transform u(slab_, s + options.decay_rate);
    if (disk_) {
      const auto [value, own] = round_disk(u, std::sqrt(s + options.decay_rate), std::abs(source_));
      return driver_ == Driver::emitter ? u.q[0] * value : data(u) * own;
    }
    const std::size_t side = 1 - body;
    return driver_ == Driver::emitter ? u.q[side] * u.driven(side, source_.real())
                                      : height_ * data(u) * u.driven_flux(0, side);
  }

  /// An emitter's is a cosine series across the room.
  [[nodiscard]] Complex temperature(Point z, Complex s) const {
    s += options.decay_rate;
    const Slab::Transform u(slab_, s);
    if (disk_) return data(u) * round_disk(u, std::sqrt(s), std::abs(z))[0];
    if (driver_ != Driver::emitter) return data(u) * u.driven(0, z.real());
    Complex sum = u.green(z.real(), source_.real());
    for (double k = pi / height_; std::sqrt(s + k * k).real() * std::abs(z.real() - source_.real()) < 36;
         k += pi / height_)
      sum += 2 * std::cos(k * z.imag()) * std::cos(k * source_.imag()) *
             Slab::Transform(slab_, s + k * k).green(z.real(), source_.real());
    return sum / height_;
  }

  /// Points at which `temperature` is known.
  std::vector<Point> probes(double t, int count) {
    std::vector<Point> all;
    for (int k = 0; k < count && !(disk_ && driver_ == Driver::emitter); ++k) {
      const double x = k == 0 ? std::sqrt(t) * dice.uniform(0, 2) : place_in(1, 1e3 * pose.blur());
      const Point z = disk_ ? std::polar(1 + x, dice.uniform(0, 7)) : Point(std::min(x, 1.0), place_in(height_, 0));
      if (driver_ != Driver::emitter || std::abs(z.real() - source_.real()) > 0.3 * height_) all.push_back(z);
    }
    return all;
  }

  void transient(bool field) {
    hl::TimeRange range = range_until(last_, field && options.engine == hl::Engine::elements ? 3 : 8);
    // The elements' field has a layer all along a driven wall, which is thinner still after each break.
    const bool layer = field && options.engine == hl::Engine::elements && driver_ != Driver::emitter;
    range.first = std::max(range.first, layer ? 3e-4 : 1e-6);
    const Drive drive = random_drive(dice, range, pose.time());
    set_up(drive.profile, field, range.first, drive.name + (field ? ", solve" : ", capture"));
    const hl::HeatSolver solver(scene_, walls_, pose(options));
    const hl::detail::Forcing loads = forcing(scene_, walls_, pose(options), heat_);
    const auto compare_fluxes = [&](double t, double estimate, const auto& flux_of, const auto& heat_of) {
      const Bromwich invert = drive.at(t);
      const hl::detail::Scales scales = loads.scales(t * pose.time());
      for (std::size_t body = 0; body < scene_.body_count(); ++body) {
        compare(flux_of(body), pose.diffusivity * invert([&](Complex s) { return flux(body, s); }), scales.flux,
                estimate, "flux at ", t);
        compare(heat_of(body), pose.length * pose.length * invert([&](Complex s) { return flux(body, s) / s; }),
                scales.heat, estimate, "heat at ", t);
      }
    };
    if (!field) {
      const hl::Shares shares = noted(solver.capture(heat_, posed(range)));
      for (const double t : times_in(range, drive.breaks())) {
        compare_fluxes(
            t, shares.error_estimate(), [&](std::size_t body) { return shares.flux(body, t * pose.time()); },
            [&](std::size_t body) { return shares.cumulative_flux(body, t * pose.time()); });
      }
      return;
    }
    const hl::History history = noted(solver.solve(heat_, posed(range)));
    for (const double t : times_in(range, drive.breaks())) {
      const hl::Solution u = noted(history.at(t * pose.time()));
      compare_fluxes(
          t, u.error_estimate(), [&](std::size_t body) { return u.flux(body); },
          [&](std::size_t body) { return u.cumulative_flux(body); });
      for (const Point z : probes(t, 3))
        compare(u(pose(z)), drive.at(t)([&](Complex s) { return temperature(z, s); }), u.temperature_scale(),
                u.error_estimate(), "u", z, " at ", t);
    }
  }

  void harmonic() {
    const double omega = 1 / last_, wavenumber = std::sqrt(std::hypot(omega, options.decay_rate));
    set_up(hl::TimeProfile::sine(omega / pose.time()), true, last_, "harmonic");
    const hl::Harmonic u = noted(hl::HeatSolver(scene_, walls_, pose(options)).harmonic(heat_, omega / pose.time()));
    const auto complex = [](hl::Phasor own) { return std::polar(own.amplitude, own.phase); };
    // As on the accuracy page, with the size on the walls from the middles of their edges.
    const double perimeter = disk_ ? 2 * pi : 2 + height_, own = disk_ ? 2 * pi : height_;
    double scale = driver_ == Driver::emitter ? 1 / (4 * pi)
                   : driver_ == Driver::value ? 1
                                              : 1 / std::max({slab_.reactivity[0], wavenumber, 1 / own});
    for (const Point z : disk_ ? Vertices{1, -1} : Vertices{{0, height_ / 2}, {1, height_ / 2}, 0.5})
      scale = std::max(scale, std::abs(z - source_) < 0.1 ? 0 : u(pose(z)).amplitude);
    for (const Point z : probes(last_, 8))
      compare(complex(u(pose(z))), temperature(z, {0, omega}), scale, u.error_estimate(), "u", z);
    for (std::size_t body = 0; body < scene_.body_count(); ++body) {
      compare(complex(u.flux(body)) / pose.diffusivity, flux(body, {0, omega}),
              scale * (4 * pi + perimeter * wavenumber), u.error_estimate(), "flux ", body);
    }
  }

  bool disk_;
  Driver driver_;
  double height_;
  Rooms rooms_;
  Slab& slab_;  ///< across the room; the disk has its first reactivity
  Point source_;
  double last_ = 1;
  hl::Scene scene_;
  hl::BoundaryConditions walls_;
  hl::InitialHeat heat_;
};

}  // namespace scenes
