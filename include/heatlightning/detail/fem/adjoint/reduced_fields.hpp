// Several solutions in one space, each at every node of a contour, as combinations of a few real columns.
#pragma once

#include "heatlightning/detail/fem/system/load_model.hpp"
#include "heatlightning/detail/util/elemental_matrix.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The columns have nodal coefficients, and are stored row by row. A field is 0 until it is set.
class ReducedFields {
 public:
  /// A field at one node: its first column, and the factors of that and the following ones.
  struct Coordinates {
    std::size_t first = 0;
    std::vector<Complex> factors;
  };

  ReducedFields(std::size_t unknowns, std::size_t most_columns, std::size_t fields, std::size_t nodes)
      : unknowns_(unknowns),
        width_(lane_count * registers_for(most_columns)),
        entries_(unknowns * width_),
        coordinates_(fields, std::vector<Coordinates>(nodes)),
        anchors_(fields) {}

  /// Sets a field, at the nodes that a band covers, to `factor(s)` times the solution of a model.
  void set(std::size_t field, const LoadModel& reduced, const TimeWeights& band, FunctionRef<Complex(Complex)> factor) {
    const std::size_t first = take_columns(field, reduced.steps());
    const double norm = reduced.model.norms[0];
    for (std::size_t i = 0; i < unknowns_; ++i) {
      double* entry = &entries_[i * width_ + first];
      for (std::size_t k = 0; k < reduced.steps(); ++k) entry[k] = (*reduced.basis)[k][i][reduced.column];
      entry[0] *= norm;
    }
    for (std::size_t j = 0; j < band.nodes.size(); ++j) {
      if (!band.covers(band.nodes[j])) continue;
      std::vector<Complex> y = reduced.coordinates(band.nodes[j], reduced.steps());
      y[0] = reduced.model.lifted || norm == 0 ? 1 : y[0] / norm;
      for (const Complex scale = factor(band.nodes[j]); Complex & coordinate : y) coordinate *= scale;
      coordinates_[field][j] = {first, std::move(y)};
    }
  }

  /// Sets a field to the same few entries at every node.
  void set(std::size_t field, const std::map<Unknown, double>& entries) {
    const std::size_t first = take_columns(field, 1);
    for (const auto& [i, entry] : entries) entries_[i * width_ + first] = entry;
    coordinates_[field].assign(coordinates_[field].size(), {first, {1}});
  }

  [[nodiscard]] std::size_t size() const { return coordinates_.size(); }
  [[nodiscard]] std::size_t unknowns() const { return unknowns_; }
  /// The number of columns, in whole registers.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] const double* row(Unknown i) const { return &entries_[i * width_]; }
  [[nodiscard]] const std::vector<Coordinates>& at_nodes(std::size_t field) const { return coordinates_[field]; }

  /// The first column of each of a field's models. If those are lifted, its factor is 1 at every node. So a constant
  /// that is taken from these columns is taken from the field.
  [[nodiscard]] const std::vector<std::size_t>& anchors(std::size_t field) const { return anchors_[field]; }

  /// The value of a linear form on a field at a node, from its values on the columns.
  template <LaplaceVariable Value>
  [[nodiscard]] Complex value(const std::vector<Value>& on_columns, std::size_t field, std::size_t node) const {
    const auto& [first, factors] = coordinates_[field][node];
    Complex sum;
    for (std::size_t k = 0; k < factors.size(); ++k) sum += times(factors[k], on_columns[first + k]);
    return sum;
  }

 private:
  std::size_t take_columns(std::size_t field, std::size_t count) {
    assert(used_ + count <= width_);
    anchors_[field].push_back(used_);
    return std::exchange(used_, used_ + count);
  }

  std::size_t unknowns_, width_, used_ = 0;
  std::vector<double> entries_;
  std::vector<std::vector<Coordinates>> coordinates_;
  std::vector<std::vector<std::size_t>> anchors_;
};

/// A number for each output that is read, each load and each node.
class OutputTable {
 public:
  OutputTable(std::size_t outputs, std::size_t loads, std::size_t nodes)
      : loads_(loads), nodes_(nodes), entries_(outputs * loads * nodes) {}

  Complex& operator()(std::size_t output, std::size_t load, std::size_t node) {
    return entries_[(output * loads_ + load) * nodes_ + node];
  }
  Complex operator()(std::size_t output, std::size_t load, std::size_t node) const {
    return entries_[(output * loads_ + load) * nodes_ + node];
  }

  /// Adds another table, with a factor for each node.
  void add(const OutputTable& other, std::span<const Complex> factors) {
    for (std::size_t k = 0; k < entries_.size(); ++k) entries_[k] += times(factors[k % nodes_], other.entries_[k]);
  }

 private:
  std::size_t loads_, nodes_;
  std::vector<Complex> entries_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
