// The means of a query as sparse rows over the nodal unknowns of one mesh.
#pragma once

#include "heatlightning/detail/fem/system/area_integrals.hpp"
#include "heatlightning/detail/fem/system/bound_species.hpp"
#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The rows are those of the fine space, and serve the coarse one when they are cut short. It refers to all that it is
/// given.
class MeanRows {
 public:
  MeanRows(const TransferQuery& query, const Space& space, const ElementLocator& locator)
      : query_(query), space_(space), locator_(locator), rows_(query.outputs.means().size()) {
    if (rows_.empty()) return;
    const Boundary& boundary = query.problem().boundary;
    if (query.outputs.has<WallMean>()) sides_.resize(boundary.bodies().size());
    for (const WallSide& side : space.elements().walls()) {
      const Edge& edge = boundary.edges()[side.edge];
      if (!sides_.empty() && !edge.inner && !edge.on_rim()) sides_[edge.body].push_back(&side);
    }
    if (boundary.any_filled()) inside_.resize(boundary.bodies().size());
    for (std::size_t e = 0; e < space.elements().size(); ++e) {
      if (space.elements()[e].fill != none) inside_[space.elements()[e].fill].push_back(e);
    }
    parallel_for(rows_.size(), query.problem().options.threads, [&](std::size_t k) {
      Row& row = rows_[k];
      const Output& output = query.outputs[row.output = query.outputs.means()[k]];
      if (const auto* value = std::get_if<PointValue>(&output)) add(*value, row);
      if (const auto* wall = std::get_if<WallMean>(&output)) add(*wall, row);
      if (const auto* area = std::get_if<AreaMean>(&output)) add(*area, row);
    });
  }

  struct Row {
    struct Term {
      Unknown unknown;
      double weight;
    };

    std::size_t output = 0;
    bool of_heat = false;
    std::vector<Term> terms;
    std::vector<std::size_t> elements;  ///< which it is taken in
    ElementPoint point;                 ///< if it is a value
    double uncovered = 1;               ///< the share of it that is beyond the elements, where no heat gets
  };

  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

  /// Adds the means of two fields to their outputs. Those of the heat are of the fields `with_bound`.
  void add_values(std::span<const Pair> nodal, std::span<const Pair> with_bound, VectorPair& sums) const {
    for (const Row& row : rows_) {
      const std::span<const Pair> x = row.of_heat ? with_bound : nodal;
      Pair sum{};
      for (const auto& [i, weight] : row.terms) sum += i < x.size() ? weight * x[i] : Pair{};
      sums[row.output] += sum;
    }
  }

  /// The factor of each output in a sum of means.
  using Factors = FunctionRef<double(std::size_t output)>;

  /// Adds the load of a sum's adjoint at s to one of two vectors. For a mean of heat, that is an initial temperature.
  void add_adjoint(Factors factors, const Assembly& assembly, double s, VectorPair& nodal, std::size_t column) const {
    const std::vector<double> retardations = assembly.retardations(s);
    for (const Row& row : rows_) {
      const double factor = factors(row.output);
      if (factor == 0) continue;
      for (const auto& [i, weight] : row.terms) {
        if (i < nodal.size()) nodal[i][column] += factor * weight * (row.of_heat ? retardations[i] : 1);
      }
    }
  }

  /// That initial temperature, if there are sites.
  [[nodiscard]] StartTemperature adjoint_start(Factors factors) const {
    StartTemperature start;
    for (const Row& row : rows_) {
      const double factor = factors(row.output);
      if (factor == 0 || !row.of_heat || query_.problem().site_count() == 0) continue;
      start.entries.resize(space_.size(fine));
      for (const auto& [i, weight] : row.terms) start.entries[i] += factor * weight;
      start.peak += std::abs(factor) / (capacity_of(query_.outputs[row.output]) * query_.problem().unit_conductivity());
    }
    return start;
  }

 private:
  void add(const PointValue& value, Row& row) const {
    row.point = locator_.find(value.place);
    if (row.point.element == none) return;
    row.elements.push_back(row.point.element);
    const double reading = query_.problem().reading(value.place, space_.elements()[row.point.element].fill);
    space_.for_each_function(row.point, fine, [&](Unknown i, const Jet<double>& f) {
      row.terms.push_back({i, reading * f.value});
    });
    normalise(row, 1, 1, 0);
  }

  void add(const WallMean& mean, Row& row) const {
    const Problem& problem = query_.problem();
    const Boundary& boundary = problem.boundary;
    double covered = 0;
    for (const WallSide* side : sides_[mean.body]) {
      const std::size_t e = side->element;
      const MediaSampler sampler(problem, space_.elements(), e);
      const auto girth = [&](const Barycentric& at) { return boundary.girth(sampler.place(at).point()); };
      const std::vector<double> plain = space_.moments(*side, girth);
      const std::vector<double> means = !problem.drift ? plain : space_.moments(*side, [&](const Barycentric& at) {
        return girth(at) * std::exp(-sampler.potential(at));
      });
      for (const std::size_t i : space_.kind(e).on_side[side->side][fine])
        row.terms.push_back({space_.unknowns(e, fine)[i], side->length * means[i]});
      row.elements.push_back(e);
      covered += side->length * (plain[0] + plain[1] + plain[2]);
    }
    normalise(row, covered, boundary.bodies()[mean.body].surface, blur(boundary.shape(mean.body)));
  }

  void add(const AreaMean& mean, Row& row) const {
    const Problem& problem = query_.problem();
    row.of_heat = mean.of_heat;
    double covered = 0;
    const auto add_element = [&](std::size_t e, std::span<const double> integrals, double measure) {
      const Coefficients& material = problem.material(space_.elements()[e].fill);
      for (std::size_t i = 0; i < integrals.size(); ++i)
        row.terms.push_back({space_.unknowns(e, fine)[i], (mean.of_heat ? material.capacity : 1) * integrals[i]});
      row.elements.push_back(e);
      covered += (mean.of_heat ? equilibrium_capacity(material) : 1) * measure;
    };
    const AreaIntegrals integrals(problem, space_, locator_, [&](const Place& z, std::size_t fill) {
      return problem.boundary.girth(z.point()) * problem.reading(z, fill) *
             (mean.of_heat ? AreaIntegrals::relative_capacity(problem, z, fill) : 1);
    });
    if (!mean.figure) {
      for (const std::size_t e : inside_[mean.body]) integrals.over(e, nullptr, add_element);
    } else {
      for (const Point shift : problem.boundary.shifts(mean.figure->wall.box, mean.figure->name))
        integrals.over({*mean.figure, shift}, nullptr, add_element);
    }
    normalise(row, covered, mean.size, blur(mean.figure ? mean.figure->wall : problem.boundary.shape(mean.body)));
  }

  /// By what share rounding, the mesh's curves and the quadrature can change the size of an outline.
  [[nodiscard]] double blur(const BodyWall& outline) const {
    const double reach =
        modulus(outline.box.centre()) + outline.box.radius() + query_.problem().boundary.box().radius();
    const double length = sum_of(outline.edges, &Edge::length);
    return 0.1 * query_.problem().options.tolerance +
           256 * epsilon * reach * (outline.area > 0 ? length / outline.area : 1 / length);
  }

  /// Divides a row by what the elements cover of it if that is all of its size, so that a constant is exact.
  void normalise(Row& row, double covered, double size, double blur) const {
    if (covered > 0 && covered > size * (1 - blur)) size = covered;
    row.uncovered = 1 - covered / size;
    for (Row::Term& term : row.terms) term.weight /= size * query_.problem().unit_conductivity();
  }

  const TransferQuery& query_;
  const Space& space_;
  const ElementLocator& locator_;
  std::vector<Row> rows_;
  std::vector<std::vector<const WallSide*>> sides_;  ///< of each body
  std::vector<std::vector<std::size_t>> inside_;     ///< the elements of each filled body
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
