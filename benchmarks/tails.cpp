// One time deep in a tail, beside an ordinary solve of the same scene with the heat well arrived. At 1e-6 on one
// thread.
#include "timing.hpp"

namespace examples::tails {

void run(const Path& /*name*/) {
  for (const Timed& scene : {Timed("disk", hl::Disk(0, 1), 2, 0.25), Timed("square", paper::square(), 2, 0.25),
                             Timed("L", paper::l_shape(), {1.5, 1.5}, 0.06)}) {
    const double ordinary = seconds([&] { checked(scene.solve({.tolerance = 1e-6, .threads = 1})); });
    Timed early = scene;
    early.time /= 100;
    double flux = 0;
    const double tail =
        seconds([&] { flux = checked(early.solve({.tolerance = 1e-6, .threads = 1, .relative = true})).flux(0); });
    std::cout << scene.name << ": a flux of " << brief(flux) << " takes " << brief(tail / ordinary)
              << " ordinary solves\n";
  }
}

const bool added = add_study("tails", run);

}  // namespace examples::tails
