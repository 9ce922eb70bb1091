// The elements on fixed meshes, with no refinement, against solutions in closed form.
#include <heatlightning/detail/fem/solvers/transfer_solution.hpp>
#include <heatlightning/detail/model/forcing.hpp>

#include "tests/support/shapes.hpp"

namespace convergence {
using namespace hl::detail;

struct Errors {
  double size;   ///< the root of the mean area of an element
  double field;  ///< in the root mean square
  double flux;   ///< into the room
};

/// A room whose walls are held at the exact solution of (Laplacian - s) u = 0.
struct Exact {
  hl::Scene scene;
  hl::BoundaryConditions walls;
  double s;
  std::function<double(Point)> u;
  double flux;

  /// Elements of one degree, with sides of at most h. The vertex at the origin is enriched as it is `at_origin`.
  [[nodiscard]] Errors solve(double h, std::size_t degree, Singularity at_origin = {}) const {
    const auto problem = std::make_shared<Problem>(
        outlines_of(scene), hl::BoundaryConditions(walls).set(0, hl::Dirichlet{u}), hl::Options{.threads = 1});
    const auto scales = [](const WallSizes& /*sizes*/) { return ErrorScales{.field = 1, .flux = 1}; };
    const StationaryQuery query(std::make_shared<Forcing>(problem, hl::InitialHeat()),
                                Outputs::of_bodies(problem->boundary), FieldRequest(), {s, scales, {0, 1}});
    const Boundary& boundary = query.problem().boundary;
    hl::Box frame = boundary.box();
    frame.add(hl::Box::round(0, 10));
    const GradedMesh mesh(
        boundary, frame, std::vector<double>(boundary.edges().size()), [h](const Triangle& /*triangle*/) { return h; },
        1'000'000, 1e-13);
    std::vector<VertexDegree> degrees(mesh.vertex_count(), {degree});
    for (std::size_t v = 0; v < degrees.size(); ++v) {
      if (mesh.triangles().points()[v] == 0.0) degrees[v].singularity = at_origin;
    }

    const TransferPlan plan(query);
    SolveContext context(query.problem(), ErrorBudget(query), alone());
    const auto solved =
        evaluate_transfer(plan, context, Space(context.problem, std::make_shared<ElementList>(mesh), degrees));
    const Space& space = solved->space;
    VectorPair x(space.size(fine));
    solved->levels[fine].models[1].add_field(plan.time_weights.nodes, {1}, x, 0);
    double squares = 0, area = 0;
    for (std::size_t e = 0; e < space.elements().size(); ++e) {
      for (const WeightedPoint& point : PointSet{PointSet::area, degree}.points()) {
        const ElementMap map = space.elements().map(e, point.at);
        double error = -u(map.place.point());
        space.for_each_function({e, point.at}, fine,
                                [&](Unknown i, const Jet<double>& f) { error += x[i][0] * f.value; });
        squares += point.weight * std::abs(map.jacobian()) * error * error;
        area += point.weight * std::abs(map.jacobian());
      }
    }
    return {std::sqrt(area / to_double(space.elements().size())), std::sqrt(squares / area),
            std::abs(solved->levels[fine].outputs[1][0][0].real() - flux)};
  }
};

/// The observed order between a mesh and a finer one.
double order(const Errors& coarser, const Errors& finer, double Errors::*error) {
  return std::log(coarser.*error / finer.*error) / std::log(coarser.size / finer.size);
}

/// exp(3x) on a square. The flux into the walls is minus s times the integral of u.
Exact exponential() {
  return {room_of(rectangle({-1, -1}, {1, 1})),
          {},
          9,
          [](Point z) { return std::exp(3 * z.real()); },
          -12 * std::sinh(3.0)};
}

TEST_CASE("the field converges at the order p + 1, and a flux at about 2p", "[convergence]") {
  // A filled body of the medium's own material, in perfect contact, changes only the mesh and the unknowns.
  Exact with_membrane = exponential();
  with_membrane.walls.fill(with_membrane.scene.add(rectangle({-0.4, -0.5}, {0.5, 0.3})), {.diffusivity = 1});
  const Exact disk{room_of(hl::Disk(0, 1)), {}, 9, exponential().u, -6 * pi * std::cyl_bessel_i(1, 3.0)};
  for (const Exact& exact : {exponential(), with_membrane, disk}) {
    for (const std::size_t degree : {2U, 3U, 4U}) {
      const Errors coarser = exact.solve(0.3, degree), finer = exact.solve(0.075, degree);
      CAPTURE(degree, coarser.flux, finer.flux);
      CHECK_NEAR(order(coarser, finer, &Errors::field), to_double(degree + 1), 0.5);
      // At a right angle the flux's adjoint goes like r^2 log r, which holds the order to p + 3.
      const bool smooth = exact.scene.outline(0).vertices.empty();
      if (smooth || 2 * degree <= degree + 3) CHECK(order(coarser, finer, &Errors::flux) > to_double(2 * degree) - 1);
    }
  }
}

TEST_CASE("on one mesh, each degree gains a factor of several", "[convergence]") {
  double before = exponential().solve(0.7, 2).field;
  for (std::size_t degree = 3; degree <= 12; ++degree) {
    const double error = exponential().solve(0.7, degree).field;
    CHECK(error < before / 5);
    before = error;
  }
  CHECK(before < 1e-13);
}

TEST_CASE("at a re-entrant corner the order is 4/3 at any degree, and singular functions cut the error",
          "[convergence]") {
  const hl::Polygon l_shape({{0, 0}, {1, 0}, {1, 1}, {-1, 1}, {-1, -1}, {0, -1}});
  const auto singular = [](Point z) {
    return std::pow(std::abs(z), 2.0 / 3) * std::sin((std::arg(z * std::polar(1.0, -0.75 * pi)) + 0.75 * pi) * 2 / 3);
  };
  const Exact exact{room_of(l_shape), {}, 0, singular, 0};
  const Errors coarser = exact.solve(0.5, 4), finer = exact.solve(0.125, 4);
  CHECK_NEAR(order(coarser, finer, &Errors::field), 4.0 / 3, 0.3);
  CHECK(exact.solve(0.125, 4, Singularity(2.0 / 3)).field < finer.field / 10);
}

}  // namespace convergence
