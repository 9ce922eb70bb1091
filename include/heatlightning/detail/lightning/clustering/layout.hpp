// What the clustering is asked for, and what it gives: the columns and rows of one fit, and its check points.
#pragma once

#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail {

/// More `log_accuracy` within `radius` of a place where a check found error.
struct AccuracyBoost {
  Point centre{};
  double radius = 0, log_accuracy = 0;

  [[nodiscard]] Box box() const { return Box::round(centre, 2 * radius); }
  /// The boost within `margin` of y. It fades to nothing at twice the radius.
  [[nodiscard]] double at(const Place& y, double margin = 0) const {
    return log_accuracy * std::min(1.0, 2 - (modulus(y.from(centre)) - margin) / radius);
  }
};

inline double most_of(const std::vector<AccuracyBoost>& boosts) {
  return largest_of(boosts, &AccuracyBoost::log_accuracy);
}

/// How the data behaves on one edge.
struct Drive {
  bool driven = false;  ///< whether the data is not 0
  bool jumps = false;   ///< the fixed value jumps at the edge's start
};

/// Weights for the residual on the walls, by how much of it reaches some edges.
struct Focus {
  std::vector<const Edge*> edges{};  ///< none: every weight is 1
  double heaviest = 0;               ///< the logarithm of the weight on them
  double decay = 0;

  /// The logarithm of the largest weight within `margin` of y.
  [[nodiscard]] double logarithm(const Place& y, double margin = 0) const {
    double distance = edges.empty() ? 0 : infinity;
    for (const Edge* edge : edges) {
      if (edge->box.gap(y.point()) < distance) distance = std::min(distance, edge->distance(y));
    }
    return heaviest - decay * std::max(0.0, distance - margin);
  }
  [[nodiscard]] double weight(const Place& y) const { return edges.empty() ? 1 : std::exp(logarithm(y)); }
};

/// Digits past these only add columns that rounding drowns.
inline constexpr double most_log_accuracy = 34;

struct Demand {
  double wavenumber = 0;  ///< |alpha|
  double decay = 0;       ///< Re alpha
  std::vector<Radiator> radiators{};
  std::vector<Feature> features{};
  std::vector<Drive> drives{};  ///< one for each edge
  std::vector<AccuracyBoost> boosts{};
  Focus focus{};
  double channel = 1;      ///< about how many times longer than wide the narrowest is
  double field_share = 1;  ///< of the accuracy that the fit has, the share that its field needs

  [[nodiscard]] double most_extra() const { return most_of(boosts); }

  [[nodiscard]] double most_log_accuracy() const {
    const double most = largest_of(radiators, &Radiator::log_accuracy);
    return most + most_extra() + focus.heaviest;
  }
};

/// A stretch of a line of poles. Far from it, a few proxy poles stand for all of its own.
struct Branch {
  Point middle{};
  double beyond = 0;                 ///< the squared distance from which its poles serve
  std::size_t first = 0, count = 0;  ///< its poles; count 0: it has only children
  std::size_t after = 0;             ///< the next branch that is no descendant; children follow their parent
};

/// A Gauss panel of poles on a slit. Its branch does not serve from close by, where the layer is integrated exactly.
struct SlitPanel {
  static constexpr std::size_t nodes = 20;
  /// Neighbours share these exactly. A crack of one rounding between them would show in the derivative all along.
  std::array<Place, 2> ends{};
  Point middle{};     ///< from the cluster's anchor
  Point half{};       ///< from the middle to its end
  double beyond = 0;  ///< as for its branch
  std::size_t first = 0;
};

/// Newman poles inside one solid. Each is a monopole K0, a dipole along `dipole`, or both.
///
/// Free poles have a column each. Tied poles lie on a line, and share a few columns through real `weights`.
struct Cluster {
  Point anchor{};
  Point dipole{};
  std::size_t solid = 0;
  std::size_t monopoles = 0, dipoles = 0;  ///< columns of each kind, in this order
  std::vector<Point> poles{};              ///< offsets from the anchor, proxies included
  std::vector<Branch> branches{};
  std::vector<double> weights{};  ///< for each pole, `pairs()` pairs (monopole, dipole); empty if the poles are free
  Point from{}, to{};             ///< the ends of a tied line
  std::vector<SlitPanel> slit_panels{};

  /// Assembly takes this many pairs of columns at a time.
  static constexpr std::size_t block = 4;
  [[nodiscard]] bool tied() const { return !weights.empty(); }
  [[nodiscard]] std::size_t pairs() const { return (std::max(monopoles, dipoles) + block - 1) / block * block; }
  [[nodiscard]] std::size_t columns() const { return monopoles + dipoles; }
};

/// The functions K_n(alpha r) exp(i n theta) for |n| <= order, scaled to size 1 at `radius`.
struct RungeCentre {
  Point centre{};
  double radius = 0;
  std::size_t order = 0;
  std::size_t solid = 0;

  [[nodiscard]] std::size_t columns() const { return 2 * order + 1; }
};

struct WallPoint {
  Place place{};
  Point normal{};
  std::size_t edge = 0;
  double scale = 0;   ///< the length that turns a derivative's residual into a value's
  double weight = 0;  ///< of the quadrature along the wall
};

/// Consecutive check points that form a Gauss rule.
struct Panel {
  std::size_t first = 0, count = 0;
  Point centre{};
  double radius = 0;          ///< of the neighbourhood whose poles serve it
  double narrowness = 0;      ///< its points' scale, over the gap to the facing wall
  double depth = 1;           ///< in a corner, the e-folds of distance over which a leak here builds up a temperature
  std::size_t facing = none;  ///< in a narrow gap, the first of the layout's points that face its own
  double beyond = 0;          ///< next to a vertex: the flux that is closer still, over that of its last point
  bool jumps = false;         ///< whether it is in a cusp, and the facing wall has another value
};

/// Where the fixed value jumps at the end of an edge, the flux into that is infinite, and a profile can switch it off.
/// What is left is right only if every fit leaves out the same part, however close to the vertex its check points go.
struct JumpEnd {
  WallPoint here, other;   ///< at the vertex, on the two edges
  double conductance = 0;  ///< over D, of what the check points take in of that part, with its sign changed
  double doubt = 0;        ///< the error in that conductance
};

struct Layout {
  std::vector<Cluster> clusters;
  std::vector<RungeCentre> centres;
  std::vector<WallPoint> collocation, checks, facing;
  std::vector<Panel> panels;
  std::vector<JumpEnd> jumps;

  [[nodiscard]] std::size_t columns() const {
    std::size_t sum = 0;
    for (const Cluster& cluster : clusters) sum += cluster.columns();
    for (const RungeCentre& centre : centres) sum += centre.columns();
    return sum;
  }
};

/// Thrown inside the clustering, before anything large is allocated, when a layout passes its budget.
struct OverBudget : std::exception {};

/// Counts down what one layout may use.
class Budget {
 public:
  explicit Budget(std::size_t unknowns) : columns_(to_double(unknowns)) {}
  void spend_columns(double count) { spend(columns_, count); }
  void spend_poles(double count) { spend(poles_, count); }
  void spend_points(double count) { spend(points_, count); }

 private:
  static void spend(double& left, double count) {
    left -= count;
    if (!(left >= 0)) throw OverBudget();
  }
  double columns_;
  double poles_ = 2e6, points_ = 2e6;  // about 1 GiB of weights, and 200 MiB of wall points
};

/// Free poles, with a column for each monopole or, if `dipole` is not 0, for each dipole.
inline Cluster free_cluster(Point anchor, std::size_t solid, std::vector<Point> poles, Point dipole = 0) {
  const std::size_t count = poles.size();
  return {anchor,
          dipole,
          solid,
          dipole == 0.0 ? count : 0,
          dipole == 0.0 ? 0 : count,
          std::move(poles),
          {{0, 0, 0, count, 1}}};
}

/// A small residual proves nothing if a pole lies in the heat, so every layout passes through here.
/// Returns the first pole or centre that is not inside its solid.
inline std::optional<Point> stray_pole(const Layout& layout, const Boundary& boundary) {
  for (const RungeCentre& centre : layout.centres) {
    if (!boundary.in_solid(centre.solid, {centre.centre})) return centre.centre;
  }
  for (const Cluster& cluster : layout.clusters) {
    if (!cluster.slit_panels.empty()) continue;
    const Place from{cluster.anchor, cluster.from};
    const Place to{cluster.anchor, cluster.to};
    for (const Point pole : cluster.tied() ? std::vector{cluster.from, cluster.to} : cluster.poles) {
      if (!boundary.in_solid(cluster.solid, {cluster.anchor, pole})) return cluster.anchor + pole;
    }
    if (!cluster.tied()) continue;
    Box box{from.point(), from.point()};
    box.add(to.point());
    for (const std::size_t i : boundary.tree().near_to(box, 0)) {
      const Edge& edge = boundary.edges()[i];
      if (edge.straight() && !edge.ends_at(cluster.anchor) && crosses(edge, from, to)) return to.point();
    }
  }
  return std::nullopt;
}

}  // namespace heatlightning::detail
