// A few operations on whole vectors, which C++20 has only in pieces.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "heatlightning/detail/util/function_ref.hpp"

namespace heatlightning::detail {

/// The indices 0, 1, ..., count - 1.
inline std::vector<std::size_t> first_indices(std::size_t count) {
  std::vector<std::size_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// The vector of f(0), ..., f(count - 1).
template <std::invocable<std::size_t> F>
auto tabulated(std::size_t count, const F& f) {
  std::vector<std::decay_t<std::invoke_result_t<F, std::size_t>>> all;
  all.reserve(count);
  for (std::size_t k = 0; k < count; ++k) all.push_back(f(k));
  return all;
}

/// The vector of f(item) for all items. As in the next two, f may be a pointer to a member.
template <class Items, class F>
auto mapped(const Items& items, const F& f) {
  auto item = items.begin();
  return tabulated(items.size(), [&](std::size_t /*k*/) { return std::invoke(f, *item++); });
}

/// The sum of f(item), in the items' order.
template <class Items, class F>
double sum_of(const Items& items, const F& f) {
  double sum = 0;
  for (const auto& item : items) sum += std::invoke(f, item);
  return sum;
}

/// The largest of 0 and all f(item).
template <class Items, class F = std::identity>
double largest_of(const Items& items, const F& f = {}) {
  double most = 0;
  for (const auto& item : items) most = std::max<double>(most, std::invoke(f, item));
  return most;
}

template <std::totally_ordered Item>
void sort_unique(std::vector<Item>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Sorts indices by a key, and ties by index, so that the order is the same with every standard library.
inline void sort_by(std::span<std::size_t> items, FunctionRef<double(std::size_t)> key) {
  auto keyed = mapped(items, [&](std::size_t i) { return std::pair(key(i), i); });
  std::sort(keyed.begin(), keyed.end());
  for (std::size_t k = 0; k < items.size(); ++k) items[k] = keyed[k].second;
}

/// A counting sort, which leaves out the items whose key is not below `keys`. Ties keep their order.
template <class Item, std::invocable<Item> Key>
std::vector<Item> bucketed(const std::vector<Item>& items, std::size_t keys, const Key& key) {
  std::vector<std::uint32_t> starts(keys + 2);
  for (const Item& item : items) ++starts[std::min<std::size_t>(key(item), keys) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Item> sorted(starts[keys]);
  for (const Item& item : items) {
    if (const std::size_t bucket = key(item); bucket < keys) sorted[starts[bucket]++] = item;
  }
  return sorted;
}

/// The items in the order of a key. Ties keep their order.
template <class Item, std::convertible_to<double> Key>
std::vector<Item> sorted_by(const std::vector<Item>& items, Key Item::*key) {
  std::vector<std::size_t> order = first_indices(items.size());
  sort_by(order, [&](std::size_t k) { return static_cast<double>(items[k].*key); });
  return mapped(order, [&](std::size_t k) { return items[k]; });
}

}  // namespace heatlightning::detail
