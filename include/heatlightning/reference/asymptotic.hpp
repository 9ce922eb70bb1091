// The matched asymptotic solution for small, well separated, absorbing bodies (La Croix and Lindsay, section 3.3).
//
// Each body is a point sink with the body's logarithmic capacity d. The self term here is K0(alpha d), where the
// paper has its leading logarithm, which puts a spurious pole on the positive real axis of s.
#pragma once

#include <vector>

#include "../steady.hpp"
#include "lu.hpp"

namespace heatlightning::reference {

class Asymptotic {
 public:
  template <Geometry G>
  Asymptotic(const G& geometry, Point source, double diffusivity = 1)
      : boundary_(detail::Boundary::of(geometry)), source_(source), diffusivity_(diffusivity) {
    detail::require_positive(diffusivity, "the diffusivity");
    if (boundary_.bodies().empty() || boundary_.room() != detail::none)
      detail::refuse("the asymptotic solution needs at least one body, and no room");
    boundary_.require_in_fluid(source, "the source", false);
    for (std::size_t k = 0; k < boundary_.bodies().size(); ++k) {
      const Outline& outline = geometry.outline(k);
      capacities_.push_back(outline.vertices.empty()
                                ? outline.radius
                                : logarithmic_capacity(Polygon(outline.vertices), {.tolerance = 1e-8}));
      centres_.push_back(boundary_.centroid(k));
    }
  }

  [[nodiscard]] const std::vector<double>& capacities() const { return capacities_; }

  [[nodiscard]] double flux(std::size_t body, double time) const {
    boundary_.require_body(body);
    return talbot_invert([&](Complex s) { return sinks(s)[detail::to_index(body)]; }, time, nodes);
  }

  [[nodiscard]] double cumulative_flux(std::size_t body, double time) const {
    boundary_.require_body(body);
    return talbot_invert([&](Complex s) { return sinks(s)[detail::to_index(body)] / s; }, time, nodes);
  }

  /// The outer solution, which holds far from every body. NaN inside one.
  [[nodiscard]] double operator()(Point z, double time) const {
    if (!detail::evaluation_place(boundary_, z)) return detail::not_a_number;
    const double absorbed =
        talbot_invert([&](Complex s) { return felt(s, z).cwiseProduct(sinks(s)).sum(); }, time, nodes);
    return detail::heat_kernel(z - source_, diffusivity_ * time).value - absorbed / (2 * detail::pi * diffusivity_);
  }

 private:
  static constexpr std::size_t nodes = 9;

  /// K0 from z to each sink, which is never taken to be nearer than its capacity.
  [[nodiscard]] Eigen::VectorXcd felt(Complex s, Point z) const {
    Eigen::VectorXcd values(centres_.size());
    for (std::size_t k = 0; k < centres_.size(); ++k) {
      values[detail::to_index(k)] =
          bessel_k0(std::sqrt(s / diffusivity_) * std::max(capacities_[k], std::abs(z - centres_[k])));
    }
    return values;
  }

  /// The transformed fluxes that make the temperature vanish at every sink.
  [[nodiscard]] Eigen::VectorXcd sinks(Complex s) const {
    Eigen::MatrixXcd system(centres_.size(), centres_.size());
    for (std::size_t k = 0; k < centres_.size(); ++k)
      system.row(detail::to_index(k)) = felt(s, centres_[k]).transpose();
    Eigen::VectorXcd fluxes = detail::solve_by_lu(system, felt(s, source_));
    if (!fluxes.allFinite())
      detail::refuse("the asymptotic solution needs a diffusion length above the size of the bodies");
    return fluxes;
  }

  detail::Boundary boundary_;
  Point source_;
  double diffusivity_;
  std::vector<double> capacities_;
  std::vector<Point> centres_;
};

}  // namespace heatlightning::reference
