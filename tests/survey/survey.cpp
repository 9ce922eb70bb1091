#include "contact_trials.hpp"
#include "derivative_trials.hpp"
#include "disk_trials.hpp"
#include "effective_trials.hpp"
#include "engine_trials.hpp"
#include "landscape_trials.hpp"
#include "material_trials.hpp"
#include "media_trials.hpp"
#include "probe_trials.hpp"
#include "profile_trials.hpp"
#include "room_trials.hpp"
#include "tests/support/catch.hpp"

namespace {

/// The seeds are a few of the cheaper ones. The benchmarks run thousands.
void check_trials(void (*attempt)(unsigned, scenes::Trial&), const std::vector<unsigned>& seeds) {
  for (const unsigned seed : seeds) {
    const scenes::Trial trial = scenes::Trial::of(attempt, seed);
    CAPTURE(seed, trial);
    CHECK(trial.compared);
    CHECK(trial.converged);
    CHECK(trial.holds());
  }
}

}  // namespace

TEST_CASE("in rooms of rectangles every estimate covers the error", "[survey]") {
  check_trials(scenes::RoomTrial::attempt,
               {1501, 1502, 1503, 1505, 1507, 1508, 1510, 1511, 1513, 1515, 1516, 1518, 1519, 1520, 1522, 1523,
                1524, 1525, 1528, 1530, 1533, 1534, 1535, 1537, 1539, 1540, 1541, 1543, 1544, 1545, 1546, 1547});
}

TEST_CASE("with every kind of profile the estimate covers the error", "[survey]") {
  check_trials(scenes::ProfileTrial::attempt,
               {801, 804, 806, 807, 808, 809, 810, 813, 814, 815, 816, 818, 819, 820, 822,
                824, 825, 826, 827, 828, 829, 830, 831, 832, 833, 834, 835, 836, 837, 839});
}

TEST_CASE("for narrow escape and early tails the estimate covers the error", "[survey]") {
  check_trials(scenes::DiskTrial::attempt, {600, 601, 602, 603, 604, 605, 606, 607, 608, 609, 610, 611});
}

TEST_CASE("at windows, necks and pockets the engines agree, however the scene is posed", "[survey]") {
  check_trials(scenes::narrow_trial, {540, 542, 547, 548, 550, 551, 553, 554, 555, 558, 559, 560,
                                      562, 563, 567, 569, 570, 571, 572, 574, 575, 576, 577});
}

TEST_CASE("after a held wall is switched off the engines agree", "[survey]") {
  check_trials(scenes::switched_trial, {0, 1, 2, 3, 4, 5, 6, 7});
}

TEST_CASE("among hard shapes, curves and contacts the engines agree", "[survey]") {
  check_trials(scenes::shape_trial, {720, 725, 726, 728, 729, 730, 738, 747, 749, 751, 752});
}

TEST_CASE("in layers of materials and at their corners the estimate covers the error", "[survey]") {
  check_trials(scenes::LayerTrial::attempt, {1004, 1005, 1006, 1007, 1010, 1011, 1012, 1013, 1017, 1018,
                                             1019, 1022, 1023, 1025, 1026, 1027, 1028, 1033, 1035, 1036});
  check_trials(scenes::WedgeTrial::attempt, {1001, 1003, 1007, 1011, 1012, 1014, 1023, 1027, 1028, 1029, 1035, 1038});
}

TEST_CASE("for probes of every kind the estimate covers the error", "[survey]") {
  check_trials(scenes::LayerProbeTrial::attempt, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
  check_trials(scenes::ShapeProbeTrial::attempt, {0, 1, 2, 3, 4, 40, 177, 223, 529});
}

TEST_CASE("for derivatives by every kind of number the estimate covers the error", "[survey][slow]") {
  check_trials(scenes::DerivativeTrial::attempt,
               {0, 1, 3, 11, 12, 16, 20, 21, 23, 25, 26, 32, 37, 41, 46, 48, 56, 61, 65});
}

TEST_CASE("among filled bodies of any shape every call agrees with a finer one in another pose", "[survey]") {
  check_trials(scenes::MaterialTrial::attempt, {1001, 1002, 1003, 1004, 1007, 1011, 1012, 1013, 1019, 1021, 1024, 1034,
                                                1045, 1047, 1048, 1056, 1074, 1078, 1079});
}

TEST_CASE("in media that vary or drift, and round an axis, the estimate covers the error", "[survey][slow]") {
  check_trials(scenes::ExactMediaTrial::attempt, {0, 2, 3, 4, 5, 7, 11, 13});
  check_trials(scenes::MediaTrial::attempt, {0, 2, 3, 4, 7, 10, 11, 13, 21, 23, 24});
  check_trials(scenes::LandscapeTrial::attempt, {0, 1, 2, 3, 4, 5, 6, 7, 8});
}

TEST_CASE("for effective media and in scenes that repeat the estimate covers the error", "[survey]") {
  check_trials(scenes::EffectiveTrial::exact, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17});
  check_trials(scenes::EffectiveTrial::any_shapes, {0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 13});
  check_trials(scenes::EffectiveTrial::calls, {2, 5});
}

TEST_CASE("at near contacts, shallow crossings, necks and corners the estimate covers the error", "[survey]") {
  check_trials(scenes::ContactTrial::near_contact, {0, 1, 2, 3, 4, 6, 8, 10});
  check_trials(scenes::ContactTrial::crossing, {0, 2, 3, 4, 13});
  check_trials(scenes::ContactTrial::steady, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
  check_trials(scenes::ContactTrial::corner_source, {1, 2, 5});
}
