// Every public call among packed cells, on one thread: how its time grows with their number and with the digits.
#include <iomanip>

#include "tests/support/calls.hpp"
#include "timing.hpp"

namespace examples::calls {

struct Growth {
  double worst = 0;
  std::string where;

  /// Prints a row of times, for problems that grow harder along it.
  void row(const scenes::Call& call, const std::vector<std::pair<const scenes::Subject*, double>>& problems) {
    std::cout << std::setw(18) << call.name;
    double longest = 0;
    for (const auto& [subject, tolerance] : problems) {
      const double time =
          longest == hl::detail::infinity ? longest : seconds_within(30, call, *subject, {.tolerance = tolerance});
      std::cout << std::setw(8) << (time < hl::detail::infinity ? brief(time) : "-") << std::flush;
      if (longest / time > worst)
        std::tie(worst, where) =
            std::pair(longest / time, text(call.name, ", ", subject->bodies(), " cells at ", tolerance));
      longest = std::max(longest, time);
    }
    std::cout << '\n';
  }
};

void run(const Path& /*name*/) {
  std::vector<scenes::Subject> tissues;
  for (const int count : {4, 25, 100, 400, 1600}) tissues.emplace_back(scenes::packed_case(count), 10);
  std::vector<std::pair<const scenes::Subject*, double>> larger, tighter;
  for (const scenes::Subject& tissue : tissues) larger.emplace_back(&tissue, 1e-3);
  for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8, 1e-10}) tighter.emplace_back(&tissues[1], tolerance);
  Growth growth;
  std::cout << "seconds at 1e-3 among 4, 25, 100, 400 and 1600 cells (- is over 30, or a miss of the tolerance)\n";
  for (const scenes::Call& call : scenes::calls) growth.row(call, larger);
  std::cout << "seconds among 25 cells at 1e-2, 1e-4, 1e-6, 1e-8 and 1e-10\n";
  for (const scenes::Call& call : scenes::calls) growth.row(call, tighter);
  std::cout << "an easier problem takes at most " << brief(growth.worst) << " times a harder one: " << growth.where
            << '\n';
}

const bool added = add_study("calls", run);

}  // namespace examples::calls
