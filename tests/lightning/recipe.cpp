#include "tests/support/shapes.hpp"

namespace {
double recipe_error(const hl::Polygon& body, Point source, Complex s, const hl::PaperRecipe& recipe) {
  return hl::HelmholtzSolver(body, {.recipe = recipe})
      .solve(hl::PointSource{source}, s)
      .diagnostics()
      .relative_residual;
}
}  // namespace

TEST_CASE("the paper's recipe converges root-exponentially on the square", "[recipe]") {
  const auto error = [](std::size_t m) { return recipe_error(paper::square(), 2, {30.16, 8.31}, {.poles = m}); };
  const double coarse = error(16);
  const double middle = error(36);
  const double fine = error(64);
  CHECK(coarse / middle > 30);
  CHECK(middle / fine > 30);
  CHECK(fine < 3e-8);
}

TEST_CASE("the paper's recipe gains about 1.2 digits for each Talbot node", "[recipe]") {
  const auto error = [](std::size_t nodes) {
    const hl::Options options{.recipe = hl::PaperRecipe{.poles = 25, .nodes = nodes}};
    const hl::Solution u = hl::HeatSolver(paper::square(), options).solve(hl::PointSource{2}, 0.1);
    CHECK_FALSE(u.converged());
    return u.relative_wall_error();
  };
  CHECK_NEAR(std::log10(error(2) / error(4)) / 2, 1.2, 0.3);
}

TEST_CASE("the L stalls with one Runge centre and is cured by two", "[recipe]") {
  const auto error = [](const std::vector<Point>& centres) {
    return recipe_error(paper::l_shape(), {1.5, 1.5}, {0.68, 0.17}, {.poles = 60, .runge_centres = centres});
  };
  const double one = error({{0.8, 0.8}});
  CHECK(one > 1e-7);
  CHECK(error({{1, 0.5}, {0.5, 1}}) < one / 30);
}

TEST_CASE("a recipe that puts poles in the heat is refused", "[recipe]") {
  CHECK_REFUSED(recipe_error(paper::square(), 2, 1, {.reach = 5}), "a pole outside its body");
  CHECK_REFUSED(recipe_error(paper::l_shape(), 3, 1, {.runge_centres = {{1.5, 1.5}}}), "not inside a body");
}
