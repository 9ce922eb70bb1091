// Scenes on which the surveys once found a fault. They are written out, so that no change to what the surveys draw can
// lose them. Many faults hang on rounding, and so the numbers have all their digits.
#include "contact_trials.hpp"
#include "tests/support/shapes.hpp"

namespace scenes {
namespace {

void check_engines(const Case& c, const Call& call, const Comparison::Side& poles, const Comparison::Side& elements) {
  Trial trial;
  compare_engines({c, call, poles, elements}, trial);
  CAPTURE(trial);
  CHECK((trial.compared && trial.converged && trial.holds()));
}

void check_engines(const Case& c, std::string_view name, const Comparison::Side& poles,
                   const Comparison::Side& elements) {
  const auto call = std::find_if(calls.begin(), calls.end(), [&](const Call& one) { return one.name == name; });
  REQUIRE(call != calls.end());
  check_engines(c, *call, poles, elements);
}

template <hl::Geometry Shape>
hl::Outline moved(const Shape& closed_curve, Point by) {
  hl::Outline outline = closed_curve.outline();
  outline.centre += by;
  return outline;
}

/// The poles at the tolerance of the `options`, against the elements.
void check_splitting(const hl::Scene& scene, const hl::BoundaryConditions& walls, hl::Options options, Point start) {
  options.engine = hl::Engine::poles;
  const hl::SplittingField field(scene, walls, options);
  options.engine = hl::Engine::elements;
  CHECK_NEAR(field(start, 0), hl::splitting_probabilities(scene, start, walls, options)[0],
             converged_estimate(field) + options.tolerance);
}

void check_conductivity(const hl::Scene& scene, const hl::BoundaryConditions& walls, hl::Options options) {
  const hl::EffectiveMedium loose = hl::effective_medium(scene, walls, options);
  options.tolerance /= 100;
  const hl::EffectiveMedium tight = hl::effective_medium(scene, walls, options);
  const hl::Tensor a = loose.conductivity(), b = tight.conductivity();
  CHECK_NEAR(std::max({std::abs(a.xx - b.xx), std::abs(a.xy - b.xy), std::abs(a.yy - b.yy)}) / std::max(b.xx, b.yy), 0,
             converged_estimate(loose) + converged_estimate(tight));
}

}  // namespace

TEST_CASE("the flux into a good conductor that just crosses an absorbing wall is within its estimate",
          "[regressions]") {
  hl::Scene scene;
  scene.add(hl::Disk(-0.25, 0.25));
  scene.enclose(hl::Disk(-1.7000043, 1.7));
  hl::BoundaryConditions walls;
  walls.fill(0, {.diffusivity = 8e5, .capacity = 1.3});
  const auto solve = [&](double tolerance) {
    return hl::HeatSolver(scene, walls, {.tolerance = tolerance}).solve(hl::Uniform{1}, 2.8);
  };
  const hl::Solution tight = solve(1e-6);
  for (const double tolerance : {6e-4, 5e-5}) {
    const hl::Solution u = solve(tolerance);
    CHECK_NEAR((u.cumulative_flux(0, 0) - tight.cumulative_flux(0, 0)) / u.heat_scale(), 0,
               converged_estimate(u) + converged_estimate(tight));
  }
}

TEST_CASE("the engines agree in a room that takes in all but nothing, behind a neck", "[regressions]") {
  Case c{.absorbing = false, .source = {-0.8582299477468868, 0.9235463804601727}, .time = 2172716.487779733};
  c.scene.enclose(hl::Polygon(
      {{-1, 0}, {-0.5545328639729701, 0}, {0, 0.9926832861048801}, {0.5545328639729701, 0}, {1, 0}, {1, 1}, {-1, 1}}));
  c.walls.set(0, hl::Reflecting{});
  c.walls.set(0, 4, hl::Robin{5.231644015631988e-07});
  check_engines(c, "capture",
                {4.300367794537706e-05, Pose{{5.9072659626756625, -5.516168586747763},
                                             {-0.8709548441102676, -0.49136306283730713},
                                             139860.1810475639,
                                             1.0333814261519163e-09}},
                {4.300367794537706e-06});
}

TEST_CASE("the engines agree in the tip of a cusp that is far from the origin", "[regressions]") {
  Case c{.absorbing = false, .source = {-5.716104062895256e-06, 0.005971715029562119}, .time = 2.207979327842689};
  c.scene.add(hl::Disk({-0.5, 0}, 0.5));
  c.scene.add(hl::Disk({0.5, 0}, 0.5));
  c.walls.set(0, hl::Reflecting{});
  check_engines(c, "solve_held", {0.0027328221364843496},
                {0.00027328221364843495, Pose{{716.054898581152, 350.2220767031429},
                                              {-0.006456440988478339, -0.9999791569676652},
                                              21556194.523587637,
                                              340655.99139186385}});
}

TEST_CASE("the engines agree on the flux through a cusp after a held wall is switched off", "[regressions]") {
  {
    Case c{.absorbing = false, .source = {0.0032984773082458028, 0.023757882995330777}, .time = 83234693.72050652};
    c.scene.enclose(hl::Disk({1.1906666305136924, -0.14937528236348305}, 1.2));
    c.scene.add(hl::Disk({0.8493134400329574, -0.10655076044693536}, 0.8559710181848659));
    c.walls.set(0, hl::Robin{8.011937779050468});
    c.walls.set(1, hl::Robin{1.4375426045490813});
    check_engines(c, switched_calls[1], {0.00039209347327135634}, {3.9209347327135636e-05});
  }
  {
    Case c{.absorbing = false, .source = {1.785668726791975, -1.0428050423671273}, .time = 35856575.53218723};
    c.scene.enclose(hl::Disk({1.054481176855768, -0.5727734697564774}, 1.2));
    c.scene.add(hl::Disk({0.7675876219596712, -0.4169385241023605}, 0.8735150200576736));
    c.walls.set(0, hl::Robin{3.868939297710494});
    check_engines(c, switched_calls[1], {2.4618749081738042e-05}, {0.0002461874908173804});
  }
}

TEST_CASE("the engines agree where disks are tangent", "[regressions]") {
  {
    Case c{.absorbing = false, .source = {-0.02102278362799792, 0.0020214001285374086}, .time = 0.08503936594850614};
    c.scene.add(hl::Disk({-0.050512287847154856, -0.4974419652345851}, 0.5));
    c.scene.add(hl::Disk({0.04704120285322151, 0.463258929492803}, 0.4656411821571367));
    c.walls.set(0, hl::Reflecting{});
    check_engines(c, "slowest_rate", {9.088581178438637e-05}, {0.0009088581178438637});
  }
  {
    Case c{.absorbing = false, .source = {-1.7349510906424535, 0.4000825418294409}, .time = 0.006362808325793849};
    c.scene.add(hl::Disk({-0.05376959936407902, -0.4971004226353327}, 0.5));
    c.scene.add(hl::Disk({0.025083071713092802, 0.23189322027756493}, 0.2332458490461586));
    c.walls.set(0, hl::Reflecting{});
    c.walls.set(1, hl::Reflecting{});
    check_engines(c, "solve_uniform", {0.0001826479591077904}, {0.0018264795910779038});
  }
  {
    Case c{.absorbing = false, .source = {1.7707380780437558, 0.7533336671033466}, .time = 16.89288892632591};
    c.scene.add(hl::Polygon({{-1, -0.7}, {0, -0.7}, {0, 0.5}, {-1, 0.5}}));
    c.scene.add(hl::Disk({0.46174895846108693, 0}, 0.46174895846108693));
    c.walls.set(0, hl::Reflecting{});
    c.walls.set(1, hl::Robin{0.21416387889030655});
    check_engines(c, "harmonic", {1.813491516950103e-05}, {0.0001813491516950103});
  }
  {
    Case c{.absorbing = false, .source = {-1.6249467890708946, -0.15509804645834335}, .time = 4.427342027346327};
    c.scene.enclose(hl::Disk({-0.9255504173005351, -0.7637777327435027}, 1.2));
    c.scene.add(hl::Disk({-0.33421514905978644, -0.27579922608854285}, 0.4333185652289715));
    c.walls.set(0, hl::Robin{0.27834752607391605});
    c.walls.set(1, hl::Reflecting{});
    check_engines(c, "steady", {0.00018784127501058403}, {0.0018784127501058404});
  }
  {
    Case c{.absorbing = false, .source = {-0.01208699064447123, 0.017858913540942215}, .time = 0.26765818005898345};
    c.scene.enclose(hl::Disk({-1.0027643500741146, -0.6591385728512925}, 1.2));
    c.scene.add(hl::Disk({-0.6171704573556762, -0.40567941454772816}, 0.7385629024127884));
    c.walls.set(1, hl::Robin{7.27165077777439});
    check_engines(c, "exchange", {0.00010620008723640455}, {1.0620008723640456e-05});
  }
  {
    Case c{.absorbing = false, .source = {0.5872795465685919, 0.15294904938008813}, .time = 1.5179734170496535};
    c.scene.add(hl::Slit({0, 0}, {0.626722710338464, 0.16456309383226853}));
    c.scene.add(hl::Disk({-0.3544407795685906, 0.13499262183269975}, 0.37927730510861907));
    c.walls.set(0, hl::Robin{0.16373719965770323});
    c.walls.set(1, hl::Reflecting{});
    check_engines(c, "steady", {0.008332920750594604}, {0.0008332920750594604});
  }
}

TEST_CASE("a loose fit's coefficients cancel far from every check point", "[regressions]") {
  Case c{.source = {1.0389733410818145, -1.2595481739260692}, .time = 0.00865156255920388};
  c.scene.add(hl::Ellipse({0, 0}, 0.8, 0.1433853245735028, 0.6899657103632701));
  c.scene.add(hl::Disk({-0.37337095408708376, -0.14303299674752912}, 0.45));
  check_engines(c, "passage_map", {0.007871453239871486}, {0.0007871453239871486});
}

TEST_CASE("a thin ellipse that a disk overlaps keeps its poles inside", "[regressions]") {
  Case c{.absorbing = false, .source = {-0.9048238088437276, 1.1081312965575358}, .time = 0.6823232482423197};
  c.scene.add(hl::Ellipse({0, 0}, 0.8, 0.07104489982891281, 2.2793508842677634));
  c.scene.add(hl::Disk({0.3214145587576147, 0.2551181771082125}, 0.45));
  c.walls.set(0, hl::Reflecting{});
  check_engines(c, "exchange", {0.0001764546107376785}, {1.7645461073767848e-05});
}

TEST_CASE("the engines agree where curves touch, or cross at a shallow angle", "[regressions]") {
  {
    Case c{.absorbing = false, .source = {-0.48982364838669623, 1.1657601874584882}, .time = 0.458578764545614};
    c.scene.add(moved(hl::Spline({{-0.34086612646763736, -0.04501588218856119},
                                  {-0.20887324638214755, -0.16876034486641214},
                                  {0.045272347270979986, -0.18298912449408283},
                                  {0.2475443104958597, -0.10731474131866739},
                                  {0.34141199452725796, 0.023238314301885086},
                                  {0.23861853510684516, 0.15723050859790075},
                                  {0.011017223004421359, 0.1897566315734787},
                                  {-0.265267369534186, 0.09454318496787334}}),
                      {0.331752014369282, 0.0713698878993726}));
    c.scene.add(hl::Disk({-0.317688788520169, -0.1626145321883616}, 0.3568888516474735));
    c.walls.set(0, hl::Reflecting{});
    c.walls.set(1, hl::Robin{1.297685412462555});
    check_engines(c, "solve_uniform", {0.00045752091893269843}, {4.575209189326984e-05});
  }
  {
    Case c{.absorbing = false, .source = {0.03608805194731737, -0.9534307282530473}, .time = 3.4014919781040587};
    c.scene.add(hl::Disk({0.19081622870276047, -0.47016749368849675}, 0.5074133475359777));
    c.scene.enclose(hl::Disk({0.639296832572515, -1.5752150199018446}, 1.7));
    check_engines(c, "solve_held", {0.00012232010783261288}, {0.0012232010783261287});
  }
  {
    Case c{.absorbing = false, .source = {-1.5662425077174122, 1.545382227788869}, .time = 6.934057698085638};
    c.scene.add(moved(hl::Ellipse({0, 0}, 0.3290485118631833, 0.1557574614616704, 2.7725390798613345),
                      {-0.2012808669971608, 0.1839611237712489}));
    c.scene.add(moved(hl::Spline({{0.34252006380614425, 0.08926236143552932},
                                  {-0.03162359803537934, 0.28303143405825304},
                                  {-0.3300226194888749, 0.04073019810373457},
                                  {-0.15122344514490105, -0.2808145094720097},
                                  {0.1990179156471949, -0.20830663247062808}}),
                      {0.05513241112992309, -0.2802673994862497}));
    check_engines(c, "passage_map", {0.0006963131840047518}, {6.963131840047519e-05});
  }
  {
    Case c{.source = {-1.8191575331286847, 1.1272311258571013}, .time = 0.04397817239504704};
    c.scene.add(moved(hl::Ellipse({0, 0}, 0.47615869815972905, 0.43190546194384083, 0.46793944949804134),
                      {-0.14459625588785668, 0.40763552627067634}));
    c.scene.enclose(hl::Polygon({{-1.2152286955602725, -0.46175667867368875},
                                 {1.3086243016400962, 0.49749618085956004},
                                 {0.7046904943977752, 2.0864829994767318},
                                 {-1.8191625028025935, 1.1272301399434828}}));
    check_engines(c, "solve", {0.00047918005570681064}, {4.791800557068107e-05});
  }
  {
    Case c{.source = {-0.025183376331374806, -0.017430421796203875}, .time = 0.3834149032410194};
    c.scene.add(moved(hl::Ellipse({0, 0}, 0.39171332789106467, 0.25784118753871527, 1.1917510522854249),
                      {-0.07817293788298445, 0.3165823300469739}));
    c.scene.enclose(hl::Disk({-1.0257939884158738, 1.3568860374906098}, 1.7));
    check_engines(c, "first_passage", {0.00010238838338123843}, {0.0010238838338123843});
  }
}

TEST_CASE("the poles split the particles in rooms that a slit parts", "[regressions]") {
  {
    hl::Scene scene;
    hl::BoundaryConditions walls;
    scene.enclose(hl::Polygon({{-0.15924313010938837, 0.10753851652855435},
                               {-0.15712518627433386, 0.10477942633355695},
                               {-0.1560037185901835, 0.10331846668007959},
                               {-0.15462134168564748, 0.10437961236063484},
                               {-0.1557428093697978, 0.10584057201411219},
                               {-0.15786075320485232, 0.1085996622091096}}));
    scene.add(hl::Slit({-0.15988427646933126, 0.10266148249850246}, {-0.15160700588433906, 0.10901531400366594}));
    walls.set(0, 0, hl::Reflecting{});
    walls.set(0, 1, hl::Robin{1.0904124145656139e-18});
    walls.set(0, 2, hl::Robin{1.9136033245214943e-16});
    walls.set(0, 3, hl::Robin{0.017054478459449605});
    walls.set(0, 5, hl::Robin{1.1060053391666358});
    check_splitting(scene, walls, {.diffusivity = 0.0035400356128920518, .tolerance = 4.676262298187729e-06},
                    {-0.15788303058908357, 0.1085825615106033});
  }
  {
    hl::Scene scene;
    hl::BoundaryConditions walls;
    scene.enclose(hl::Polygon({{0, 0},
                               {1, 0},
                               {1.4599047594259829, 0},
                               {1.4599047594259829, 0.000852194164423481},
                               {1, 0.000852194164423481},
                               {0, 0.000852194164423481}}));
    scene.add(hl::Slit({1, -1}, {1, 2}));
    walls.set(0, 0, hl::Robin{1.2328135086805887});
    walls.set(0, 1, hl::Reflecting{});
    walls.set(0, 2, hl::Robin{1.4495958307842109e-16});
    walls.set(0, 3, hl::Reflecting{});
    walls.set(0, 4, hl::Reflecting{});
    walls.set(0, 5, hl::Robin{508.947966244627});
    walls.set(1, 0, hl::Reflecting{});
    walls.set(1, 1, hl::Reflecting{});
    check_splitting(scene, walls, {.tolerance = 0.00015996640400623327}, {0.09376349909822933, 0.0006985913905397502});
  }
}

TEST_CASE("no sample time of a rule falls into the sliver after a break", "[regressions]") {
  const double span = 1.0654913938863002e-07;
  const hl::HeatFlux pulsed{1.0, hl::TimeProfile::pulses(0, span, 4.680913668025618e-06, 5)};
  const hl::HeatSolver solver(hl::Disk(0, 1), hl::BoundaryConditions().set(0, pulsed),
                              {.tolerance = 1.2439201125178162e-06, .engine = hl::Engine::elements});
  const hl::Shares shares = solver.capture({}, {1e-6, 0.06645784062});
  CHECK(shares.converged());
  CHECK_NEAR(shares.cumulative_flux(0, 0.06) / (-2 * pi * 5 * span), 1, 1e-5);
}

TEST_CASE("the elements' flux holds long after an emitter has started beside a disk", "[regressions]") {
  const double t = 650040.1288787494;
  const auto solver = [](double tolerance, hl::Engine engine) {
    return hl::HeatSolver(hl::Disk(0, 1), hl::BoundaryConditions().set(0, hl::Robin{0.14132668326201142}),
                          {.tolerance = tolerance, .decay_rate = 1.6371429236782367e-07, .engine = engine});
  };
  const hl::Emitter emitter{{-1.0273392742958893, 0.955853648118758}, 1};
  const hl::Shares shares = solver(0.0025573233527403697, hl::Engine::elements).capture(emitter, t);
  const hl::Solution right = solver(1e-8, hl::Engine::poles).solve(emitter, t);
  CHECK_NEAR(shares.flux(0, t), right.flux(0), converged_estimate(shares) * right.flux_scale());
  CHECK_NEAR(shares.cumulative_flux(0, t), right.cumulative_flux(0), converged_estimate(shares) * right.heat_scale());
}

TEST_CASE("the elements' flux into a held wall holds at each time after a break", "[regressions]") {
  const std::vector<double> times{0, 0.10753680206423036};
  hl::Scene scene;
  hl::BoundaryConditions walls;
  scene.enclose(hl::Polygon({{-0.25, 0}, {1, 0}, {1, 0.7187342103770508}, {-0.25, 0.7187342103770508}}));
  scene.add(hl::Polygon({{-0.5, -1}, {0, -1}, {0, 2}, {-0.5, 2}}));
  walls.set(0, 0, hl::Reflecting{});
  walls.set(0, 2, hl::Reflecting{});
  walls.set(1, 1, hl::Dirichlet{1.0, hl::TimeProfile::table(times, {0.7695067486934568, -0.5641613311258613})});
  const auto solver = [&](double tolerance, hl::Engine engine) {
    return hl::HeatSolver(scene, walls, {.tolerance = tolerance, .decay_rate = 2.0499026629487003, .engine = engine});
  };
  const hl::History history =
      solver(0.0025234335698603567, hl::Engine::elements).solve({}, {0.0025051915335282428, 0.6371005776958164});
  for (const double start : times) {
    for (const double t : {1.002 * start, 1.1 * start}) {
      if (t < 0.0026) continue;
      const hl::Solution u = history.at(t), right = solver(1e-5, hl::Engine::poles).solve({}, t);
      CHECK_NEAR(u.flux(1), right.flux(1), (converged_estimate(u) + converged_estimate(right)) * u.flux_scale());
    }
  }
}

TEST_CASE("of nested bodies of one size, the same has the area in any pose", "[regressions]") {
  std::vector<double> times;
  for (const Pose& pose : {Pose(), Pose{{-0.26629481991439646, 0.2811547807671723},
                                        {0.5278384500454595, -0.8493447890307015},
                                        1161811.7444807074,
                                        2.239867021143606}}) {
    hl::Scene scene;
    hl::BoundaryConditions walls;
    scene.add(hl::Polygon({{-1, 0}, {0, 0}, {0, 0.5}, {-1, 0.5}}));
    scene.add(hl::Polygon({{0, 0}, {1, 0}, {1, 1}, {0, 1}}));
    scene.add(hl::Polygon({{0, 0.5}, {1, 0.5}, {1, 1.5}, {0, 1.5}}));
    scene.enclose(hl::Polygon({{-1.5, -1}, {1.5, -1}, {1.5, 1.5}, {-1.5, 1.5}}));
    walls.set(3, hl::Robin{57.80089929455665 * pose.reactivity()});
    walls.fill(0, pose(hl::Material{0.12870365141358883, 1, 0.876707086667929, 0, 0.004332398825056215}));
    walls.fill(1,
               pose(hl::Material{11.640200116092007, 2.8593019324239135, 0.003283240086115873, 0, 1.805895401356001}));
    walls.fill(2, pose(hl::Material{11.101859420787436, 0.4144692890996325, 0.3324638190848341, 0, 308.9020240428182}));
    const hl::MeanFirstPassageTime time(pose(scene), walls, pose(hl::Options{.tolerance = 1e-4}));
    CHECK(time.converged());
    times.push_back(time(pose(Point(0.5, 0.75))) / pose.time());
  }
  CHECK_NEAR(times[0], times[1], 2e-3);
}

TEST_CASE("the estimate of an effective medium holds among slits, and for a body with many corners", "[regressions]") {
  {
    hl::Scene scene;
    scene.add(
        hl::Slit({-1.9475817350574896e-08, 3.5824362509896525e-09}, {-1.9993627065089595e-08, 4.623495132624649e-09}));
    scene.add(hl::Disk({-2.0001181797456932e-08, 5.285487244304698e-09}, 5.233923300854798e-10));
    scene.repeat({1.0130306028413893e-09, 6.326490142120595e-10}, {-5.449456749982445e-10, 1.2996680540136674e-09});
    check_conductivity(scene, {}, {.diffusivity = 2.571821824524131e-09, .tolerance = 0.00043542644691418674});
  }
  {
    hl::Scene scene;
    hl::BoundaryConditions walls;
    scene.add(hl::Polygon({{0.6813284918836138, 1.2611567967107389},
                           {0.596652172393111, 1.0920740590941305},
                           {0.5220881429907674, 0.9032093685541684},
                           {0.6212382167143621, 0.7601075743998786},
                           {0.8074599976574274, 0.8285625671132517},
                           {0.910285794319224, 0.9342789227714289},
                           {0.9481608077396492, 1.121331040764702}}));
    walls.fill(0, {1.493718457474123, 0.485675536037253, 0, 0, infinity});
    scene.repeat({1, 0}, {-0.26846307914355894, 1.30206746260043});
    check_conductivity(scene, walls, {.tolerance = 2.1857149297194512e-05});
  }
}

TEST_CASE("a good conductor that is tangent to its own copies keeps Keller's duality", "[regressions]") {
  hl::Scene scene;
  scene.add(moved(hl::Spline({{0.224242772503207, -0.29069346343344327},
                              {0.2746547509478887, -0.037585124394948904},
                              {0.008867944609337347, 0.26829997134927175},
                              {-0.2672546518948415, 0.2510986709736632},
                              {-0.26831699476168025, 0.020754997603238512},
                              {0.002515092825892934, -0.27414628902188803}}),
                  {0.8747263827129821, -0.5015457319521204}));
  scene.repeat({0.22579731612594145, 0.3957722876097447}, {-2.0286274223349525, 0.9083048860744576});
  const double contrast = 772891.8263098943;
  const auto solve = [&](double conductivity, double tolerance) {
    return hl::effective_medium(scene, hl::BoundaryConditions().fill(0, {conductivity}), {.tolerance = tolerance});
  };
  const hl::EffectiveMedium medium = solve(contrast, 0.008958025533425198);
  const hl::Tensor k = medium.conductivity(), dual = solve(1 / contrast, 2e-8).conductivity();
  CHECK_NEAR(k.yy * (dual.xx * dual.yy - dual.xy * dual.xy) / dual.yy, 1, converged_estimate(medium));
}

TEST_CASE("a source beside the corner of a material sends the right heat through each ray", "[regressions]") {
  for (const auto& [angle, source, t, tolerance] :
       {std::tuple(2.2080808495150026, Point(0.00500036628732322, 0.003058271661207967), 0.03232825952311324,
                   7.338076351995594e-05),
        {2.7378826161743373,
         {-6.055236209899349e-05, 6.405506168397314e-05},
         0.002069110135035147,
         2.1973765191468573e-05}}) {
    Vertices sector{0};
    for (int j = 0; j <= 6; ++j) sector.push_back(std::polar(8.0, std::lerp(0.0, angle, j / 6.0)));
    const hl::Solution u =
        hl::HeatSolver(hl::Polygon(sector), hl::BoundaryConditions().fill(0, {1}), {.tolerance = tolerance})
            .solve(hl::PointSource{source}, t);
    CHECK_NEAR(u.cumulative_flux(0, 0), -heat_through_x_axis(source, t), converged_estimate(u));
  }
}

TEST_CASE("an emitter may lie where four filled disks are tangent", "[regressions]") {
  hl::Scene scene;
  hl::BoundaryConditions walls;
  scene.add(hl::Disk({0.25, 0}, 0.25));
  scene.add(hl::Disk({-1, 0}, 1));
  scene.add(hl::Disk({-0.25, 0}, 0.25));
  scene.add(hl::Disk({-0.75, 0}, 0.75));
  walls.fill(0, {2092.7507124135122, 0.24026659914159934, 0.7224684723696914, 0, infinity});
  walls.fill(1, {0.3228380005898205, 1, 0, 0, infinity});
  walls.fill(2, {2.7796879822101457, 0.7556925074347312, 3.030748372208651, 0, infinity});
  walls.fill(3, {0.25417247157812545, 0.28583634777149264, 0, 0, infinity});
  const double omega = 1 / 0.2170834678480122;
  const auto solve = [&](double tolerance) {
    return hl::HeatSolver(scene, walls, {.tolerance = tolerance, .decay_rate = 0.23733020728137438})
        .harmonic(hl::Emitter{0, 1, hl::TimeProfile::sine(omega)}, omega);
  };
  const hl::Harmonic loose = solve(0.00021677656881426168), tight = solve(7e-6);
  // The scale is at least the rate over 4 pi times the least conductivity.
  const double allowed = (converged_estimate(loose) + converged_estimate(tight)) / (4 * pi * 0.0726);
  for (const Point z : Vertices{0.25, -0.25, -1, -1.75, {0, 0.3}, {0.02, 0.05}})
    CHECK_NEAR(loose(z).amplitude, tight(z).amplitude, allowed);
}

TEST_CASE("the elements' estimate covers a short Krylov model where the heat has hardly passed a neck",
          "[regressions]") {
  Case c{.absorbing = false, .source = {-0.908489296099667, 0.6152077557522293}, .time = 0.1686920512135169};
  c.scene.enclose(hl::Polygon(
      {{-1, 0}, {-0.3547003463003542, 0}, {0, 0.9999616935810842}, {0.3547003463003542, 0}, {1, 0}, {1, 1}, {-1, 1}}));
  c.walls.set(0, hl::Reflecting{});
  c.walls.set(0, 4, hl::Robin{0.33230007102789294});
  const hl::Shares shares = with_elements(c).capture(1e-3);
  const hl::Solution u = c.solve(1e-6);
  CHECK(measured_error(c, shares, u) + converged_estimate(u) <= converged_estimate(shares));
}

TEST_CASE("the estimate of the shares holds where errors cancel in it, and where the inversion's is the largest",
          "[regressions]") {
  const auto check = [](const Case& c, double tolerance) {
    const hl::Shares shares = with_elements(c).capture(tolerance);
    CHECK(measured_error(c, shares, c.solve(tolerance / 30)) <= converged_estimate(shares));
  };
  {
    Case c{.absorbing = false, .source = {0.8236754311200858, -1.3173538470286603}, .time = 0.9427415311668454};
    c.scene.add(hl::Polygon({{-1.001172328405495, 0.044094169598501126},
                             {-1.1032224944419573, -0.8848164373231691},
                             {0.8848164373231691, -1.1032224944419573},
                             {1.1032224944419573, 0.8848164373231691},
                             {-0.8848164373231691, 1.1032224944419573},
                             {-0.9868666033596315, 0.17431188752028703},
                             {0.3336290875240695, 0.02924216444791599}}));
    c.walls.set(0, 0, hl::Reflecting{});
    c.walls.set(0, 1, hl::Reflecting{});
    c.walls.set(0, 2, hl::Reflecting{});
    c.walls.set(0, 3, hl::Reflecting{});
    c.walls.set(0, 4, hl::Reflecting{});
    c.walls.set(0, 5, hl::Robin{7.12359005526301});
    c.walls.set(0, 6, hl::Reflecting{});
    check(c, 1e-4);
  }
  {
    Case c{.absorbing = false, .source = {0.18858175191341034, -0.7138676586465058}, .time = 0.7572917460253766};
    c.scene.add(hl::Polygon({{0.27745505683492705, -0.9607878431908545},
                             {1.2314805638554396, -0.6953097301536117},
                             {0.6953097301536117, 1.2314805638554396},
                             {-1.2314805638554396, 0.6953097301536117},
                             {-0.6953097301536117, -1.2314805638554396},
                             {0.2587157768669009, -0.9660024508181968},
                             {0.09421182250362053, -0.37483895838260306},
                             {0.11295110247164669, -0.3696243507552609}}));
    c.scene.enclose(hl::Disk({0, 0}, 3));
    c.walls.set(0, hl::Reflecting{});
    check(c, 1e-5);
  }
}

TEST_CASE("the poles' estimate counts the heat that leaks into a reflecting notch, slot or star",
          "[regressions][slow]") {
  const auto check = [](const Case& c) {
    const hl::Solution u = c.solve(1e-8);
    CHECK(measured_error(c, u, c.solve(1e-8 / 300), 60) <= converged_estimate(u));
  };
  {
    Case c{.absorbing = false, .source = {1.2270051207001889, -0.6252532850039387}, .time = 0.18653202591821194};
    c.scene.add(hl::Polygon({{-0.15579077969727406, 1},
                             {-1, 1},
                             {-1, -1},
                             {1, -1},
                             {1, 1},
                             {0.15579077969727406, 1},
                             {0.15579077969727406, -0.26463835767239674}}));
    c.walls.set(0, hl::Reflecting{});
    check(c);
  }
  {
    Case c{.absorbing = false, .source = {-0.9255829339768065, 1.72143302179081}, .time = 23.81968750290028};
    c.scene.add(hl::Polygon({{0.05429826506220204, -1.0030185089802686},
                             {0.9587179968948242, -1.0396440748785019},
                             {1.0396440748785019, 0.9587179968948242},
                             {-0.9587179968948242, 1.0396440748785019},
                             {-1.0396440748785019, -0.9587179968948242},
                             {-0.13522434304587963, -0.9953435627930572},
                             {-0.06265846471488173, 0.796574476171249},
                             {0.12686414339319993, 0.7888995299840376}}));
    c.walls.set(0, 0, hl::Reflecting{});
    c.walls.set(0, 2, hl::Reflecting{});
    c.walls.set(0, 5, hl::Reflecting{});
    c.walls.set(0, 6, hl::Reflecting{});
    c.walls.set(0, 7, hl::Reflecting{});
    check(c);
  }
  {
    Case c{.absorbing = false, .source = {-0.057571312552315845, 0.6087298203309006}, .time = 1.139640903648705};
    c.scene.add(hl::Polygon({{-0.30892258373125375, -0.951087186992237},
                             {0.09036936683332038, -0.278034398321058},
                             {0.8090753384346191, -0.5877049402012088},
                             {0.2923520963998443, 2.902109827619681e-05},
                             {0.8089586423431727, 0.5878655585916654},
                             {0.09031416542406914, 0.27805233434618354},
                             {-0.30911140197356857, 0.951025836226301},
                             {-0.23653487250218896, 0.171816772178915},
                             {-0.9999999950729693, -9.926762452039384e-05},
                             {-0.23650075615504484, -0.17186372930231672}}));
    c.walls.set(0, hl::Robin{0.14283054983364207});
    check(c);
  }
}

}  // namespace scenes
