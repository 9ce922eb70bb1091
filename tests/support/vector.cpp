#include <heatlightning/support/vector.hpp>
#include <memory>
#include <vector>

#include "tests/support/catch.hpp"

TEST_CASE("a Vector does what a std::vector does, with its own items too, and leaves none behind", "[vector]") {
  const auto a = std::make_shared<int>(1), b = std::make_shared<int>(2);
  {
    hl::seam::Vector<std::shared_ptr<int>> own{a, b};
    std::vector<std::shared_ptr<int>> standard{a, b};
    for (std::size_t k = 0; k < 40; ++k) {
      own.push_back(own[k / 2]);
      standard.push_back(standard[k / 2]);
      own.insert(own.begin() + k, own.back());
      standard.insert(standard.begin() + static_cast<std::ptrdiff_t>(k), standard.back());
    }
    own.resize(90);
    standard.resize(90);
    own.erase_if([&](const auto& item) { return item == a; });
    std::erase(standard, a);
    hl::seam::Vector<std::shared_ptr<int>> copy(3, a);
    copy = own;
    CHECK(std::vector(copy.begin(), copy.end()) == standard);
    CHECK(a.use_count() == 1);
  }
  CHECK(b.use_count() == 1);
}
