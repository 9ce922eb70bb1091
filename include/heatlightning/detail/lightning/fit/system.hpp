// A layout's least-squares problem, arranged in a tree for the solver.
#pragma once

#include "heatlightning/detail/domain/primitives/bisection.hpp"
#include "heatlightning/detail/lightning/fit/constant_modes.hpp"
#include "heatlightning/detail/linalg/dense/hierarchical.hpp"
#include "heatlightning/lightning/least_squares.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class System final : public BlockSource {
 public:
  System(const Problem& problem, const HelmholtzProblem& equation, const Layout& layout, const Basis& basis,
         const ConstantModes& modes, Advance advance)
      : problem_(problem), equation_(equation), layout_(layout), basis_(basis), modes_(modes), advance_(advance) {
    for (const WallPoint& point : layout.collocation) {
      const Row row = Condition(problem, point).row;
      const double weight = equation.demand.focus.weight(point.place);
      rows_.push_back({row.place, weight * row.value, weight * row.derivative});
    }
    for (std::size_t group = 0; group < basis.groups(); ++group) boxes_.push_back(basis.box(group));
  }

  /// Returns a row of coefficients for each load. `log_accuracy` are those of the strongest data. With `dense`, nothing
  /// is compressed however large the problem, and only rounding bounds the coefficients.
  [[nodiscard]] Matrix solve(double log_accuracy, bool dense, unsigned threads = 1) {
    if (dense) {
      const Indices rows = first_indices(layout_.collocation.size());
      Matrix a = entries(rows, first_indices(layout_.columns()));
      return lightning::least_squares(std::move(a), right_hand_sides(rows), [this] { advance(0); }).transpose();
    }
    grow_tree();
    // The coefficients of unit columns, which magnify the compression's error, run to tens of times the data.
    return HierarchicalSolver(*this, tree_, layout_.columns(), std::max(1e-15, 0.05 * std::exp(-log_accuracy)), threads)
        .solve();
  }

  /// Summed over the threads.
  [[nodiscard]] double assembly_seconds() const { return assembly_seconds_; }

  [[nodiscard]] Matrix entries(const Indices& rows, const Indices& columns) override {
    Stopwatch watch;
    Matrix a = basis_.entries(rows_, rows, columns);
    clock(watch);
    return a;
  }

  [[nodiscard]] Matrix right_hand_sides(const Indices& rows) override {
    Stopwatch watch;
    Matrix b(to_index(rows.size()), to_index(equation_.loads));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const WallPoint& point = layout_.collocation[rows[i]];
      const Condition condition(problem_, point);
      for (std::size_t load = 0; load < equation_.loads; ++load) {
        const Complex incident =
            condition.row.apply(modes_.at(load, point) += incident_at(equation_, load, basis_.kernel(), point.place));
        b(to_index(i), to_index(load)) = equation_.demand.focus.weight(point.place) *
                                         (condition.data_factor * wall_data(equation_, load, point) - incident);
      }
    }
    clock(watch);
    return b;
  }

  [[nodiscard]] bool node_is_near(std::size_t node, std::size_t other) const override {
    return regions_[node].box.gap(regions_[other].box) < regions_[node].margin;
  }

  [[nodiscard]] bool row_is_near(std::size_t node, std::size_t row) const override {
    return regions_[node].box.gap(rows_[row].place.point()) < regions_[node].margin;
  }

  [[nodiscard]] bool column_is_near(std::size_t node, std::size_t column) const override {
    return regions_[node].box.gap(boxes_[basis_.group_of(column)]) < regions_[node].margin;
  }

  [[nodiscard]] Indices proxy_rows(std::size_t node) const override { return regions_[node].proxies; }

  [[nodiscard]] Matrix proxy_columns(std::size_t node, const Indices& rows) override {
    Stopwatch watch;
    const Cluster proxies = free_cluster(regions_[node].box.centre(), 0, proxy_curve(node));
    Matrix a(to_index(rows.size()), to_index(proxies.columns()));
    Assembler assembler(basis_.kernel());
    for (std::size_t i = 0; i < rows.size(); i += lane_count) {
      const std::span<const ComplexLanes> filled = assembler.fill(proxies, RowLanes(rows_, std::span(rows).subspan(i)));
      // Like the real columns, they count at norm 1 on a wall beside them.
      for (std::size_t k = 0; k < std::min(lane_count, rows.size() - i); ++k) {
        for (std::size_t j = 0; j < proxies.columns(); ++j) a(to_index(i + k), to_index(j)) = 0.1 * filled[j].get(k);
      }
    }
    clock(watch);
    return a;
  }

  void advance(double share) override { advance_(0.75 * share); }

 private:
  /// Below these many columns a dense solve is the faster, of a scene or of one solid. A tree goes down to the second.
  static constexpr std::size_t dense_columns = 500, leaf_columns = 200;
  /// Solids that lie well apart are split down to these many columns.
  static constexpr std::size_t columns_apart = 120;

  /// The proxy curve is this many radii outside a node, or up to the second if nothing else is in the way.
  static constexpr double proxy_margin = 0.4, widest_margin = 6;
  /// It has this many points for each such distance.
  static constexpr double proxy_density = 6;

  struct Region {
    Box box;
    double margin = 0;  ///< what is closer is treated entry by entry; the rest through the proxy curve
    Indices proxies{};  ///< its rows on that curve
  };

  struct Task {
    Indices solids, groups, rows;
    bool whole = true;  ///< whether it holds all of each of its solids
  };

  [[nodiscard]] std::size_t solid_of_row(std::size_t row) const {
    return problem_.boundary.edges()[layout_.collocation[row].edge].solid;
  }

  /// Splits between solids while there are several, and then across the one. `side` is room for a number a solid.
  [[nodiscard]] std::array<Task, 2> split(Task task, std::span<const Box> solid_boxes, Indices& side) const {
    std::array<Task, 2> halves;
    if (task.solids.size() > 1) {
      const Halves solids = bisect(task.solids, solid_boxes);
      for (const std::size_t solid : solids.lower) side[solid] = 0;
      for (const std::size_t solid : solids.upper) side[solid] = 1;
      for (const std::size_t solid : task.solids) halves[side[solid]].solids.push_back(solid);
      for (const std::size_t group : task.groups) halves[side[basis_.solid(group)]].groups.push_back(group);
      for (const std::size_t row : task.rows) halves[side[solid_of_row(row)]].rows.push_back(row);
      return halves;
    }
    const Halves groups = bisect(task.groups, boxes_);
    halves = {Task{task.solids, {groups.lower.begin(), groups.lower.end()}, {}, false},
              Task{task.solids, {groups.upper.begin(), groups.upper.end()}, {}, false}};
    for (const std::size_t row : task.rows)
      halves[groups.cut.below(rows_[row].place.point()) ? 0 : 1].rows.push_back(row);
    return halves;
  }

  void grow_tree() {
    Task root{{}, first_indices(basis_.groups()), first_indices(layout_.collocation.size())};
    std::vector<Box> solid_boxes;
    for (const Solid& solid : problem_.boundary.solids()) {
      root.solids.push_back(solid_boxes.size());
      solid_boxes.push_back(solid.box);
    }
    Indices sides(solid_boxes.size());
    std::vector<Task> tasks{std::move(root)};
    while (tree_.size() < tasks.size()) {
      const Task task = std::move(tasks[tree_.size()]);
      BlockNode node{task.rows};
      for (const std::size_t group : task.groups) {
        for (std::size_t j = basis_.start(group); j < basis_.start(group + 1); ++j) node.columns.push_back(j);
      }
      // The wall of a room or pocket alone cannot match all data: if it reflects, no net heat may cross it.
      const auto closes = [&](std::size_t solid) { return problem_.boundary.solids()[solid].closes; };
      node.complete = tree_.empty() || (task.whole && std::none_of(task.solids.begin(), task.solids.end(), closes));
      regions_.push_back(region_of(task));

      if (node.columns.size() > columns_apart && task.groups.size() > 1) {
        std::array<Task, 2> halves = split(task, solid_boxes, sides);
        const Region lower = region_of(halves[0]), upper = region_of(halves[1]);
        const bool apart = task.solids.size() > 1 && lower.box.gap(upper.box) > std::min(lower.margin, upper.margin);
        const bool begun = !tree_.empty() && !(task.solids.size() == 1 && task.whole);
        if (apart || node.columns.size() > (begun ? leaf_columns : dense_columns)) {
          node = {{}, {}, tasks.size(), tasks.size() + 1, node.complete};
          for (Task& half : halves) tasks.push_back(std::move(half));
        }
      }
      tree_.push_back(std::move(node));
    }
    for (std::size_t node = 1; node < tree_.size(); ++node) {
      // The farther out the proxy curve is, the fewer rows and columns does a skeleton need.
      Region& region = regions_[node];
      const double room = clearance(node, 0, widest_margin * region.box.radius());
      region.margin = std::min(std::max(region.margin, 0.9 * room), basis_.kernel().range());
      add_proxy_rows(node);
    }
  }

  /// The gap between a node and the leaves under an `other` that are not its own, if that is less than the `most`.
  [[nodiscard]] double clearance(std::size_t node, std::size_t other, double most) const {
    const double gap = regions_[node].box.gap(regions_[other].box);
    if (other == node || gap >= most) return most;
    return tree_[other].lower == none ? gap
                                      : clearance(node, tree_[other].upper, clearance(node, tree_[other].lower, most));
  }

  [[nodiscard]] Region region_of(const Task& task) const {
    Box box;
    for (const std::size_t group : task.groups) box.add(boxes_[group]);
    for (const std::size_t row : task.rows) box.add(rows_[row].place.point());
    if (task.groups.empty() && task.rows.empty()) box.add(problem_.boundary.box().centre());
    const double margin =
        std::max(proxy_margin * box.radius(), 1e3 * epsilon * modulus(box.centre()) + 1 / limits::length);
    return {box, margin};
  }

  void add_proxy_rows(std::size_t node) {
    for (const Point offset : proxy_curve(node)) {
      regions_[node].proxies.push_back(rows_.size());
      rows_.push_back({{regions_[node].box.centre(), offset}});
    }
  }

  void clock(Stopwatch& watch) {
    const std::lock_guard lock(guard_);
    assembly_seconds_ += watch.lap();
  }

  /// Points round the region at its margin, from its centre. None if the kernel does not reach that far.
  [[nodiscard]] std::vector<Point> proxy_curve(std::size_t node) const {
    const Box& box = regions_[node].box;
    const double margin = regions_[node].margin;
    if (margin >= basis_.kernel().range()) return {};
    const double spacing = 1 / (proxy_density / margin + std::abs(basis_.kernel().alpha()) / 2);
    const Point half = (box.high - box.low) / 2.0 + Point(margin, margin);
    const std::array<Point, 4> corners{half, -std::conj(half), -half, std::conj(half)};
    std::vector<Point> points;
    for (std::size_t side = 0; side < 4; ++side) {
      const Point span = corners[(side + 1) % 4] - corners[side];
      const std::size_t count = round_up(modulus(span) / spacing);
      for (std::size_t k = 0; k < count; ++k)
        points.push_back(corners[side] + span * (to_double(k) / to_double(count)));
    }
    return points;
  }

  const Problem& problem_;
  const HelmholtzProblem& equation_;
  const Layout& layout_;
  const Basis& basis_;
  const ConstantModes& modes_;
  Advance advance_;
  std::vector<Row> rows_;  ///< the collocation points', then the proxies'
  std::vector<Box> boxes_;

  BlockTree tree_;
  std::vector<Region> regions_;
  std::mutex guard_;
  double assembly_seconds_ = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
