// A function of time as a sum: straight pieces, exponentials, and functions that are known by their transforms.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

/// A waveform is 0 until it starts. At a jump it still has the earlier value.
struct Waveform {
  /// From `time` to the next knot, the straight part is value + slope (t - time).
  struct Knot {
    double time, value, slope;

    [[nodiscard]] double at(double t) const { return value + slope * (t - time); }
    bool operator==(const Knot&) const = default;
  };
  /// From `time` on, Re(factor exp(rate (t - time))); or, with a transform, Re(factor) times that function of t - time.
  struct Term {
    double time;
    Complex factor, rate;
    std::shared_ptr<const std::function<Complex(Complex)>> transform{};

    bool operator==(const Term& other) const {
      bool same = time == other.time && factor == other.factor && rate == other.rate && !transform == !other.transform;
      for (int decade = -12; same && transform != other.transform && decade <= 12; ++decade)
        same = (*transform)(std::pow(10, decade)) == (*other.transform)(std::pow(10, decade));
      return same;
    }
  };

  std::vector<Knot> knots{};  ///< in the order of time
  std::vector<Term> terms{};

  /// The sums of the sizes of all that went into the last knot's value and slope, by which their rounding goes.
  double gross_value = 0, gross_slope = 0;

  bool operator==(const Waveform& other) const { return knots == other.knots && terms == other.terms; }

  /// Whether a contour inverts it as it stands: it is a step, a ramp and decays, all from t = 0, that grow no faster
  /// than t. Three of them could cancel to a higher power.
  [[nodiscard]] bool plain() const {
    const auto decays = [](const Term& term) { return term.time == 0 && !term.transform && term.rate.imag() == 0; };
    if ((!knots.empty() && knots.back().time != 0) || !std::all_of(terms.begin(), terms.end(), decays)) return false;
    std::array<std::size_t, 2> signs{};
    const auto count = [&](double factor) { signs[factor > 0 ? 0 : 1] += factor != 0 ? 1 : 0; };
    for (const Knot& knot : knots) {
      count(knot.value);
      count(knot.slope);
    }
    for (const Term& term : terms) count(term.factor.real());
    return signs[0] * signs[1] <= 1;
  }

  /// The number of knots that have taken effect by time t. One within rounding of t has not.
  [[nodiscard]] std::size_t knots_before(double t) const {
    return static_cast<std::size_t>(
        std::partition_point(knots.begin(), knots.end(), [t](const Knot& knot) { return past(knot.time, t); }) -
        knots.begin());
  }
  static bool past(double time, double t) { return time < t * (1 - 64 * epsilon); }

  /// How far the straight part jumps at a knot. A mismatch of rounding is no jump.
  [[nodiscard]] double jump(std::size_t k) const {
    if (k == 0) return knots[0].value;
    const double step = knots[k].value - knots[k - 1].at(knots[k].time);
    return std::abs(step) > 8 * epsilon * (std::abs(knots[k].value) + std::abs(knots[k - 1].value)) ? step : 0;
  }

  [[nodiscard]] Complex transform(Complex s) const {
    Complex sum;
    double start = 0;  // the jumps at t = 0, which may cancel
    const auto delay = [s](double time) { return time == 0 ? 1 : std::exp(-s * time); };
    for (std::size_t k = 0; k < knots.size(); ++k) {
      if (knots[k].time == 0) start += jump(k);
      const double kink = knots[k].slope - (k > 0 ? knots[k - 1].slope : 0);
      sum += delay(knots[k].time) * ((knots[k].time == 0 ? 0 : jump(k)) + kink / s) / s;
    }
    for (const Term& term : terms) {
      if (term.transform) {
        sum += delay(term.time) * term.factor.real() * (*term.transform)(s);
        continue;
      }
      const bool apart = term.time == 0 && std::norm(term.rate) < std::norm(s);
      const auto pole = [&](Complex factor, Complex rate) { return factor * (apart ? rate / s : 1) / (s - rate); };
      if (apart) start += term.factor.real();
      sum +=
          delay(term.time) * (pole(term.factor, term.rate) + pole(std::conj(term.factor), std::conj(term.rate))) / 2.0;
    }
    return start == 0 ? sum : sum + start / s;
  }

  Waveform& operator+=(const Waveform& other) {
    std::vector<Knot> merged;
    Knot mine{0, 0, 0}, theirs = mine;
    for (std::size_t i = 0, j = 0; i < knots.size() || j < other.knots.size();) {
      const double time = std::min(i < knots.size() ? knots[i].time : infinity,
                                   j < other.knots.size() ? other.knots[j].time : infinity);
      while (i < knots.size() && knots[i].time == time) mine = knots[i++];
      while (j < other.knots.size() && other.knots[j].time == time) theirs = other.knots[j++];
      merged.push_back({time, mine.at(time) + theirs.at(time), mine.slope + theirs.slope});
    }
    knots = std::move(merged);
    gross_value += other.gross_value + std::abs(mine.value) + std::abs(theirs.value);
    gross_slope += other.gross_slope + std::abs(mine.slope) + std::abs(theirs.slope);
    if (!knots.empty()) gross_value += (std::abs(mine.slope) + std::abs(theirs.slope)) * knots.back().time;
    terms.insert(terms.end(), other.terms.begin(), other.terms.end());
    return *this;
  }
};

}  // namespace heatlightning::detail
