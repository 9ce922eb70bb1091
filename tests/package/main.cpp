// With other.cpp: the headers link from two translation units, and give the paper's square its reference value.
#include <heatlightning/heatlightning.hpp>

static_assert(HEATLIGHTNING_VERSION_MAJOR > 0 || HEATLIGHTNING_VERSION_MINOR >= 1);

double absorbed(const heatlightning::Polygon& body);

int main() try {
  return std::abs(absorbed({{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}) - 0.025145819889) < 1e-10 ? 0 : 1;
} catch (const std::exception&) {
  return 2;
}
