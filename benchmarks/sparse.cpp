// The library's multifrontal Cholesky against Eigen's and, if it is installed, CHOLMOD's, on one thread. Each goes from
// the element matrices of a tissue to twelve solves with two right-hand sides.
#include <heatlightning/detail/fem/sizing/first_mesh.hpp>
#include <heatlightning/detail/fem/system/shifted_solver.hpp>

#include "tests/support/large_scenes.hpp"
#include "timing.hpp"
// Eigen's core comes first, from the header above.
#include <Eigen/SparseCholesky>
#ifdef WITH_CHOLMOD
#include <Eigen/CholmodSupport>
#endif

namespace examples::sparse {

using namespace hl::detail;
using SparseMatrix = Eigen::SparseMatrix<double>;
constexpr int solves = 12;

template <class Solver>
requires requires(Solver solver, SparseMatrix a) { solver.compute(a); }
double by_library(const ElementalMatrix& matrix) {
  std::vector<Eigen::Triplet<double>> triplets;
  std::vector<double> entries(most_functions * most_functions + ElementalMatrix::slack);
  for (std::size_t e = 0; e < matrix.elements; ++e) {
    const std::span<const Unknown> at = matrix.unknowns(e);
    matrix.entries(e, entries.data());
    for (std::size_t j = 0; j < at.size(); ++j) {
      for (std::size_t i = j; i < at.size(); ++i)
        triplets.emplace_back(std::max(at[i], at[j]), std::min(at[i], at[j]), entries[j * at.size() + i]);
    }
  }
  SparseMatrix a(to_index(matrix.size), to_index(matrix.size));
  a.setFromTriplets(triplets.begin(), triplets.end());
  Solver solver;
  solver.compute(a);
  Eigen::MatrixXd x;
  for (int k = 0; k < solves; ++k) x = solver.solve(Eigen::MatrixXd(Eigen::MatrixXd::Ones(a.rows(), 2)));
  return x(0, 0);
}

void run(const Path& /*name*/) {
  for (const auto& [cells, degree] : {std::pair(100, 3U), {100, 5U}, {1000, 3U}}) {
    const hl::Scene scene = scenes::tissue(cells, 0.1);
    const auto problem =
        std::make_shared<Problem>(Boundary::of(scene), scenes::all_walls(scene, {0.01}), hl::Options());
    const Point start;
    const StationaryQuery query(Loads::starts(problem, {&start, 1}), {}, {}, {});
    const GradedMesh mesh = first_mesh(*problem, SizeField(query, {0, 5, 50}), {}, [] {});
    const std::vector<VertexDegree> degrees(mesh.vertex_count(), {degree});
    const Space space(*problem, std::make_shared<ElementList>(mesh), {degrees.data(), degrees.size()});
    const Assembly assembly(*problem, space, fine);
    const ElementalMatrix matrix{assembly.size(), space.elements().size(),
                                 [&](std::size_t e) { return assembly.unknowns(e); },
                                 [&](std::size_t e, double* entries) { assembly.matrix(e, 0.2, entries); }};
    double right = 0;
    const double ours = seconds([&] {
      const ElementList ordered(mesh);
      const Cholesky factors(matrix, {matrix, ordered.tree()}, 1, [](double /*share*/) {});
      for (int k = 0; k < solves; ++k) {
        std::vector<double> x(2 * matrix.size, 1);
        factors.solve(std::array{x.data()});
        right = x[0];
      }
    });
    const auto ratio = [&](double (*solve)(const ElementalMatrix&)) {
      return brief(seconds([&] {
                     if (!(std::abs(solve(matrix) / right - 1) < 1e-8))
                       throw std::runtime_error("the solutions differ");
                   }) /
                   ours);
    };
    std::cout << cells << " cells, degree " << degree << ", " << matrix.size << " unknowns: Eigen takes "
              << ratio(by_library<Eigen::SimplicialLLT<SparseMatrix>>) << " times as long";
#ifdef WITH_CHOLMOD
    std::cout << ", CHOLMOD " << ratio(by_library<Eigen::CholmodDecomposition<SparseMatrix>>);
#endif
    std::cout << '\n';
  }
}

const bool added = add_study("sparse", run);

}  // namespace examples::sparse
