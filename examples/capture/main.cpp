// From a file of outlines to a table of what each body captures, CSV files and pictures. Try --help.

#include "fit.hpp"
#include "listing.hpp"
#include "pairs.hpp"
#include "pictures.hpp"
#include "probes.hpp"
#include "wall_means.hpp"

namespace examples::capture {

class Answer {
 public:
  Answer(const Request& request, const Bodies& bodies, const Outputs& outputs)
      : request_(request),
        bodies_(bodies),
        outputs_(outputs),
        probes_(request, bodies),
        heat_(given_heat(request, bodies) + image_heat(request, bodies)),
        solver_(solver_for(request, bodies, request.options.tolerance)) {
    for (const hl::PointSource& source : request.sources) sources_.push_back(source.position);
    if (request.exchange) require_speakers_and_hearers();
    if (!request.only_exchange()) {
      if (request.first_of && (request.steady || !request.one_release(bodies_.give_heat())))
        refuse("--first-of needs one plain --source, and --times");
      const std::function<void()> report_readings = measure();
      request.first_of ? first_of(*request.first_of) : request.steady ? in_the_end() : in_time();
      report_readings();
    }
    if (request.exchange) exchange(*request.exchange);
    outputs.finish();
  }

  Status status = done;

 private:
  /// Solves for the probes first, so that a mistake in them shows at once. Returns what reports them.
  std::function<void()> measure() {
    if (probes_.all.empty()) return [] {};
    if (request_.steady) {
      const hl::Readings steady =
          metered("measuring", [&] { return probes_.by_title([&] { return solver_.measure(heat_, probes_.all); }); });
      return [=, this] {
        report_probes(columns_of(probes_, {infinity}, [&](double /*time*/) { return steady.values(); }), steady);
      };
    }
    const hl::TimeRange range{request_.times.front(), request_.times.back()};
    const hl::Curves curves = metered(
        "measuring", [&] { return probes_.by_title([&] { return solver_.measure(heat_, probes_.all, range); }); });
    return [=, this] {
      const auto at = [&](double time) { return curves.values(time); };
      report_probes(columns_of(probes_, request_.times, at), curves);
      if (!outputs_.has_folder()) return;
      const std::vector<double> times = log_spaced(range.first, range.last, range.first < range.last ? 200 : 1);
      draw_readings(outputs_.picture("probes"), bodies_.look, columns_of(probes_, times, at));
    };
  }

  template <class Result>
  void report_probes(const std::vector<hl::io::Column>& columns, const Result& result) {
    print_readings(columns, result.error_estimate());
    judge(result);
    std::cout.flush();
    if (request_.curves) hl::io::write_csv(*request_.curves, columns);
    if (outputs_.has_folder()) hl::io::write_csv(outputs_.file("probes.csv"), columns);
  }

  void in_time() {
    const std::vector<double>& times = request_.times;
    const double shown = request_.picture_time.value_or(times[times.size() / 2]);
    const hl::TimeRange range{std::min(shown, times.front()), std::max(shown, times.back())};
    const hl::Shares solved = metered("solving", [&] { return solver_.capture(heat_, range); });
    const Table table =
        metered("tabulating", [&] { return Table(bodies_, solved, times, request_.one_release(bodies_.give_heat())); });
    report(table, solved);
    if (!outputs_.has_folder()) return;
    const Meter meter("drawing");
    draw_curves(
        outputs_.picture("capture"), bodies_,
        {bodies_, solved, log_spaced(range.first, range.last, range.first < range.last ? 200 : 1), table.shares});
    write_field(outputs_, bodies_, sources_, table, bodies_.look.moment(shown), field(shown));
  }

  /// Well before the first of so many particles can have come to an outline, or decayed in a body where they start.
  [[nodiscard]] double before_any(double count) const {
    const auto home = hl::Arrangement(bodies_.scene, bodies_.filled).filled_body_at(sources_[0]);
    const hl::Material medium{request_.most_diffusivity()};
    const hl::Material own = !home ? medium : bodies_.kinds[*home].material.value_or(medium);
    const double way = bodies_.clearance(sources_[0]),
                 fastest = std::max(own.diffusivity(sources_[0]), request_.most_diffusivity());
    const double speed = (std::abs(request_.drift.value_or(0)) + 2 * std::abs(request_.flow.value_or(0))) * fastest /
                         std::min(request_.given_diffusivity().xx, request_.given_diffusivity().yy);
    return std::min({way * way / (4 * fastest * (std::log(count) + 30)), way / (10 * speed),
                     1e-3 / (count * std::abs(own.decay_rate))});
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
    const hl::SteadyState solved = metered("solving", [&] { return solver_.steady(heat_); });
    const Table table(bodies_, solved);
    report(table, solved);
    if (!outputs_.has_folder()) return;
    const Meter meter("drawing");
    const hl::Grid grid = field_grid(request_, view(bodies_, sources_));
    write_field(outputs_, bodies_, sources_, table, "steady state",
                {grid, solved.values(grid), solved.error_estimate()});
  }

  void require_speakers_and_hearers() const {
    bool speaker = false, hearer = false;
    for (std::size_t k = 0; k < bodies_.kinds.size(); ++k) {
      const auto& [wall, material, start, sides] = bodies_.kinds[k];
      speaker = speaker || material || (!wall.absorbing() && (k != bodies_.room || wall != Wall{0}));
      hearer = hearer || (material ? material->decay_rate > 0
                                   : bodies_.kinds[k].any_wall([](const Wall& any) { return any.reactivity > 0; }));
    }
    if (!speaker)
      refuse("--exchange: every wall absorbs, and so takes back all that it gives off; give --wall robin:REACTIVITY");
    if (!hearer)
      refuse(
          "--exchange: no body takes anything in; give --wall robin:REACTIVITY, or for filled bodies --fill "
          "decay:RATE");
  }

  void exchange(const Path& file) {
    const hl::Exchange heard = metered("solving", [&] { return solver_.exchange(); });
    const Pairs pairs(heard, request_.options.tolerance);
    pairs.print(bodies_, heard.error_estimate());
    judge(heard);
    std::cout.flush();
    const Meter meter("writing");
    pairs.write(file, bodies_);
    if (!outputs_.has_folder()) return;
    draw_exchange(outputs_.picture("exchange"), bodies_, heard);
  }

  /// A few outlines get their field to the tolerance, and many a sketch.
  Field field(double time) {
    const hl::Grid grid = field_grid(request_, view(bodies_, sources_));
    if (request_.full_field || bodies_.few_corners()) {
      const hl::Solution u = solver_.solve(heat_, time);
      judge(u);
      return {grid, u.values(grid), u.error_estimate()};
    }
    const hl::Sketch sketch = solver_.sketch(heat_, time, grid);
    if (!sketch.converged()) status = missed_tolerance;
    std::cerr << "the field is a sketch, good to " << rounded(sketch.error_estimate())
              << " of its peak; --full-field solves it to the tolerance\n";
    return {grid, sketch.values(), sketch.error_estimate()};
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
    if (request_.table) {
      const WallMeans means =
          metered("solving the walls", [&] { return WallMeans(request_, bodies_, solver_, heat_, table); });
      std::cerr << means.notice;
      if (!means.converged) status = missed_tolerance;
      write_long_table(*request_.table, bodies_, table, means.values);
    }
    const Meter meter("writing");
    if (!outputs_.has_folder()) return;
    write_wide_table(outputs_.file("capture.csv"), bodies_, table);
    draw_shares(outputs_.picture("shares"), bodies_, sources_, table, result.error_estimate());
  }

  const Request& request_;
  const Bodies& bodies_;
  const Outputs& outputs_;
  Probes probes_;
  hl::InitialHeat heat_;
  hl::HeatSolver<hl::Scene> solver_;
  std::vector<Point> sources_;
};

Status run(const Request& request) {
  if (request.files.empty()) return done;
  const Outputs outputs = request.plan_outputs();
  const Bodies bodies = metered("reading", [&] {
    const Path& file = request.files[0];
    const std::string bytes = naming(file.string(), [&] { return hl::io::read_file(file); });
    return Bodies(request, {file, bytes, request.reading.plane}, request.rate.value_or(hl::TimeProfile()));
  });
  if (request.list) list(bodies);
  if (request.only_outlines()) return done;
  bodies.require_exposed_secretion(!request.sources.empty() || request.only_exchange() || request.has_start() ||
                                   bodies.have_values());
  if (!request.only_exchange()) request.require_question(bodies.give_heat());
  if (!request.only_exchange() && request.rate && request.sources.empty() && !bodies.walls_secrete())
    refuse("a rate is for sources and secreting walls; production is constant");
  return request.data_file ? fit(request, bodies, outputs) : Answer(request, bodies, outputs).status;
}

}  // namespace examples::capture

int main(int argc, char** argv) {
  return examples::command::guarded("capture", [&] { return examples::capture::run({argc, argv}); });
}
