// The product with the mass matrix of one space, element by element.
//
// A register holds several products with one element matrix: for like elements, or for several vectors. So small
// elements fill it as well as large ones do.
#pragma once

#include "heatlightning/detail/fem/space/space.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to the space. No result depends on the threads.
class MassMatrix {
 public:
  /// y is to become M x. Each has an entry for every unknown.
  struct Product {
    const Pair* x;
    Pair* y;
  };

  MassMatrix(const Space& space, SpaceLevel level, FunctionRef<double(std::size_t element)> capacity, unsigned threads)
      : size_(space.size(level)), threads_(threads) {
    // The elements are parted into runs that share no node, and a last group of those in between.
    const ElementList& elements = space.elements();
    constexpr std::size_t run = 1024;
    const std::size_t runs = (elements.size() + run - 1) / run;
    std::vector<std::size_t> first_run(elements.node_count(), none), group(elements.size());
    for (std::size_t e = 0; e < group.size(); ++e) {
      group[e] = e / run;
      for (const std::size_t node : elements[e].nodes) {
        if ((first_run[node] = std::min(first_run[node], e / run)) < e / run) group[e] = runs;
      }
    }
    const std::size_t kinds = space.kind_count();
    const auto key = [&](std::size_t e) { return group[e] * kinds + space.kind_number(e); };
    groups_.resize(runs + 1);
    terms_.reserve(elements.size());
    for (const std::size_t e : bucketed(first_indices(elements.size()), (runs + 1) * kinds, key)) {
      const Space::Terms terms = space.terms(e);
      const std::span<const Unknown> at = space.unknowns(e, level);
      std::vector<Batch>& batches = groups_[group[e]];
      if (batches.empty() || batches.back().matrix != terms.matrices[3])
        batches.push_back({terms.matrices[3], space.kind(e).stride, at.size(), terms_.size()});
      terms_.push_back({at.data(), capacity(e) * terms.factors[3]});
      batches.back().end = terms_.size();
    }
  }

  /// Forms the products with `factor` times the matrix.
  void multiply(double factor, std::span<const Product> products) const {
    parallel_for_ranges(size_, threads_, [&](std::size_t first, std::size_t end) {
      for (const Product& product : products) std::fill(product.y + first, product.y + end, Pair{});
    });
    const auto add_group = [&](std::size_t k) {
      for (const Batch& batch : groups_[k]) add(batch, factor, products);
    };
    parallel_for(groups_.size() - 1, threads_, add_group);
    add_group(groups_.size() - 1);
  }

 private:
  struct Term {
    const Unknown* unknowns;
    double factor;
  };
  /// Terms that have the same matrix.
  struct Batch {
    const double* matrix;
    std::size_t stride, size, first, end = 0;
  };
  /// What one pair of lanes works on.
  struct Job {
    Term term;
    Product product;
  };
  using Jobs = std::array<Job, pair_count>;

  void add(const Batch& batch, double factor, std::span<const Product> products) const {
    Jobs jobs;
    std::size_t count = 0;
    for (std::size_t k = batch.first; k < batch.end; ++k) {
      for (const Product& product : products) {
        jobs[count++] = {{terms_[k].unknowns, factor * terms_[k].factor}, product};
        if (count == pair_count) add(batch, jobs, std::exchange(count, 0));
      }
    }
    if (count == 0) return;
    for (std::size_t k = count; k < pair_count; ++k) jobs[k] = jobs[0];
    add(batch, jobs, count);
  }

  /// Does the first `count` jobs.
  [[gnu::flatten]] static void add(const Batch& batch, const Jobs& jobs, std::size_t count) {
    const std::size_t n = batch.size;
    std::array<Lanes, most_functions + 1> x, y;
    const Lanes factors = joined([&](std::size_t k) { return Pair{} + jobs[k].term.factor; });
    for (std::size_t j = 0; j < n; ++j)
      x[j] = factors * joined([&](std::size_t k) { return jobs[k].product.x[jobs[k].term.unknowns[j]]; });
    std::size_t i = 0;
    for (; i + 6 < n; i += 8) multiply_rows<8>(batch, i, x.data(), y.data());
    if (i + 2 < n) multiply_rows<4>(batch, std::exchange(i, i + 4), x.data(), y.data());
    if (i < n) multiply_rows<2>(batch, i, x.data(), y.data());
    for (std::size_t k = 0; k < count; ++k) {
      const Unknown* at = jobs[k].term.unknowns;
      Pair* sums = jobs[k].product.y;
#pragma GCC unroll 2
      for (std::size_t j = 0; j < n; ++j) sums[at[j]] += load_pair(reinterpret_cast<const double*>(&y[j]) + 2 * k);
    }
  }

  /// A column has an even number of entries, so the last of these rows may be one too many.
  template <std::size_t Count>
  static void multiply_rows(const Batch& batch, std::size_t first, const Lanes* x, Lanes* y) {
    std::array<Lanes, Count> sums{};
    const double* column = batch.matrix + first;
    for (std::size_t j = 0; j < batch.size; ++j, column += batch.stride) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < Count; ++k) sums[k] += column[k] * x[j];
    }
#pragma GCC unroll 8
    for (std::size_t k = 0; k < Count; ++k) y[first + k] = sums[k];
  }

  std::size_t size_;
  unsigned threads_;
  std::vector<Term> terms_;
  std::vector<std::vector<Batch>> groups_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
