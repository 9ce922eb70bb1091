// When does the first of n particles reach a cell?
#include "support/study.hpp"

namespace examples::first_of_many {

void run(const Path& name) {
  const hl::HeatSolver solver(hl::Disk(0, 1), {.tolerance = 1e-5, .relative = true});
  const hl::ArrivalLaw law = checked(solver.first_passage({3e-3, 10})).from(2);
  Curve median{"median", Style::marked_line}, asymptote{"d^2 / (4 D log n)", Style::dashes, 1};
  for (const double count : log_spaced(10, 1e20, 20)) {
    median.add(count, law.fastest_of(count).quantile(0.5));
    asymptote.add(count, 1 / (4 * std::log(count)));
  }
  std::cout << "the first of 1e8 has the median " << median.points[7].imag() << ", and the asymptote is "
            << asymptote.points[7].imag() << '\n';
  save(name,
       {{"from a distance of 1 to a disk of radius 1",
         {"n", true},
         {"time of the first arrival", true},
         {median, asymptote}}},
       1);
}

const bool added = add_study("first_of_many", run);

}  // namespace examples::first_of_many
