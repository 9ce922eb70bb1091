// The reduced model of one load: its solution and its outputs at every s, and how far from settled they are.
#pragma once

#include "heatlightning/detail/fem/accuracy/time_weights.hpp"
#include "heatlightning/detail/linalg/lanczos.hpp"
#include "heatlightning/detail/util/complex_lanes.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A model with no steps is that of a load that is 0.
struct LoadModel {
  ReducedModel model;
  double shift = 0, rate = 1;  ///< the mass matrix was multiplied by `rate`
  unsigned threads = 1;
  std::vector<double> given{};                 ///< the part of each flux output that is the same at every s
  std::vector<std::vector<double>> uptakes{};  ///< each basis vector's part in each output
  std::vector<std::vector<double>> stored{};   ///< the same for the part that is multiplied by s, if any is
  std::vector<double> peaks{};                 ///< the largest value of each basis vector, if the field is wanted
  std::shared_ptr<const std::vector<VectorPair>> basis{};  ///< null if only the fluxes are wanted
  std::size_t column = 0;                                  ///< which of the basis's two columns is this model's

  [[nodiscard]] std::size_t steps() const { return model.size(); }

  /// The coordinates of the solution at s, in the model of the first `count` steps.
  [[nodiscard]] std::vector<Complex> coordinates(Complex s, std::size_t count) const {
    return model.coordinates((s - shift) / rate, count);
  }

  /// The coordinates of the sum over the nodes of Re(weight solution), for each set of weights.
  [[nodiscard]] std::vector<std::vector<double>> combined(std::span<const Complex> nodes,
                                                          std::span<const std::vector<Complex>> weights,
                                                          std::size_t count) const {
    std::vector<std::vector<double>> sums(weights.size(), std::vector<double>(lane_count * registers_for(steps())));
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      if (std::all_of(weights.begin(), weights.end(), [&](const std::vector<Complex>& set) { return set[j] == 0.0; }))
        continue;
      const std::vector<Complex> y = coordinates(nodes[j], count);
      for (std::size_t k = 0; k < count; k += lane_count) {
        const ComplexLanes some = ComplexLanes::load(&y[k], count - k);
        for (std::size_t i = 0; i < weights.size(); ++i)
          store_lanes(&sums[i][k], load_lanes(&sums[i][k]) + some.dot(std::conj(weights[i][j])));
      }
    }
    for (std::vector<double>& sum : sums) sum.resize(steps());
    return sums;
  }

  /// What the last two or three of `count` steps did to the `combined` coordinates. That is more than all further steps
  /// will do.
  [[nodiscard]] std::vector<std::vector<double>> recent_changes(std::span<const Complex> nodes,
                                                                std::span<const std::vector<Complex>> weights,
                                                                std::size_t count) const {
    auto changes = combined(nodes, weights, count);
    const auto before = combined(nodes, weights, count - 2 - count / 16);
    for (std::size_t i = 0; i < changes.size(); ++i) add_multiple(changes[i].data(), -1, before[i].data(), count);
    return changes;
  }

  /// The outputs at s, in the model of the first `count` steps.
  ///
  /// What a finer space adds to a `coarser` one is small, and settles in fewer steps than the outputs themselves. So if
  /// the coarser model has more steps, what those further steps did to its outputs is added.
  [[nodiscard]] std::vector<Complex> outputs(Complex s, std::size_t count, const LoadModel* coarser) const {
    std::vector<Complex> sums(given.size());
    const bool corrected = coarser != nullptr && coarser->steps() > count;
    if (corrected) coarser->add_outputs(s, coarser->steps(), 1, sums);
    add_outputs(s, count, 1, sums);
    if (corrected) coarser->add_outputs(s, count, -1, sums);
    return sums;
  }

  /// Adds the sum over the nodes of Re(weight solution) to one of two vectors, from at most `count` steps.
  void add_field(std::span<const Complex> nodes, const std::vector<Complex>& weights, VectorPair& sums,
                 std::size_t target, std::size_t count = none) const {
    count = std::min(count, steps());
    assert(count == 0 || basis);
    std::vector<double> y = combined(nodes, {&weights, 1}, count)[0];
    y.resize(count);
    add_combination(y, sums, target);
  }

  void add_combination(std::span<const double> y, VectorPair& sums, std::size_t target) const {
    if (std::all_of(y.begin(), y.end(), [](double coordinate) { return coordinate == 0; })) return;
    parallel_for_ranges((*basis)[0].size(), threads, [&](std::size_t first, std::size_t end) {
      constexpr std::size_t block = 512;
      for (; first < end; first += block) {
        std::array<double, 2 * block> sum{};
        const std::size_t count = std::min(block, end - first);
        for (std::size_t k = 0; k < y.size(); ++k)
          add_multiple(sum.data(), y[k], reinterpret_cast<const double*>(&(*basis)[k][first]), 2 * count);
        for (std::size_t i = 0; i < count; ++i) sums[first + i][target] += sum[2 * i + column];
      }
    });
  }

  /// Adds a smooth counterpart of the solution at s to one of two vectors, from `count` steps. The solution at a real s
  /// has all the roughness of its load, and that at a later time has none. With T = shift A^-1 M, this is T^3 times the
  /// start of the series for the solution in powers of T. So it is the same polynomial in every space.
  void add_smoothed(double s, double weight, VectorPair& sums, std::size_t target, std::size_t count) const {
    assert(!model.lifted && rate == shift && count <= steps());
    std::vector<double> power(count + 1), y(count);
    power[0] = model.norms[0];
    for (std::size_t j = 1; j < count && weight != 0; ++j) {
      double before = 0;
      for (std::size_t k = 0; k <= j; ++k) {
        const double next =
            model.norms[k] * before + model.diagonal[k] * power[k] + (k < j ? model.norms[k + 1] * power[k + 1] : 0);
        before = std::exchange(power[k], next);
      }
      if (j < 3) continue;
      add_multiple(y.data(), weight, power.data(), count);
      weight *= std::max(0.0, 1 - s / shift);
    }
    add_combination(y, sums, target);
  }

  /// The Lanczos increment of the outputs or, with a `reference`, of their difference to its outputs after as many
  /// steps. The terms are summed without their signs, so that no accident can make the increment small. Each set of
  /// weights has its `gains`, one for each output.
  [[nodiscard]] double output_increment(std::span<const Complex> nodes, std::span<const std::vector<Complex>> weights,
                                        std::span<const std::span<const double>> gains,
                                        const LoadModel* reference) const {
    assert(steps() > 2 && (reference == nullptr || reference->steps() >= steps()));
    std::vector<std::vector<Complex>> all(weights.begin(), weights.end());
    for (std::size_t i = 0; i < weights.size() && !stored.empty(); ++i) {
      all.push_back(weights[i]);
      for (std::size_t j = 0; j < nodes.size(); ++j) all.back()[j] *= nodes[j];
    }
    const auto increments = recent_changes(nodes, all, steps());
    const auto other = reference != nullptr ? reference->recent_changes(nodes, all, steps()) : increments;
    const auto whole = combined(nodes, all, steps());
    const std::size_t count = given.size();
    double most = 0;
    // For a register of outputs, each basis vector's uptake and stored part; and then those of the reference.
    std::vector<std::array<Lanes, 4>> parts(steps());
    for (std::size_t first = 0; first < count; first += lane_count) {
      const auto of = [&](const std::vector<std::vector<double>>& table, std::size_t k) {
        return table.empty() ? Lanes{} : load_lanes(&table[k][first], count - first);
      };
      for (std::size_t k = 0; k < steps(); ++k) {
        parts[k] = {of(uptakes, k), of(stored, k), reference != nullptr ? of(reference->uptakes, k) : Lanes{},
                    reference != nullptr ? of(reference->stored, k) : Lanes{}};
      }
      for (std::size_t i = 0; i < weights.size(); ++i) {
        const std::size_t times_s = stored.empty() ? i : weights.size() + i;
        Lanes sums{}, values{};
        for (std::size_t k = 0; k < steps(); ++k) {
          sums += absolute(increments[i][k] * parts[k][0] + increments[times_s][k] * parts[k][1] -
                           other[i][k] * parts[k][2] - other[times_s][k] * parts[k][3]);
          values += whole[i][k] * parts[k][0] + whole[times_s][k] * parts[k][1];
        }
        for (std::size_t k = 0; k < std::min(lane_count, count - first); ++k)
          most = worse(most, gains[i][first + k] * element_safety::rippling_increment(sums[k], values[k]) * sums[k]);
      }
    }
    return most;
  }

  /// The Lanczos increment of the field anywhere.
  [[nodiscard]] double field_increment(std::span<const Complex> nodes,
                                       std::span<const std::vector<Complex>> weights) const {
    double most = 0;
    for (const std::vector<double>& changes : recent_changes(nodes, weights, steps())) {
      double sum = 0;
      for (std::size_t k = 0; k < steps(); ++k) sum += std::abs(changes[k]) * peaks[k];
      most = worse(most, element_safety::field_increment * sum);
    }
    return most;
  }

  /// The largest value of the first solution, times the sum of the weights without their signs.
  [[nodiscard]] double gross_field(std::span<const Complex> weights) const {
    return steps() == 0 ? 0
                        : model.norms[0] * peaks[0] * sum_of(weights, [](Complex weight) { return modulus(weight); });
  }

  void add_outputs(Complex s, std::size_t count, double factor, std::vector<Complex>& sums) const {
    const std::vector<Complex> y = coordinates(s, count);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += factor * given[i];
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += factor * uptakes[k][i] * y[k];
      const Complex growth = factor * s * y[k];
      for (std::size_t i = 0; i < sums.size() && !stored.empty(); ++i) sums[i] += stored[k][i] * growth;
    }
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
