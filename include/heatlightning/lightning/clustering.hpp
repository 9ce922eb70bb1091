// The first stage of the lightning method: poles that cluster exponentially towards each corner from inside its body,
// and collocation points that cluster towards it along the walls. It follows La Croix and Lindsay (arXiv:2506.22576,
// sections 2.2, 2.3 and 4), and is for polygonal obstacles that stand apart.
#pragma once

#include "heatlightning/detail/lightning/clustering/layout.hpp"
#include "heatlightning/lightning/types.hpp"

namespace heatlightning::lightning {

/// The Newman poles of one corner. Each carries two dipoles: one along the bisector and one across it. They span the
/// same space as the paper's pair of Bessel functions of the orders 1 and -1.
struct CornerPoles {
  Point corner;
  Point bisector;  ///< a unit vector into the body
  Vector offsets;  ///< of the poles, from the corner
  std::size_t body = 0;
};

/// The functions K_n(alpha r) exp(i n theta) about a centre, for |n| <= order. They carry the smooth part of a field.
struct RungeSeries {
  Point centre;
  double radius = 0;  ///< at which each function is scaled to the size 1
  std::size_t order = 0;
  std::size_t body = 0;
};

/// Where the basis functions are singular. Each pole and centre must be inside a body.
struct Poles {
  std::vector<CornerPoles> corners;
  std::vector<RungeSeries> series;

  /// The number of basis functions.
  [[nodiscard]] Eigen::Index unknowns() const {
    Eigen::Index sum = 0;
    for (const CornerPoles& line : corners) sum += 2 * line.offsets.size();
    for (const RungeSeries& smooth : series) sum += 2 * detail::to_index(smooth.order) + 1;
    return sum;
  }
};

/// Points on the walls.
struct Collocation {
  Points points;
  Vector normals;                   ///< unit vectors that point away from the bodies
  std::vector<std::size_t> bodies;  ///< the body of each point
  std::vector<std::size_t> edges;   ///< and the number of its edge in that body
};

}  // namespace heatlightning::lightning

namespace heatlightning::detail {

inline void validate(const PaperRecipe& recipe, const Boundary& boundary) {
  require_positive(to_double(recipe.poles), "the recipe's number of poles");
  require_not_negative(recipe.sigma, "the recipe's sigma");
  require_not_negative(recipe.reach, "the recipe's reach");
  require_not_negative(recipe.collocation_rate, "the recipe's collocation rate");
  if (!(recipe.oversampling >= 1)) refuse("the recipe's oversampling must be at least 1, but is ", recipe.oversampling);
  for (const Edge& edge : boundary.edges()) {
    if (!edge.straight() || boundary.solids()[edge.solid].closes ||
        boundary.solids().size() != boundary.bodies().size())
      refuse("body ", edge.body, ": the paper's recipe is for polygonal obstacles that stand apart");
  }
  if (const double poles = to_double(recipe.poles) * to_double(boundary.edges().size());
      poles * recipe.oversampling > 1e8)
    throw OverLimit(text("the recipe asks for ", poles, " poles, each with ", recipe.oversampling,
                         " collocation points; that is too many"));
}

/// The distances of a corner's Newman poles. Those that rounding would merge with a unit vertex are dropped.
inline std::vector<double> recipe_distances(const PaperRecipe& recipe, double reach, double fluid_angle) {
  const double m = to_double(recipe.poles);
  const double beta = fluid_angle / pi;
  const double standard = recipe.tapered ? std::sqrt(2 * (2 - beta) * beta) * pi : 2.5;
  const double sigma = recipe.sigma > 0 ? recipe.sigma : standard;
  std::vector<double> distances;
  for (std::size_t j = 0; j < recipe.poles; ++j) {
    const double x = recipe.tapered ? std::sqrt(m + 1) - std::sqrt(to_double(j + 1)) : to_double(j) / std::sqrt(m);
    if (std::exp(-sigma * x) > 2 * epsilon) distances.push_back(reach * std::exp(-sigma * x));
  }
  return distances;
}

inline double collocation_rate(const PaperRecipe& recipe) {
  return recipe.collocation_rate > 0 ? recipe.collocation_rate : std::sqrt(2 * (to_double(recipe.poles) + 1)) * pi;
}

inline std::vector<lightning::RungeSeries> recipe_series(const Boundary& boundary, const PaperRecipe& recipe) {
  std::vector<Point> centres = recipe.runge_centres;
  for (std::size_t body = 0; recipe.runge_centres.empty() && body < boundary.bodies().size(); ++body)
    centres.push_back(boundary.shape(body).centroid());
  const std::size_t order =
      recipe.runge_order > 0 ? recipe.runge_order : round_up(3.5 * std::sqrt(to_double(recipe.poles)));
  std::vector<lightning::RungeSeries> all;
  for (const Point centre : centres) {
    require_point(centre, "the recipe's Runge centre");
    const std::size_t body = boundary.locate(centre).solid;
    if (body == none) refuse("the recipe's Runge centre at ", centre, " is not inside a body; set `runge_centres`");
    all.push_back({centre, boundary.distance(centre), order, body});
  }
  return all;
}

/// The number of unknowns that the recipe asks for, before it drops the poles that rounding would merge.
inline double recipe_unknowns(const Boundary& boundary, const PaperRecipe& recipe) {
  double unknowns = 2 * to_double(recipe.poles) * to_double(boundary.edges().size());
  for (const lightning::RungeSeries& series : recipe_series(boundary, recipe))
    unknowns += 2 * to_double(series.order) + 1;
  return unknowns;
}

/// The columns of some poles, as the assembly takes them. The bodies stand apart, so each is a solid.
inline Layout columns_of(const lightning::Poles& poles) {
  Layout layout;
  for (const lightning::CornerPoles& line : poles.corners) {
    for (const Point dipole : {line.bisector, line.bisector * imaginary})
      layout.clusters.push_back(free_cluster(line.corner, line.body,
                                             {line.offsets.data(), line.offsets.data() + line.offsets.size()}, dipole));
  }
  for (const auto& [centre, radius, order, body] : poles.series)
    layout.centres.push_back({centre, radius, order, body});
  return layout;
}

/// The stages take a geometry, or the boundary that the solver has already made of one.
template <class G>
concept Obstacles = Geometry<G> || std::same_as<G, Boundary>;

template <Obstacles G>
decltype(auto) boundary_of(const G& obstacles) {
  if constexpr (Geometry<G>)
    return Boundary::of(obstacles);
  else
    return obstacles;
}

}  // namespace heatlightning::detail

namespace heatlightning::lightning {

/// Puts `recipe.poles` poles on the bisector of each corner, at distances C exp(-sigma (sqrt(m + 1) - sqrt(j))) for
/// j = 1 ... m, and a Runge series in each body. It throws if a pole falls outside its body.
template <detail::Obstacles G>
[[nodiscard]] Poles cluster_poles(const G& geometry, const PaperRecipe& recipe = {}) {
  const detail::Boundary& boundary = detail::boundary_of(geometry);
  detail::validate(recipe, boundary);
  double shortest = detail::infinity;
  for (const detail::Edge& edge : boundary.edges()) shortest = std::min(shortest, edge.length);
  const double reach = recipe.reach > 0 ? recipe.reach : shortest / std::sqrt(2.0);

  Poles poles{{}, detail::recipe_series(boundary, recipe)};
  for (const detail::Edge& edge : boundary.edges()) {
    const double angle = boundary.fluid_angle(edge);
    const Point bisector = edge.tangent * std::polar(1.0, detail::pi - angle / 2);
    const std::vector<double> distances = detail::recipe_distances(recipe, reach, angle);
    Vector offsets(detail::to_index(distances.size()));
    for (std::size_t j = 0; j < distances.size(); ++j) offsets[detail::to_index(j)] = distances[j] * bisector;
    poles.corners.push_back({edge.start, bisector, std::move(offsets), edge.solid});
  }
  if (const auto stray = detail::stray_pole(detail::columns_of(poles), boundary))
    detail::refuse("the recipe puts a pole outside its body at ", *stray,
                   "; shorten `reach`, or use the automatic layout");
  return poles;
}

/// Puts `recipe.oversampling` points for each unknown on the walls, in proportion to the edges' lengths. On each half
/// of an edge, their distances from the corner fall geometrically, from half the length to
/// exp(-`recipe.collocation_rate`) of that.
template <detail::Obstacles G>
[[nodiscard]] Collocation cluster_collocation(const G& geometry, const PaperRecipe& recipe = {}) {
  const detail::Boundary& boundary = detail::boundary_of(geometry);
  detail::validate(recipe, boundary);
  const double perimeter = sum_of(boundary.edges(), &detail::Edge::length);
  const double density = recipe.oversampling * detail::recipe_unknowns(boundary, recipe) / perimeter;
  const auto count_on_half = [&](const detail::Edge& edge) {
    return std::max<std::size_t>(2, detail::round_up(density * edge.length / 2));
  };

  Eigen::Index size = 0, next = 0;
  for (const detail::Edge& edge : boundary.edges()) size += 2 * detail::to_index(count_on_half(edge));
  Collocation wall{{Vector(size), Vector(size)}, Vector(size), {}, {}};
  for (const detail::Edge& edge : boundary.edges()) {
    const std::size_t count = count_on_half(edge);
    for (std::size_t k = 0; k < 2 * count; ++k, ++next) {
      const std::size_t step = k / 2;
      const double distance =
          edge.length / 2 *
          std::exp(-detail::collocation_rate(recipe) * detail::to_double(step) / detail::to_double(count - 1));
      wall.points.anchors[next] = k % 2 == 0 ? edge.start : edge.end;
      wall.points.offsets[next] = (k % 2 == 0 ? distance : -distance) * edge.tangent;
      wall.normals[next] = edge.normal();
      wall.bodies.push_back(edge.body);
      wall.edges.push_back(edge.number);
    }
  }
  return wall;
}

}  // namespace heatlightning::lightning
