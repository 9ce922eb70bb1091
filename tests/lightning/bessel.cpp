#include <boost/math/special_functions/bessel.hpp>
#include <heatlightning/detail/special/kernel.hpp>

#include "tests/support/shapes.hpp"

TEST_CASE("K_n matches values computed to 40 digits with mpmath", "[bessel]") {
  // z, then exp(z) K_n(z) for n = 0, 1 and 7
  const std::vector<std::array<Complex, 4>> table{
      {{{1e-30, 1e-30},
        {68.84691071519981, -0.7853981633974483},
        {4.9999999999999994e+29, -4.9999999999999994e+29},
        {2.8799999999999983e+213, 2.8799999999999983e+213}}},
      {{{1e-08, -3e-08},
        {17.385319924438317, 1.249045263329112},
        {10000000.9999999, 30000000.00000025},
        {-1.1317247837798398e+57, 9.179136431308807e+56}}},
      {{{0.3, 0.4},
        {1.4548832444677438, -0.5617024433914763},
        {1.944908624928472, -1.7203862945078146},
        {7852927.903489034, 1446142.6784079205}}},
      {{{1.99, 0.1},
        {0.8428226389957166, -0.019298356729100376},
        {1.0352829983253147, -0.03270343152766524},
        {2217.426205716268, -607.8230869083059}}},
      {{{0.1, 1.99},
        {0.6668915863231923, -0.5662567320818234},
        {0.5560765099742605, -0.745704579117827},
        {-352.17787854431486, -330.38754695591183}}},
      {{{0.01, 2.01},
        {0.6529274469465149, -0.5796929594735242},
        {0.5314433340085765, -0.7503167680154631},
        {-371.1139990236893, -189.58438992838583}}},
      {{{2.01, 0}, {0.8396557490908678, 0.0}, {1.0302428743356034, 0.0}, {2198.52597782583, 0.0}}},
      {{{3, -4},
        {0.4980190884667385, 0.23801027470488778},
        {0.5102450299328521, 0.29012155126693845},
        {-13.316456537038308, -5.247323600931996}}},
      {{{0.5, 12},
        {0.2633351733014708, -0.24742093198470053},
        {0.2537577931171764, -0.25897527386708136},
        {-0.41730911792655634, -0.13247070477280598}}},
      {{{24, 6},
        {0.24893021145408287, -0.03034653576365821},
        {0.25362179327541357, -0.03213387365717101},
        {0.602876877643408, -0.21931473113989672}}},
      {{{25, 7},
        {0.24262204683194014, -0.03301662721781846},
        {0.24691596479432973, -0.03486159670049559},
        {0.5544117352882972, -0.21965335134155214}}},
      {{{5, 90},
        {0.09601586671804771, -0.09057829392442308},
        {0.09554538028967198, -0.09113914675175747},
        {0.06936853697130616, -0.11488958941826426}}},
      {{{700, 100},
        {0.04700545787183931, -0.003339395617066082},
        {0.047038016719854414, -0.003346429655864429},
        {0.048627067889706166, -0.0036938192921389485}}},
      {{{100000.0, -300000.0},
        {0.0018080503808592938, 0.0013031679520860956},
        {0.0018080493301353415, 0.00130317131574559},
        {0.0018079988888342609, 0.001303332771525537}}},
  };
  for (const auto& [z, k0, k1, k7] : table) {
    CHECK_NEAR(std::abs(hl::bessel_k_scaled(0, z) / k0 - 1.0), 0, 1e-14);
    CHECK_NEAR(std::abs(hl::bessel_k_scaled(1, z) / k1 - 1.0), 0, 1e-14);
    CHECK_NEAR(std::abs(hl::bessel_k_scaled(-7, z) / k7 - 1.0), 0, 1e-14);
  }
}

TEST_CASE("K0 and K1 match Boost.Math on the real axis, and underflow to 0", "[bessel]") {
  for (double x = 1e-30; x < 700; x *= 1.21) {
    CHECK_NEAR(hl::bessel_k0(x).real() / boost::math::cyl_bessel_k(0, x), 1, 1e-14);
    CHECK_NEAR(hl::bessel_k1(x).real() / boost::math::cyl_bessel_k(1, x), 1, 1e-14);
  }
  CHECK(hl::bessel_k0({800, 5}) == 0.0);
  CHECK_REFUSED(hl::bessel_k0({-1, 1}), "Re z >= 0");
  CHECK_THROWS_AS(hl::bessel_k_scaled(50, 1e-30), std::overflow_error);
}

TEST_CASE("K0 and K1 satisfy the Wronskian all over the right half-plane", "[bessel]") {
  for (double r = 0.1; r < 40; r *= 1.3) {
    for (const double angle : {-1.5, -0.7, 0.2, 1.1, 1.57}) {
      const Complex z = std::polar(r, angle);
      Complex i0, i1;  // exp(-z) I_n, by the trapezoid rule on its integral over a period
      for (int k = 0; k < 128; ++k) {
        const double c = std::cos(2 * pi * k / 128);
        i0 += std::exp(z * (c - 1)) / 128.0;
        i1 += c * std::exp(z * (c - 1)) / 128.0;
      }
      CHECK_NEAR(std::abs(z * (i0 * hl::bessel_k_scaled(1, z) + i1 * hl::bessel_k_scaled(0, z)) - 1.0), 0, 5e-14);
    }
  }
}

TEST_CASE("the kernel's table matches the Bessel functions", "[bessel]") {
  for (const Complex alpha : {Complex(3, 0), Complex(2e-6, 1e-6), Complex(1, 12)}) {
    const hl::detail::Kernel kernel(alpha, 50 / std::abs(alpha), 1e-17);
    for (double x = 1e-20; x < 300; x *= 1.07) {
      const Complex z = alpha / std::abs(alpha) * x;
      const auto k = kernel(x * x / std::norm(alpha));
      CHECK_NEAR(std::abs(k.first() - hl::bessel_k0(z)), 0, 4e-15 * (1 + std::abs(k.first())));
      CHECK_NEAR(std::abs(k.second() - z * hl::bessel_k1(z)), 0, 2e-14);
    }
  }
}

TEST_CASE("a register of the kernel has the values of its lanes, however they mix series, table and far field",
          "[bessel]") {
  using hl::detail::lane_count;
  for (const Complex alpha : {Complex(0), Complex(3, 0), Complex(1, 12)}) {
    const hl::detail::Kernel kernel(alpha, 1, 1e-17);
    for (const double ratio : {1.01, 3.0, 1e4}) {
      for (double first = 1e-200; first < 1e3; first *= 1.9) {
        std::array<double, lane_count> squares{};
        for (std::size_t k = 0; k < lane_count; ++k) squares[k] = first * std::pow(ratio, k);
        const auto [k0, f] = kernel(hl::detail::load_lanes(squares.data()));
        double worst = 0;
        for (std::size_t k = 0; k < lane_count; ++k) {
          const auto one = kernel(squares[k]);
          worst = hl::detail::worse(worst, std::abs(k0.get(k) - one.first()) / (1 + std::abs(one.first())) +
                                               std::abs(f.get(k) - one.second()));
        }
        CHECK_NEAR(worst, 0, 1e-15);
      }
    }
  }
}

TEST_CASE("far out, the kernel keeps the digits of its own size", "[bessel]") {
  for (const Complex direction : {Complex(1, 0), Complex(0.8, -0.6), Complex(0.28, 0.96)}) {
    const hl::detail::Kernel kernel(direction, 1, 1e-120);
    for (double x = 20; x < 250; x += 1.5) {
      const Complex z = direction * x;
      const auto k = kernel(x * x);
      CHECK_NEAR(std::abs(k.first() / hl::bessel_k0(z) - 1.0), 0, 2e-15);
      CHECK_NEAR(std::abs(k.second() / (z * hl::bessel_k1(z)) - 1.0), 0, 2e-15);
    }
  }
}
