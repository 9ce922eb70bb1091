// A sparse matrix as a sum of small dense ones, and what any factorisation of it can do.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "heatlightning/detail/util/interface.hpp"

namespace heatlightning::detail {

/// The number of a row or column. Half a word saves much of the traffic to memory.
using Unknown = std::uint32_t;

/// Symmetric and positive definite. Its functions may be called from several threads at once.
struct ElementalMatrix {
  static constexpr std::size_t slack = 8;
  std::size_t size = 0, elements = 0;
  std::function<std::span<const Unknown>(std::size_t element)> unknowns;
  /// Writes an element's n x n matrix, column after column, and may overwrite `slack` numbers after it.
  std::function<void(std::size_t element, double* entries)> entries;
};

class Factorisation : public Interface {
 public:
  /// Replaces right-hand sides by their solutions. Each of the `pairs` has two of them, interleaved.
  virtual void solve(std::span<double* const> pairs) const = 0;
};

}  // namespace heatlightning::detail
