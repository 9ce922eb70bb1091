// From a file of outlines to a table of what each body captures, CSV files and pictures. Try --help.
#include "../command/meter.hpp"
#include "listing.hpp"
#include "pairs.hpp"
#include "pictures.hpp"

namespace examples::capture {

hl::HeatSolver<hl::Scene> solver_for(const Request& request, const Bodies& bodies) {
  bodies.require_exposed_secretion(!request.sources.empty() || request.only_exchange());
  return {bodies.scene, bodies.walls, Meter::showing(request.options)};
}

class Answer {
 public:
  Answer(const Request& request, const Bodies& bodies)
      : request_(request), bodies_(bodies), solver_(solver_for(request, bodies)) {
    for (const hl::PointSource& source : request.sources) sources_.push_back(source.position);
    if (!request.only_exchange()) {
      request.require_question(bodies.secrete());
      if (request.rate && request.sources.empty() && !bodies.walls_secrete())
        refuse("a rate is for sources and secreting walls; production is constant");
      if (request.first_of && (request.steady || !request.one_release(bodies.secrete())))
        refuse("--first-of needs one plain --source, and --times");
      request.first_of ? first_of(*request.first_of) : request.steady ? in_the_end() : in_time();
    }
    if (request.exchange) exchange(*request.exchange);
    if (request.output) std::cout << "files are in " << request.output->string() << '\n';
  }

  Status status = done;

 private:
  void in_time() {
    const std::vector<double>& times = request_.times;
    const double shown = request_.picture_time.value_or(times[times.size() / 2]);
    const hl::TimeRange range{std::min(shown, times.front()), std::max(shown, times.back())};
    const hl::Shares solved = metered("solving", [&] { return solver_.capture(request_.heat(), range); });
    const Table table =
        metered("tabulating", [&] { return Table(bodies_, solved, times, request_.one_release(bodies_.secrete())); });
    report(table, solved);
    if (!request_.output) return;
    const Meter meter("drawing");
    draw_curves(
        *request_.output / "capture.png", bodies_,
        {bodies_, solved, log_spaced(range.first, range.last, range.first < range.last ? 200 : 1), table.shares});
    write_field(*request_.output, bodies_, sources_, table, "time " + rounded(shown), field(shown));
  }

  /// Well before the first of so many particles can have come to an outline, or decayed in a body where they start.
  [[nodiscard]] double before_any(double count) const {
    const std::size_t home =
        hl::detail::Boundary(hl::detail::outlines_of(bodies_.scene), bodies_.filled).fill_at(sources_[0]);
    const hl::Material medium{request_.options.diffusivity};
    const hl::Material own = home == hl::detail::none ? medium : bodies_.kinds[home].material.value_or(medium);
    return std::min(std::pow(bodies_.clearance(sources_[0]), 2) / (4 * own.diffusivity * (std::log(count) + 30)),
                    1e-3 / (count * std::abs(own.decay_rate)));
  }

  void first_of(double count) {
    const double last = request_.times.back();
    const double first = std::min(request_.times.front(), std::max(1e-13 * last, before_any(std::max(count, 1.0))));
    const hl::FirstPassage passage = metered("solving", [&] { return solver_.first_passage({first, last}); });
    std::optional<double> median;
    const Table table = metered("solving the tails", [&] {
      const hl::ArrivalLaw law = passage.from(sources_[0]).fastest_of(count);
      if (law.survival(last) < 0.5) median = law.quantile(0.5);
      return Table(bodies_.outlines.size(), law, request_.times);
    });
    report(table, passage, request_.options.tolerance);
    if (median) std::cout << "median time of the first arrival " << std::setprecision(5) << *median << '\n';
  }

  void in_the_end() {
    const hl::SteadyState solved = metered("solving", [&] { return solver_.steady(request_.heat()); });
    const Table table(bodies_, solved);
    report(table, solved);
    if (!request_.output) return;
    const Meter meter("drawing");
    write_field(*request_.output, bodies_, sources_, table, "steady state", solved.values(view(bodies_, sources_)));
  }

  void exchange(const Path& file) {
    if (!bodies_.any([](const Kind& kind) { return kind.material || !kind.wall.absorbing(); }))
      std::cerr << "every wall absorbs, and so takes back all that it gives off; try --wall robin:REACTIVITY\n";
    if (!bodies_.filled.empty() &&
        !bodies_.any([](const Kind& kind) { return kind.material && kind.material->decay_rate > 0; }))
      std::cerr << "a filled body takes in only what decays in it; try --fill decay:RATE\n";
    const hl::Exchange heard = metered("solving", [&] { return solver_.exchange(); });
    const Pairs pairs(heard, request_.options.tolerance);
    pairs.print(bodies_, heard.error_estimate());
    judge(heard);
    std::cout.flush();
    const Meter meter("writing");
    pairs.write(file, bodies_);
    if (!request_.output) return;
    std::filesystem::create_directories(*request_.output);
    draw_exchange(*request_.output / "exchange.png", bodies_, heard);
  }

  /// A few outlines get their field to the tolerance, and many a sketch.
  std::vector<double> field(double time) {
    const hl::Grid grid = view(bodies_, sources_);
    if (request_.full_field || bodies_.corners() <= 64) {
      const hl::Solution u = solver_.solve(request_.heat(), time);
      judge(u);
      return u.values(grid);
    }
    const hl::Sketch sketch = solver_.sketch(request_.heat(), time, grid);
    if (!sketch.converged()) status = missed_tolerance;
    std::cerr << "the field is a sketch, good to " << rounded(sketch.error_estimate())
              << " of its peak; --full-field solves it to the tolerance\n";
    return sketch.values();
  }

  template <class Result>
  void judge(const Result& result) {
    if (result.converged() || std::exchange(status, missed_tolerance) != done) return;
    const hl::WallPlace& worst = result.diagnostics().worst;
    std::cerr << text("capture: the tolerance of ", request_.options.tolerance, " was missed, mostly on outline ",
                      quote(bodies_.outlines[worst.body].label), " near ", worst.point, '\n');
  }

  template <class Result>
  void report(const Table& table, const Result& result, double least_error = 0) {
    const Printer printed(bodies_, table, std::max(result.error_estimate(), least_error));
    judge(result);
    std::cout.flush();
    const Meter meter("writing");
    if (request_.table) write_long_table(*request_.table, bodies_, table);
    if (!request_.output) return;
    std::filesystem::create_directories(*request_.output);
    write_wide_table(*request_.output / "capture.csv", bodies_, table);
    draw_shares(*request_.output / "shares.png", bodies_, sources_, table, result.error_estimate());
  }

  const Request& request_;
  const Bodies& bodies_;
  hl::HeatSolver<hl::Scene> solver_;
  std::vector<Point> sources_;
};

Status run(const Request& request) {
  if (!request.file) return done;
  const Bodies bodies = metered("reading", [&] { return Bodies(request, request.rate.value_or(hl::TimeProfile())); });
  if (request.list) list(bodies);
  return request.only_outlines() ? done : Answer(request, bodies).status;
}

}  // namespace examples::capture

int main(int argc, char** argv) {
  return examples::command::guarded("capture", [&] { return examples::capture::run({argc, argv}); });
}
