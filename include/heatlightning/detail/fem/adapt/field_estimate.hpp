// The largest error in the field, from the difference between the two spaces at probes in every element, or at the
// points that were asked for.
#pragma once

#include "heatlightning/detail/fem/adapt/estimate.hpp"
#include "heatlightning/detail/fem/system/transfer_models.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Pollution from elsewhere shifts the whole of an element, so an indicator is how much the difference varies in it.
class FieldEstimate : public Estimate {
 public:
  FieldEstimate(const TransferQuery& query, const TimeWeights& time_weights, std::span<const LoadWeights> judged,
                const ExclusionDiscs& discs, const Assembly& assembly, const ElementLocator& locator,
                const TransferModels& low, const TransferModels& high)
      : Estimate(assembly.space().elements().size()), query_(query), discs_(discs), assembly_(assembly) {
    pointwise = true;
    at_vertices.resize(3 * indicators.size());
    const std::size_t apart = query.loads->superposed() ? 1 : query.loads->size();
    const std::size_t count = apart * judged.size();
    for (std::size_t first = 0; first < count; first += 2) {
      std::array fields{VectorPair(assembly.space().size(coarse)), VectorPair(assembly.size())};
      for (std::size_t k = first; k < std::min(count, first + 2); ++k) {
        for (std::size_t load = 0; load < query.loads->size(); ++load) {
          if (!query.loads->superposed() && load != k % apart) continue;
          const std::vector<Complex>& weights = time_weights.of_load(judged[k / apart], load);
          low.models[load].add_field(time_weights.nodes, weights, fields[coarse], k - first);
          high.models[load].add_field(time_weights.nodes, weights, fields[fine], k - first);
        }
      }
      search_elements(fields[coarse], fields[fine], std::min<std::size_t>(2, count - first));
      if (query.field->only_at) search_points(locator, fields[coarse], fields[fine]);
    }
    rounding = (element_safety::field_rounding + high.rounding.channel_error.value_or(0)) * size + high.level_rounding;
    if (query.transient() && query.problem().boundary.revolved()) {
      const auto gross = [&](const LoadWeights& weights) { return high.models[0].gross_field(weights[0]); };
      const auto share = [&](const Loads::Source* source) { return discs.share_of_scale(source->part->seed); };
      rounding +=
          element_safety::cancellation_in_space * largest_of(judged, gross) * largest_of(acting_sources(query), share);
    }
  }

  double size = 0;  ///< of the field, over its scale

  /// A drift carries errors away from the elements that made them. A slow spot keeps them after the heat round it has
  /// gone, and then no indicator explains the error.
  [[nodiscard]] bool may_come_from_history() const {
    return query_.problem().drift ||
           (varies_ && error > 2 * std::sqrt(std::max(largest_of(indicators), largest_of(at_vertices))));
  }

  /// Gives the elements indicators from the field's mean over earlier times, up to the largest of the others.
  void add_history(TimeRange range, const TransferModels& low, const TransferModels& high) {
    std::array fields{VectorPair(assembly_.space().size(coarse)), VectorPair(assembly_.size())};
    for (std::size_t column = 0; const double time : {range.first, range.last}) {
      // These give the window exp(-s t) (1 - exp(-s t))^2, which leaves out the rough start.
      const double s = 1.5 / time,
                   weight = 2 * s / (query_.problem().unit_conductivity() * query_.transient()->scales(time).field);
      const std::array<Complex, 3> nodes{s, 2 * s, 3 * s};
      for (std::size_t load = 0; load < query_.loads->size(); ++load) {
        std::vector<Complex> weights{weight, -2 * weight, weight};
        for (std::size_t j = 0; j < 3 && load > 0 && query_.loads->superposed(); ++j)
          weights[j] *= query_.loads->signal(load).peak(time) / nodes[j];
        low.models[load].add_field(nodes, weights, fields[coarse], column);
        high.models[load].add_field(nodes, weights, fields[fine], column);
      }
      ++column;
    }
    const double most = largest_of(indicators);
    const std::vector<double> at_corners = at_vertices;
    parallel_for_blocks(indicators.size(), query_.problem().options.threads, [&](std::size_t e) {
      search(e, fields[coarse], fields[fine], 2);
      indicators[e] = std::min(indicators[e], most);
    });
    at_vertices = at_corners;
  }

 private:
  struct Extremes {
    double difference = 0, size = 0;
  };

  void search_elements(const VectorPair& low, const VectorPair& high, std::size_t columns) {
    const std::size_t count = assembly_.space().elements().size();
    std::vector<Extremes> all(count);
    parallel_for_blocks(count, query_.problem().options.threads,
                        [&](std::size_t e) { all[e] = search(e, low, high, columns); });
    for (std::size_t e = 0; e < count && query_.wants_whole_field(); ++e) {
      error = worse(error, safety_factor(e) * all[e].difference);
      size = worse(size, all[e].size);
    }
  }

  Extremes search(std::size_t e, const VectorPair& low, const VectorPair& high, std::size_t columns) {
    const ElementKind& kind = assembly_.space().kind(e);
    const std::span<const Unknown> at = assembly_.unknowns(e);
    const ShapeTable& table = kind.table({PointSet::probes, kind.degree});
    const std::size_t count = kind.singular ? table.size() : table.size() - corner_probes;
    const std::size_t inner = table.size() - corner_probes - 3;
    const double felt = share_felt(e);
    const std::vector<double> factors = readings(e, table);
    Extremes found;
    for (std::size_t column = 0; column < columns; ++column) {
      std::array<double, most_probes> gaps{};
      for (std::size_t i = 0; i < at.size(); ++i) {
        const double gap = high[at[i]][column] - (at[i] < low.size() ? low[at[i]][column] : 0);
        if (gap != 0) add_multiple(gaps.data(), gap, table.values(i), count);
      }
      const double weight = felt * safety_factor(e) * (factors.empty() ? 1 : read(factors, inner, gaps));
      double least = gaps[0], most = gaps[0], largest = 0;
      for (std::size_t q = 0; q < count; ++q) {
        largest = worse(largest, std::abs(gaps[q]));
        if (q < inner) {
          least = std::min(least, gaps[q]);
          most = std::max(most, gaps[q]);
        } else {
          double& indicator = at_vertices[3 * e + (q - inner) % 3];
          indicator = std::max(indicator, square(weight * std::max({0.0, gaps[q] - most, least - gaps[q]})));
        }
      }
      if (felt == 1)
        found = {worse(found.difference, largest),
                 std::max(found.size, std::abs(high[at[0]][column]) * (factors.empty() ? 1 : factors[inner]))};
      indicators[e] = std::max(indicators[e], square(weight * (most - least) / 2));
    }
    return found;
  }

  /// Turns the `gaps` of the unknown into those of the field, and returns the share of their variation that counts. In
  /// a well, pollution shifts the unknown and not the field. So the variation of the unknown counts if it is less.
  static double read(std::span<const double> factors, std::size_t inner, std::span<double> gaps) {
    const auto variation = [&] {
      const auto [least, most] = std::minmax_element(gaps.begin(), gaps.first(inner).end());
      return *most - *least;
    };
    const double of_unknown = variation() * largest_of(factors);
    std::transform(factors.begin(), factors.end(), gaps.begin(), gaps.begin(), std::multiplies());
    const double of_field = variation();
    return of_unknown < of_field ? of_unknown / of_field : 1;
  }

  /// At each probe, what the unknown is multiplied by to give the field over its scale there. It is empty if all are 1.
  [[nodiscard]] std::vector<double> readings(std::size_t e, const ShapeTable& table) const {
    const ElementList& elements = assembly_.space().elements();
    const double share =
        std::max({discs_.share_of_scale(elements.point(e, 0)), discs_.share_of_scale(elements.point(e, 1)),
                  discs_.share_of_scale(elements.point(e, 2))});
    const Drift& drift = query_.problem().drift;
    if (share == 1 && (!drift || drift.backward)) return {};
    const std::array potentials = drift.backward ? std::array<double, 3>{} : assembly_.space().media(e).potentials;
    return mapped(table.points(), [&](const WeightedPoint& point) {
      return share * std::exp(-std::inner_product(potentials.begin(), potentials.end(), point.at.begin(), 0.0));
    });
  }

  /// The error on an element, over the largest difference there.
  [[nodiscard]] double safety_factor(std::size_t e) const {
    const Space& space = assembly_.space();
    const auto holds = [&](Point tip) { return space.elements().box(e).gap(tip) <= 0; };
    if (std::any_of(cones_.begin(), cones_.end(), holds)) return element_safety::conical_field(space.kind(e).degree);
    if (kinks_ || space.any_vertex(e, &VertexDegree::rough)) return element_safety::rough_field(space.kind(e).degree);
    return varies_ ? element_safety::varying_field : element_safety::smooth_field;
  }

  /// Sites and transforms keep the kinks of a patch, and a function on a wall may have any.
  static bool may_have_kinks(const TransferQuery& query) {
    const Problem& problem = query.problem();
    const auto& sources = query.loads->sources();
    const auto lasting_patch = [&](const Loads::Source& source) {
      return source.part->figure && (query.stationary() || source.load > 0);
    };
    const auto varies = [](const Wall& wall) { return wall.data && !wall.data->density.constant(); };
    return problem.site_count() > 0 || std::any_of(sources.begin(), sources.end(), lasting_patch) ||
           std::any_of(problem.walls.begin(), problem.walls.end(), varies);
  }

  /// The share of an element's error that shows outside the disc that it is in; 1 if it is in none. Heat that comes
  /// from infinity is put in far away, and the field there is no part of the answer.
  [[nodiscard]] double share_felt(std::size_t e) const {
    const ElementList& elements = assembly_.space().elements();
    const Box& box = query_.problem().boundary.box();
    const double distance = modulus(elements.point(e, 0) - box.centre()) / box.radius();
    if (query_.influx() != 0 && distance > 3 * far_field) return 3 * far_field / distance;
    // What is beyond the field that is covered matters only as far as it comes in from there.
    if (const auto& [centre, radius, shape] = query_.problem().horizon.covered;
        radius < infinity && modulus(elements.triangle(e).nearest(centre) - centre) > radius)
      return query_.loads->background() != 0 || query_.loads->endless_production() != nullptr ? 0.3 : 1e-3;
    const ExclusionDisc* disc = discs_.holding(elements.point(e, 0));
    if (disc == nullptr) return 1;
    double farthest = 0;
    for (std::size_t i = 0; i < 3; ++i) farthest = std::max(farthest, modulus(elements.point(e, i) - disc->centre));
    const double share = farthest / disc->radius;
    if (disc->cusp && share < 1) return 0;
    return std::min(1.0, std::max(std::pow(share, to_double(assembly_.space().kind(e).degree)),
                                  disc->spread * std::pow(share, disc->power)));
  }

  /// The elements that hold no point count only by what they pass on.
  void search_points(const ElementLocator& locator, const VectorPair& low, const VectorPair& high) {
    struct Sample {
      std::size_t element = none;
      double value = 0, difference = 0;
    };
    const std::vector<Point>& points = *query_.field->only_at;
    std::vector<Sample> samples(points.size());
    parallel_for_blocks(samples.size(), query_.problem().options.threads, [&](std::size_t k) {
      Point z = points[k];
      if (const ExclusionDisc* disc = discs_.holding(z)) z = disc->on_circle({z}).point();
      const ElementPoint point = locator.find({z});
      Sample& sample = samples[k] = {point.element};
      if (point.element == none) return;
      const double reading =
          query_.problem().reading({z}, assembly_.space().elements()[point.element].fill) * discs_.share_of_scale(z);
      assembly_.space().for_each_function(point, fine, [&](Unknown i, const Jet<double>& f) {
        sample.value += z == points[k] ? reading * f.value * high[i][0] : 0;
        sample.difference += reading * f.value * (high[i][0] - (i < low.size() ? low[i][0] : 0));
      });
    });
    double brightest = 1;
    for (const Sample& sample : samples) brightest = std::max(brightest, std::abs(sample.value));
    for (double& indicator : indicators) indicator /= square(brightest);
    for (double& indicator : at_vertices) indicator /= square(brightest);
    // A difference at a point may come from anywhere, so it marks its element no more than the worst.
    const double worst = *std::max_element(indicators.begin(), indicators.end());
    for (const Sample& sample : samples) {
      if (sample.element == none) continue;
      const double rough = element_safety::rough_field(assembly_.space().kind(sample.element).degree);
      const double point_error =
          std::max(rough, safety_factor(sample.element)) * std::abs(sample.difference) / brightest;
      indicators[sample.element] = std::max(indicators[sample.element], std::min(worst, square(point_error)));
      error = worse(error, point_error);
    }
  }

  const TransferQuery& query_;
  const ExclusionDiscs& discs_;
  const Assembly& assembly_;
  bool kinks_ = may_have_kinks(query_), varies_ = query_.problem().varies();
  std::vector<Point> cones_ = conical_points(query_);
};

/// The largest size at a vertex of a complex field, away from the emitters.
inline double size_inside(const TransferQuery& query, const Assembly& assembly, const VectorPair& field) {
  const ElementList& elements = assembly.space().elements();
  const Problem& problem = query.problem();
  const BoxTree emitters =
      BoxTree::of(acting_sources(query), [](const Loads::Source* source) { return Box::round(source->part->seed); });
  const double clear =
      query.loads->far_load() != none || problem.drift.backward ? -1 : problem.boundary.box().radius() / 10;
  double most = 0;
  for (std::size_t k = 0; k < 3 * elements.size(); ++k) {
    const Point z = elements.point(k / 3, k % 3);
    if (problem.boundary.box().gap(z) > 0 || (clear > 0 && !emitters.near_to({z, z}, clear).empty())) continue;
    const Pair value = field[assembly.unknowns(k / 3)[k % 3]];
    most = std::max(most, assembly.reading(k / 3, k % 3) * std::hypot(value[0], value[1]));
  }
  return most / problem.unit_conductivity();
}

/// The largest mean, over an edge or a filled body, of the solution of a stationary query. A potential or a function
/// can make it far larger elsewhere, and then that counts too.
inline double size_on_walls(const TransferQuery& query, const TimeWeights& time_weights, const Assembly& assembly,
                            const TransferModels& solved) {
  VectorPair field(assembly.size());
  for (std::size_t load = 0; load < query.loads->size(); ++load) {
    const Complex factor = query.loads->superposed() ? query.stationary()->mix[load] : load == 0 ? 1 : 0;
    solved.models[load].add_field(time_weights.nodes, {factor}, field, 0);
    solved.models[load].add_field(time_weights.nodes, {imaginary * factor}, field, 1);
  }
  const std::vector<Edge>& edges = query.problem().boundary.edges();
  VectorPair means(edges.size());
  for (const WallSide& side : assembly.space().elements().walls()) {
    const auto [a, b] = side_ends[side.side];
    const double share = side.length / edges[side.edge].length *
                         std::sqrt(assembly.reading(side.element, a) * assembly.reading(side.element, b)) /
                         assembly.space().products(side).weight();
    assembly.for_each_on(side, [&](Unknown i, double mean) { means[side.edge] += share * mean * field[i]; });
  }
  double most = largest_of(means, [](Pair x) { return std::hypot(x[0], x[1]); }) / query.problem().unit_conductivity();
  if (query.problem().varies()) return std::max(most, size_inside(query, assembly, field));
  const VectorPair contents = assembly.contents(field);
  for (const std::size_t k : query.problem().boundary.fills()) {
    if (k == none) continue;
    const double capacity = query.problem().material(k).capacity * query.problem().boundary.area_of(k);
    most = std::max(most, std::hypot(contents[k][0], contents[k][1]) / capacity);
  }
  return most;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
