// What becomes in the end of heat that leaves the scene for the open plane, or for open space.
//
// Circles round the scene conduct in series. The heat comes back for certain unless their resistances have a finite sum
// (Nash-Williams, Proc. Cambridge Philos. Soc. 55, 1959).
#pragma once

#include "heatlightning/detail/model/media/drift.hpp"

namespace heatlightning::detail {

enum class FarFate {
  returns,   ///< as in a uniform plane
  escapes,   ///< as in space, or in a drift
  confined,  ///< by a potential that rises all round, as by a room
  unknown    ///< the functions do not settle, or have no values far away
};

class FarField {
 public:
  FarField() = default;

  FarField(const Boundary& boundary, const Coefficients& medium, const Drift& drift)
      : fate(boundary.open() && (boundary.revolved() || drift.flows()) ? FarFate::escapes : FarFate::returns) {
    if (!boundary.open() || drift.flows() || !(drift.given || medium.has_functions())) return;
    const Box box = boundary.box().empty() ? Box::round(0, 1) : boundary.box();
    centre_ = box.centre();
    for (double radius = box.radius(); radius < 1e16 * box.radius(); radius *= growth) {
      const double level = log_conductance(boundary, medium, drift, radius);
      if (std::isnan(level)) break;
      circles_.push_back({radius, level});
      if (std::abs(level - circles_[0].log_conductance) > limits::peclet) break;
    }
    fate = FarFate::unknown;
    if (circles_.size() < 2) return;
    const double last = circles_.back().log_conductance, change = last - circles_[0].log_conductance;
    if (std::abs(change) > 25) fate = change > 0 ? FarFate::escapes : FarFate::confined;
    if (std::abs(last - circles_[circles_.size() - 2].log_conductance) < 1e-12) fate = FarFate::returns;
  }

  FarFate fate = FarFate::returns;

  /// The distance from z beyond which the functions do nothing that bears on heat which is given within `inner` of z,
  /// to so many natural digits. It is 0 if there are no functions, and infinite if no circle shows that.
  [[nodiscard]] double settled_beyond(Point z, double inner, double log_accuracy) const {
    if (circles_.empty()) return fate == FarFate::unknown ? infinity : 0;
    const double offset = modulus(z - centre_), last = circles_.back().log_conductance;
    double least = circles_[0].log_conductance, most = least, found = infinity;
    for (const auto& [radius, level] : circles_) {
      const bool settled =
          radius > inner + offset &&
          (fate == FarFate::escapes    ? level > least + log_accuracy
           : fate == FarFate::confined ? level < most - log_accuracy
                                       : fate == FarFate::returns && std::abs(level - last) < std::exp(-log_accuracy));
      found = settled ? std::min(found, radius) : infinity;
      least = std::min(least, level);
      most = std::max(most, level);
    }
    return found + offset;
  }

 private:
  static constexpr double growth = 1.15;

  struct Circle {
    double radius, log_conductance;
  };

  /// The logarithm of the mean of the weighted conductivity round a circle; NaN if a function is out of its range
  /// there.
  [[nodiscard]] double log_conductance(const Boundary& boundary, const Coefficients& medium, const Drift& drift,
                                       double radius) const {
    std::vector<double> logarithms;
    for_each_on_circle(boundary, centre_, radius, 32, [&](Point z, Point /*outwards*/) {
      const LocalMaterial local(medium, z);
      logarithms.push_back(local.valid() ? std::log(local.mean_conductivity() * boundary.girth(z)) - drift.unchecked(z)
                                         : not_a_number);
    });
    const double most = *std::max_element(logarithms.begin(), logarithms.end());
    return most + std::log(sum_of(logarithms, [most](double x) { return std::exp(x - most); }));
  }

  Point centre_;
  std::vector<Circle> circles_;
};

/// How far the elements go for one query, where the media have weights. By default they have no bound.
struct Horizon {
  struct Disc {
    Point centre{};
    double radius = infinity;
    Tensor shape{1, 0, 1};  ///< which flattens it to an ellipse. Its larger eigenvalue is 1

    /// The offset from the centre that z has before the disc is flattened.
    [[nodiscard]] Point offset(Point z) const { return product(adjugate(shape), z - centre) / determinant(shape); }
  };

  /// What lies outside any plays no part: no heat gets there, or none comes back from there to an output. The last is
  /// flattened as the medium's tensor is.
  std::array<Disc, 3> discs{};
  Disc covered{};             ///< outside which the field is not known
  double ceiling = infinity;  ///< the potential that no heat climbs to, with its sign turned if the problem is backward
  double fall = 0;            ///< of that potential, from the sources to where the answer is read
  bool held = false;          ///< whether the elements are held at the far value where they end; otherwise they reflect
};

}  // namespace heatlightning::detail
