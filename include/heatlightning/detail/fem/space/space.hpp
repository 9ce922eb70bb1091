// Two nested finite-element spaces on one mesh, with a degree that varies from vertex to vertex.
#pragma once

#include "heatlightning/detail/fem/space/element_matrices.hpp"
#include "heatlightning/detail/util/elemental_matrix.hpp"
#include "heatlightning/detail/util/parallel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct VertexDegree {
  std::size_t degree = least_degree;  ///< in the fine space
  Singularity singularity{};
  bool held = false;   ///< whether it is a corner between two walls that act as fixed
  bool rough = false;  ///< whether it is a corner at which the error falls only like a power of the degree

  bool operator==(const VertexDegree&) const = default;
};

/// The means over a side of the products of its functions, with the weights.
class SideProducts {
 public:
  SideProducts(const ElementKind& kind, std::size_t side, const double* products)
      : kind_(kind),
        side_(side),
        products_(products != nullptr ? products : kind.side_products(side)),
        weight_(products != nullptr ? mean(side_ends[side][0]) + mean(side_ends[side][1]) : 1) {}

  /// The mean of the weight, and of a function times that.
  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] double mean(std::size_t i) const {
    return product(side_ends[side_][0], i) + product(side_ends[side_][1], i);
  }

  /// The entry for two functions of a wall's or a membrane's term, whose `coefficient` is that of the whole side. The
  /// singular functions differ only so close to their vertex that their products on a side are dependent to within
  /// rounding. So their diagonal is raised: by that rounding, or so as to hold them at 0 where nothing else is left.
  [[nodiscard]] double entry(double coefficient, std::size_t i, std::size_t j) const {
    const double raised = i != j || kind_.function(i).singular_at == none ? 0
                          : coefficient > beyond_rounding                 ? 1
                                                                          : 16 * epsilon;
    return coefficient * (product(i, j) + raised * weight_);
  }

 private:
  [[nodiscard]] double product(std::size_t i, std::size_t j) const {
    return products_[kind_.place_on_side(side_, i, j)];
  }

  const ElementKind& kind_;
  std::size_t side_;
  const double* products_;
  double weight_;
};

/// The unknowns of the coarse space come first, so its vectors are those of the fine one, cut short. The matrices have
/// the problem's weights, but not its materials' typical numbers.
class Space {
 public:
  /// It shares the matrices of the elements that an `earlier` space of the same problem has too.
  Space(const Problem& problem, std::shared_ptr<const ElementList> list, std::span<const VertexDegree> degrees,
        const Space* earlier = nullptr)
      : list_(std::move(list)), vertices_(degrees.begin(), degrees.end()) {
    choose_kinds(degrees);
    unknowns_.resize(first_.back());
    for (const SpaceLevel level : {coarse, fine}) number(level);
    if (list_->any_curved() || problem.weighted()) integrate_elements(problem, earlier);
    if (problem.drift || problem.boundary.revolved()) integrate_sides(problem);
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
    const double* loss = nullptr;  ///< the mass matrix with the decay rate in it, if that varies
  };

  [[nodiscard]] const ElementMedia& media(std::size_t e) const {
    static constexpr ElementMedia plain;
    return own(e) != nullptr ? own(e)->media : plain;
  }

  [[nodiscard]] SideProducts products(const WallSide& side) const {
    return {kind(side.element), side.side, first_of_side_.empty() ? nullptr : &of_sides_[first_of_side_[side.number]]};
  }

  /// The means along a side of a density times each of its element's functions, without the weights.
  [[nodiscard]] std::vector<double> moments(const WallSide& side,
                                            FunctionRef<double(const Barycentric&)> density) const {
    const ElementKind& element_kind = kind(side.element);
    const ShapeTable& table = element_kind.side_table(side.side);
    const std::vector<double> data =
        mapped(table.points(), [&](const WeightedPoint& point) { return point.weight * density(point.at); });
    std::vector<double> means(element_kind.sizes[fine]);
    for (const std::size_t i : element_kind.on_side[side.side][fine])
      means[i] = inner_product(data.data(), table.values(i), data.size());
    return means;
  }

  [[nodiscard]] Terms terms(std::size_t e) const {
    const ElementKind& element_kind = kind(e);
    if (const OwnMatrices* matrices = own(e)) {
      const double* stiffness = matrices->entries.data();
      const std::size_t size = element_kind.stride * element_kind.sizes[fine];
      return {{stiffness, stiffness, stiffness, stiffness + size},
              {1, 0, 0, 1},
              matrices->entries.size() > 2 * size ? stiffness + 2 * size : nullptr};
    }
    const auto [a, b, c] = (*list_)[e].cotangents;
    return {{element_kind.area(0), element_kind.area(1), element_kind.area(2), element_kind.area(3)},
            {a, b, c, (*list_)[e].twice_area}};
  }

  /// Calls visit(unknown, the integral of its function over an element), with the weight of the mass or else with that
  /// `of_loss`. The vertices' functions sum to 1, so those matrices have the integrals.
  template <std::invocable<Unknown, double> Visit>
  void for_each_integral(std::size_t e, SpaceLevel level, const Visit& visit, bool of_loss = false) const {
    const Terms element_terms = terms(e);
    const std::span<const Unknown> at = unknowns(e, level);
    const std::size_t stride = kind(e).stride;
    const double* mass = of_loss ? element_terms.loss : element_terms.matrices[3];
    for (std::size_t i = 0; i < at.size() && mass != nullptr; ++i)
      visit(at[i], element_terms.factors[3] * (mass[i] + mass[stride + i] + mass[2 * stride + i]));
  }

  /// An estimate of the memory of a solve that keeps so many `bases` of 20 vectors.
  [[nodiscard]] double gibibytes(double bases) const {
    double bytes = (130 + 320 * bases) * to_double(size(fine)) + own_bytes_;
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

  [[nodiscard]] const OwnMatrices* own(std::size_t e) const { return own_.empty() ? nullptr : own_[e].get(); }

  /// What tells an element's map from all others: where its vertices and its centre go.
  using Footing = std::array<double, 8>;
  [[nodiscard]] Footing footing(std::size_t e) const {
    const Point a = list_->point(e, 0), b = list_->point(e, 1), c = list_->point(e, 2),
                centre = list_->map(e, {1.0 / 3, 1.0 / 3, 1.0 / 3}).place.offset;
    return {a.real(), a.imag(), b.real(), b.imag(), c.real(), c.imag(), centre.real(), centre.imag()};
  }

  /// Takes over the matrices of those `wanted` elements that an earlier space has too.
  void share_matrices(const Space& earlier, std::span<const std::size_t> wanted) {
    std::map<Footing, std::size_t> known;
    for (std::size_t e = 0; e < earlier.own_.size(); ++e) {
      if (earlier.own_[e]) known.emplace(earlier.footing(e), e);
    }
    for (const std::size_t e : wanted) {
      const auto found = known.find(footing(e));
      if (found == known.end()) continue;
      const std::array<std::size_t, 3>&now = (*list_)[e].vertices, &then = earlier.elements()[found->second].vertices;
      if (std::equal(now.begin(), now.end(), then.begin(),
                     [&](std::size_t v, std::size_t w) { return vertices_[v] == earlier.vertices_[w]; }))
        own_[e] = earlier.own_[found->second];
    }
  }

  void integrate_elements(const Problem& problem, const Space* earlier) {
    for (std::size_t e = 0; e < list_->size(); ++e)
      own_bytes_ += 8 * to_double(own_matrices(problem, *list_, e) * kind(e).stride * kind(e).sizes[fine]);
    if (own_bytes_ > limits::element_gibibytes * (1U << 30U))
      throw OverLimit(
          text("the elements' own matrices would take more than the limit of ", limits::element_gibibytes, " GiB"));
    own_.resize(list_->size());
    // Elements of one kind read the same tables, which so stay in the cache.
    std::vector<std::size_t> left =
        bucketed(first_indices(own_.size()), kinds_.size(), [&](std::size_t e) { return kind_of_[e]; });
    std::erase_if(left, [&](std::size_t e) { return own_matrices(problem, *list_, e) == 0; });
    if (earlier != nullptr) share_matrices(*earlier, left);
    std::erase_if(left, [&](std::size_t e) { return own_[e] != nullptr; });
    parallel_for_blocks(left.size(), problem.options.threads, [&](std::size_t k) {
      const std::size_t e = left[k];
      own_[e] = std::make_shared<OwnMatrices>(integrate_element(problem, *list_, e, kind(e), least_jacobian_of(e)));
    });
  }

  void integrate_sides(const Problem& problem) {
    const std::size_t walls = list_->walls().size(),
                      all = walls + (problem.horizon.held ? list_->frontier().size() : 0);
    const auto side = [&](std::size_t k) { return k < walls ? list_->walls()[k] : list_->frontier()[k - walls]; };
    first_of_side_.push_back(0);
    for (std::size_t k = 0; k < all; ++k) {
      const std::size_t count = kind(side(k).element).on_side[side(k).side][fine].size();
      first_of_side_.push_back(first_of_side_.back() + count * count);
    }
    of_sides_.resize(first_of_side_.back());
    parallel_for_blocks(all, problem.options.threads, [&](std::size_t k) {
      integrate_side(problem, *list_, side(k), kind(side(k).element), &of_sides_[first_of_side_[k]]);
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
  std::vector<std::shared_ptr<const OwnMatrices>> own_;  ///< empty if no element has any
  double own_bytes_ = 0;
  std::vector<std::size_t> first_of_side_;
  std::vector<double> of_sides_;  ///< the sides' matrices, if they have weights
  std::array<std::size_t, 2> sizes_{};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
