// The observations in batches that one solve serves, and what such a solve reads for them.
#pragma once

#include "heatlightning/detail/fitting/prediction.hpp"
#include "heatlightning/detail/results/probes/curves.hpp"
#include "heatlightning/detail/results/probes/readings.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What the probes read before their scales and offsets, with an entry for each row of a batch.
struct RawReadings {
  std::vector<double> values{}, scales{}, errors{};
  Engine engine = Engine::automatic;
  WallPlace worst;
  double error = 0;  ///< of the solve

  void add(double value, double scale, double error_scale) {
    values.push_back(value);
    scales.push_back(scale);
    errors.push_back(error * error_scale);
  }
};

/// Observations of one experiment: in the steady state, or at times with no wide gap between them.
class Batch {
 public:
  struct Row {
    std::size_t observation;
    std::size_t probe;  ///< among those of the batch
    double time;
  };

  std::size_t experiment = 0;
  std::size_t first_probe = 0;      ///< the number that the observations have for the experiment's first
  std::vector<std::size_t> probes;  ///< those of the experiment that are observed
  std::vector<Row> rows;            ///< in the order of time

  /// Parts the observations, given how many probes each experiment has.
  static std::vector<Batch> of(const std::vector<Observation>& data, const std::vector<std::size_t>& counts) {
    constexpr double wide_gap = 30;
    std::vector<std::size_t> firsts{0};
    for (const std::size_t count : counts) firsts.push_back(firsts.back() + count);
    for (std::size_t i = 0; i < data.size(); ++i) {
      if (data[i].probe >= firsts.back())
        refuse("observation ", i, ": probe ", data[i].probe, " does not exist; the number of probes is ",
               firsts.back());
      if (!(data[i].time > 0)) refuse("observation ", i, ": the time must be positive, but is ", data[i].time);
    }
    std::vector<std::size_t> order = first_indices(data.size()), latest(counts.size(), none);
    sort_by(order, [&](std::size_t i) { return data[i].time; });
    std::vector<Batch> all;
    for (const std::size_t i : order) {
      const auto e =
          static_cast<std::size_t>(std::upper_bound(firsts.begin(), firsts.end(), data[i].probe) - firsts.begin()) - 1;
      if (latest[e] == none || data[i].time > wide_gap * all[latest[e]].rows.back().time) {
        latest[e] = all.size();
        all.push_back({e, firsts[e], {}, {}});
      }
      all[latest[e]].probes.push_back(data[i].probe - firsts[e]);
      all[latest[e]].rows.push_back({i, data[i].probe - firsts[e], data[i].time});
    }
    for (Batch& batch : all) {
      sort_unique(batch.probes);
      for (Row& row : batch.rows)
        row.probe = static_cast<std::size_t>(std::lower_bound(batch.probes.begin(), batch.probes.end(), row.probe) -
                                             batch.probes.begin());
    }
    return all;
  }

  /// The observed probes of an experiment, without their scales and offsets.
  [[nodiscard]] std::vector<Probe> raw_probes(const ExperimentImpl& posed) const {
    return mapped(probes, [&](std::size_t k) { return Probe(posed.probes[k].kind); });
  }

  /// Reads the experiment with another problem in the place of its own.
  [[nodiscard]] RawReadings read(const ExperimentImpl& posed, std::shared_ptr<const Problem> problem,
                                 TransferSource source) const {
    ProbeList list(std::move(problem), raw_probes(posed),
                   mapped(probes, [&](std::size_t k) { return first_probe + k; }));
    RawReadings raw;
    const auto take_estimate = [&](const auto& result) {
      raw = {.engine = result.diagnostics->engine, .worst = result.diagnostics->worst, .error = result.error};
    };
    if (rows[0].time == infinity) {
      const SolvedReadings steady(std::move(list), posed.heat, source);
      take_estimate(steady);
      for (const Row& row : rows) raw.add(steady.reading(row.probe), steady.scale(row.probe), steady.scale(row.probe));
    } else {
      const SolvedCurves curves(std::move(list), posed.heat, {rows.front().time, rows.back().time}, source);
      take_estimate(curves);
      read_in_time(curves, raw);
    }
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (!std::isfinite(raw.values[k]))
        refuse("observation ", rows[k].observation, ": the probe reads ", raw.values[k]);
    }
    return raw;
  }

 private:
  /// A smooth curve is analytic in log t, up to pi / 2 from the real axis. So Chebyshev interpolation of this degree
  /// follows it over a decade to rounding.
  static constexpr std::size_t degree = 32;

  void read_in_time(const SolvedCurves& curves, RawReadings& raw) const {
    for (auto first = rows.begin(); first != rows.end();) {
      const auto end =
          std::partition_point(first, rows.end(), [&](const Row& row) { return row.time <= 10 * first->time; });
      const std::span<const Row> decade(first, end);
      if (curves.smooth() && decade.size() > 3 * degree * probes.size() && decade.back().time > 1.01 * first->time) {
        interpolate(curves, decade, raw);
      } else {
        for (const Row& row : decade) {
          const double scale = curves.scale(row.probe, row.time);
          raw.add(curves.reading(row.probe, row.time), scale, scale);
        }
      }
      first = end;
    }
  }

  /// A logger's thousands of times would cost more than the solve.
  void interpolate(const SolvedCurves& curves, std::span<const Row> decade, RawReadings& raw) const {
    const double start = decade.front().time, span = std::log(decade.back().time / start);
    std::array<double, degree + 1> nodes{};
    std::vector<std::array<double, degree + 1>> values(probes.size()), scales(probes.size());
    for (std::size_t j = 0; j <= degree; ++j) {
      nodes[j] = span * square(std::sin(pi / 2 * to_double(j) / degree));
      const double time = std::min(start * std::exp(nodes[j]), decade.back().time);
      for (std::size_t k = 0; k < probes.size(); ++k) {
        values[k][j] = curves.reading(k, time);
        scales[k][j] = curves.scale(k, time);
      }
    }
    for (const Row& row : decade) {
      const double x = std::log(row.time / start);
      double sum = 0, value = 0, scale = 0, error_scale = 0;
      for (std::size_t j = 0; j <= degree; ++j) {
        const double weight =
            (j % 2 == 0 ? 1 : -1) * (j % degree == 0 ? 0.5 : 1) / (x == nodes[j] ? 1e-30 : x - nodes[j]);
        sum += weight;
        value += weight * values[row.probe][j];
        scale += weight * scales[row.probe][j];
        error_scale += std::abs(weight) * scales[row.probe][j];
      }
      raw.add(value / sum, scale / sum, error_scale / std::abs(sum));
    }
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
