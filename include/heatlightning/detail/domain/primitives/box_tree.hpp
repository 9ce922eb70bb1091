// Finds the few of many boxes that are near a place.
#pragma once

#include "heatlightning/detail/domain/primitives/place.hpp"

namespace heatlightning::detail {

class BoxTree {
 public:
  BoxTree() = default;

  /// The weights, if any, are for `search`.
  explicit BoxTree(std::span<const Box> boxes, std::span<const double> weights = {}) {
    std::vector<Keyed> items(boxes.size());
    for (std::size_t i = 0; i < items.size(); ++i) items[i].second = i;
    nodes_.reserve(2 * items.size());
    if (!items.empty()) grow(boxes, weights, items);
  }

  template <class Items, class BoxOf>
  static BoxTree of(const Items& items, const BoxOf& box_of, std::span<const double> weights = {}) {
    std::vector<Box> boxes = mapped(items, [&](const auto& item) { return box_of(item); });
    return BoxTree(boxes, weights);
  }
  /// The tree of anything that has a `box`.
  template <class Items>
  static BoxTree of(const Items& items) {
    return of(items, [](const auto& item) { return item.box; });
  }

  /// Calls visit(index) for each box within `margin` of `box`. The visitor may shrink `margin` as it goes.
  template <class Visit>
  void for_each_near(const Box& box, const double& margin, const Visit& visit) const {
    for (std::size_t i = 0; i < nodes_.size();) {
      const bool close = nodes_[i].box.gap(box) <= margin;
      if (close && nodes_[i].item != none) visit(nodes_[i].item);
      i = close ? i + 1 : nodes_[i].after;
    }
  }

  /// The items near a box, in ascending order.
  [[nodiscard]] std::vector<std::size_t> near_to(const Box& box, double margin) const {
    std::vector<std::size_t> found;
    found.reserve(8);
    for_each_near(box, margin, [&](std::size_t i) { found.push_back(i); });
    if (found.size() > 16) sort_by(found, [](std::size_t i) { return to_double(i); });
    for (std::size_t i = 1; i < found.size(); ++i) {
      for (std::size_t k = i; k > 0 && found[k] < found[k - 1]; --k) std::swap(found[k], found[k - 1]);
    }
    return found;
  }

  /// Calls visit(index) for each box whose promise(box, weight) is above `floor`, the most promising branch first. The
  /// promise must not fall as a box or its weight grows. The visitor may raise `floor` as it goes.
  template <class Promise, class Visit>
  void search(const Promise& promise, const double& floor, const Visit& visit, std::size_t i = 0) const {
    if (nodes_.empty()) return;
    if (nodes_[i].item != none) {
      if (promise(nodes_[i].box, nodes_[i].heaviest) > floor) visit(nodes_[i].item);
      return;
    }
    const auto branch = [&](std::size_t n) { return std::pair(promise(nodes_[n].box, nodes_[n].heaviest), n); };
    std::array branches{branch(i + 1), branch(nodes_[i + 1].after)};
    if (branches[0].first < branches[1].first) std::swap(branches[0], branches[1]);
    for (const auto& [most, n] : branches) {
      if (most > floor) search(promise, floor, visit, n);
    }
  }

  /// The least `distance(index)` from z.
  template <class Distance>
  [[nodiscard]] double least(Point z, const Distance& distance) const {
    double floor = -infinity;
    search([z](const Box& box, double /*weight*/) { return -box.gap(z); }, floor,
           [&](std::size_t item) { floor = std::max(floor, -distance(item)); });
    return -floor;
  }

 private:
  using Keyed = std::pair<double, std::size_t>;
  struct Node {
    Box box;
    double heaviest;
    std::size_t item = none;
    std::size_t after = 0;  ///< the next node that is no descendant; children follow their parent
  };

  void grow(std::span<const Box> boxes, std::span<const double> weights, std::span<Keyed> items) {
    const std::size_t index = nodes_.size();
    Box all, centres;
    double heaviest = -infinity;
    for (const auto& [key, i] : items) {
      if (!weights.empty()) heaviest = std::max(heaviest, weights[i]);
      all.add(boxes[i]);
      centres.add(boxes[i].centre());
    }
    nodes_.push_back({all, heaviest, items.size() == 1 ? items[0].second : none});
    if (items.size() > 1) {
      const bool wide = (centres.high - centres.low).real() >= (centres.high - centres.low).imag();
      for (auto& [key, i] : items) key = wide ? boxes[i].centre().real() : boxes[i].centre().imag();
      std::nth_element(items.data(), items.data() + items.size() / 2, items.data() + items.size());
      grow(boxes, weights, items.first(items.size() / 2));
      grow(boxes, weights, items.subspan(items.size() / 2));
    }
    nodes_[index].after = nodes_.size();
  }

  std::vector<Node> nodes_;
};

}  // namespace heatlightning::detail
