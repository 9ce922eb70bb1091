// Two nested finite-element spaces on one mesh, with a degree that varies from vertex to vertex.
#pragma once

#include "heatlightning/detail/fem/space/curved_element.hpp"
#include "heatlightning/detail/util/elemental_matrix.hpp"
#include "heatlightning/detail/util/parallel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct VertexDegree {
  std::size_t degree = least_degree;  ///< in the fine space
  Singularity singularity{};
  bool held = false;   ///< whether it is a corner between two walls that act as fixed
  bool rough = false;  ///< whether it is a corner at which the error falls only like a power of the degree
};

/// The unknowns of the coarse space come first, so its vectors are those of the fine one, cut short.
class Space {
 public:
  Space(std::shared_ptr<const ElementList> list, std::span<const VertexDegree> degrees, unsigned threads)
      : list_(std::move(list)), vertices_(degrees.begin(), degrees.end()) {
    choose_kinds(degrees);
    unknowns_.resize(first_.back());
    for (const SpaceLevel level : {coarse, fine}) number(level);
    if (list_->any_curved()) integrate_curved(threads);
  }

  [[nodiscard]] const ElementList& elements() const { return *list_; }
  [[nodiscard]] std::size_t size(SpaceLevel level) const { return sizes_[level]; }
  [[nodiscard]] const ElementKind& kind(std::size_t e) const { return *kinds_[kind_of_[e]]; }
  [[nodiscard]] std::size_t kind_number(std::size_t e) const { return kind_of_[e]; }
  [[nodiscard]] std::size_t kind_count() const { return kinds_.size(); }
  [[nodiscard]] std::size_t highest_degree() const {
    std::size_t highest = 0;
    for (const auto& element_kind : kinds_) highest = std::max(highest, element_kind->degree);
    return highest;
  }
  [[nodiscard]] std::span<const Unknown> unknowns(std::size_t e, SpaceLevel level) const {
    return {&unknowns_[first_[e]], kind(e).sizes[level]};
  }

  /// Whether any vertex of an element has a property.
  [[nodiscard]] bool any_vertex(std::size_t e, bool VertexDegree::*property) const {
    const auto [a, b, c] = (*list_)[e].vertices;
    return vertices_[a].*property || vertices_[b].*property || vertices_[c].*property;
  }

  [[nodiscard]] double least_jacobian_of(std::size_t e) const {
    return least_jacobian((*list_)[e], any_vertex(e, &VertexDegree::held));
  }

  /// An element's stiffness matrix is the sum of the first three terms times their factors, and its mass matrix is the
  /// last.
  struct Terms {
    std::array<const double*, 4> matrices;
    std::array<double, 4> factors;
  };

  [[nodiscard]] Terms terms(std::size_t e) const {
    const ElementKind& element_kind = kind(e);
    if (!curved_.empty() && first_curved_[e + 1] > first_curved_[e]) {
      const double* stiffness = &curved_[first_curved_[e]];
      return {{stiffness, stiffness, stiffness, stiffness + element_kind.stride * element_kind.sizes[fine]},
              {1, 0, 0, 1}};
    }
    const auto [a, b, c] = (*list_)[e].cotangents;
    return {{element_kind.area(0), element_kind.area(1), element_kind.area(2), element_kind.area(3)},
            {a, b, c, (*list_)[e].twice_area}};
  }

  /// Calls visit(unknown, the integral of its function over an element). The vertices' functions sum to 1, so the mass
  /// matrix has those.
  template <std::invocable<Unknown, double> Visit>
  void for_each_integral(std::size_t e, SpaceLevel level, const Visit& visit) const {
    const Terms element_terms = terms(e);
    const std::span<const Unknown> at = unknowns(e, level);
    const std::size_t stride = kind(e).stride;
    const double* mass = element_terms.matrices[3];
    for (std::size_t i = 0; i < at.size(); ++i)
      visit(at[i], element_terms.factors[3] * (mass[i] + mass[stride + i] + mass[2 * stride + i]));
  }

  /// An estimate of the memory of a solve that keeps so many `bases` of 20 vectors.
  [[nodiscard]] double gibibytes(double bases) const {
    double bytes = (130 + 320 * bases) * to_double(size(fine)) + 8 * to_double(curved_.size());
    for (std::size_t e = 0; e < list_->size(); ++e) bytes += 800 + 7 * square(to_double(kind(e).sizes[fine]));
    for (const auto& element_kind : kinds_) bytes += 32 * square(to_double(element_kind->sizes[fine]));
    return bytes / (1U << 30U);
  }

  /// Calls visit(unknown, value and gradient) for each function that need not be 0 at a point.
  template <std::invocable<Unknown, Jet<double>> Visit>
  void for_each_function(const ElementPoint& point, SpaceLevel level, const Visit& visit) const {
    const std::size_t e = point.element;
    if (e == none) return;
    const auto [place, u, v] = list_->map(e, point.at);
    const double inverse = cross(u, v) != 0 ? 1 / cross(u, v) : 0;
    const ShapeValues values = kind(e).at(point.at);
    const std::span<const Unknown> indices = unknowns(e, level);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const Jet<double> f = values(kind(e).function(i));
      visit(indices[i], Jet<double>{f.value, (f.dx * v.imag() - f.dy * u.imag()) * inverse,
                                    (f.dy * u.real() - f.dx * v.real()) * inverse});
    }
  }

 private:
  void choose_kinds(std::span<const VertexDegree> degrees) {
    std::map<ElementKind::Key, std::size_t> numbers;
    kind_of_.reserve(list_->size());
    first_.reserve(list_->size() + 1);
    first_.push_back(0);
    for (std::size_t e = 0; e < list_->size(); ++e) {
      std::array<std::size_t, 3> vertex_degrees{};
      std::array<Singularity, 3> singular{};

      for (std::size_t i = 0; i < 3; ++i) {
        vertex_degrees[i] = degrees[(*list_)[e].vertices[i]].degree;
        singular[i] = degrees[(*list_)[e].vertices[i]].singularity;
      }
      const ElementKind::Key key(vertex_degrees, singular);
      const auto [entry, added] = numbers.try_emplace(key, kinds_.size());
      if (added) kinds_.push_back(std::make_shared<ElementKind>(key));
      kind_of_.push_back(entry->second);
      first_.push_back(first_.back() + kind(e).sizes[fine]);
    }
  }

  void integrate_curved(unsigned threads) {
    first_curved_.push_back(0);
    for (std::size_t e = 0; e < list_->size(); ++e)
      first_curved_.push_back(first_curved_.back() + (list_->curved(e) ? 2 * kind(e).stride * kind(e).sizes[fine] : 0));
    if (8 * to_double(first_curved_.back()) > limits::element_gibibytes * (1U << 30U))
      throw OverLimit(
          text("the curved elements would take more than the limit of ", limits::element_gibibytes, " GiB"));
    curved_.resize(first_curved_.back());
    parallel_for_blocks(list_->size(), threads, [&](std::size_t e) {
      if (list_->curved(e)) curved_matrices(*list_, e, kind(e), least_jacobian_of(e), &curved_[first_curved_[e]]);
    });
  }

  /// Numbers the unknowns that a level adds, in the order in which the elements meet them.
  void number(SpaceLevel level) {
    constexpr Unknown unseen = ~Unknown{0};
    std::vector<Unknown> of_node(list_->node_count(), unseen), of_side(list_->side_count(), unseen);
    std::size_t count = level == coarse ? 0 : sizes_[coarse];
    for (std::size_t e = 0; e < list_->size(); ++e) {
      const ElementKind& element_kind = kind(e);
      std::array<Unknown, ShapeFunction::entities> starts{};
      for (std::size_t k = 0; k < starts.size(); ++k) {
        Unknown inside = unseen;
        Unknown& start = k < ShapeFunction::first_side ? of_node[(*list_)[e].nodes[k]]
                         : k < ShapeFunction::inside   ? of_side[(*list_)[e].sides[k - ShapeFunction::first_side]]
                                                       : inside;
        if (start == unseen) start = static_cast<Unknown>(std::exchange(count, count + element_kind.counts[k][level]));
        starts[k] = start;
      }
      for (std::size_t i = level == coarse ? 0 : element_kind.sizes[coarse]; i < element_kind.sizes[level]; ++i)
        unknowns_[first_[e] + i] =
            starts[element_kind.slots[i].entity] + static_cast<Unknown>(element_kind.slots[i].rank);
    }
    sizes_[level] = count;
  }

  std::shared_ptr<const ElementList> list_;
  std::vector<VertexDegree> vertices_;

  std::vector<std::shared_ptr<const ElementKind>> kinds_;
  std::vector<std::size_t> kind_of_, first_;
  std::vector<Unknown> unknowns_;
  std::vector<std::size_t> first_curved_;
  std::vector<double> curved_;  ///< the matrices of the elements that have their own
  std::array<std::size_t, 2> sizes_{};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
