// The sums over the nodes whose errors the tolerance bounds, and the real values of s that stand for them.
#pragma once

#include "heatlightning/detail/laplace/parabola.hpp"

#include "heatlightning/detail/fem/accuracy/error_budget.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A weight for each node: one list for each load if the loads are superposed, and otherwise one list for all.
using LoadWeights = std::vector<std::vector<Complex>>;

/// Which of the `ErrorScales` a sum of outputs is divided by, and so which outputs it is for.
enum class Unit { flux, temperature, amount };

struct OutputSum {
  LoadWeights weights;
  Unit unit;
};

/// Real parts of sums, in the units of the tolerance. Those of the fields are for D times the transform.
struct JudgedSums {
  std::vector<OutputSum> outputs;
  std::vector<LoadWeights> fields;
};

/// The contour's nodes, the shift of the factorisation, and the sums over the nodes that are judged. It refers to the
/// query.
class TimeWeights : public JudgedSums {
 public:
  /// f(t) is about s F(s) at s = 2.5 / t. There the fluxes' error indicators are taken, for the sum of the loads times
  /// `factors`.
  struct Proxy {
    double s;
    std::vector<double> factors;
    double mean_factor = 0;  ///< of the means' adjoint, which turns the scale of the fluxes into theirs
  };

  explicit TimeWeights(const TransferQuery& query) : query_(query) {
    if (!query.transient()) {
      nodes = {query.stationary()->s};
      const double slowest = query.problem().slowest_decay();
      shift = nodes[0].imag() == 0 ? nodes[0].real() : std::abs(nodes[0] + slowest) - slowest;
      rate = nodes[0] == 0.0 ? query.problem().medium().diffusivity / square(query.problem().boundary.box().radius())
                             : shift + slowest;
      return;
    }
    const TimeRange range = query.transient()->range;
    const double wanted = ErrorBudget(query).contour() / flux_size;
    // In a channel the temperature is far above its scale, and nodes cost next to nothing.
    const double spare = query.wants_temperature() ? std::clamp(3e-14 / wanted, 1e-3, 1.0) : 1;
    // A drift magnifies the error of the contour and of the recurrences, by up to the exponential of half its fall.
    const double half_fall = query.problem().horizon.fall / 2;
    rule = rule_for(range, spare * wanted);
    nodes = rule->contour().nodes;
    if (half_fall > 1) add_second_contour(spare * wanted);
    const std::vector<double>& times = rule->times();
    // The field is costly to search, and its error changes slowly in time.
    const std::size_t stride = std::max<std::size_t>(3, times.size() / 8);
    for (std::size_t k = 0; k < times.size(); ++k) {
      JudgedSums at_time = at(times[k], weights(times[k]));
      for (OutputSum& sum : at_time.outputs) outputs.push_back(std::move(sum));
      if (k % stride != 1 && times[k] != range.first && times[k] != range.last) continue;
      for (LoadWeights& field : at_time.fields) fields.push_back(std::move(field));
    }
    for (const double time : sample_times({rule->shortest_lag(), range.last}, 1)) add_proxy(time);
    // A Lanczos step gains about 0.9 digits, if the shift is half the number of steps over the time. For a range
    // that is its middle; but not far below its end, for the brief responses to a profile's breaks are mostly small.
    expected_steps = std::max(4.0, -std::log(wanted) - 3 + (query.field ? 4 : 0) + std::min(half_fall, 20.0));
    // A field gains half as much with a step, and its shift is higher.
    rate = shift = (query.field ? 0.85 : 0.5) * expected_steps / range.last *
                   std::min(6.0, std::sqrt(range.last / rule->shortest_lag()));
  }

  std::optional<Rule> rule;
  std::vector<Complex> nodes;
  std::vector<Proxy> proxies;
  JudgedSums between_contours;  ///< the differences to a second contour, if there is one; its nodes come last
  ErrorScales stationary_scales;
  double expected_steps = 1;  ///< of Lanczos, for one time
  double shift = 0;           ///< the value of s at which the matrix is factorised
  double rate = 1;            ///< by which the mass matrix is multiplied, so that its products have no unit

  /// The rule's contour, with all the nodes.
  [[nodiscard]] Contour contour() const {
    return {rule->contour().range, nodes, [first = rule->contour().rule, size = nodes.size()](double time) {
              std::vector<Complex> all = first(time);
              all.resize(size);
              return all;
            }};
  }

  /// Whether one solve with the factorisation is the answer.
  [[nodiscard]] bool at_shift() const { return !rule && nodes[0] == shift; }

  /// Whether a node or proxy at s is this one's to solve.
  [[nodiscard]] bool covers(Complex s) const { return std::abs(s) >= band_.first && std::abs(s) < band_.second; }

  /// The flux into a wall whose value breaks has modes of every speed, and one shift would need hundreds of steps for
  /// them. To many digits, it would for any profile with breaks. So the nodes are shared among several, from the
  /// highest down. Otherwise this is empty.
  [[nodiscard]] std::vector<std::shared_ptr<const TimeWeights>> bands() const {
    constexpr double widest = 120, narrowest = 10, many_steps = 16;
    std::vector<std::shared_ptr<const TimeWeights>> all;
    if (!rule || query_.field || !(holds_a_wall() || expected_steps > many_steps)) return all;
    const double lowest = expected_steps / query_.transient()->range.last;
    // The shifts are evenly spaced in their logarithm, up to that which the shortest lag needs.
    const double span = std::max(0.0, std::log(0.1 / (rule->shortest_lag() * lowest)));
    const std::size_t count = 1 + round_up(span / std::log(widest));
    const double width = std::max(narrowest, std::exp(span / std::max(1.0, to_double(count - 1))));
    for (std::size_t b = count; count > 1 && b-- > 0;) {
      const auto band = std::make_shared<TimeWeights>(*this);
      band->rate = band->shift = lowest * std::pow(width, to_double(b));
      band->band_ = {b == 0 ? 0 : band->shift / std::sqrt(width), all.empty() ? infinity : all.back()->band_.first};
      std::erase_if(band->proxies, [&](const Proxy& proxy) { return !band->covers(proxy.s); });
      for (OutputSum& sum : band->outputs) {
        for (std::vector<Complex>& load : sum.weights) {
          for (std::size_t j = 0; j < nodes.size(); ++j) load[j] *= band->covers(nodes[j]) ? 1 : 0;
        }
      }
      all.push_back(band);
    }
    return all;
  }

  /// Whether some wall is held at a value that follows a profile with breaks.
  [[nodiscard]] bool holds_a_wall() const {
    const Loads& loads = *query_.loads;
    for (std::size_t i = 0; i < query_.problem().walls.size() && loads.timing().at_walls; ++i) {
      if (query_.problem().walls[i].fixed && loads.of_edge(i) != none && loads.inversion(loads.of_edge(i), 1).first > 0)
        return true;
    }
    return false;
  }

  /// The error of the outputs over their Lanczos increment, if the nodes are not shared among `bands`.
  [[nodiscard]] double increment_factor(std::size_t steps) const {
    return rule && query_.field && holds_a_wall() ? element_safety::increment_at_held_wall(steps) : 1;
  }

  /// Makes those of a stationary query, whose scales may depend on its answer.
  void scale_by(const WallSizes& sizes) {
    assert(query_.stationary());
    const Loads& loads = *query_.loads;
    const ErrorScales& scales = stationary_scales = query_.stationary()->scales(sizes);
    static_cast<JudgedSums&>(*this) = {};
    const double flux = proxy_unit(scales.flux);
    proxies = {{shift, {}, flux / scales.field}};
    LoadWeights parts(loads.superposed() ? loads.size() : 1, {1});
    bool real = nodes[0].imag() == 0;
    for (std::size_t load = 0; load < loads.size(); ++load) {
      if (loads.superposed()) parts[load][0] = query_.stationary()->mix[load];
      real = real && of_load(parts, load)[0].imag() == 0;
      proxies[0].factors.push_back(std::abs(of_load(parts, load)[0]) / flux);
    }
    // The error of a complex number is up to sqrt(2) times that of its larger part.
    for (const Complex turn : {real ? Complex(1) : std::sqrt(2.0), Complex(0, real ? 0 : std::sqrt(2.0))}) {
      if (turn == 0.0) continue;
      add(parts, turn, scales, false, *this);
    }
    if (outputs.empty()) proxies.clear();
  }

  [[nodiscard]] const std::vector<Complex>& of_load(const LoadWeights& weights, std::size_t load) const {
    return weights[query_.loads->superposed() ? load : 0];
  }

  /// The weights that invert each load at a time, with the rule's error.
  [[nodiscard]] Rule::Weights weights(double time) const { return weights(rule.value(), 0, time); }

  /// The judged sums at a time: one for each quantity that has a scale then.
  [[nodiscard]] JudgedSums at(double time, const Rule::Weights& weights) const {
    const ErrorScales scales = query_.transient()->scales(time);
    JudgedSums sums;
    for (const bool integral : {false, true}) add(weights.loads, 1, scales, integral, sums);
    return sums;
  }

 private:
  [[nodiscard]] double unit() const { return query_.problem().unit_conductivity(); }

  /// A proxy has the scale of the fluxes. That cancels in the means, so any will do if there is none.
  static double proxy_unit(double scale) { return scale < infinity ? scale : 1; }

  /// The nodes of the rule begin at the `first`.
  [[nodiscard]] Rule::Weights weights(const Rule& of, std::size_t first, double time) const {
    const Loads& loads = *query_.loads;
    const Rule::Weights sets = of.at(time);
    Rule::Weights inverting{LoadWeights(loads.superposed() ? loads.size() : 1, std::vector<Complex>(nodes.size())),
                            sets.error};
    const bool in_space = query_.wants_temperature() && query_.problem().boundary.revolved();
    for (std::size_t load = 0; load < inverting.loads.size(); ++load) {
      std::vector<Complex>& of_load = inverting.loads[load];
      for (std::size_t j = 0; j < of.contour().nodes.size(); ++j) {
        const auto [set, factor] = loads.inversion(load, nodes[first + j]);
        of_load[first + j] = sets.loads[set][j] * factor;
      }
      // What flows across a jump is the same at every s, and in a cusp so large that the weights must be exact for it.
      // So is the 1 / r round a point in space. The largest weight changes, which passes the least on to the modes.
      if (!in_space && !(loads.inversion(load, 1).first > 0 && loads.any_jump())) continue;
      const double given = load > 0 ? loads.signal(load).value(time) : 0;
      const auto smaller = [](Complex a, Complex b) { return std::norm(a) < std::norm(b); };
      *std::max_element(of_load.begin(), of_load.end(), smaller) +=
          given - std::accumulate(of_load.begin(), of_load.end(), Complex()).real();
    }
    return inverting;
  }

  /// Profiles with breaks need the hyperbola, which makes up for a drift with more digits.
  [[nodiscard]] Rule rule_for(TimeRange range, double wanted) const {
    const Loads& loads = *query_.loads;
    const double fall = query_.problem().horizon.fall;
    if (fall > 8 && loads.timing().signals.empty())
      return {parabolic_contour(range, fall, -std::log(wanted)), loads.order(), loads.timing()};
    return {range, std::max(std::min(wanted, 1e-14), wanted * std::exp(-fall / 2)), loads.order(), loads.timing()};
  }

  /// The rule's own error is that for a mixture of modes of moderate size, which a drift does not give. A longer range
  /// has other nodes.
  void add_second_contour(double wanted) {
    const TimeRange range = query_.transient()->range;
    const Rule second = rule_for({range.first, 1.2 * range.last}, wanted);
    const std::size_t first = nodes.size();
    nodes.insert(nodes.end(), second.contour().nodes.begin(), second.contour().nodes.end());
    for (const double time : sample_times(range, 4)) {
      Rule::Weights gaps = weights(time);
      const Rule::Weights other = weights(second, first, time);
      if (other.error > 100 * second.error() || gaps.error > 100 * rule->error()) continue;  // just after a break
      for (std::size_t load = 0; load < gaps.loads.size(); ++load)
        std::transform(gaps.loads[load].begin(), gaps.loads[load].end(), other.loads[load].begin(),
                       gaps.loads[load].begin(), std::minus());
      const JudgedSums sums = at(time, gaps);
      between_contours.outputs.insert(between_contours.outputs.end(), sums.outputs.begin(), sums.outputs.end());
      between_contours.fields.insert(between_contours.fields.end(), sums.fields.begin(), sums.fields.end());
    }
  }

  /// Adds the sums for each quantity that has a scale: as it is, or as its integral in time.
  void add(const LoadWeights& weights, Complex turn, const ErrorScales& scales, bool integral, JudgedSums& sums) const {
    const auto over = [&](double scale) {
      LoadWeights scaled = weights;
      for (std::vector<Complex>& load : scaled) {
        for (std::size_t j = 0; j < nodes.size(); ++j) load[j] *= integral ? turn / scale / nodes[j] : turn / scale;
      }
      return scaled;
    };
    const double flux = integral ? scales.flux_integral : scales.flux,
                 field = integral ? scales.field_integral : scales.field;
    const Outputs& listed = query_.outputs;
    if (query_.field && field < infinity) sums.fields.push_back(over(unit() * field));
    if (!query_.judges_outputs()) return;
    if (flux < infinity && (!query_.has_means() || listed.size() > listed.means().size()))
      sums.outputs.push_back({over(flux), Unit::flux});
    if (integral || !query_.has_means()) return;
    sums.outputs.push_back({over(field), Unit::temperature});
    if (most_capacity_ * field > scales.amount) sums.outputs.push_back({over(scales.amount), Unit::amount});
  }

  void add_proxy(double lag) {
    if (outputs.empty()) return;
    const Loads& loads = *query_.loads;
    Proxy proxy{2.5 / lag, std::vector<double>(loads.size())};
    const TimeRange range = query_.transient()->range;
    for (const double time : {std::max(lag, range.first), range.last}) {
      const ErrorScales scales = query_.transient()->scales(time);
      const double heat = proxy_unit(scales.flux_integral);
      if (proxy.mean_factor == 0) proxy.mean_factor = 2.5 * heat / (scales.field * time);
      for (std::size_t load = 0; load < loads.size(); ++load) {
        const bool follows = loads.superposed() && load > 0;
        double amount = follows ? loads.signal(load).peak(time) * time : 1;
        // So soon after a break, only what the break changed is at work.
        if (2 * lag < rule->main_lag())
          amount = follows ? std::min(amount, loads.signal(load).roughness(range.first, range.last, lag) * time) : 0;
        proxy.factors[load] = std::max(proxy.factors[load], amount / heat);
      }
    }
    proxies.push_back(std::move(proxy));
  }

  const TransferQuery& query_;
  double most_capacity_ =
      largest_of(query_.outputs.means(), [&](std::size_t k) { return capacity_of(query_.outputs[k]); });
  std::pair<double, double> band_{0, infinity};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
