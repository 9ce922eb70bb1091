// What the public classes forward to: an interface behind each result, and the functions that make them.
//
// Nothing here depends on the processor or on Eigen. So a result can pass between files that were built with different
// flags, and with HEATLIGHTNING_COMPILED a program need not compile the machinery at all.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "heatlightning/detail/util/parallel.hpp"
#include "heatlightning/detail/util/team.hpp"
#include "heatlightning/geometry/curves.hpp"
#include "heatlightning/geometry/grid.hpp"
#include "heatlightning/problem/diagnostics.hpp"
#include "heatlightning/problem/initial_conditions.hpp"
#include "heatlightning/problem/options.hpp"
#include "heatlightning/problem/tensor.hpp"

namespace heatlightning::detail {

struct Interface {
  Interface() = default;
  Interface(const Interface&) = delete;
  Interface& operator=(const Interface&) = delete;
  virtual ~Interface() = default;
};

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
template <class Behind>
class Estimated {
 public:
  explicit Estimated(std::shared_ptr<const Behind> behind) : behind_(std::move(behind)) {}

  /// A bound on the errors of the result's quantities, in the units of the tolerance.
  [[nodiscard]] double error_estimate() const { return behind_->error; }
  [[nodiscard]] bool converged() const { return error_estimate() <= behind_->tolerance; }
  [[nodiscard]] const auto& diagnostics() const { return *behind_->diagnostics; }

 protected:
  [[nodiscard]] const Behind& behind() const { return *behind_; }

 private:
  std::shared_ptr<const Behind> behind_;
};

/// Behind `Solution`.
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

/// Behind `Shares`.
struct SharesImpl : ResultImpl<Diagnostics> {
  TimeRange range;

  /// Into one body, or into each.
  [[nodiscard]] virtual std::vector<double> fluxes(double time, std::optional<std::size_t> body,
                                                   bool cumulative) const = 0;
  [[nodiscard]] virtual std::vector<double> contents(double time, std::optional<std::size_t> body) const = 0;
};

/// Behind `History`.
struct HistoryImpl : SharesImpl {
  [[nodiscard]] virtual std::shared_ptr<const SolutionImpl> at(double time) const = 0;
};

/// Behind `Sketch`.
struct SketchImpl : ResultImpl<Diagnostics> {
  std::vector<double> values;
};

/// Behind `ArrivalLaw`.
struct ArrivalLawImpl : Interface {
  struct Draw {
    double time;
    std::optional<std::size_t> body{};
    bool early = false;
  };

  [[nodiscard]] virtual double density(double time, std::size_t body) const = 0;
  [[nodiscard]] virtual double probability(double time, std::size_t body) const = 0;
  [[nodiscard]] virtual double survival(double time) const = 0;
  [[nodiscard]] virtual double quantile(double probability, std::optional<std::size_t> body) const = 0;
  /// From two numbers that are uniform in [0, 1).
  [[nodiscard]] virtual Draw draw(double level, double choice) const = 0;
  [[nodiscard]] virtual std::shared_ptr<const ArrivalLawImpl> fastest_of(double count) const = 0;
};

/// Behind `FirstPassage`.
struct FirstPassageImpl : ResultImpl<Diagnostics> {
  TimeRange range;

  /// With `only`, a law need be right for that body alone.
  [[nodiscard]] virtual std::vector<std::shared_ptr<const ArrivalLawImpl>> from(
      std::span<const Point> starts, std::optional<std::size_t> only) const = 0;
  [[nodiscard]] virtual std::vector<double> map(std::span<const Point> starts, double time, std::size_t body) const = 0;
  [[nodiscard]] virtual std::vector<double> map(const Grid& starts, double time, std::size_t body) const = 0;
};

/// Behind the results that have no time: one field, or one for each body.
struct Fields : ResultImpl<FitDiagnostics> {
  [[nodiscard]] virtual Complex value(Point z, std::size_t field) const = 0;
  [[nodiscard]] virtual std::vector<double> real_values(const Grid& grid, std::size_t field) const {
    return map_points(grid, threads, [&](Point z) { return value(z, field).real(); });
  }
  /// Of every field, if there is one for each body. Throws inside a body.
  [[nodiscard]] virtual std::vector<double> from(Point /*start*/) const { return {}; }
  /// Of the first field, if heat flows in it: into a body, or one of its edges.
  [[nodiscard]] virtual Complex flux(std::size_t /*body*/, std::optional<std::size_t> /*edge*/) const {
    return not_a_number;
  }
  /// Likewise, in a filled body.
  [[nodiscard]] virtual Complex content(std::size_t /*body*/) const { return not_a_number; }
};

/// Behind `Exchange`.
struct ExchangeImpl : ResultImpl<FitDiagnostics> {
  struct Hearer {
    std::size_t body;
    double share;
  };

  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual double share(std::size_t from, std::size_t to) const = 0;
  [[nodiscard]] virtual std::span<const Hearer> row(std::size_t from) const = 0;
};

/// Behind `EffectiveMedium`.
struct EffectiveMediumImpl : ResultImpl<FitDiagnostics> {
  Tensor conductivity;
  double capacity = 0, porosity = 0;

  [[nodiscard]] virtual Point flow(Point z, Point gradient) const = 0;
};

/// Behind `ApparentDiffusivity`.
struct ApparentDiffusivityImpl : ResultImpl<Diagnostics> {
  TimeRange range;

  [[nodiscard]] virtual Tensor at(double time) const = 0;
};

/// A validated problem, and who solves it.
struct Setup;

/// A scene that repeats has two `periods`.
std::shared_ptr<const Setup> set_up(FunctionRef<std::vector<Outline>()> outlines, std::span<const Point> periods,
                                    const BoundaryConditions& walls, const Options& options,
                                    std::shared_ptr<const Team> team);

template <Geometry G>
std::shared_ptr<const Setup> set_up(const G& geometry, const BoundaryConditions& walls, const Options& options,
                                    std::shared_ptr<const Team> team = std::make_shared<Team>()) {
  const auto outlines = [&] { return outlines_of(geometry); };
  const std::optional<Lattice> lattice = lattice_of(geometry);
  return set_up(FunctionRef<std::vector<Outline>()>(outlines),
                lattice ? std::vector{lattice->a(), lattice->b()} : std::vector<Point>(), walls, options,
                std::move(team));
}

std::shared_ptr<const HistoryImpl> make_history(const Setup& setup, const InitialHeat& initial, TimeRange range);
std::shared_ptr<const SharesImpl> make_shares(const Setup& setup, const InitialHeat& initial, TimeRange range);
std::shared_ptr<const SketchImpl> make_sketch(const Setup& setup, const InitialHeat& initial, double time,
                                              const Grid& grid);
std::shared_ptr<const FirstPassageImpl> make_first_passage(const Setup& setup, TimeRange range);
std::shared_ptr<const Fields> make_steady_state(const Setup& setup, const InitialHeat& heat);
std::shared_ptr<const Fields> make_harmonic(const Setup& setup, const InitialHeat& heat, double omega);
std::shared_ptr<const ExchangeImpl> make_exchange(const Setup& setup);
std::shared_ptr<const Fields> make_helmholtz_solution(const Setup& setup, const InitialHeat& initial, Complex s);
std::shared_ptr<const Fields> make_splitting(const Setup& setup);
std::vector<double> make_splitting(const Setup& setup, Point start);
std::shared_ptr<const Fields> make_mean_time(const Setup& setup);
double make_mean_time(const Setup& setup, Point start);
double make_capacity(const Setup& setup);
std::shared_ptr<const EffectiveMediumImpl> make_effective_medium(const Setup& setup);
std::shared_ptr<const ApparentDiffusivityImpl> make_apparent_diffusivity(const Setup& setup, TimeRange range);
/// With its relative error.
std::pair<double, double> make_slowest_rate(const Setup& setup);

}  // namespace heatlightning::detail
