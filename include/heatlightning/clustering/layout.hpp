// What the clustering is asked for, and what it gives: the columns and rows of one fit, and its check points.
#pragma once

#include <vector>

#include "../problem/problem.hpp"

namespace heatlightning::detail {

/// A disk that heat comes from. `digits` is log(amplitude / error allowed); like all digits here, in base e.
struct Emitter {
  Point centre{};
  double radius = 0, digits = 0;
};

/// Extra digits within `radius` of a place where a check found error.
struct Boost {
  Point centre{};
  double radius = 0, digits = 0;

  /// Its effect within `margin` of y, which fades to nothing at twice the radius.
  [[nodiscard]] double at(const Place& y, double margin = 0) const {
    return digits * std::min(1.0, 2 - (modulus(y.from(centre)) - margin) / radius);
  }
};

/// How the data behaves on one edge.
struct Drive {
  bool driven = false;  ///< it is not 0
  bool jumps = false;   ///< the fixed value jumps at the edge's start
};

struct Demand {
  double wavenumber = 0;  ///< |alpha|
  double decay = 0;       ///< Re alpha
  std::vector<Emitter> emitters{};
  std::vector<Feature> features{};
  std::vector<Drive> drives{};  ///< one for each edge
  std::vector<Boost> boosts{};

  [[nodiscard]] double most_digits() const {
    double most = 0;
    double extra = 0;
    for (const Emitter& emitter : emitters) most = std::max(most, emitter.digits);
    for (const Boost& boost : boosts) extra = std::max(extra, boost.digits);
    return most + extra;
  }
};

/// A stretch of a line of poles. Far from it, a few proxy poles stand for all of its own.
struct Branch {
  Point middle{};
  double far = 0;                    ///< the squared distance from which its poles serve
  std::size_t first = 0, count = 0;  ///< its poles; count 0: it has only children
  std::size_t after = 0;             ///< the next branch that is no descendant; children follow their parent
};

/// Newman poles inside one body. Each is a monopole K0, a dipole along `dipole`, or both.
///
/// Free poles have a column each. Tied poles lie on a line, and share a few columns through real `weights`.
struct Cluster {
  Point anchor{};
  Point dipole{};
  std::size_t body = 0;
  std::size_t monopoles = 0, dipoles = 0;  ///< columns of each kind, in this order
  std::vector<Point> poles{};              ///< offsets from the anchor, proxies included
  std::vector<Branch> branches{};
  std::vector<double> weights{};  ///< for each pole, `pairs()` pairs (monopole, dipole); empty if the poles are free
  Point from{}, to{};             ///< the ends of a tied line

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
  std::size_t body = 0;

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
  double radius = 0;      ///< of the neighbourhood whose poles serve it
  double narrowness = 0;  ///< its points' scale, over the gap to the facing wall
  double depth = 1;       ///< in a corner, the e-folds of distance over which a leak here builds up a temperature
};

struct Layout {
  std::vector<Cluster> clusters;
  std::vector<RungeCentre> centres;
  std::vector<WallPoint> collocation, checks;
  std::vector<Panel> panels;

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
inline Cluster free_cluster(Point anchor, std::size_t body, std::vector<Point> poles, Point dipole = 0) {
  const std::size_t count = poles.size();
  return {anchor,
          dipole,
          body,
          dipole == 0.0 ? count : 0,
          dipole == 0.0 ? 0 : count,
          std::move(poles),
          {{0, 0, 0, count, 1}}};
}

/// A small residual proves nothing if a pole lies in the heat, so every layout passes through here.
/// Returns the first pole or centre that is not inside its body.
inline std::optional<Point> stray_pole(const Layout& layout, const Boundary& boundary) {
  for (const RungeCentre& centre : layout.centres) {
    if (!boundary.in_solid(centre.body, {centre.centre})) return centre.centre;
  }
  for (const Cluster& cluster : layout.clusters) {
    const Place from{cluster.anchor, cluster.from};
    const Place to{cluster.anchor, cluster.to};
    for (const Point pole : cluster.tied() ? std::vector{cluster.from, cluster.to} : cluster.poles) {
      if (!boundary.in_solid(cluster.body, {cluster.anchor, pole})) return cluster.anchor + pole;
    }
    for (const Edge& edge : cluster.tied() ? boundary.edges_of(cluster.body) : std::span<const Edge>()) {
      if (edge.start != cluster.anchor && edge.end != cluster.anchor && crosses(edge, from, to)) return to.point();
    }
  }
  return std::nullopt;
}

}  // namespace heatlightning::detail
