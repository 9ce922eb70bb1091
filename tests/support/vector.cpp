#include <cstdint>
#include <heatlightning/support/recent.hpp>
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

TEST_CASE("a Vector of plain items keeps them, and their alignment, as it grows", "[vector]") {
  struct alignas(64) Wide {
    double key, place;
  };
  hl::seam::Vector<Wide> items;
  for (int k = 0; k < 50; ++k) items.push_back({-1.0 * (k % 5), 1.0 * k});
  const hl::seam::Vector<Wide> copy = items;
  items.append(copy.begin(), copy.begin() + 7);
  CHECK(reinterpret_cast<std::uintptr_t>(items.data()) % 64 == 0);
  CHECK(items.back().place == 6);
  CHECK_THROWS_AS(items.reserve(~std::size_t{0} / 2), std::bad_array_new_length);

  const auto sorted = hl::detail::sorted_by(copy, &Wide::key);
  for (std::size_t k = 0; k < 50; ++k) CHECK(sorted[k].place == hl::detail::to_double(4 - k / 10 + 5 * (k % 10)));
}

TEST_CASE("the oldest of the recent results makes way, and is destroyed", "[vector]") {
  const auto witness = std::make_shared<int>();
  const hl::detail::Recent<int, std::shared_ptr<const std::shared_ptr<int>>> recent(2);
  std::vector<int> made;
  for (const int key : {1, 2, 1, 3, 2, 1, 3, 2}) {
    recent.get(key, [&] {
      made.push_back(key);
      return hl::detail::shared<std::shared_ptr<int>>(witness);
    });
  }
  CHECK(made == std::vector{1, 2, 3, 1, 2});
  CHECK(witness.use_count() == 3);
}
