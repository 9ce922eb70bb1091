// The matched asymptotic solution for small, well separated, absorbing bodies (La Croix and Lindsay, section 3.3).
//
// Each body is a point sink with the body's logarithmic capacity d. The self term here is K0(alpha d), where the
// paper has its leading logarithm, which puts a spurious pole on the positive real axis of s.
#pragma once

#include "heatlightning/detail/linalg/dense/lu.hpp"
#include "heatlightning/detail/model/part.hpp"
#include "heatlightning/lightning/bessel.hpp"
#include "heatlightning/long_time.hpp"

namespace heatlightning::reference::inline HEATLIGHTNING_SIMD {

class Asymptotic {
 public:
  template <Geometry G>
  Asymptotic(const G& geometry, Point source, double diffusivity = 1)
      : boundary_(detail::Boundary::of(geometry)), source_(source), diffusivity_(diffusivity) {
    detail::require_positive(diffusivity, "the diffusivity");
    if (boundary_.bodies().empty() || !boundary_.open() || boundary_.solids().size() != boundary_.bodies().size())
      detail::refuse("the asymptotic solution needs at least one body, no room and no contacts");
    boundary_.require_in_fluid(source, "the source", false);
    for (std::size_t k = 0; k < boundary_.bodies().size(); ++k) {
      const Outline& outline = geometry.outline(k);
      if (!outline.rings.empty()) detail::refuse("body ", k, ": the asymptotic solution needs simple outlines");
      capacities_.push_back(outline.vertices.empty() && outline.tracks.empty()
                                ? outline.radius
                                : logarithmic_capacity(detail::SingleBody(outline, "body"), {.tolerance = 1e-8}));
      centres_.push_back(boundary_.shape(k).centroid());
    }
  }

  [[nodiscard]] const std::vector<double>& capacities() const { return capacities_; }

  [[nodiscard]] double flux(std::size_t body, double time) const {
    boundary_.require_body(body);
    return talbot_contour(time, nodes).invert([&](Complex s) { return sinks(s)[body]; }, time);
  }

  [[nodiscard]] double cumulative_flux(std::size_t body, double time) const {
    boundary_.require_body(body);
    return talbot_contour(time, nodes).invert([&](Complex s) { return sinks(s)[body] / s; }, time);
  }

  /// The outer solution, which holds far from every body. NaN inside one.
  [[nodiscard]] double operator()(Point z, double time) const {
    detail::require_point(z, "the point");
    if (boundary_.locate(z).solid != detail::none) return detail::not_a_number;
    const auto transform = [&](Complex s) {
      const std::vector<Complex> fluxes = sinks(s);
      Complex sum;
      for (std::size_t k = 0; k < fluxes.size(); ++k) sum += felt(s, z, k) * fluxes[k];
      return sum;
    };
    const double absorbed = talbot_contour(time, nodes).invert(transform, time);
    return detail::heat_kernel(z - source_, diffusivity_ * time).value - absorbed / (2 * detail::pi * diffusivity_);
  }

 private:
  static constexpr std::size_t nodes = 9;

  /// K0 from z to a sink, which is never taken to be nearer than its capacity.
  [[nodiscard]] Complex felt(Complex s, Point z, std::size_t sink) const {
    return bessel_k0(std::sqrt(s / diffusivity_) * std::max(capacities_[sink], std::abs(z - centres_[sink])));
  }

  /// The transformed fluxes that make the temperature vanish at every sink.
  [[nodiscard]] std::vector<Complex> sinks(Complex s) const {
    const std::size_t n = centres_.size();
    detail::Matrix system(detail::to_index(n), detail::to_index(n + 1));
    for (std::size_t k = 0; k < n; ++k) {
      Complex* row = &system(detail::to_index(k), 0);
      for (std::size_t j = 0; j < n; ++j) row[j] = felt(s, centres_[k], j);
      row[n] = felt(s, source_, k);
    }
    std::vector<Complex> fluxes = detail::solve_by_lu(std::move(system));
    if (!std::all_of(fluxes.begin(), fluxes.end(), detail::is_finite))
      detail::refuse("the asymptotic solution needs a diffusion length above the size of the bodies");
    return fluxes;
  }

  detail::Boundary boundary_;
  Point source_;
  double diffusivity_;
  std::vector<double> capacities_;
  std::vector<Point> centres_;
};

}  // namespace heatlightning::reference::inline HEATLIGHTNING_SIMD
