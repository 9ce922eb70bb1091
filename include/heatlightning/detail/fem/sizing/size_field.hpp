// Where the heat comes from and how far it spreads, as sizes for the elements.
#pragma once

#include "heatlightning/detail/domain/primitives/triangle.hpp"
#include "heatlightning/detail/fem/accuracy/time_weights.hpp"
#include "heatlightning/detail/fem/mesh/wall_layers.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The sources that have a part in the answer: they are not 0, and not in a region that was left out.
inline std::vector<const Loads::Source*> acting_sources(const TransferQuery& query) {
  std::vector<const Loads::Source*> all;
  for (const Loads::Source& source : query.loads->sources()) {
    if (query.acts(source.load) &&
        source.part->lies_in(query.problem().boundary, [](std::size_t region) { return region != none; }))
      all.push_back(&source);
  }
  return all;
}

/// The box round all the heat that is neither on a wall nor everywhere.
inline Box source_box(const TransferQuery& query) {
  Box box;
  for (const Loads::Source* source : acting_sources(query)) {
    if (source->part->background != 0) continue;
    for (const Point shift : source->part->shifts(query.problem().boundary))
      box.add(source->part->support().moved(shift));
  }
  return box;
}

/// The box round all the means, as far as the heat can be there.
inline Box mean_box(const TransferQuery& query) {
  const Boundary& boundary = query.problem().boundary;
  Box box = boundary.box();
  for (const std::size_t k : query.outputs.means()) {
    if (boundary.open()) box.add(box_of(query.outputs[k], boundary));
  }
  return box;
}

/// A Gaussian that no mesh could resolve is as good as a point.
inline std::optional<PointSource> as_point(const Part& part) {
  if (part.width > 0 && part.width < 1e4 * epsilon * modulus(part.seed))
    return PointSource{part.seed, part.density({part.seed}) * 2 * pi * square(part.width)};
  return part.point();
}

/// The least, over some places, of a size there plus a multiple of the distance.
class Grading {
 public:
  /// A point, a straight line, or a curved edge between these ends.
  struct Seed {
    Point from, to;
    double size;
    const Edge* curve = nullptr;
  };

  Grading() = default;
  Grading(std::vector<Seed> seeds, double slope) : seeds_(std::move(seeds)), slope_(slope) {
    std::vector<Box> boxes;
    std::vector<double> weights;
    for (const Seed& seed : seeds_) {
      boxes.emplace_back(seed.curve != nullptr ? seed.curve->box : Box{seed.from, seed.from}).add(seed.to);
      weights.push_back(-seed.size);
    }
    tree_ = BoxTree(boxes, weights);
  }

  [[nodiscard]] double operator()(const Triangle& triangle) const {
    const auto size = [&](std::size_t k) { return seeds_[k].size + slope_ * distance(seeds_[k], triangle); };
    if (seeds_.size() <= 1) return seeds_.empty() ? infinity : size(0);
    const Box triangle_box = triangle.box();
    double floor = -infinity;
    tree_.search([&](const Box& box, double weight) { return weight - slope_ * std::max(0.0, box.gap(triangle_box)); },
                 floor, [&](std::size_t k) { floor = std::max(floor, -size(k)); });
    return -floor;
  }

 private:
  static double distance(const Seed& seed, const Triangle& triangle) {
    const auto& [from, to, size, curve] = seed;
    // From far off, any vertex will do.
    const Point way = triangle.a - from, u = triangle.b - triangle.a, v = triangle.c - triangle.a;
    const bool point = from == to && curve == nullptr;
    if (point && dot(way, way) > 100 * std::max(dot(u, u), dot(v, v)))
      return modulus(way) - std::sqrt(std::max(dot(u, u), dot(v, v)));
    double least = modulus(triangle.nearest(from) - from);
    if (point) return least;
    for (const auto& [z, next] : triangle.sides()) {
      least = std::min(least, curve != nullptr ? curve->distance({z}) : modulus(nearest_on_segment(z, from, to) - z));
      if (curve == nullptr && (cross(to - from, z - from) > 0) != (cross(to - from, next - from) > 0) &&
          (cross(next - z, from - z) > 0) != (cross(next - z, to - z) > 0))
        return 0;
    }
    return std::min(least, modulus(triangle.nearest(to) - to));
  }

  std::vector<Seed> seeds_;
  double slope_ = 0;
  BoxTree tree_;
};

/// How far the heat spreads.
struct DiffusionLengths {
  Complex s;            ///< of the briefest change that must be resolved
  double longest = 0;   ///< no length counts as more than this
  double reach = 0;     ///< beyond this distance from the sources there are no elements
  double briefest = 0;  ///< the s of the briefest change in the value of a held wall, if that is larger
  double slowest = 0;   ///< the s of the slowest change

  /// The least that must be resolved at a source in a material.
  [[nodiscard]] double in(const Coefficients& material) const {
    return std::min(longest, diffusion_length(material, s));
  }

  /// The same at a point of a material, in its slowest direction; and the least of that along an edge.
  [[nodiscard]] double at(const Problem& problem, Point z, std::size_t fill) const {
    const Coefficients& material = problem.material(fill);
    if (!material.variation) return in(material);
    const LocalMaterial local = problem.local(problem.boundary.wrapped(z), fill);
    return in({local.diffusivity * least_eigenvalue(local.anisotropy), 1, material.decay_rate + local.varying_decay, 0,
               0, material.binding});
  }

  [[nodiscard]] double beside(const Problem& problem, std::size_t index) const {
    const Edge& edge = problem.boundary.edges()[index];
    double least = at(problem, edge.at(edge.length / 2).point(), edge.fill);
    for (int k = 0; k < 8 && problem.material(edge.fill).has_functions(); ++k)
      least = std::min(least, at(problem, edge.at(edge.length * (k + 0.5) / 8).point(), edge.fill));
    return least;
  }

  /// A distance from the walls' box that is beyond the horizon, or beyond all of a closed scene.
  static double reach_of(const Problem& problem) {
    const Box& box = problem.boundary.box();
    double reach = problem.boundary.open() ? infinity : 4 * box.radius();
    for (const Horizon::Disc& disc : problem.horizon.discs)
      reach = std::min(reach, modulus(disc.centre - box.centre()) + 2 * disc.radius);
    return reach;
  }

  static DiffusionLengths of(const TransferQuery& query, const TimeWeights& time_weights) {
    const Problem& problem = query.problem();
    Box box = problem.boundary.box();
    for (const Loads::Source* source : acting_sources(query)) box.add(source->part->support());
    Box with_means = mean_box(query);
    with_means.add(box);
    const auto reach_in = [&](const Coefficients& material) {
      return DiffusionLengths::reach_in(query, material, with_means.radius());
    };
    const double reach = problem.weighted()
                             ? reach_of(problem)
                             : std::min(problem.most(reach_in), reach_in(problem.material(none)) + 2 * box.radius());
    if (!query.transient())
      return {query.stationary()->s, box.radius(), reach, 0, std::max(0.0, query.stationary()->s.real())};
    // A flux's error soon after a break is no larger than that a little later, which the estimate samples and sees.
    return {1 / (query.wants_temperature() ? time_weights.rule->shortest_lag() : time_weights.rule->main_lag()),
            infinity, reach, time_weights.holds_a_wall() ? 1 / time_weights.rule->shortest_lag() : 0,
            1 / query.transient()->range.last};
  }

  /// The distance in a material beyond which less heat gets than the budget allows. The scene and its sources have this
  /// `radius`.
  static double reach_in(const TransferQuery& query, const Coefficients& material, double radius) {
    const double negligible = ErrorBudget(query).truncation();
    // In a channel the temperature is far above its scale.
    const double log_accuracy =
        -std::log(query.wants_whole_field() || query.has_means() ? 1e-6 * negligible : negligible);
    if (query.transient()) {
      // By Chernoff's bound, at most exp(s t - alpha(s) r) of it has got so far, for any s.
      const double s = log_accuracy / query.transient()->range.last;
      return log_accuracy * std::min(2 * diffusion_length(material, s), diffusion_length(material, 0));
    }
    const Complex alpha = helmholtz_parameter(material, query.stationary()->s);
    if (alpha != 0.0) return std::min(square(limits::length), (2 + log_accuracy) / alpha.real());
    // All heat comes back from the open plane. A reflecting frame disturbs the fluxes by the square of the ratio of the
    // sizes, and its own temperature by the ratio.
    return radius * (query.wants_temperature() ? std::max(1 / negligible, 1e3 / std::sqrt(negligible))
                                               : 4 / std::sqrt(negligible));
  }
};

/// The sources, the bodies that produce, the walls that have data, and those that the initial heat lies against.
class SizeField {
 public:
  /// The sizes for the loads of a query. It refers to the edges of the query's problem.
  SizeField(const TransferQuery& query, DiffusionLengths lengths)
      : lengths_(lengths),
        everywhere_(query.problem().boundary.lattice() || query.problem().weighted()),
        with_field_(query.field.has_value()),
        box_(source_box(query)) {
    const Problem& problem = query.problem();
    const std::vector<Edge>& edges = problem.boundary.edges();
    longest_ = problem.most([&](const Coefficients& material) {
      return lengths.in(material)*std::sqrt(material.most_diffusivity() / material.diffusivity);
    });
    if (query.has_means() && !query.field && !everywhere_) watch(query);
    std::vector<bool> warm(edges.size()), produces(problem.boundary.bodies().size() + 1);
    for (const Loads::Production& production : query.loads->productions()) {
      produces[production.body + 1] = produces[production.body + 1] || query.acts(production.load);
      if (!query.acts(production.load) || production.endless(problem)) continue;
      const Box support = supports_.emplace_back(production.support(problem));
      if (production.shape == Loads::Production::production) capped_.emplace_back(support, support.radius() / 2);
    }
    for (const Loads::Start& start : query.loads->body_starts()) {
      produces[start.body + 1] = true;
      supports_.push_back(problem.boundary.shape(start.body).box);
    }
    // What the medium produces lies against every body.
    for (const std::size_t k : problem.boundary.fills()) {
      if (produces[0] && k != none) supports_.push_back(problem.boundary.shape(k).box);
    }
    for (std::size_t i = 0; i < warm.size(); ++i) {
      warm[i] = produces[edges[i].fill + 1] ||
                (query.loads->of_edge(i) != none ? query.acts(query.loads->of_edge(i)) : query.influx() != 0);
    }
    for (const Loads::Source* source : acting_sources(query)) add(*source->part, problem, warm);
    // With no heat at all, the elements have to show that.
    if (seeds_.empty() && std::find(warm.begin(), warm.end(), true) == warm.end()) warm.flip();
    if (const Box& box = problem.boundary.box();
        seeds_.empty() && std::all_of(edges.begin(), edges.end(), std::mem_fn(&Edge::axis)))
      add(box.centre(), box.centre(), box.radius());
    if (rough_ && !with_field_) resolve_means(query);
    std::vector<Grading::Seed> warm_layers;
    for (std::size_t i = 0; i < warm.size(); ++i) {
      const std::size_t across = edges[i].membrane() ? edges[i].opposite : i;
      if (!(warm[i] || warm[across]) || across < i || edges[i].on_rim()) continue;
      const bool held = problem.walls[i].fixed && query.loads->of_edge(i) != none;
      const double here = lengths.beside(problem, i), there = across == i ? here : lengths.beside(problem, across),
                   length = std::min(here, there);
      if (edges[i].length < long_edge * length || edges[i].seam) {
        seeds_.push_back(along(edges[i], share * length));
      } else {
        add_layer(problem, i, here);
        add_layer(problem, across, there);
        warm_layers.push_back(along(edges[i], 0));
      }
      if (held && lengths.briefest > 0)
        add_layer(problem, i, DiffusionLengths{lengths.briefest, infinity}.beside(problem, i));
    }
    find_layers(problem, false);
    for (const Feature& feature : problem.data_features) add(feature.at, feature.at, feature.radius / 2);
    grading_ = Grading(std::move(seeds_), slope);
    from_warm_layers_ = Grading(std::move(warm_layers), 1);
    tree_ = BoxTree(supports_);
  }

  /// The sizes for what acts everywhere, as a mean gradient does. If it is switched on at t = 0, it makes a layer at
  /// every wall.
  SizeField(const Problem& problem, DiffusionLengths lengths, bool switched_on, double longest_side = infinity)
      : lengths_(lengths), everywhere_(true) {
    if (longest_side < infinity) capped_.emplace_back(problem.boundary.box(), longest_side);
    if (switched_on) find_layers(problem, true);
  }

  [[nodiscard]] const DiffusionLengths& lengths() const { return lengths_; }
  /// The boundary layer of each edge; empty if none has one.
  [[nodiscard]] const std::vector<WallLayer>& layers() const { return layers_; }
  /// The `source_box`, if there are sources.
  [[nodiscard]] const Box& box() const { return box_; }

  /// The longest side that a triangle may have; 0 if no heat gets there.
  [[nodiscard]] double size(const Triangle& triangle) const {
    double allowed = grading_(triangle);
    for (const auto& [box, within] : capped_)
      allowed = std::min(allowed, within + slope * std::max(0.0, box.gap(triangle.box())));
    bool reached = everywhere_ || allowed < share * longest_ + slope * lengths_.reach;
    reached = reached || from_warm_layers_(triangle) < lengths_.reach;
    if (!reached) tree_.for_each_near(triangle.box(), lengths_.reach, [&](std::size_t /*support*/) { reached = true; });
    return reached ? std::min(allowed, short_layers_(triangle)) : 0;
  }

 private:
  /// A side may be this share of the length that it must resolve, and longer by `slope` times its distance from there.
  static constexpr double share = 0.7, slope = 0.6;

  /// An edge that is so many times longer than its layer is thick gets strips.
  static constexpr double long_edge = 20;
  /// The first strip is so many diffusion lengths thick, and the last ends within so many of the longest.
  static constexpr double first_strip = 1.5, last_strip = 40;

  /// Gives an edge strips for a layer of this diffusion `length`, if it is long enough for any.
  void add_layer(const Problem& problem, std::size_t index, double length) {
    const Edge& edge = problem.boundary.edges()[index];
    if (!(edge.length > 4 * length)) return;
    layers_.resize(problem.walls.size());
    const Coefficients& material = problem.material_at(index);
    WallLayer& layer = layers_[index];
    layer.first =
        std::min(layer.first, std::max(first_strip * length, 1e4 * epsilon * (modulus(edge.start) + edge.length)));
    layer.depth = std::min(lengths_.reach, last_strip * diffusion_length(material, lengths_.slowest) *
                                               std::sqrt(material.most_diffusivity() / material.diffusivity));
  }

  void add(Point from, Point to, double length) { seeds_.push_back({from, to, share * length}); }

  static Grading::Seed along(const Edge& edge, double size) {
    return {edge.start, edge.end, size, edge.straight() ? nullptr : &edge};
  }

  /// Heat that a faster material brings to a membrane makes a boundary layer in a slower one, and a mean `gradient`
  /// makes one at every wall. The elements there need only be so small that a higher degree shows it.
  void find_layers(const Problem& problem, bool gradient) {
    const double thickness = gradient ? 5 : 3, layer_slope = 1.2;
    std::vector<Grading::Seed> seeds;
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      const Edge& edge = problem.boundary.edges()[i];
      if (gradient ? edge.on_rim() : !edge.membrane() || edge.seam) continue;
      const double length = lengths_.beside(problem, i);
      if (!gradient && 2 * length > longest_) continue;
      if (edge.length > thickness * long_edge * length / 2)
        add_layer(problem, i, thickness / 2 * length);
      else if (thickness * length < 2 * problem.boundary.shape(edge.fill == none ? edge.body : edge.fill).box.radius())
        seeds.push_back(along(edge, thickness * length));
    }
    short_layers_ = Grading(std::move(seeds), layer_slope);
  }

  /// The least in the materials that a part can be in.
  [[nodiscard]] double length_at(const Part& part, const Box& support, const Problem& problem) const {
    const Boundary& boundary = problem.boundary;
    double length = lengths_.at(problem, part.seed, boundary.fill_at(part.seed));
    for (std::size_t k = 0; k < part.cells.size() && problem.weighted(); k += 1 + part.cells.size() / 64) {
      const Point z = part.cells[k].trapezoid.inside().point();
      length = std::min(length, lengths_.at(problem, z, boundary.fill_at(z)));
    }
    boundary.tree().for_each_near(support, 0, [&](std::size_t i) {
      if (part.figure && !boundary.edges()[i].axis) length = std::min(length, lengths_.beside(problem, i));
    });
    return length;
  }

  /// Whether an edge changes a uniform temperature. A wall that reflects does not, and nor does a membrane between
  /// materials in which it decays alike. In a potential, every edge does.
  static bool disturbs(const Problem& problem, std::size_t i) {
    const Edge& edge = problem.boundary.edges()[i];
    const Coefficients &inside = problem.material_at(i),
                       &across = problem.material_at(edge.membrane() ? edge.opposite : i);
    return problem.walls[i].absorbs() || problem.drift.given || inside.varying_decay + across.varying_decay > 0 ||
           inside.decay_rate != across.decay_rate || (inside.decay_rate > 0 && inside.binding != across.binding);
  }

  /// Resolves a length along what of a piece is in a box.
  void add(const Piece& whole, const Box& box, double length) {
    const std::optional<Piece> piece = whole.within(box);
    if (!piece) return;
    if (piece->sagitta() < length / 2) return add(piece->start(), piece->end(), length);
    const double middle = (piece->first + piece->last) / 2;
    add(piece->part(piece->first, middle), box, length);
    add(piece->part(middle, piece->last), box, length);
  }

  void watch(const TransferQuery& query) {
    const Boundary& boundary = query.problem().boundary;
    Box box;
    for (std::size_t k = 0; k < query.outputs.size(); ++k) {
      if (is_mean(query.outputs[k])) box.add(box_of(query.outputs[k], boundary));
      if (const auto* flux = std::get_if<BodyFlux>(&query.outputs[k])) box.add(boundary.shape(flux->body).box);
    }
    watched_ = Box::round(box.centre(), box.radius() + lengths_.reach);
  }

  /// Where the mesh does not follow the start, it must follow the adjoints.
  void resolve_means(const TransferQuery& query) {
    const Boundary& boundary = query.problem().boundary;
    const double length = query.problem().least([&](const Coefficients& material) { return lengths_.in(material); });
    const Box window = Box::round(box_.centre(), box_.radius() + lengths_.reach);
    for (const std::size_t k : query.outputs.means()) {
      const Output& output = query.outputs[k];
      std::vector<Piece> rim;
      const auto* area = std::get_if<AreaMean>(&output);
      if (const auto* value = std::get_if<PointValue>(&output)) {
        rim.push_back({value->place.point(), value->place.point()});
      } else if (area != nullptr && area->figure) {
        for (const Point shift : boundary.shifts(area->figure->wall.box, area->figure->name))
          area->figure->add_pieces(shift, window, rim);
      } else {
        const Body& body = boundary.bodies()[area != nullptr ? area->body : std::get<WallMean>(output).body];
        for (const Edge& edge : std::span(boundary.edges()).subspan(body.first, body.count))
          for_each_piece(edge, 0, edge.length, window, [&](const Piece& piece) { rim.push_back(piece); });
      }
      for (const Piece& piece : rim) add(piece, window, length);
    }
  }

  void add(const Part& part, const Problem& problem, std::vector<bool>& warm) {
    rough_ = rough_ || part.pixelated;
    if (part.background != 0) {
      for (std::size_t i = 0; i < warm.size(); ++i) warm[i] = warm[i] || disturbs(problem, i);
      for (const std::size_t k : problem.boundary.fills()) {
        if (k != none) supports_.push_back(problem.boundary.shape(k).box);
      }
      return;
    }
    for (const Point shift : part.shifts(problem.boundary)) add_copy(part, shift, problem, warm);
  }

  void add_copy(const Part& part, Point shift, const Problem& problem, std::vector<bool>& warm) {
    const Point seed = part.seed + shift;
    const Box support = part.support().moved(shift);

    if (as_point(part)) return add(seed, seed, length_at(part, support, problem));
    supports_.push_back(support);
    if (part.width > 0) {
      add(seed, seed, part.width);
      problem.boundary.tree().for_each_near(support, 0, [&](std::size_t i) {
        warm[i] = warm[i] || problem.boundary.edges()[i].distance({seed}) < part.scatter;
      });
    }
    if (part.figure) add_patch(part, shift, problem);
  }

  /// The pieces along which a copy of a patch makes a layer: its rim in a window, and the walls in it that disturb it.
  [[nodiscard]] std::vector<Piece> layered_pieces(const Part& part, Point shift, const Box& window,
                                                  const Problem& problem) const {
    const Box support = part.support().moved(shift);
    std::vector<Piece> rim;
    if (window.empty()) return rim;
    part.figure->add_pieces(shift, window, rim);
    for (const std::size_t i : problem.boundary.tree().near_to(support, 0)) {
      const Edge& edge = problem.boundary.edges()[i];
      if (edge.on_rim() || !(disturbs(problem, i) || (with_field_ && !part.constant))) continue;
      for_each_piece(edge, 0, edge.length, support, [&](const Piece& piece) {
        const Box box = piece.box();
        std::vector<Piece> crossing;
        part.figure->add_pieces(shift, box, crossing);
        if (!crossing.empty() || part.figure->holds(piece.from - shift)) rim.push_back(piece);
      });
    }
    return rim;
  }

  void add_patch(const Part& part, Point shift, const Problem& problem) {
    const Point seed = part.seed + shift;
    const Box support = part.support().moved(shift);
    // A patch must not be lost in the rounding of an element. The layer at its rim is twice the diffusion length wide.
    const double length = std::min((with_field_ ? 1 : 2) * length_at(part, support, problem), 100 * support.radius());
    Box window = Box::round(support.centre(), support.radius());
    // Of a long rim, only so much counts as the probes can feel.
    if (watched_ && support.radius() > 100 * length &&
        std::max(watched_->gap(window.low), watched_->gap(window.high)) > 0) {
      window = window.intersection(*watched_);
      rough_ = true;
    }
    for (const Piece& piece : layered_pieces(part, shift, window, problem)) add(piece, window, length);
    if (seeds_.empty()) add(seed, seed, std::max(length, support.radius()));
    // Sites go on giving off heat, and so a small spot of them acts as an emitter does.
    for (const Box& spot : part.spots) {
      if (problem.site_count() > 0 && 4 * spot.radius() < length)
        add(spot.centre() + shift, spot.centre() + shift, 4 * spot.radius());
    }
    if (part.pixelated && with_field_) capped_.emplace_back(support, 2 * share * length);
    for (const Part::Cell& cell : part.cells) {
      if (cell.degree <= 4 || cell.trapezoid.box().moved(shift).gap(window) > 0) continue;
      const std::array corners = cell.trapezoid.corners();
      const auto corner = [&](std::size_t k) { return cell.trapezoid.place(corners[k % 4]).point() + shift; };
      for (std::size_t k = 0; k < 4; ++k)
        add(corner(k), corner(k + 1), cell.trapezoid.box().radius() * 8 / cell.degree);
    }
  }

  DiffusionLengths lengths_;
  bool everywhere_;  ///< all is of interest, however far it is
  bool with_field_ = false;
  bool rough_ = false;                ///< whether the sizes leave some of the start unresolved, as they do any image
  std::optional<Box> watched_;        ///< from beyond which no heat gets to an output
  std::vector<Grading::Seed> seeds_;  ///< while this is made
  /// Boxes with the longest side in each. The field of an image varies all over it, and so does a mode; but outputs
  /// need only their adjoints resolved.
  std::vector<std::pair<Box, double>> capped_;
  std::vector<Box> supports_;
  Box box_;
  double longest_ = 0;  ///< the longest diffusion length of any material
  Grading grading_, short_layers_;
  std::vector<WallLayer> layers_;
  Grading from_warm_layers_;  ///< the distance from the walls that heat comes from, and that have strips
  BoxTree tree_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
