#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/special_functions/expint.hpp>
#include <heatlightning/fitting.hpp>

#include "tests/support/pumping.hpp"
#include "tests/support/shapes.hpp"

namespace {

using scenes::Numbers, scenes::Pumping;

std::vector<hl::Observation> on_a_line(const Numbers& times, const Numbers& values, double sigma = 0) {
  return hl::detail::tabulated(times.size(), [&](std::size_t i) {
    return hl::Observation{0, times[i], values[i], sigma};
  });
}

/// A closed form as a model.
auto closed_form(const std::vector<hl::Observation>& data, double (*value)(const Numbers&, double time)) {
  return [=](const Numbers& p) {
    return hl::detail::mapped(data, [&](hl::Observation row) { return value(p, row.time); });
  };
}

bool says(const hl::ParameterFit& fit, const std::string& words) {
  return fit.table().find(words) != std::string::npos;
}

}  // namespace

TEST_CASE("a straight line has the textbook's values, errors and intervals", "[fitting]") {
  const Numbers x{0, 1, 2, 3, 4, 5}, y{1.1, 2.9, 5.2, 6.8, 9.3, 10.7};
  const double slope = 34.4 / 17.5, intercept = 6 - 2.5 * slope;
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += std::pow(y[i] - intercept - slope * x[i], 2);
  for (const double sigma : {0.0, 0.3}) {
    const auto data = on_a_line(x, y, sigma);
    const hl::ParameterFit fit =
        hl::fit_parameters(closed_form(data, [](const Numbers& p, double t) { return p[0] + p[1] * t; }),
                           {{"intercept"}, {"slope"}}, data);
    const double noise = sigma > 0 ? sigma : std::sqrt(sum / 4), error = noise / std::sqrt(17.5);
    CHECK(fit.converged());
    CHECK_NEAR(fit.value(0), intercept, 1e-6);
    CHECK_NEAR(fit.value(1), slope, 1e-6);
    CHECK_NEAR(fit.standard_error(1), error, 1e-6);
    CHECK_NEAR(fit.correlation(0, 1), -2.5 / std::sqrt(55.0 / 6), 1e-6);
    CHECK_NEAR(fit.rms(), std::sqrt(sum / 6), 1e-6);
    CHECK_NEAR(fit.fitted()[5] + fit.residuals()[5], 10.7, 1e-12);
    CHECK_NEAR(fit.interval(1).high, slope + (sigma > 0 ? 1.959964 : 2.776445) * error, 1e-5);
    CHECK_NEAR(fit.interval(1, 0.5).low, slope - (sigma > 0 ? 0.674490 : 0.740697) * error, 1e-5);
    CHECK(fit.notices().empty());
  }
}

TEST_CASE("a pumping test has the optimum of Theis's formula, from any start", "[fitting]") {
  const std::vector<hl::Observation> data = Pumping::observed(1, 12, 0.03);
  const hl::ParameterFit right =
      hl::fit_parameters([&](const Numbers& p) { return Pumping::theis(p, data); }, Pumping::parameters(), data);
  for (const Numbers& start : {Numbers{10, 1e-4}, {1e4, 1e-7}, {0.1, 1e-2}}) {
    CAPTURE(start);
    const hl::ParameterFit fit = hl::fit_parameters(Pumping::model, Pumping::parameters(start), data);
    CHECK(fit.converged());
    for (std::size_t k = 0; k < 2; ++k) {
      CHECK_NEAR(fit.value(k), right.value(k), converged_estimate(fit) * right.standard_error(k));
      CHECK_NEAR(fit.standard_error(k), right.standard_error(k), 0.01 * right.standard_error(k));
    }
  }
}

TEST_CASE("at the ends of an interval the least sum of squares has risen as the F test says", "[fitting]") {
  const std::vector<hl::Observation> data = Pumping::observed(2, 4, 0.2);
  const hl::ParameterFit fit = hl::fit_parameters(Pumping::model, Pumping::parameters(), data);
  const auto [low, high] = fit.interval(1, 0.95);
  CHECK(high - fit.value(1) > 1.5 * (fit.value(1) - low));
  for (const double storage : {low, high}) {
    double least = 1e300;
    for (double k = 20; k < 200; k *= 1.002) {
      const Numbers values = Pumping::theis({k, storage}, data);
      double sum = 0;
      for (std::size_t i = 0; i < data.size(); ++i) sum += std::pow(values[i] - data[i].value, 2);
      least = std::min(least, sum);
    }
    CHECK_NEAR(6 * (least / fit.sum_of_squares() - 1), quantile(boost::math::fisher_f(1, 6), 0.95), 0.03);
  }
}

TEST_CASE("parameters that trade, or do nothing, are not identifiable, and leave the others as they were",
          "[fitting]") {
  const std::vector<hl::Observation> data = Pumping::observed(3, 8, 0.03);
  const hl::ParameterFit plain = hl::fit_parameters(Pumping::model, Pumping::parameters(), data);
  std::vector<hl::Parameter> more = Pumping::parameters();
  more.insert(more.end(), {{"twin", 2, 0}, {"idle", 0}});
  const hl::ParameterFit fit = hl::fit_parameters(
      [](const Numbers& p) {
        return Pumping::model({p[0] * p[2], p[1]});
      },
      more, data);
  CHECK(fit.converged());
  for (const std::size_t k : {0U, 2U, 3U}) {
    CHECK_FALSE(fit.identifiable(k));
    CHECK(std::isinf(fit.standard_error(k)));
    CHECK(std::isnan(fit.correlation(k, 1)));
  }
  CHECK_NEAR(fit.value(1), plain.value(1), 0.02 * plain.standard_error(1));
  CHECK_NEAR(fit.standard_error(1), plain.standard_error(1), 0.01 * plain.standard_error(1));
  CHECK(says(fit, "twin is not identifiable"));
  CHECK(fit.interval(2).low == 0);
  CHECK(std::isinf(fit.interval(2).high));
}

TEST_CASE("a parameter at a bound has no standard error, and the model is not called beyond it", "[fitting]") {
  const std::vector<hl::Observation> data = Pumping::observed(4, 8, 0.03);
  std::vector<hl::Parameter> bounded = Pumping::parameters();
  bounded[0].high = 50;
  const auto model = [](const Numbers& p) {
    CHECK(p[0] <= 50);
    return Pumping::model(p);
  };
  const hl::ParameterFit fit = hl::fit_parameters(model, bounded, data);
  const hl::ParameterFit held = hl::fit_parameters(
      [&](const Numbers& p) {
        return Pumping::theis({50, p[0]}, data);
      },
      {bounded[1]}, data);
  CHECK(fit.converged());
  CHECK((fit.value(0) == 50 && fit.at_bound(0) && !fit.at_bound(1) && std::isnan(fit.standard_error(0))));
  CHECK_NEAR(fit.value(1), held.value(0), 0.02 * held.standard_error(0));
  CHECK_NEAR(fit.standard_error(1), held.standard_error(0), 0.01 * held.standard_error(0));
  CHECK((fit.interval(0).high == 50 && fit.interval(0).low > 45 && fit.interval(0).low < 50));
  CHECK(says(fit, "k is at its upper bound, 50"));
}

TEST_CASE("a logarithm that runs off is at 0, or free upwards; and one that starts with no effect is found",
          "[fitting]") {
  const Numbers times{1, 2, 3, 4, 5, 6};
  const auto rising = on_a_line(times, {1.0, 1.02, 0.99, 1.03, 1.01, 1.04}, 0.02),
             falling = on_a_line(times, {0.9, 0.8, 0.75, 0.67, 0.6, 0.55}, 0.02);
  const auto by_rate = closed_form(rising, [](const Numbers& p, double t) { return p[0] * std::exp(-p[1] * t); });
  const hl::ParameterFit rate = hl::fit_parameters(by_rate, {{"size", 2, 0}, {"rate", 0.3, 0}}, rising);
  CHECK((rate.converged() && rate.at_bound(1) && rate.value(1) < 1e-4 && std::isnan(rate.standard_error(1))));
  CHECK((rate.interval(1).low == 0 && rate.interval(1).high > 1e-3 && rate.interval(1).high < 1e-2));
  CHECK_NEAR(rate.value(0), 1.015, 1e-3);
  CHECK_NEAR(rate.standard_error(0), 0.02 / std::sqrt(6), 1e-4);

  const auto by_lifetime = closed_form(rising, [](const Numbers& p, double t) { return p[0] * std::exp(-t / p[1]); });
  const hl::ParameterFit lifetime = hl::fit_parameters(by_lifetime, {{"size", 2, 0}, {"lifetime", 3, 0}}, rising);
  CHECK((lifetime.converged() && !lifetime.identifiable(1) && std::isinf(lifetime.interval(1).high)));
  CHECK_NEAR(lifetime.interval(1).low * rate.interval(1).high, 1, 0.01);

  CHECK_NEAR(hl::fit_parameters(by_rate, {{"size", 2, 0}, {"rate", 1e-9, 0}}, falling).value(1), 0.1, 0.005);
}

TEST_CASE("on a curved ridge a fit converges, and again from its own optimum", "[fitting]") {
  const auto two_rates = [](const Numbers& p, double t) {
    return p[0] * std::exp(-p[1] * t) + (1 - p[0]) * std::exp(-p[2] * t);
  };
  for (unsigned seed = 0; seed < 60; ++seed) {
    scenes::Dice dice(seed);
    const auto data = hl::detail::tabulated(300, [&](std::size_t i) {
      const double t = 0.01 * static_cast<double>(i);
      return hl::Observation{0, t, two_rates({0.5, 0.9, 1.1}, t) + 0.003 * scenes::normal(dice), 0.003};
    });
    const auto fit_from = [&](const Numbers& p) {
      return hl::fit_parameters(closed_form(data, two_rates),
                                {{"share", p[0], 0, 1}, {"slow", p[1], 0}, {"fast", p[2], 0}}, data);
    };
    const hl::ParameterFit first = fit_from({0.3, 0.5, 2}), again = fit_from(first.values());
    CAPTURE(seed, first.table(), again.table());
    CHECK((first.converged() && again.converged()));
    CHECK(again.sum_of_squares() > first.sum_of_squares() - 0.1);
  }
}

TEST_CASE("a parameter that starts at 0 is found whatever its unit", "[fitting]") {
  for (const double unit : {1e-12, 1.0, 1e12}) {
    std::vector<hl::Observation> data = Pumping::observed(5, 6, 0);
    for (hl::Observation& row : data) row.value = unit * (row.value + 0.3);
    const auto model = [](const Numbers& p) {
      const auto probe = [&](double r) { return hl::Probe(hl::ValueAt{r}, 1, p[1]); };
      const hl::HeatSolver solver(hl::Scene(), {.diffusivity = Pumping::conductivity / Pumping::storage, .threads = 1});
      return hl::Experiment(solver, hl::Emitter{0, p[0]}, {probe(30), probe(90)});
    };
    const hl::ParameterFit fit = hl::fit_parameters(model, {{"rate"}, {"offset"}}, data);
    CAPTURE(unit, fit.table());
    CHECK(fit.converged());
    CHECK_NEAR(fit.value(0) * Pumping::storage / Pumping::rate / unit, 1, 1e-7);
    CHECK_NEAR(fit.value(1) / unit, 0.3, 1e-7);
  }
}

TEST_CASE("a loose tolerance does not blur precise data, and a logger's many times are read right", "[fitting]") {
  const std::vector<hl::Observation> data = Pumping::observed(6, 1500, 1e-4);
  const hl::ParameterFit right =
      hl::fit_parameters([&](const Numbers& p) { return Pumping::theis(p, data); }, Pumping::parameters(), data);
  const hl::ParameterFit fit =
      hl::fit_parameters([](const Numbers& p) { return Pumping::at_tolerance(p, 1e-2); }, Pumping::parameters(), data);
  CHECK_NEAR(fit.value(0), right.value(0), converged_estimate(fit) * right.standard_error(0));
  CHECK_NEAR(fit.rms(), right.rms(), 1e-4 * right.rms());
  CHECK(fit.notices().empty());
}

TEST_CASE("a fit says when its errors are too small, or the solver's too large", "[fitting]") {
  std::vector<hl::Observation> data = Pumping::observed(7, 30, 0.002);
  for (hl::Observation& row : data) row = {row.probe, row.time, row.value + 0.02 * std::sin(std::log(row.time)), 0.002};
  const hl::ParameterFit wavy = hl::fit_parameters(Pumping::model, Pumping::parameters(), data);
  CHECK((wavy.converged() && wavy.serial_correlation() > 0.8));
  CHECK((says(wavy, "the errors and intervals are too small") && says(wavy, "times what the sigmas allow")));

  data = Pumping::observed(7, 4, 0);
  for (hl::Observation& row : data) row.sigma = 1e-15;
  const hl::ParameterFit strict = hl::fit_parameters(Pumping::model, Pumping::parameters(), data);
  CHECK((!strict.converged() && says(strict, "the solver's own error")));

  const hl::ParameterFit cold =
      hl::fit_parameters(Pumping::model, Pumping::parameters({1e-3, 1}), Pumping::observed(7, 4, 0.01));
  CHECK((!cold.converged() && says(cold, "no parameter changes the readings")));

  const hl::ParameterFit cut =
      hl::fit_parameters(Pumping::model, Pumping::parameters(), Pumping::observed(7, 4, 0.01), {.max_steps = 1});
  CHECK((!cut.converged() && says(cut, "after 1 steps")));
}

TEST_CASE("a source is found from two experiments, past steps into a body", "[fitting]") {
  hl::Scene scene = room_of(rectangle({-3, -3}, {3, 3}));
  scene.add(hl::Disk(0, 1));
  const std::vector<hl::Probe> in_time{hl::CapturedBy{0}, hl::ValueAt{{2, 1}}},
      steady{hl::ValueAt{{0, -2}}, hl::FluxInto{1}};
  const auto walls = hl::BoundaryConditions().set(1, hl::Robin{0.5});
  const hl::HeatSolver solver(scene, walls, {.tolerance = 1e-7, .threads = 1});
  const hl::Point truth(1.02, 0.1);
  const hl::Curves curves = solver.measure(hl::PointSource{truth}, in_time, {0.5, 2});
  const hl::Readings settled = solver.measure(hl::Emitter{truth}, steady);
  const double never = hl::detail::infinity;
  const std::vector<hl::Observation> data{{3, never, settled(1), 1e-3},
                                          {0, 2, curves(0, 2), 1e-3},
                                          {1, 0.5, curves(1, 0.5), 1e-3},
                                          {2, never, settled(0), 1e-3}};
  std::size_t inside = 0;
  const auto model = [&](const Numbers& p) {
    inside += std::hypot(p[0], p[1]) < 1 ? 1U : 0U;
    return std::vector{hl::Experiment(solver, hl::PointSource{{p[0], p[1]}}, in_time),
                       hl::Experiment(solver, hl::Emitter{{p[0], p[1]}}, steady)};
  };
  const hl::ParameterFit fit = hl::fit_parameters(model, {{"x", 1.2}, {"y", -1.2}}, data);
  CHECK(inside > 0);
  CHECK_NEAR(fit.value(0), truth.real(), converged_estimate(fit) * fit.standard_error(0));
  CHECK_NEAR(fit.value(1), truth.imag(), converged_estimate(fit) * fit.standard_error(1));
}

TEST_CASE("a fit that ends against what the model refuses says so", "[fitting]") {
  const auto data = on_a_line({1, 2, 3}, {2, 2.1, 1.9});
  const auto model = closed_form(data, [](const Numbers& p, double /*time*/) {
    if (p[0] > 1.5) throw hl::InvalidInput("too large");
    return p[0];
  });
  const hl::ParameterFit fit = hl::fit_parameters(model, {{"level", 1}}, data);
  CHECK((!fit.converged() && says(fit, "refused: too large")));
  CHECK_NEAR(fit.value(0), 1.5, 1e-3);
}

TEST_CASE("a fit reports its progress, and hears a cancel", "[fitting]") {
  const std::vector<hl::Observation> data = Pumping::observed(8, 4, 0.01);
  std::vector<hl::FittingProgress> seen;
  const auto until = [&](std::size_t steps) {
    return hl::FittingOptions{
        [&, steps](const hl::FittingProgress& progress) { return seen.emplace_back(progress).steps < steps; }};
  };
  const hl::ParameterFit fit = hl::fit_parameters(Pumping::model, Pumping::parameters(), data, until(1000));
  CHECK((seen.front().steps == 0 && seen.front().values[0] == 10 && seen.back().steps == fit.diagnostics().steps));
  CHECK_NEAR(seen.back().rms, fit.rms(), 1e-3 * fit.rms());
  CHECK_THROWS_AS(hl::fit_parameters(Pumping::model, Pumping::parameters(), data, until(2)), hl::Cancelled);
  const auto cancelling = [](const Numbers& p) {
    const hl::HeatSolver solver(
        hl::Scene(), {.diffusivity = p[0], .progress = [](const hl::Progress& /*progress*/) { return false; }});
    return hl::Experiment(solver, hl::PointSource{}, {hl::ValueAt{1}, hl::ValueAt{2}});
  };
  CHECK_THROWS_AS(hl::fit_parameters(cancelling, {{"D", 1, 0}}, data), hl::Cancelled);
}

TEST_CASE("bad input to a fit names its row or parameter", "[fitting]") {
  const auto with_row = [](hl::Observation row) {
    std::vector<hl::Observation> data = Pumping::observed(9, 3, 0.01);
    data[4] = row;
    return hl::fit_parameters(Pumping::model, Pumping::parameters(), data);
  };
  const auto with_parameter = [](hl::Parameter second) {
    return hl::fit_parameters(Pumping::model, {Pumping::parameters()[0], std::move(second)},
                              Pumping::observed(9, 3, 0.01));
  };
  CHECK_REFUSED(with_row({0, 1, NAN}), "observation 4: the value must be finite");
  CHECK_REFUSED(with_row({0, NAN, 1}), "observation 4: the time is NaN");
  CHECK_REFUSED(with_row({0, 0, 1}), "observation 4: the time must be positive");
  CHECK_REFUSED(with_row({2, 1, 1}), "observation 4: probe 2 does not exist");
  CHECK_REFUSED(with_row({0, 1, 1, -1}), "observation 4: sigma must be");
  CHECK_REFUSED(with_row({0, 1, 1, 0.1}), "observation 4 has a sigma, and observation 0 has none");
  CHECK_REFUSED(with_row({0, INFINITY, 1}), "there is no steady state");
  CHECK_REFUSED(with_parameter({"Ss", 2, 0, 1}), "parameter 1 (Ss): the start, 2, is outside the bounds");
  CHECK_REFUSED(with_parameter({"Ss", 0, 0}), "parameter 1 (Ss): the start must be positive");
  CHECK_REFUSED(with_parameter({"", 1, 1, 1}), "parameter 1: the lower bound");
  CHECK_REFUSED(with_parameter({"Ss", -1}), "the diffusivity must be positive");
  CHECK_REFUSED(hl::fit_parameters(Pumping::model, Pumping::parameters(), {{0, 1, 1}}),
                "fewer observations than parameters");
  const hl::ParameterFit fit = with_row({1, 0.01, -0.2});
  CHECK_REFUSED(fit.value(2), "parameter 2 does not exist");
  CHECK_REFUSED(fit.interval(0, 95), "between 0 and 1");
}
