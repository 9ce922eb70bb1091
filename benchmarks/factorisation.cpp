// The library's regularised QR against Eigen's and, if one is installed, LAPACK's on one thread.
#include <heatlightning/detail/linalg/dense/householder.hpp>

#include "timing.hpp"

#ifdef WITH_LAPACK
extern "C" void zgeqrf_(const int* m, const int* n, void* a, const int* stride, void* tau, void* work, const int* size,
                        int* info);
#endif

namespace examples::factorisation {

void run(const Path& /*name*/) {
  for (const int n : {130, 250, 650}) {
    const int m = 3 * n / 2;
    const hl::detail::Matrix a = hl::detail::Matrix::Random(m, n);
    const std::vector<double> diagonal(static_cast<std::size_t>(n), 2e-16);
    const double ours = seconds([&] { hl::detail::triangularise(a, hl::detail::Matrix(m, 0), diagonal); });
    Eigen::MatrixXcd stacked(m + n, n);
    const auto refill = [&] { stacked << a, diagonal[0] * Eigen::MatrixXcd::Identity(n, n); };
    std::cout << m << " x " << n << ": Eigen takes " << brief(seconds([&] { refill(), eigen_qr(stacked); }) / ours)
              << " times as long";
#ifdef WITH_LAPACK
    const int rows = m + n;
    const int size = 64 * n;
    Eigen::VectorXcd tau(n), work(size);
    int info = 0;
    const double lapack =
        seconds([&] { refill(), zgeqrf_(&rows, &n, stacked.data(), &rows, tau.data(), work.data(), &size, &info); });
    if (info != 0) throw std::runtime_error("zgeqrf failed");
    std::cout << ", LAPACK " << brief(lapack / ours);
#endif
    std::cout << '\n';
  }
}

const bool added = add_study("factorisation", run);

}  // namespace examples::factorisation
