// The pieces at one contour node, joined so that heat is conserved across every cut, and factorised.
#pragma once

#include <vector>

#include "../problem/meter.hpp"
#include "front.hpp"
#include "pieces.hpp"

namespace heatlightning::detail {

class Network {
 public:
  /// Past `most_kept` pieces for each rank, the lowest subtrees are built again when they are needed. That takes twice
  /// the time, and a third of the memory.
  explicit Network(const Pieces& pieces, std::size_t most_kept = 200'000)
      : pieces_(pieces),
        lean_(pieces.tree.pieces().size() / pieces.team.size() > most_kept),
        nodes_(pieces.tree.nodes()),
        responses_(nodes_.size()),
        factors_(nodes_.size()) {}

  /// Moves it to another node, in the same memory.
  void factorise(Complex s, const Advance& advance) {
    alpha_ = std::sqrt((s + pieces_.problem.options.decay_rate) / pieces_.problem.options.diffusivity);
    const auto work = [&](const Schedule::Task& task) {
      build(task, advance);
      release(task);
      advance(0.9 / to_double(pieces_.schedule.steps));
    };
    pieces_.upwards(work, [&](std::size_t n, const Team::From& from) {
      for (Factor& factor : factors_[n]) from(factor.complement);
    });
  }

  /// Calls `use` while a task's responses and rows are there.
  template <class Use>
  void lend(const Schedule::Task& task, const Use& use) {
    if (forgets(task)) build(task, [](double /*share*/) {});
    use();
    if (forgets(task)) factors_[task.last - 1] = {};
    release(task);
  }

  [[nodiscard]] const Pieces& pieces() const { return pieces_; }
  [[nodiscard]] Complex alpha() const { return alpha_; }
  /// Of the piece at position k, in leaf n.
  [[nodiscard]] const Response& response(std::size_t n, std::size_t k) const {
    return responses_[n][k - nodes_[n].first];
  }
  [[nodiscard]] const Front& rows(std::size_t n, std::size_t order) const { return factors_[n][order].rows; }

 private:
  struct Factor {
    Front rows;
    std::vector<Complex> complement;  ///< the upper triangle on its border, until its parent takes it
  };

  [[nodiscard]] bool forgets(const Schedule::Task& task) const { return lean_ && nodes_[task.first].lower == none; }

  void build(const Schedule::Task& task, const Advance& advance) {
    Front front;
    for (std::size_t n = task.first; n < task.last; ++n) {
      responses_[n].resize(nodes_[n].lower == none ? nodes_[n].last - nodes_[n].first : 0);
      for (std::size_t k = 0; k < responses_[n].size(); ++k)
        responses_[n][k] = pieces_.piece(nodes_[n].first + k, alpha_).response;
      for (std::size_t order = 0; order < orders.size(); ++order) eliminate(n, order, front, advance);
    }
  }

  void release(const Schedule::Task& task) {
    for (std::size_t n = task.first; n < task.last && forgets(task); ++n) {
      responses_[n] = std::vector<Response>();
      for (Factor& factor : factors_[n]) factor.rows = Front();
    }
  }

  void eliminate(std::size_t n, std::size_t order, Front& front, const Advance& advance) {
    const Dissection::Node& node = nodes_[n];
    const std::size_t modes = orders[order].modes;
    front.reset(node.size(modes));
    for (std::size_t k = node.first; k < node.last && node.lower == none; ++k) assemble(n, k, order, front);
    std::vector<std::size_t> places;
    for (const std::size_t child : {node.lower, node.upper}) {
      if (child == none) break;
      places.clear();
      Pieces::for_each_above(nodes_[child], node, modes, [&](std::size_t entry) { places.push_back(entry); });
      front.add(places, std::exchange(factors_[child][order].complement, {}).data());
    }
    front.eliminate(modes * node.inner, [&] { advance(0); });
    Factor& factor = factors_[n][order];
    factor.rows.copy_rows(front, node.border(modes));
    factor.complement = front.upper(node.border(modes));
  }

  /// Adds the piece at position k to its leaf's front.
  void assemble(std::size_t n, std::size_t k, std::size_t order, Front& front) const {
    const Dissection::Node& leaf = nodes_[n];
    const std::size_t modes = orders[order].modes;
    const Response& own = response(n, k);
    pieces_.for_each_value(leaf, k, modes, [&](std::size_t value, std::size_t i) {
      SideValues row;
      for (std::size_t f = 0; f < orders[order].functions; ++f) row.add(own[f][value], own[f]);
      pieces_.for_each_value(leaf, k, modes, [&](std::size_t other, std::size_t j) {
        if (j >= i) front.add(i, j, row[other]);
      });
    });
    for (std::size_t side = 0; side < 3; ++side) {
      const auto [cut, body] = pieces_.tree.place(k, side);
      if (cut == none || body == none) continue;
      const double conductance = pieces_.conductance(k, side);
      const std::size_t i = leaf.cut_entry(cut, modes);
      for (std::size_t m = 0; m < modes; ++m) front.add(i + m, i + m, conductance / to_double(2 * m + 1));
      front.add(i, leaf.body_entry(body, modes), -conductance);
    }
  }

  const Pieces& pieces_;
  bool lean_;
  const std::vector<Dissection::Node>& nodes_;
  Complex alpha_;
  std::vector<std::vector<Response>> responses_;  ///< of each leaf's pieces
  std::vector<std::array<Factor, orders.size()>> factors_;
};

}  // namespace heatlightning::detail
