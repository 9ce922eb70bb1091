// The Bromwich integral, for references. It shares nothing with the library's inversion: each time has a parabola of
// its own, with far more nodes than it needs, and each piece of a profile is inverted apart.
#pragma once

#include "trial.hpp"

namespace scenes {

/// The sum of Re(weight F(s)).
struct Bromwich {
  struct Node {
    Complex s, weight;
  };
  std::vector<Node> nodes{};

  /// The trapezoid rule on s = mu (1 + iu)^2 (Weideman and Trefethen, Math. Comp. 76, 2007), to some 15 digits. For a
  /// function that is about exp(-exponent), those are digits of its own size.
  static Bromwich at(double time, double exponent = 0) {
    const double m = std::max(2.5, exponent), step = std::min(0.1, 0.4 / std::sqrt(m));
    Bromwich rule;
    for (int k = 0; m * std::pow(k * step, 2) < 42; ++k) {
      const Complex root(1, k * step);
      rule.nodes.push_back(
          {m / time * root * root, (k == 0 ? 1 : 2) * step / pi * m / time * root * std::exp(m * root * root)});
    }
    return rule;
  }

  template <class Transform>
  double operator()(const Transform& transform) const {
    double sum = 0;
    for (const auto& [s, weight] : nodes) sum += (weight * transform(s)).real();
    return sum;
  }
};

/// A profile as the library is given it, and as a sum of parts whose responses are easy to invert.
struct Drive {
  /// Straight from `value` to `value + rise`, and 0 before and after.
  struct Piece {
    double from, to, value, rise;
  };
  /// Its transform is analytic off the negative axis.
  struct Smooth {
    double from;
    std::function<Complex(Complex)> transform;
  };
  /// sin(omega (t - from) + phase)
  struct Sine {
    double from, omega, phase;
  };
  std::string name;
  hl::TimeProfile profile{};
  std::vector<Smooth> smooth{};
  std::vector<Piece> pieces{};
  std::optional<Sine> sine{};

  /// What turns the transformed response to an impulse into the response to this.
  [[nodiscard]] Bromwich at(double t) const {
    Bromwich all;
    const auto add = [&](double from, const std::function<Complex(Complex)>& transform) {
      if (t <= from) return;
      for (const auto& [s, weight] : Bromwich::at(t - from).nodes) all.nodes.push_back({s, weight * transform(s)});
    };
    for (const Smooth& part : smooth) add(part.from, part.transform);
    for (const Piece& piece : pieces) {
      const double span = piece.to - piece.from, slope = piece.rise / span;
      if (t - piece.to < 3 * span) {
        add(piece.from, [&](Complex s) { return (piece.value + slope / s) / s; });
        add(piece.to, [&](Complex s) { return -(piece.value + piece.rise + slope / s) / s; });
        continue;
      }
      // Long after it, those two would cancel.
      add(piece.from, [&](Complex s) {
        const hl::detail::GaussRule& rule = hl::detail::gauss(20);
        Complex sum;
        for (std::size_t i = 0; i < rule.size(); ++i)
          sum += rule.weights[i] * (piece.value + piece.rise * rule.nodes[i]) * std::exp(-s * span * rule.nodes[i]);
        return span * sum;
      });
    }
    if (!sine || t <= sine->from) return all;
    // The residues at +- i omega, less what the rule has already made of those poles.
    const Complex pole(0, sine->omega), residue = std::polar(0.5, sine->phase - pi / 2);
    add(sine->from, [&](Complex s) {
      return (s * std::sin(sine->phase) + sine->omega * std::cos(sine->phase)) / (s * s - pole * pole);
    });
    Complex rest = 2.0 * std::exp(pole * (t - sine->from));
    for (const auto& [s, weight] : Bromwich::at(t - sine->from).nodes)
      rest -= weight / (s - pole) + std::conj(weight / (s + pole));
    if (sine->omega * (t - sine->from) > 0.5) all.nodes.push_back({pole, residue * rest});
    return all;
  }

  [[nodiscard]] std::vector<double> breaks() const {
    std::vector<double> all;
    all.reserve(smooth.size());
    for (const Smooth& part : smooth) all.push_back(part.from);
    for (const Piece& piece : pieces) all.insert(all.end(), {piece.from, piece.to});
    if (sine) all.push_back(sine->from);
    return all;
  }
};

/// Any kind of profile, which does what it does at any time in or before the range. The library's is in other units of
/// time.
inline Drive random_drive(Dice& dice, hl::TimeRange range, double unit) {
  using Profile = hl::TimeProfile;
  const double time = dice.decades(std::log10(range.first) - 1, std::log10(range.last)), rate = 1 / time;
  const double slow = rate * dice.decades(-3, 1), delay = time * dice.uniform(0, 1);
  const auto decay = [&](double own) { return Profile::exponential_decay(own / unit); };
  const auto step = [](Complex s) { return 1.0 / s; };
  switch (dice.integer(0, 12)) {
    case 0:
      return {"step", Profile::step(), {{0, step}}};
    case 1:
      return {"ramp", rate / unit * Profile::ramp(), {{0, [=](Complex s) { return rate / (s * s); }}}};
    case 2:
      return {"decay", decay(10 * slow), {{0, [=](Complex s) { return 1.0 / (s + 10 * slow); }}}};
    case 3:
      return {"rise", Profile::step() - decay(slow), {{0, [=](Complex s) { return slow / (s * (s + slow)); }}}};
    case 4:
      return {"rise and fall",
              decay(slow) - decay(3 * slow),
              {{0, [=](Complex s) { return 2 * slow / ((s + slow) * (s + 3 * slow)); }}}};
    case 5: {
      const double own = dice.decades(-1.5, 0.5) / range.first;
      return {"late rise",
              Profile::step() - 2 * decay(own) + decay(2 * own),
              {{0, [=](Complex s) { return 2 * own * own / (s * (s + own) * (s + 2 * own)); }}}};
    }
    case 6:
      return {"delayed ramp",
              (rate / unit * Profile::ramp()).delayed(delay * unit),
              {{delay, [=](Complex s) { return rate / (s * s); }}}};
    case 7: {
      const auto power = [n = dice.uniform(0, 4), time](Complex s) { return time * std::pow(s * time, -n - 1); };
      return {"power", Profile([=](Complex s) { return unit * power(s * unit); }), {{0, power}}};
    }
    case 8: {
      const Drive::Sine sine{dice.integer(0, 1) * delay, std::min(rate, 300 / range.last) * dice.uniform(1, 7),
                             dice.integer(0, 1) * dice.uniform(0, 6)};
      return {"sine", Profile::sine(sine.omega / unit, sine.phase).delayed(sine.from * unit), {}, {}, sine};
    }
    case 9:
      return {"delayed step", Profile::step().delayed(delay * unit), {{delay, step}}};
    case 10:
    case 11: {
      const std::size_t count = 1 + dice.index(2) * dice.index(5);
      const double from = dice.integer(0, 1) * delay, period = time / 2, span = period * dice.decades(-2, -0.1);
      Drive drive{"pulses", Profile::pulses(from * unit, (from + span) * unit, period * unit, count)};
      for (std::size_t k = 0; k < count; ++k) {
        const double start = from + static_cast<double>(k) * period;
        drive.pieces.push_back({start, start + span, 1, 0});
      }
      return drive;
    }
    default:
      break;
  }
  Drive drive{"table"};
  double t = dice.integer(0, 1) * delay, value = dice.integer(0, 1) * dice.uniform(-1, 1);
  std::vector<double> times{t * unit}, values{value};
  for (int rows = dice.integer(1, 5); rows > 0; --rows) {
    const double span = time * dice.decades(-2, 0),
                 next = rows == 1 && dice.integer(0, 1) == 0 ? 0 : dice.uniform(-1, 1);
    drive.pieces.push_back({t, t + span, value, next - value});
    times.push_back((t += span) * unit);
    values.push_back(value = next);
  }
  drive.smooth.push_back({t, [value](Complex s) { return value / s; }});
  drive.profile = Profile::table(times, values);
  return drive;
}

}  // namespace scenes
