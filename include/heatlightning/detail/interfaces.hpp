// What the public classes forward to: an interface behind each result, and the functions that make them.
//
// Nothing here depends on the processor or on Eigen. So a result can pass between files that were built with different
// flags, and with HEATLIGHTNING_COMPILED a program need not compile the machinery at all.
#pragma once

#include "heatlightning/detail/util/parallel.hpp"
#include "heatlightning/detail/util/team.hpp"
#include "heatlightning/geometry/curves.hpp"
#include "heatlightning/geometry/grid.hpp"
#include "heatlightning/problem/diagnostics.hpp"
#include "heatlightning/problem/initial_conditions.hpp"
#include "heatlightning/problem/probes.hpp"
#include "heatlightning/problem/tensor.hpp"

namespace heatlightning::detail {

template <class Report>
struct ResultImpl : Interface {
  double error = 0, tolerance = 0;
  unsigned threads = 0;
  const Report* diagnostics = nullptr;  ///< it lives as long as this does

  void adopt(const SolverOptions& options, double estimate, const Report& report) {
    error = estimate;
    tolerance = options.tolerance;
    threads = options.threads;
    diagnostics = &report;
  }
};

/// What every public result has.
template <class Impl>
class Estimated {
 public:
  explicit Estimated(std::shared_ptr<const Impl> impl) : impl_(std::move(impl)) {}

  /// A bound on the errors of the result's quantities, in the units of the tolerance.
  [[nodiscard]] double error_estimate() const { return impl_->error; }
  [[nodiscard]] bool converged() const { return error_estimate() <= impl_->tolerance; }
  [[nodiscard]] const auto& diagnostics() const { return *impl_->diagnostics; }

 protected:
  [[nodiscard]] const Impl& impl() const { return *impl_; }

 private:
  std::shared_ptr<const Impl> impl_;
};

struct SolutionImpl : ResultImpl<Diagnostics> {
  double time = 0, temperature_scale = 0, heat_scale = 0, flux_scale = 0;

  [[nodiscard]] virtual double value(Point z) const = 0;
  [[nodiscard]] virtual std::vector<double> values(const Grid& grid) const = 0;
  [[nodiscard]] virtual Point gradient(Point z) const = 0;
  [[nodiscard]] virtual double flux(std::size_t body, std::optional<std::size_t> edge, bool cumulative) const = 0;
  [[nodiscard]] virtual double content(std::size_t body) const = 0;
  [[nodiscard]] virtual double flux_density(std::size_t body, std::size_t edge, double fraction) const = 0;
  [[nodiscard]] virtual double relative_wall_error() const = 0;
};

struct SharesImpl : ResultImpl<Diagnostics> {
  TimeRange range;

  /// The flux into one body, or into each.
  [[nodiscard]] virtual std::vector<double> fluxes(double time, std::optional<std::size_t> body,
                                                   bool cumulative) const = 0;
  [[nodiscard]] virtual std::vector<double> contents(double time, std::optional<std::size_t> body) const = 0;
};

struct HistoryImpl : SharesImpl {
  [[nodiscard]] virtual std::shared_ptr<const SolutionImpl> at(double time) const = 0;
};

struct CurvesImpl : ResultImpl<Diagnostics> {
  TimeRange range;
  std::size_t size = 0;
  [[nodiscard]] virtual double reading(std::size_t probe, double time) const = 0;
  [[nodiscard]] virtual double scale(std::size_t probe, double time) const = 0;
};

struct ReadingsImpl : ResultImpl<FitDiagnostics> {
  std::size_t size = 0;
  [[nodiscard]] virtual double reading(std::size_t probe) const = 0;
  [[nodiscard]] virtual double scale(std::size_t probe) const = 0;
};

struct SketchImpl : ResultImpl<Diagnostics> {
  std::vector<double> values;
};

struct ArrivalMomentsImpl : ResultImpl<FitDiagnostics> {
  /// For each power from 0 on, the mean of that power of the time over the particles that arrive, times their share.
  [[nodiscard]] virtual std::span<const double> weighted(std::optional<std::size_t> body) const = 0;
};

struct ArrivalLawImpl : Interface {
  struct Draw {
    double time;
    std::optional<std::size_t> body{};
    bool early = false;
  };

  /// Where a particle arrives: at any body, at one, or at one of its edges.
  struct Target {
    std::optional<std::size_t> body{}, edge{};
  };

  [[nodiscard]] virtual double density(double time, Target target) const = 0;
  [[nodiscard]] virtual double probability(double time, Target target) const = 0;
  [[nodiscard]] virtual double survival(double time) const = 0;
  [[nodiscard]] virtual double quantile(double probability, Target target) const = 0;
  [[nodiscard]] virtual std::shared_ptr<const ArrivalMomentsImpl> moments(std::size_t order) const = 0;
  /// Draws an arrival from two numbers that are uniform in [0, 1).
  [[nodiscard]] virtual Draw draw(double level, double choice) const = 0;
  [[nodiscard]] virtual std::shared_ptr<const ArrivalLawImpl> fastest_of(double count) const = 0;
};

struct FirstPassageImpl : ResultImpl<Diagnostics> {
  TimeRange range;

  /// The law from each start. With `only`, a law need be right for that body alone.
  [[nodiscard]] virtual std::vector<std::shared_ptr<const ArrivalLawImpl>> from(
      std::span<const Point> starts, std::optional<std::size_t> only) const = 0;
  [[nodiscard]] virtual std::vector<double> map(std::span<const Point> starts, double time, std::size_t body) const = 0;
  [[nodiscard]] virtual std::vector<double> map(const Grid& starts, double time, std::size_t body) const = 0;
};

/// Behind `MeanFirstPassageTime`.
struct StationaryFieldImpl : ResultImpl<FitDiagnostics> {
  [[nodiscard]] virtual Complex value(Point z) const = 0;

  [[nodiscard]] std::vector<double> real_values(const Grid& grid) const {
    return map_points(grid, threads, [&](Point z) { return value(z).real(); });
  }
};

/// Behind `SteadyState`, `Harmonic` and `HelmholtzSolution`.
struct SteadyStateImpl : StationaryFieldImpl {
  /// The flux into a body, or into one of its edges.
  [[nodiscard]] virtual Complex flux(std::size_t body, std::optional<std::size_t> edge) const = 0;
  [[nodiscard]] virtual Complex content(std::size_t body) const = 0;
  /// These two are of the real part.
  [[nodiscard]] virtual Point gradient(Point z) const = 0;
  [[nodiscard]] virtual double flux_density(std::size_t body, std::size_t edge, double fraction) const = 0;
};

struct SplittingFieldImpl : ResultImpl<FitDiagnostics> {
  [[nodiscard]] virtual double probability(Point start, std::size_t body) const = 0;
  [[nodiscard]] virtual std::vector<double> map(const Grid& starts, std::size_t body) const = 0;
  /// One probability for each body. It throws if the start is inside one.
  [[nodiscard]] virtual std::vector<double> from(Point start) const = 0;
};

struct ExchangeImpl : ResultImpl<FitDiagnostics> {
  struct Hearer {
    std::size_t body;
    double share;
  };

  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual double share(std::size_t from, std::size_t to) const = 0;
  [[nodiscard]] virtual std::span<const Hearer> row(std::size_t from) const = 0;
};

struct EffectiveMediumImpl : ResultImpl<FitDiagnostics> {
  Tensor conductivity;
  double capacity = 0, porosity = 0;

  [[nodiscard]] virtual Point flux(Point z, Point gradient) const = 0;
};

struct ApparentDiffusivityImpl : ResultImpl<Diagnostics> {
  TimeRange range;

  [[nodiscard]] virtual Tensor at(double time) const = 0;
};

struct ModesImpl : ResultImpl<FitDiagnostics> {
  std::vector<double> rates;

  [[nodiscard]] virtual std::vector<double> values(Point z) const = 0;
};

/// A validated problem, and who solves it.
struct Setup;

std::shared_ptr<const Setup> set_up(FunctionRef<std::vector<Outline>()> outlines, const Symmetry& symmetry,
                                    const BoundaryConditions& walls, const Options& options,
                                    std::shared_ptr<const Team> team);

template <Geometry G>
std::shared_ptr<const Setup> set_up(const G& geometry, const BoundaryConditions& walls, const Options& options,
                                    std::shared_ptr<const Team> team = std::make_shared<Team>()) {
  const auto outlines = [&] { return outlines_of(geometry); };
  return set_up(FunctionRef<std::vector<Outline>()>(outlines), symmetry_of(geometry), walls, options, std::move(team));
}

std::shared_ptr<const HistoryImpl> make_history(const Setup& setup, const InitialHeat& initial, TimeRange range);
std::shared_ptr<const SharesImpl> make_shares(const Setup& setup, const InitialHeat& initial, TimeRange range);
std::shared_ptr<const CurvesImpl> make_curves(const Setup& setup, const InitialHeat& initial,
                                              const std::vector<Probe>& probes, TimeRange range);
std::shared_ptr<const ReadingsImpl> make_readings(const Setup& setup, const InitialHeat& heat,
                                                  const std::vector<Probe>& probes);
double exposed_length(const Setup& setup, std::size_t body);
std::shared_ptr<const SketchImpl> make_sketch(const Setup& setup, const InitialHeat& initial, double time,
                                              const Grid& grid);
std::shared_ptr<const FirstPassageImpl> make_first_passage(const Setup& setup, TimeRange range);
std::shared_ptr<const SteadyStateImpl> make_steady_state(const Setup& setup, const InitialHeat& heat);
std::shared_ptr<const SteadyStateImpl> make_harmonic(const Setup& setup, const InitialHeat& heat, double omega);
std::shared_ptr<const ExchangeImpl> make_exchange(const Setup& setup);
std::shared_ptr<const SteadyStateImpl> make_helmholtz_solution(const Setup& setup, const InitialHeat& initial,
                                                               Complex s);
std::shared_ptr<const SplittingFieldImpl> make_splitting_field(const Setup& setup);
std::vector<double> find_splitting_probabilities(const Setup& setup, Point start);
std::shared_ptr<const StationaryFieldImpl> make_mean_first_passage_time(const Setup& setup);
double find_mean_first_passage_time(const Setup& setup, Point start);
double find_logarithmic_capacity(const Setup& setup);
std::shared_ptr<const EffectiveMediumImpl> make_effective_medium(const Setup& setup);
std::shared_ptr<const ApparentDiffusivityImpl> make_apparent_diffusivity(const Setup& setup, TimeRange range);
std::shared_ptr<const ModesImpl> make_modes(const Setup& setup, std::size_t count);
/// Returns the rate and its relative error.
std::pair<double, double> find_slowest_decay_rate(const Setup& setup);

}  // namespace heatlightning::detail
