// What a model's experiments predict, and the three ways to their change: none, by adjoints, and by solving again.
#pragma once

#include "heatlightning/detail/fitting/batches.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Solves the queries of one result. After that it answers those of a like result from them, in the same order.
class Replay final : public TransferProxy {
 public:
  /// Whether adjoints can follow all that was solved.
  bool possible = true;

  void rewind(Precision precision) {
    precision_ = precision;
    next_ = 0;
  }
  [[nodiscard]] bool finished() const { return next_ == answers_.size(); }

  std::shared_ptr<const TransferTimeline> answer(const TransientQuery& query, const Team& team) override {
    return pass<TransferTimeline>(query, team);
  }
  std::shared_ptr<const Transfer> answer(const StationaryQuery& query, const Team& team) override {
    return pass<Transfer>(query, team);
  }

 private:
  template <class Answer, class Query>
  std::shared_ptr<const Answer> pass(const Query& query, const Team& team) {
    if (precision_) {
      const auto* nearby = finished() ? nullptr : std::get_if<NearbyAnswers<Query, Answer>>(&answers_[next_++]);
      if (nearby == nullptr) throw NotNearby();
      return (*nearby)(query, *precision_);
    }
    std::shared_ptr<const Answer> solved = solve(query, team);
    NearbyAnswers<Query, Answer> nearby = linearise(query, solved, team);
    possible = possible && nearby != nullptr;
    answers_.emplace_back(std::move(nearby));
    return solved;
  }

  std::vector<std::variant<NearbyAnswers<TransientQuery, TransferTimeline>, NearbyAnswers<StationaryQuery, Transfer>>>
      answers_;
  std::optional<Precision> precision_;
  std::size_t next_ = 0;
};

/// How a prediction is to be solved.
struct Accuracy {
  std::optional<double> tolerance;  ///< in place of the model's own
  std::size_t derivatives = 0;      ///< how many parameters it will be differentiated by
};

/// It refers to the model, the batches and the monitor.
class ExperimentPrediction final : public Prediction {
 public:
  using Experiments = std::vector<ExperimentImpl>;

  ExperimentPrediction(const ParametricModel& model, Experiments experiments, const std::vector<Batch>& batches,
                       Accuracy accuracy, FittingMonitor& monitor)
      : model_(model),
        experiments_(std::move(experiments)),
        batches_(batches),
        monitor_(monitor),
        solved_(batches.size()) {
    given_tolerance = infinity;
    for (const ExperimentImpl& posed : experiments_)
      given_tolerance = std::min(given_tolerance, posed.setup->problem->options.tolerance);
    accuracy_ = {diagnostics.tolerance = accuracy.tolerance.value_or(given_tolerance), accuracy.derivatives};
    for (const Batch& batch : batches) values.resize(values.size() + batch.rows.size());
    errors = scales = values;

    for (std::size_t b = 0; b < batches.size(); ++b) {
      const ExperimentImpl& posed = experiments_[batches[b].experiment];
      const RawReadings& raw = solved_[b].readings = solve(batches[b], posed, accuracy_, &solved_[b].replay);
      solved_[b].digest = digest(batches[b], posed);
      solved_[b].finest = diagnostics.tolerance;
      if (raw.error >= error) {
        diagnostics.engine = raw.engine;
        diagnostics.worst = raw.worst;
      }
      error = worse(error, raw.error);
      for (std::size_t k = 0; const Batch::Row& row : batches[b].rows) {
        const Probe& probe = posed.probes[batches[b].probes[row.probe]];
        values[row.observation] = probe.scale * raw.values[k] + probe.offset;
        // Beside a vast offset, the reading's own digits are lost.
        scales[row.observation] =
            std::max((probe.scale != 0 ? std::abs(probe.scale) : 1) * raw.scales[k], 1e-6 * std::abs(probe.offset));
        size = std::max(size, std::abs(raw.values[k]) / raw.scales[k]);
        errors[row.observation] = std::abs(probe.scale) * raw.errors[k++];
      }
    }
  }

  std::optional<Change> change_to(const std::vector<double>& parameters, std::optional<double> tolerance,
                                  bool with_bias) override {
    if (!monitor_.poll()) throw Cancelled();
    const Experiments others = checked(model_(parameters), probe_counts(experiments_));
    Change change(values.size());
    for (std::size_t b = 0; b < batches_.size(); ++b) {
      if (!add_change(b, others[batches_[b].experiment], tolerance, with_bias, change)) return {};
    }
    return change;
  }

  static std::vector<std::size_t> probe_counts(const Experiments& experiments) {
    return mapped(experiments, [](const ExperimentImpl& posed) { return posed.probes.size(); });
  }

  /// A model's experiments, which must have so many probes each.
  static Experiments checked(ModelResult result, const std::vector<std::size_t>& counts) {
    auto& experiments = std::get<Experiments>(result);
    if (probe_counts(experiments) != counts)
      refuse("the number of experiments or of probes changes with the parameters");
    for (std::size_t number = 0; const ExperimentImpl& posed : experiments) {
      for (const Probe& probe : posed.probes) {
        if (!std::isfinite(probe.scale + probe.offset))
          refuse("probe ", number, ": the scale and the offset must be finite, but are ", probe.scale, " and ",
                 probe.offset);
        ++number;
      }
    }
    return std::move(experiments);
  }

 private:
  struct Solved {
    Replay replay;
    RawReadings readings;
    Digest digest;
    std::optional<RawReadings> finer;  ///< for differences of solves
    double finest = 0;                 ///< the least tolerance of those two
  };

  static Digest digest(const Batch& batch, const ExperimentImpl& posed) {
    return Digest().add(*posed.setup->problem, posed.heat, batch.raw_probes(posed));
  }

  [[nodiscard]] std::shared_ptr<const Problem> problem_of(const ExperimentImpl& posed, Accuracy accuracy) const {
    const auto problem = std::make_shared<Problem>(*posed.setup->problem);
    problem->options.tolerance = *accuracy.tolerance;
    problem->options.derivatives = accuracy.derivatives;
    // All that uses a solve goes by its estimate. Near rounding, the other engine would take long and gain nothing.
    problem->options.near_enough = std::max(2 * *accuracy.tolerance, 2e-11);
    if (monitor_.listens())
      problem->options.progress = one_at_a_time<const Progress&>(
          [&monitor = monitor_, given = problem->options.progress](const Progress& progress) {
            return monitor.poll() && (!given || given(progress));
          });
    return problem;
  }

  RawReadings solve(const Batch& batch, const ExperimentImpl& posed, Accuracy accuracy,
                    Replay* replay = nullptr) const {
    ++monitor_.progress.solves;
    const auto read = [&] { return batch.read(posed, problem_of(posed, accuracy), {*posed.setup->team, replay}); };
    return posed.setup->answer("experiment", read, posed.heat, posed.probes, *accuracy.tolerance);
  }

  /// The readings of another experiment to first order; none if adjoints cannot give them.
  std::optional<RawReadings> nearby(std::size_t b, const ExperimentImpl& other, Precision precision) {
    Replay& replay = solved_[b].replay;
    const Setup& setup = *experiments_[batches_[b].experiment].setup;
    if (!replay.possible) return {};
    return setup.answer("parameter", [&]() -> std::optional<RawReadings> {
      try {
        replay.rewind(precision);
        RawReadings raw = batches_[b].read(other, problem_of(other, accuracy_), {*setup.team, &replay});
        if (replay.finished()) return raw;
      } catch (const NotNearby&) {
      }
      return {};
    });
  }

  /// Returns false if the change takes a solve, and there is no tolerance for one.
  bool add_change(std::size_t b, const ExperimentImpl& other, std::optional<double> tolerance, bool with_bias,
                  Change& change) {
    const Batch& batch = batches_[b];
    const ExperimentImpl& posed = experiments_[batch.experiment];
    const RawReadings* base = &solved_[b].readings;
    const bool same = solved_[b].digest.complete() && digest(batch, other).value() == solved_[b].digest.value();
    std::optional<RawReadings> moved = same ? *base : nearby(b, other, Precision::full);
    const std::optional<RawReadings> rough = moved && !same && with_bias ? nearby(b, other, Precision::rough) : moved;
    const bool solves = !moved;
    if (solves) {
      if (!tolerance) return false;
      moved = solve(batch, other, {tolerance});
      std::optional<RawReadings>& finer = solved_[b].finer;
      if (*tolerance < solved_[b].finest) finer = solve(batch, posed, {solved_[b].finest = *tolerance});
      if (finer) base = &*finer;
    }
    for (std::size_t k = 0; k < batch.rows.size(); ++k) {
      const std::size_t i = batch.rows[k].observation, number = batch.probes[batch.rows[k].probe];
      const Probe &before = posed.probes[number], &after = other.probes[number];
      if (same && before.scale == after.scale && before.offset == after.offset) continue;
      change.any = true;
      change.values[i] = after.scale * (moved->values[k] - base->values[k]) +
                         (after.scale - before.scale) * base->values[k] + (after.offset - before.offset);
      const double rounding =
          (same ? epsilon : reading_rounding) * (scales[i] + std::abs(before.scale * base->values[k])) +
          (after.offset != before.offset ? epsilon * std::abs(before.offset) : 0);
      change.noise[i] = rounding + (solves ? std::abs(after.scale) * moved->errors[k] : 0);
      change.base_noise[i] = rounding + (solves ? std::abs(after.scale) * base->errors[k] : 0);
      if (!solves) change.bias[i] = std::abs(after.scale * (moved->values[k] - rough->values[k]));
    }
    return true;
  }

  const ParametricModel& model_;
  const Experiments experiments_;
  const std::vector<Batch>& batches_;
  FittingMonitor& monitor_;
  Accuracy accuracy_;
  std::vector<Solved> solved_;  ///< for each batch
};

/// A model, and the observations that it is to predict.
class Predictor : Pinned {
 public:
  /// Throws `InvalidInput` if the observations do not suit the model as it is at these parameters.
  Predictor(ParametricModel model, const std::vector<double>& parameters, const std::vector<Observation>& data)
      : model_(std::move(model)), observations_(data.size()) {
    if (data.empty()) refuse("there are no observations");
    const ModelResult result = model_(parameters);
    const auto* experiments = std::get_if<ExperimentPrediction::Experiments>(&result);
    if (experiments == nullptr) return;
    probe_counts_ = ExperimentPrediction::probe_counts(*experiments);
    batches_ = Batch::of(data, probe_counts_);
  }

  /// The prediction refers to this and to the monitor. It throws `InvalidInput` if the model is refused.
  [[nodiscard]] std::shared_ptr<Prediction> operator()(const std::vector<double>& parameters, Accuracy accuracy,
                                                       FittingMonitor& monitor) const {
    if (batches_.empty()) return std::make_shared<ClosedFormPrediction>(model_, model_(parameters), observations_);
    return std::make_shared<ExperimentPrediction>(
        model_, ExperimentPrediction::checked(model_(parameters), probe_counts_), batches_, accuracy, monitor);
  }

 private:
  ParametricModel model_;
  std::size_t observations_;
  std::vector<std::size_t> probe_counts_;
  std::vector<Batch> batches_;  ///< none for a closed form
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
