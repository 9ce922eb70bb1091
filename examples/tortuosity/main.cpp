// From a mask, a label image or outlines to the porosity, the effective diffusivity and the tortuosity. Try --help.
#include "../command/meter.hpp"
#include "pictures.hpp"
#include "report.hpp"

namespace examples::tortuosity {

Status run(const Request& request) {
  if (!request.file) return done;
  const Sample sample = metered("reading", [&] { return Sample(request, Bodies(request)); });
  const hl::Options options = Meter::showing(request.options);
  const hl::EffectiveMedium medium = metered("solving", [&] {
    const auto solve = [&] { return hl::effective_medium(sample.posed.scene, sample.posed.walls, options); };
    return sample.of_image ? naming("with pores of the value " + name_of(request.reading.background[0]), solve)
                           : solve();
  });
  std::optional<hl::ApparentDiffusivity> spread;
  if (!request.times.empty()) {
    const Meter meter("solving in time");
    const Composite period = sample.repeats ? sample.posed : sample.mirrored();
    spread =
        hl::apparent_diffusivity(period.scene, {request.times.front(), request.times.back()}, period.walls, options);
  }
  const Report report{request, sample, medium, spread};
  report.print();
  std::cout.flush();
  if (request.table) report.write(*request.table);
  if (request.output) {
    const Meter meter("drawing");
    std::filesystem::create_directories(*request.output);
    report.write(*request.output / "tortuosity.csv");
    draw_flux(*request.output / "flux.png", sample, medium);
    if (spread) draw_diffusivity(*request.output / "diffusivity.png", *spread, medium.diffusivity());
    std::cout << "files are in " << request.output->string() << '\n';
  }
  if (medium.converged() && (!spread || spread->converged())) return done;
  const Point worst =
      medium.converged() && spread ? spread->diagnostics().worst.point : medium.diagnostics().worst.point;
  std::cerr << text("tortuosity: the tolerance of ", options.tolerance, " was missed, mostly near ", worst, '\n');
  return missed_tolerance;
}

}  // namespace examples::tortuosity

int main(int argc, char** argv) {
  return examples::command::guarded("tortuosity", [&] { return examples::tortuosity::run({argc, argv}); });
}
