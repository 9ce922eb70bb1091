// From a movie of the recovery after a bleach to the diffusivity, and the rates of binding. Try --help.

#include <heatlightning/io/read.hpp>

#include "../command/bodies.hpp"
#include "../command/estimates.hpp"
#include "../command/meter.hpp"
#include "pictures.hpp"
#include "request.hpp"

namespace examples::frap {

/// Sets the request's units, where the file decides them.
hl::io::Movie read_movie(Request& request) try {
  hl::io::ReadOptions& given = request.reading;
  if (given.unit.empty() && !given.pixel_size) given.unit = "um";
  const hl::io::Movie movie = hl::io::parse_movie(
      hl::io::read_file(request.files[0]),
      {.pixel_size = given.pixel_size, .formats = given.formats, .plane = request.channel, .unit = given.unit});
  const double width = 2 * movie.grid.low.real();
  if (!given.pixel_size && given.unit != "px") {
    if (!movie.has_pixel_size)
      refuse("the file records no pixel size; give --pixel-size L, or --unit px for lengths in pixels");
    // Programs write 1 where they know nothing, or the pixels of a screen.
    if (given.unit == "um" && (width == 1 || width > 50))
      refuse("the file records pixels of ", width, " um, which may be only a default; give --pixel-size L");
  }
  if (!request.frame_time && !request.time_unit.empty() && request.time_unit != "s")
    refuse("a file's times are in seconds; for ", quote(request.time_unit), ", give --frame-time DT");
  if (!request.frame_time) request.time_unit = "s";
  given.pixel_size.emplace(width, 2 * movie.grid.low.imag());
  return movie;
} catch (const hl::io::SeveralPlanes& several) {
  refuse("each frame has ", several.planes.size(), " channels or slices; pick one with --channel N");
}

/// The cell as a room, and its holes. Detail far below the modes' wavelengths would only cost time.
hl::Scene cell_of(const Request& request, const Bodies& bodies) {
  const Roster roster = bodies.roster(request);
  const auto named = [&](Text id) -> const hl::io::TracedOutline& {
    return bodies.outlines[roster.find(id, request.reading.formats)];
  };
  hl::io::Tally ids;
  for (const hl::io::TracedOutline& outline : bodies.outlines) ids.add(outline.label);
  if (!request.id && bodies.outlines.size() > 1)
    refuse(request.cell_file->string(), " has several outlines: ", ids.list(),
           "; name the cell with --id ID, and any holes in it with --hole ID");
  const hl::io::TracedOutline& whole = request.id ? named(*request.id) : bodies.outlines[0];
  const double detail = 2.5e-3 * std::sqrt(hl::dimensions_of(whole.wall()).area);
  const auto shape = [&](const hl::io::TracedOutline& outline) {
    return hl::io::to_scene(std::vector{outline.curved ? outline : simplified(outline, detail)});
  };
  hl::Scene cell;
  cell.enclose(shape(whole));
  for (Text hole : request.holes) cell.add(shape(named(hole)));
  return cell;
}

void print(const Request& request, const Look& look, const Analysis& found) {
  const Footage& footage = found.footage;
  const auto in = [](double value, Text unit) { return rounded(value) + (unit.empty() ? "" : ' ' + unit); };
  const double faded = 100 * (1 - found.amplitudes.fading.back() / found.amplitudes.fading[0]);
  std::cout << "frame " << footage.first_after + 1 << " is the first after the bleach, and " << footage.times.size() - 1
            << " more follow, over " << in(footage.times.back(), look.time_unit) << "\npixel size "
            << in(request.reading.pixel_size->x, look.length_unit) << ", dark level " << rounded(footage.dark)
            << ", fading " << std::lround(faded) << "%; " << found.fitted_modes.modes()
            << " modes of the cell hold the signal\n\n"
            << found.fit.table(0.95);
  if (found.misfit > 1)
    std::cout << "note: the residuals are " << std::round(100 * found.misfit) / 100
              << " times the noise, and the errors have been widened by that\n";
  if (!look.length_unit.empty() && !look.time_unit.empty())
    std::cout << "the diffusivity is in " << look.length_unit << "\u00b2/" << look.time_unit
              << (request.binding ? ", and the rates are per " + look.time_unit : "") << '\n';
  std::cout << (found.binding_supported() ? "the data support binding" : "the data do not support binding")
            << ": it lowers chi squared by " << std::round(10 * found.gain_by_binding) / 10
            << (found.binding_supported() == request.binding ? ""
                : request.binding                            ? "; go by the diffusivity without --binding"
                                  : "; this diffusivity is then only an apparent one, so try --binding")
            << '\n';
}

Status run(Request request) {
  if (request.files.empty()) return done;
  const Outputs outputs = request.plan_outputs();
  const std::string bytes = naming(request.cell_file->string(), [&] { return hl::io::read_file(*request.cell_file); });
  const hl::io::Movie movie =
      metered("reading", [&] { return naming(request.files[0].string(), [&] { return read_movie(request); }); });
  const Bodies bodies(request, {*request.cell_file, bytes, request.reading.plane});
  const hl::Scene cell = cell_of(request, bodies);
  const Look look{request.reading.unit, request.time_unit, true};

  std::optional<Meter> meter(std::in_place, "fitting");
  const Analysis found(movie, cell, request, Meter::showing(request.options));
  const std::vector<hl::io::Column> estimates = estimates_of(found.fit);
  meter.reset();
  print(request, look, found);
  if (!found.amplitudes.converged)
    std::cerr << "frap: the modes of the cell missed their tolerance; simplify its outline\n";
  std::cout.flush();
  if (request.table) hl::io::write_csv(*request.table, estimates);
  if (outputs.has_folder()) {
    const Meter drawing("drawing");
    const std::vector<hl::io::Column> recovery = recovery_of(found);
    hl::io::write_csv(outputs.file("frap.csv"), estimates);
    hl::io::write_csv(outputs.file("recovery.csv"), recovery);
    draw_recovery(outputs.picture("recovery"), look, recovery);
    draw_frames(outputs.picture("frames"), look, cell, found, recovery[2].values);
  }
  outputs.finish();
  return found.converged() ? done : missed_tolerance;
}

}  // namespace examples::frap

int main(int argc, char** argv) {
  return examples::command::guarded("frap", [&] { return examples::frap::run({argc, argv}); });
}
